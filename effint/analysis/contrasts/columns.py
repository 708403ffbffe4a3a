"""A result's columns as a contrast needs them: what each one is, and its measures."""

import re
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.responses import Response
from effint.intervals.result import Intervals
from effint.recordings.classes import CLASSES, component_classes
from effint.recordings.dataset_intervals import DatasetIntervals, classes_of

MEASURES = ("onset", "offset", "duration", "amplitude")
IS_TIME = np.array([measure != "amplitude" for measure in MEASURES])
MAYBE_EYE = "eye?"
_NO_ARTEFACTS = ("brain", "other")
_BY_THE_EYES = re.compile(r"(eeg[ _-]+)?(fp[12z]|af[78])\b|.*eog", re.IGNORECASE)
_FEWEST_FOR_A_PEAK = 8  # channels; on a headband, half of all peaks lie by the eyes


class Column(NamedTuple):
    """One component, channel or response."""

    signal: int
    label: str
    response: Response
    pattern: dict[str, float]  # by channel; empty if the column is a channel or has no dataset
    artefact: str  # ICLabel's class if it is an artefact's, MAYBE_EYE, or ""
    polarity: float = 1.0  # -1 for an evoked wave that is negative at its peak channel

    @property
    def peak(self) -> str:
        """The channel at which it is largest."""
        return max(self.pattern, key=lambda label: abs(self.pattern[label]), default="")

    @property
    def is_silent(self) -> bool:
        """Whether it was tested for a response, and has none."""
        return bool(np.isfinite(self.response.pvalue)) and not self.response.responds

    @property
    def description(self) -> str:
        """Such as "8–12 Hz decrease at Oz"."""
        kind, (low, high) = self.response.kind, self.response.band
        what = "evoked wave" if kind == "evoked" else kind and f"{low:.0f}–{high:.0f} Hz {kind}"
        where = f"{'at' if what else 'largest at'} {self.peak}" if self.peak else ""
        return "no clear response" if self.is_silent else f"{what} {where}".strip()


def columns_of(result: Intervals) -> list[Column]:
    """Describe each column."""
    responses = result.responses or (Response(),) * result.onset.shape[1]
    if not isinstance(result, DatasetIntervals):
        return [Column(n, f"signal {n}", own, {}, "") for n, own in enumerate(responses)]
    columns = []
    parts = result.signals, result.labels, responses, _patterns(result), _classes(result)
    for signal, label, response, pattern, name in zip(*parts, strict=True):
        is_negative = response.kind == "evoked" and max(response.course, key=abs, default=0) < 0
        artefact = "" if name in _NO_ARTEFACTS else name
        column = Column(int(signal), label, response, pattern, artefact, -1 if is_negative else 1)
        place = column.peak if len(pattern) >= _FEWEST_FOR_A_PEAK else label
        if name in ("", "other") and _BY_THE_EYES.match(place):
            column = column._replace(artefact=MAYBE_EYE)
        columns.append(column)
    return columns


def measures_of(result: Intervals) -> FloatArray:
    """The values (trials, columns, MEASURES)."""
    amplitude = result.effect_db if amplitude_unit(result) == "dB" else result.amplitude
    values = np.stack([result.onset, result.offset, result.duration, amplitude], axis=-1)
    values[~np.isfinite(values)] = np.nan
    for column, response in enumerate(result.responses):
        if not response.duration_varies:
            values[:, column, :2] = _uncut(values[:, column, :2])
            values[:, column, 2] = values[:, column, 1] - values[:, column, 0]
    return values


def amplitude_unit(result: Intervals) -> str:
    """A method without amplitudes may have the change in power."""
    if np.isnan(result.amplitude).all():
        return "dB" if np.isfinite(result.effect_db).any() else ""
    return "µV" if isinstance(result, DatasetIntervals) else ""


def _uncut(edges: FloatArray) -> FloatArray:
    """Give intervals (trials, 2) of one length back what the window's ends cut off them."""
    lengths, middles = edges[:, 1] - edges[:, 0], edges.mean(axis=1)
    if np.isnan(lengths).all():
        return edges
    lost = np.nanmax(lengths) - lengths
    early = middles < middles[np.nanargmax(lengths)]
    return edges + lost[:, None] * np.where(early[:, None], [-1, 0], [0, 1])


def _patterns(result: DatasetIntervals) -> list[dict[str, float]]:
    if len(result.channels):
        channels, maps = result.channels, [response.pattern for response in result.responses]
    elif result.signal_kind == "component" and not result.stale:
        _, mixing, channels = result.dataset.ica()
        maps = list(mixing.T[result.signals])
    else:
        return [{} for _ in result.labels]
    labels = [result.dataset.channel_labels[channel] for channel in channels]
    return [dict(zip(labels, own.tolist(), strict=True)) for own in maps]


def _classes(result: DatasetIntervals) -> list[str]:
    """ICLabel's class of each column; for a response, of the components that it is made of."""
    if classes := classes_of(result):
        return list(classes.names)
    classes = component_classes(result.dataset) if len(result.channels) else None
    if classes is None or result.stale:
        return [""] * len(result.labels)
    unmixing, mixing, channels = result.dataset.ica()
    to_ica = channels[:, None] == result.channels
    names = []
    for response in result.responses:
        shares = (to_ica @ response.filter @ mixing) * (unmixing @ (to_ica @ response.pattern))
        names.append(CLASSES[np.argmax(shares @ classes.probabilities)] if shares.any() else "")
    return names
