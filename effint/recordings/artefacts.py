"""Which of a result's columns are not the brain's, and so must not pass for findings."""

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.recordings.classes import ComponentClasses, component_classes
from effint.recordings.signals import good_brain_channels
from matlab_bridge import Dataset
from matlab_bridge.dataset.positions import channel_positions

if TYPE_CHECKING:
    from effint.recordings.dataset_intervals import DatasetIntervals

MAYBE_EYE, NOT_EEG = "eye?", "not EEG"
_MAY_BE_BRAIN = ("brain", "other")  # ICLabel's "other" is mostly mixed brain activity
_BELOW_MAINS = 45.0  # Hz; line noise cannot be the cause of a response below this
_BY_THE_EYES = re.compile(
    r"(?<![a-z])(fp[12z]|a?f(7|8|9|10)|nz|[il]o[12lr]|[vh]?eog\d?)(?![a-z0-9])", re.IGNORECASE
)
# Checked apart, since a recording with no EEG at all has all its channels taken for EEG.
_HEART_OR_MUSCLE = re.compile(r"(?<![a-z])(e[ck]g|emg)(?![a-z])", re.IGNORECASE)
# The 10-20 system's F7 is 54° from the nose and 90° from the vertex; F3 is 60° from the vertex.
_EYES_AZIMUTH, _EYES_TILT = np.radians(60), np.radians(75)
_STEEP = 0.35  # of its peak; an ocular field has less elsewhere, under any usual reference
_MOSTLY = 0.5  # of a pattern's power


class Artefact(NamedTuple):
    """One of ICLabel's classes, `MAYBE_EYE` or `NOT_EEG`, and the grounds as a clause."""

    kind: str
    reason: str


def pattern_of(result: "DatasetIntervals", column: int) -> tuple[FloatArray, IntArray]:
    """How a column's signal shows in the channels, and which of the dataset's those are."""
    if result.signal_kind == "component":
        _, mixing, channels = result.dataset.ica()
        return mixing[:, result.signals[column]], channels
    if len(result.channels):
        # A dead channel's weight of 0 is no measurement, and would bend a map.
        dead = [item.number for item in result.left_out if item.kind == "channel"]
        alive = ~np.isin(result.channels, dead)
        return result.responses[column].pattern[alive], result.channels[alive]
    channels = np.arange(result.dataset.nbchan)
    return (channels == result.signals[column]).astype(float), channels


def artefacts_of(result: "DatasetIntervals") -> list[Artefact | None]:
    """For each column, what speaks for its being an artefact."""
    if result.stale:
        return [None] * len(result.labels)
    dataset = result.dataset
    classes = None if result.signal_kind == "channel" else component_classes(dataset)
    ocular, brain = _by_the_eyes(dataset), good_brain_channels(dataset, keep_marked=True)

    def judge(column: int) -> Artefact | None:
        pattern, channels = pattern_of(result, column)
        is_slow = bool(result.responses) and result.responses[column].band[1] < _BELOW_MAINS
        harmless = (*_MAY_BE_BRAIN, *["line noise"] * is_slow)
        if classes and len(result.channels):
            if made_of := _by_components(dataset, classes, harmless, pattern, channels):
                return made_of
        elif classes:
            component = result.signals[column]
            name, chance = classes.names[component], classes.probability[component]
            if name == "brain":
                return None
            if name not in harmless:
                return Artefact(name, f"ICLabel classes it as {name} ({chance:.0%})")
        peak = channels[np.abs(pattern).argmax()]
        place = dataset.channel_labels[peak] or f"channel {peak + 1}"
        if _is_ocular(pattern, ocular[channels]):
            if result.signal_kind == "channel":
                return Artefact(MAYBE_EYE, "it lies next to the eyes")
            return Artefact(MAYBE_EYE, f"its pattern is like that of the eyes, largest at {place}")
        if peak not in brain or _HEART_OR_MUSCLE.search(f"{place} {dataset.channel_types[peak]}"):
            return Artefact(NOT_EEG, f"it comes from {place}, which is no EEG channel")
        return None

    return list(map(judge, range(len(result.labels))))


def _by_the_eyes(dataset: Dataset) -> BoolArray:
    """Mark the electrodes on the forehead and the temples, by position or by label."""
    right, front, up = channel_positions(dataset).T
    low = np.arctan2(np.hypot(right, front), up) > _EYES_TILT
    placed = low & (np.abs(np.arctan2(right, front)) < _EYES_AZIMUTH)
    return placed | [bool(_BY_THE_EYES.search(label)) for label in dataset.channel_labels]


def _is_ocular(pattern: FloatArray, ocular: BoolArray) -> bool:
    """Whether the field peaks by the eyes, and has mostly died away over the rest of the head."""
    sizes = np.abs(pattern) / max(np.abs(pattern).max(), 1e-300)
    return bool(ocular[sizes.argmax()] and (ocular.all() or np.median(sizes[~ocular]) < _STEEP))


def _by_components(
    dataset: Dataset,
    classes: ComponentClasses,
    harmless: tuple[str, ...],
    pattern: FloatArray,
    channels: IntArray,
) -> Artefact | None:
    """The class of artefacts whose components make up most of a pattern, if there is one."""
    _, mixing, own = dataset.ica()
    _, here, there = np.intersect1d(channels, own, return_indices=True)
    if not len(here):
        return None
    # The pattern may lack channels of the ICA, such as the EOG, so the fit is the smallest one.
    maps = mixing[there] / np.linalg.norm(mixing[there], axis=0).clip(1e-300)
    weights = np.linalg.lstsq(maps, pattern[here], rcond=None)[0]
    for name in sorted(set(classes.names) - set(harmless)):
        part = pattern[here] @ maps @ (weights * (classes.names == name))
        if (share := min(part / max(pattern @ pattern, 1e-300), 1)) > _MOSTLY:
            return Artefact(name, f"{share:.0%} of its pattern comes from {name} components")
    return None
