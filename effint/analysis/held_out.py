"""The signals of pooled responses, through filters that never saw the trial that they filter.

A result's own filters were fitted to all trials. With many channels they make a response of noise:
several dB in a rhythm. So whatever is averaged here comes through filters of the same kind, band
and timing that are fitted again to four fifths of the trials, and applied to the rest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.analysis.traces import Spectra, Traces, is_wave, read_padded
from effint.intervals.responses import KINDS, Response
from effint.intervals.result import Intervals
from effint.intervals.settings import DEFAULT_BASELINE
from effint.intervals.trials import Trials
from effint.recordings.choosing import used_ica
from effint.recordings.dataset_intervals import DatasetIntervals, trials_of
from effint.recordings.signals import ALL, choose_components

_FOLDS = 5
_MOST_LEARNED = 400  # trials; more sharpen a filter little
_BATCH = 20  # trials in memory at once
_LOUD_TRIAL = 2.0  # times the median power; louder trials count as if they had this much
_SHRINKAGE = 0.05  # of each input's variance; it also makes up for a lost rank


class _Moments(NamedTuple):
    """Sums over each fold's trials. ``signal`` is a wave, or the covariance in the interval."""

    signal: FloatArray
    reference: FloatArray


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Spatial ``filters`` (responses, folds, inputs), and the fold that each trial is in."""

    inputs: Trials
    filters: FloatArray
    folds: IntArray

    @classmethod
    def learn(
        cls, result: DatasetIntervals, columns: Sequence[int], span: tuple[int, int]
    ) -> "HeldOut":
        """Fit these columns' filters to the samples in ``span`` around the events."""
        inputs, stored = _inputs_and_filters(result)
        timed = np.isfinite(result.onset).all(axis=1)
        folds = (np.cumsum(timed) - 1) % _FOLDS
        taken = np.flatnonzero(timed)[:_MOST_LEARNED]
        sums: dict[int, list[_Moments]] = {column: [] for column in columns}
        for fold in range(_FOLDS):
            own, parts = taken[folds[taken] == fold], []
            for batch in np.array_split(own, -(-len(own) // _BATCH)):
                block = np.array([read_padded(inputs, trial, *span) for trial in batch])
                spectra = Spectra.of(block, inputs.sfreq, span[0])
                parts.append([_moments(spectra, result, column, batch) for column in sums])
            for moments, each in zip(sums.values(), zip(*parts, strict=True), strict=True):
                moments.append(_Moments(*(np.sum(m, axis=0) for m in zip(*each, strict=True))))
        filters = [list(_filters(sums[c], result.responses[c], stored[c])) for c in columns]
        return cls(inputs, np.array(filters), folds)

    def filtered(self, trial: int, piece: FloatArray) -> FloatArray:
        """From one trial's (inputs, samples) to (responses, samples)."""
        return self.filters[:, self.folds[trial]] @ piece

    def signals(self, first: int, last: int) -> FloatArray:
        """(responses, trials, samples), with NaN where a trial has no data."""
        pieces = (read_padded(self.inputs, trial, first, last) for trial in range(len(self.folds)))
        return np.stack([self.filtered(*numbered) for numbered in enumerate(pieces)], axis=1)


def shifts_of(result: Intervals, column: int) -> FloatArray:
    """How much later than in the typical trial the response comes in each, in seconds."""
    return result.latency[:, column] - np.nanmedian(result.latency[:, column])


def resting(times: FloatArray, result: DatasetIntervals, column: int) -> BoolArray:
    """Mark the baseline outside the typical interval or, if the data hold none, all outside."""
    onset, offset = (np.nanmedian(edge[:, column]) for edge in (result.onset, result.offset))
    start, end = result.run_settings.baseline or DEFAULT_BASELINE
    outside = (times < onset) | (times > offset)
    before = outside & (times >= start) & (times <= end)
    return before if before.sum() > 1 else outside


def _inputs_and_filters(result: DatasetIntervals) -> tuple[Trials, FloatArray]:
    """What the search pooled, and the result's filters for that."""
    channels = replace(trials_of(result), unmixing=None)
    filters = np.array([response.filter for response in result.responses])
    if not used_ica(result.run_settings, result.left_out):
        alive = np.flatnonzero(filters.any(axis=0))
        return channels.only(alive), filters[:, alive]
    chosen = choose_components(result.dataset, result.run_settings.components or ALL).indices
    omitted = [item.number for item in result.left_out if item.kind == "component"]
    unmixing, mixing, _ = result.dataset.ica()
    chosen = np.setdiff1d(chosen, omitted)
    return replace(channels, unmixing=unmixing[chosen]), filters @ mixing[:, chosen]


def _moments(spectra: Spectra, result: DatasetIntervals, column: int, batch: IntArray) -> _Moments:
    response = result.responses[column]
    traces = spectra.traces(response, shifts_of(result, column)[batch])
    onset, offset = (np.nanmedian(edge[:, column]) for edge in (result.onset, result.offset))
    half_step = (traces.times[1] - traces.times[0]) / 2
    during = (traces.times >= onset - half_step) & (traces.times <= offset + half_step)
    held = np.asarray(traces.sound.any(axis=0))
    rest = held.copy()
    rest[held] = resting(traces.times[held], result, column)
    if not is_wave(response):
        return _Moments(_covariance(traces, during), _covariance(traces, rest))
    weights = _weights(traces, held)[:, None]
    level = np.sum(traces.values * weights * rest, 2) / np.sum(weights * rest, 2).clip(1e-9)
    wave = np.sum(((traces.values - level[..., None]) * weights)[..., during], axis=0)
    return _Moments(wave, _covariance(traces, held))


def _weights(traces: Traces, steps: BoolArray) -> FloatArray:
    """(trials, steps): 1 in these steps, and less in a trial that an artefact makes loud."""
    used = traces.sound & steps
    power = np.sum(np.abs(traces.values) ** 2 * used[:, None], axis=2, dtype=np.float64)
    relative = np.mean(power / (np.median(power, axis=0) + 1e-60), axis=1)
    return used * np.minimum(1, _LOUD_TRIAL / (relative + 1e-60))[:, None]


def _covariance(traces: Traces, steps: BoolArray) -> FloatArray:
    """The sum of the trials' covariances in these steps."""
    weights = _weights(traces, steps)[:, steps]
    scaled = traces.values[..., steps] * np.sqrt(weights / max(steps.sum(), 1))[:, None]
    flat = scaled.transpose(1, 0, 2).reshape(scaled.shape[1], -1)
    return (flat @ flat.conj().T).real


def _filters(sums: list[_Moments], response: Response, stored: FloatArray) -> Iterator[FloatArray]:
    """Each fold's filter from the other folds: xDAWN's for a wave, and CSP's for a rhythm."""
    from scipy.linalg import eigh

    for fold in range(len(sums)):
        others = zip(*sums[:fold], *sums[fold + 1 :], strict=True)
        signal, reference = (np.sum(each, axis=0) for each in others)
        ridge = np.diag(_SHRINKAGE * np.diag(reference) + 1e-60)
        signal = signal @ signal.T if is_wave(response) else signal + ridge
        weights = eigh(signal, reference + ridge)[1][:, 0 if response.kind == KINDS[-1] else -1]
        # With the stored filter's sign and power, all folds are in the result's unit.
        gain = np.sqrt((stored @ reference @ stored) / max(weights @ reference @ weights, 1e-60))
        yield weights * np.copysign(gain, weights @ reference @ stored)
