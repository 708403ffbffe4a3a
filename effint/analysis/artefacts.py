"""Which of a result's columns are not the brain's, and so must not pass for findings."""

import re

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.recordings.classes import component_classes
from effint.recordings.dataset_intervals import DatasetIntervals, classes_of
from effint.recordings.signals import good_brain_channels
from matlab_bridge import Dataset
from matlab_bridge.dataset.positions import channel_positions

_MAY_BE_BRAIN = ("brain", "other")  # ICLabel's "other" is mostly mixed brain activity
_BY_THE_EYES = re.compile(
    r"(?<![a-z])(fp[12z]|a?f(7|8|9|10)|nz|i?o[lr]|[vh]?eog)(?![a-z0-9])", re.I
)
# The 10-20 system's F7 is 54° from the nose and 90° from the vertex; F3 is 60° from the vertex.
_EYES_AZIMUTH, _EYES_TILT = np.radians(60), np.radians(75)
_STEEP = 0.35  # of its peak; an ocular field has less elsewhere, under any usual reference
_MOSTLY = 0.5  # of a pattern's power


def pattern_of(result: DatasetIntervals, column: int) -> tuple[FloatArray, IntArray]:
    """How a column's signal shows in the channels, and which of the dataset's those are."""
    if result.signal_kind == "component":
        _, mixing, channels = result.dataset.ica()
        return mixing[:, result.signals[column]], channels
    if len(result.channels):
        return result.responses[column].pattern, result.channels
    channels = np.arange(result.dataset.nbchan)
    return (channels == result.signals[column]).astype(float), channels


def artefacts_of(result: DatasetIntervals) -> list[str]:
    """For each column, why it is probably an artefact; empty if nothing speaks for that."""
    if result.stale:
        return [""] * len(result.labels)
    if classes := classes_of(result):
        return [
            "" if name in _MAY_BE_BRAIN else f"ICLabel classes it as {name} ({probability:.0%})"
            for name, probability in zip(classes.names, classes.probability, strict=True)
        ]
    dataset = result.dataset
    ocular, brain = _by_the_eyes(dataset), good_brain_channels(dataset, keep_marked=True)
    reasons = []
    for column in range(len(result.labels)):
        pattern, channels = pattern_of(result, column)
        peak = channels[np.abs(pattern).argmax()]
        name = dataset.channel_labels[peak] or f"channel {peak + 1}"
        reason = _by_components(dataset, pattern, channels) if len(result.channels) else ""
        if not reason and _is_ocular(pattern, ocular[channels]):
            reason = f"its pattern is that of the eyes, largest at {name}"
            reason = "it lies next to the eyes" if result.signal_kind == "channel" else reason
        if not reason and peak not in brain:
            reason = f"it comes mostly from {name}, which is no EEG channel"
        reasons.append(reason)
    return reasons


def _by_the_eyes(dataset: Dataset) -> BoolArray:
    """Mark the electrodes on the forehead and the temples, by position or else by label."""
    right, front, up = channel_positions(dataset).T
    low = np.arctan2(np.hypot(right, front), up) > _EYES_TILT
    placed = low & (np.abs(np.arctan2(right, front)) < _EYES_AZIMUTH)
    named = np.array([bool(_BY_THE_EYES.search(label)) for label in dataset.channel_labels])
    return np.where(np.isfinite(up), placed, named)


def _is_ocular(pattern: FloatArray, ocular: BoolArray) -> bool:
    """Whether the field peaks by the eyes, and has mostly died away over the rest of the head."""
    sizes = np.abs(pattern) / max(np.abs(pattern).max(), 1e-300)
    return bool(ocular[sizes.argmax()] and (ocular.all() or np.median(sizes[~ocular]) < _STEEP))


def _by_components(dataset: Dataset, pattern: FloatArray, channels: IntArray) -> str:
    """Say so if the components of one class of artefacts make up most of a pattern."""
    if not (classes := component_classes(dataset)):
        return ""
    _, mixing, own = dataset.ica()
    _, here, there = np.intersect1d(channels, own, return_indices=True)
    # The pattern may lack channels of the ICA, such as the EOG, so the fit is the smallest one.
    maps = mixing[there] / np.linalg.norm(mixing[there], axis=0).clip(1e-300)
    weights = np.linalg.lstsq(maps, pattern[here], rcond=None)[0]
    for name in sorted(set(classes.names) - set(_MAY_BE_BRAIN)):
        rest = pattern[here] - maps @ (weights * (classes.names == name))
        if (share := 1 - rest @ rest / max(pattern[here] @ pattern[here], 1e-300)) > _MOSTLY:
            return f"{share:.0%} of its pattern is that of ICLabel's {name} components"
    return ""
