"""An own onset and offset for each trial, where a rhythm is clear enough to show both.

A template moves as a whole, so its trials share one duration. The likelihood method frees the two
edges, but sees one signal only. It is tried on each rhythm's filtered signal, and takes over where
it explains unseen trials far better than the templates of all channels and bands do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.errors import InputError
from effint.intervals.joint.epochs import Epochs
from effint.intervals.joint.measuring import Arrays
from effint.intervals.joint.plateaus import soft_box
from effint.intervals.joint.reading import Montage
from effint.intervals.joint.screening import Finding
from effint.intervals.joint.sources import Source
from effint.intervals.joint.streams import Stream
from effint.intervals.likelihood.search import Job, Outcome, SignalModel
from effint.intervals.responses import Response
from effint.intervals.settings import Search
from effint.intervals.trials import Trials

# A sinusoid's likelihood also rewards the background's own bursts, so it must win by this factor.
_CLEAR_WIN = 2.0
_SLACK = 0.1  # of reliability, about its own error; free edges that are less reliable are not taken
_BAND_SDS = 2.0  # a finding's bands are searched this far to each side, up to their neighbours
_LOWEST_FREQ = 3.0  # Hz; a slower burst has hardly a cycle
_PLACES = 16  # in an interval, enough for the mean of a smooth curve
_LEAST_FULLNESS = 0.5  # making up for more would mostly raise the noise
_TAKEN = ("onset", "offset", "score", "pvalue", "effect_db")
_TRUST = ("reliability", "tracking", "duration_tracking")


class Split(NamedTuple):
    """A response's source, the trials that it was learned from, and those that it is for."""

    source: Source
    known: IntArray
    unseen: IntArray


class Column(NamedTuple):
    """One response in all usable trials."""

    arrays: Arrays
    response: Response
    timer: SignalModel | None = None  # if its edges are free


@dataclass(frozen=True, eq=False)
class Durations:
    """Applies the likelihood method to filtered signals of the usable trials."""

    trials: Trials
    epochs: Epochs
    montage: Montage
    search: Search

    def closer_look(self, finding: Finding, streams: Sequence[Stream]) -> Finding:
        """With one signal and nothing significant, the finer search is the better guess."""
        job = self._job(())
        if not job:
            return finding
        everyone = np.arange(len(self.trials))
        model = (found := self._search(job, np.ones(1), everyone, None, 0)).model
        bands = [band for band in streams if band]
        if not (model and bands) or (not finding.band and finding.pvalue < found.summary.pvalue):
            return finding
        best = model.responses[0].band
        band = min(bands, key=lambda own: abs(own.centre - best.freq) / own.sd)
        span = np.nanmedian(found.columns["onset"]), np.nanmedian(found.columns["offset"])
        return replace(finding, band=band, direction=best.direction, streams=(band,), span=span)

    def freed(
        self, rigid: Column, evidence: float, finding: Finding, whole: Split, folds: list[Split]
    ) -> Column:
        """The column with free edges, if they beat the templates' ``evidence``; else as it is."""
        is_single = len(self.montage.reduce) == 1
        job = self._job(finding.streams) if finding.band else None
        if not job or not (is_single or rigid.response.responds):
            return rigid
        bar, least = _CLEAR_WIN * max(evidence, 0), rigid.response.reliability - _SLACK
        if is_single:  # there is nothing to pool, and so no reason to be rigid
            bar = least = -np.inf

        def learn(split: Split) -> Outcome:
            return self._search(job, split.source.filter, split.known, None, finding.direction)

        first = learn(whole)
        if not (first.model and first.model.null) or _typical(first.columns["score"]) <= bar:
            return rigid
        if first.summary.reliability < least:
            return rigid
        arrays = {name: own.copy() for name, own in rigid.arrays.items()}
        for fold in folds:
            model = learn(fold).model
            if not (model and model.null):
                return rigid
            self._overwrite(arrays, job, fold.source, fold.unseen, model)
        if _typical(arrays["score"]) <= bar:
            return rigid
        trust = {name: getattr(first.summary, name) for name in _TRUST}
        return Column(arrays, replace(rigid.response, duration_varies=True, **trust), first.model)

    def apply(self, arrays: Arrays, finding: Finding, source: Source, model: SignalModel) -> None:
        """Give new trials the edges that a model finds."""
        if job := self._job(finding.streams):
            self._overwrite(arrays, job, source, np.arange(len(self.trials)), model)

    def _overwrite(
        self, arrays: Arrays, job: Job, source: Source, rows: IntArray, model: SignalModel
    ) -> None:
        found = self._search(job, source.filter, rows, model, 0).columns
        own = {name: found[name] for name in _TAKEN}
        for edge in ("onset", "offset"):
            own[f"{edge}_low"] = np.minimum(found[f"{edge}_low"], found[edge])
            own[f"{edge}_high"] = np.maximum(found[f"{edge}_high"], found[edge])
        intervals = np.column_stack([found["onset"], found["offset"]])
        own["latency"] = intervals.mean(axis=1)
        sizes = source.sizes(self.epochs.take(rows), np.zeros(len(rows)), intervals)
        own["amplitude"] = sizes.amplitude / _fullness(np.diff(intervals), source, model)
        timed = np.isfinite(own["latency"])
        for name, values in own.items():
            arrays[name][rows[timed]] = values[timed]

    def _job(self, streams: Sequence[Stream]) -> Job | None:
        """None if the trials have no baseline."""
        freqs = None
        if bands := [band for band in streams if band]:
            low = max(min(bands).centre - _BAND_SDS * min(bands).sd, _LOWEST_FREQ)
            high = max(bands).centre + _BAND_SDS * max(bands).sd
            freqs = low, min(high, self.trials.sfreq / 2)
        search = Search(self.search.window, baseline=self.search.baseline, freqs=freqs)
        try:
            return Job(self.trials, search, learns=True)
        except InputError:
            return None

    def _search(
        self, job: Job, spatial: FloatArray, rows: IntArray, model: SignalModel | None, sign: int
    ) -> Outcome:
        job = job.take(rows)
        signal = job.trials.filtered(spatial @ self.montage.reduce)
        return job.search_signal(
            next(signal.each_signal(job.clock.first, job.clock.last)), model, sign
        )


def _fullness(durations: FloatArray, source: Source, model: SignalModel) -> FloatArray:
    """How large intervals (trials, 1) of one height look, beside the typical one.

    Soft edges take more of a short one, so amplitude would seem to grow with duration.
    """
    slope = model.responses[0].widening
    blur = np.hypot(slope / 2, 1 / (2 * np.pi * source.stream.sd) if source.stream else 0)
    lengths = np.vstack([durations, [np.ptp(source.edges) + 2 * slope]])
    times = lengths * (np.arange(_PLACES) + 0.5) / _PLACES
    heights = soft_box(times, slope, lengths - slope, blur)
    sizes = np.sqrt(np.mean(heights**2, axis=1)).clip(_LEAST_FULLNESS)
    return sizes[:-1] / sizes[-1]


def _typical(scores: FloatArray) -> float:
    return float(np.median(np.nan_to_num(scores)))
