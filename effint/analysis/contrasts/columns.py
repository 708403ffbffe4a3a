"""A result's columns as a contrast needs them: what each one is, and its measures."""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.responses import Response
from effint.intervals.result import Intervals
from effint.intervals.summary import band_text
from effint.recordings.artefacts import artefacts_of, pattern_of
from effint.recordings.dataset_intervals import DatasetIntervals

MEASURES = ("onset", "offset", "duration", "amplitude")
IS_TIME = np.array([measure != "amplitude" for measure in MEASURES])


class Column(NamedTuple):
    """One component, channel or response."""

    signal: int
    label: str
    response: Response
    pattern: dict[str, float]  # by channel; empty if the column is a channel or has no dataset
    artefact: str  # the kind of `Artefact`, or ""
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
        what = "evoked wave" if kind == "evoked" else kind and f"{band_text(low, high)} Hz {kind}"
        where = f"{'at' if what else 'largest at'} {self.peak}" if self.peak else ""
        return "no clear response" if self.is_silent else f"{what} {where}".strip()


def columns_of(result: Intervals) -> list[Column]:
    """Describe each column."""
    responses = result.responses or (Response(),) * result.onset.shape[1]
    if not isinstance(result, DatasetIntervals):
        return [Column(n, f"signal {n}", own, {}, "") for n, own in enumerate(responses)]
    columns = []
    parts = result.signals, result.labels, responses, artefacts_of(result)
    for index, (signal, label, response, artefact) in enumerate(zip(*parts, strict=True)):
        is_negative = response.kind == "evoked" and max(response.course, key=abs, default=0) < 0
        pattern, kind = _pattern(result, index), artefact.kind if artefact else ""
        columns.append(
            Column(int(signal), label, response, pattern, kind, -1 if is_negative else 1)
        )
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


def _pattern(result: DatasetIntervals, column: int) -> dict[str, float]:
    if result.signal_kind == "channel" or (result.stale and not len(result.channels)):
        return {}
    weights, channels = pattern_of(result, column)
    labels = result.dataset.channel_labels
    return dict(zip([labels[channel] for channel in channels], weights.tolist(), strict=True))
