"""The likelihood method from trials to result: checks, choice of bands, intervals, p-values.

Signals share nothing but their clock, so each is one task for a thread. The package's docstring
explains the method.
"""

import warnings
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from effint._support.jit import map_threads, thread_count
from effint._support.numbers import BoolArray, FloatArray, IntArray, nearest_int
from effint._support.progress import progress_bar
from effint.errors import EffintWarning, InputError
from effint.intervals.likelihood import nulls
from effint.intervals.likelihood.bands import Bands, Clock
from effint.intervals.likelihood.fitting import Fitter
from effint.intervals.likelihood.matching import BATCH
from effint.intervals.likelihood.overlap import best_intervals
from effint.intervals.likelihood.ratios import TINY
from effint.intervals.likelihood.responses import Response, band_power
from effint.intervals.likelihood.screening import Candidate, screen
from effint.intervals.result import EVIDENCE, Intervals
from effint.intervals.scan import Fault, warn_of_faults
from effint.intervals.settings import DEFAULT_BASELINE, Search
from effint.intervals.trials import Trials
from effint.timefreq.convolution import longest_flat_runs

DEFAULT_MIN_LENGTH = 0.05  # seconds: one cycle at 20 Hz
DEFAULT_FREQS = (4.0, 80.0)  # Hz: theta to gamma
_HIGHEST_OF_RATE = 0.4  # the default range ends below the Nyquist limit, where amplifiers filter
_FIELDS = ("onset", "offset", "score", *EVIDENCE)
_FREQS_PER_OCTAVE = 8  # 9% apart, about half the SD of a six-cycle wavelet's band
# A signal without any change for this long is a gap. Coarsely quantised data repeat a few samples.
_FLAT_SECONDS, _FLAT_SAMPLES = 0.1, 8
_LEAST_BASELINE = 0.1  # seconds that some trial must have; one with under half of it lends none
_BASELINE_SLACK = 1.5  # samples, by which rounding and the event's own sample may shorten it
_ROUNDING = 1e-9  # steps: a minimum length of exactly five steps must not become six
_SIGNALS_PER_THREAD = 8  # are read ahead: threads seldom wait, and the samples held stay few
# A band is fitted if its t is at least this share of the best band's, and it is among the first.
_WORTHY_STRENGTH, _MOST_GUESSES = 0.5, 4
_RIVAL_MERIT, _RIVAL_EVIDENCE = 0.5, 0.1  # the shares of the best band's that a second one needs


class SignalModel(NamedTuple):
    """All that was learned of one signal."""

    responses: list[Response]  # one for each band, the best first
    scale: float  # what the samples were divided by
    null: nulls.Null | None  # None if the baseline is too short for p-values


class _Outcome(NamedTuple):
    columns: dict[str, FloatArray]
    faults: IntArray
    model: SignalModel | None


def search_likelihood(
    trials: Trials,
    search: Search,
    progress: bool = False,
    models: Sequence[SignalModel | None] | None = None,
) -> tuple[Intervals, list[SignalModel | None]]:
    """Search each signal on its own, and return what was learned of it.

    With ``models`` from earlier trials of the same length, nothing is learned from these.
    """
    job = _Job(trials, search, learns=models is None)
    known = models or [None] * trials.n_signals
    tasks = zip(trials.each_signal(job.clock.first, job.clock.last), known, strict=True)
    found: list[_Outcome] = []
    with threadpool_limits(1, "blas"), progress_bar(trials.n_signals, "signals", progress) as tick:
        while batch := list(islice(tasks, _SIGNALS_PER_THREAD * thread_count())):
            found += map_threads(lambda task: (job.search_signal(*task), tick(1))[0], batch)
    columns = {name: np.column_stack([own.columns[name] for own in found]) for name in _FIELDS}
    warn_of_faults(np.column_stack([own.faults for own in found]))
    if job.learns and any(own.model and not own.model.null for own in found):
        warnings.warn(
            f"There is not enough baseline for p-values, so they are NaN. {job.baseline_text} They "
            f"need {1000 * nulls.SOUND_BASELINE:.0f} ms in a trial, {nulls.FEWEST_NULL_WINDOWS} "
            "trials, and in all as many times the span in which responses occur.",
            EffintWarning,
            stacklevel=4,
        )
    return Intervals("likelihood", search.window, *columns.values()), [own.model for own in found]


def check_baseline(search: Search, sfreq: float, first: IntArray, last: IntArray) -> str:
    """Say how much baseline the trials have, and refuse if there is next to none."""
    start, end = search.baseline or DEFAULT_BASELINE
    lengths = np.maximum(np.minimum(last / sfreq, end) - np.maximum(first / sfreq, start), 0)
    text = (
        f"From {1000 * start:g} to {1000 * end:g} ms the {len(lengths)} trials have a median of "
        f"{1000 * np.median(lengths):.0f} ms, and {lengths.sum():.1f} s in all."
    )
    if lengths.max() < _LEAST_BASELINE - _BASELINE_SLACK / sfreq:
        raise InputError(
            f"The likelihood method has not enough baseline. {text} Give a baseline "
            "(--baseline-ms) that the data hold, or cut epochs that start earlier."
        )
    return text


class _Job:
    """What all signals share: the clock, the frequencies, and where window and baseline lie."""

    def __init__(self, trials: Trials, search: Search, learns: bool) -> None:
        self.trials, self.learns, sfreq = trials, learns, trials.sfreq
        self.baseline_text = check_baseline(search, sfreq, trials.first, trials.last)

        def held(first: int, last: int) -> tuple[int, int]:
            return max(first, int(trials.first.min())), min(last, int(trials.last.max()))

        self.window = held(*search.window_samples(sfreq))
        baseline = held(*(nearest_int(end * sfreq) for end in search.baseline or DEFAULT_BASELINE))
        self.clock = Clock.covering(sfreq, self.window, baseline)
        self.in_baseline = (self.clock.samples >= baseline[0]) & (self.clock.samples < baseline[1])
        min_length = DEFAULT_MIN_LENGTH if search.min_length is None else search.min_length
        self.shortest = max(int(np.ceil(min_length / self.clock.step - _ROUNDING)), 1)
        self.freqs = np.array(search.freqs or DEFAULT_FREQS)
        if len(self.freqs) == 2:
            high = self.freqs[1] if search.freqs else min(self.freqs[1], _HIGHEST_OF_RATE * sfreq)
            low = min(self.freqs[0] or DEFAULT_FREQS[0], high)
            self.freqs = np.geomspace(low, high, round(_FREQS_PER_OCTAVE * np.log2(high / low)) + 1)

    def search_signal(self, data: FloatArray, model: SignalModel | None) -> _Outcome:
        """Find each trial's interval in the band where it scores best."""
        columns = {name: np.full(len(data), np.nan) for name in _FIELDS}
        spans, faults, baseline = self._usable(data)
        good = faults == Fault.NONE
        if not (baseline[good].any() if self.learns else model and good.any()):
            return _Outcome(columns, np.where(good, Fault.BASELINE, faults), model)
        scale = model.scale if model else None
        sound = data if good.all() else data[good]
        fitter = Fitter(Bands(sound, spans[good], self.clock, baseline[good], scale), self.shortest)
        if model is None:
            candidates = screen(fitter.bands, self.freqs, np.random.default_rng(0))
            fits = [fitter.refine(fit) for fit in _choose(fitter, candidates)]
            model = SignalModel(fits, fitter.bands.scale, nulls.measure_null(fitter, fits))
        each = [self._measure(fitter, fit, spans[good]) for fit in model.responses]
        best = np.argmax([own["score"] for own in each], axis=0)
        for name in each[0]:
            columns[name][good] = np.choose(best, [own[name] for own in each])
        if model.null:
            columns["pvalue"][good] = model.null.pvalues(columns["score"][good])
        return _Outcome(columns, faults, model)

    def _usable(self, data: FloatArray) -> tuple[IntArray, IntArray, BoolArray]:
        """Each trial's run of sound samples around its window, its fault, and its baseline."""
        clock, trials = self.clock, self.trials
        starts = np.maximum(trials.first, self.window[0]) - clock.first
        ends = np.minimum(trials.last, self.window[1]) - clock.first
        flat = max(round(_FLAT_SECONDS * clock.sfreq), _FLAT_SAMPLES)
        is_short = ends - starts < (self.shortest + 2) * clock.stride
        faults = np.where(is_short, Fault.SHORT, Fault.NONE)
        has_flat_run, finite = longest_flat_runs(data) >= flat, np.isfinite(data)
        first, last = finite.argmax(axis=1), data.shape[1] - 1 - finite[:, ::-1].argmax(axis=1)
        spans = np.column_stack([first, last])
        is_whole = np.count_nonzero(finite, axis=1) == last + 1 - first
        is_plain = is_whole & (first <= starts) & (ends <= last) & ~has_flat_run
        for trial in np.flatnonzero(~is_plain & ~is_short):
            row, bad, start, end = data[trial], ~finite[trial], starts[trial], ends[trial]
            if bad[start : end + 1].any():
                faults[trial] = Fault.NAN
            elif has_flat_run[trial]:
                runs = np.cumsum(np.append(True, row[1:] != row[:-1]))
                bad |= np.bincount(runs)[runs] >= flat
                faults[trial] = Fault.FLAT if bad[start : end + 1].any() else Fault.NONE
            gaps = np.concatenate([[-1], np.flatnonzero(bad), [len(row)]])
            after = np.clip(np.searchsorted(gaps, start), 1, len(gaps) - 1)
            spans[trial] = gaps[after - 1] + 1, gaps[after] - 1
        centres = clock.samples - clock.first
        baseline = self.in_baseline & (centres >= spans[:, :1]) & (centres <= spans[:, 1:])
        enough = baseline.sum(axis=1) * clock.step >= _LEAST_BASELINE / 2
        return spans, faults, baseline & enough[:, None]

    def _measure(self, fitter: Fitter, fit: Response, spans: IntArray) -> dict[str, FloatArray]:
        """Every trial's interval in one band, and its power there over the baseline's."""
        clock = self.clock
        scores, steps = np.empty(len(spans)), np.empty((len(spans), 2), np.int64)
        for first in range(0, len(spans), BATCH):
            some = slice(first, first + BATCH)
            likelihoods = fitter.matches(fit, fitter.fine, some).likelihoods(fit.shape)
            scores[some] = likelihoods.scores(fit.timing)
            steps[some] = best_intervals(likelihoods, fit.timing, self.shortest)
        edges = (
            self.window[0] + steps * clock.stride + np.array([-1, 1]) * fit.widening * clock.sfreq
        )
        limits = np.clip(spans + clock.first, *self.window)
        edges = self.trials.seconds(np.clip(edges.round(), limits[:, :1], limits[:, 1:]))
        power = band_power(fitter.bands, fit.band)[:, clock.window] / fit.floor
        sums = np.pad(power.cumsum(axis=1, dtype=float), ((0, 0), (1, 0)))
        power = np.diff(np.take_along_axis(sums, steps, axis=1))[:, 0] / np.diff(steps)[:, 0]
        same = np.ones(len(spans))
        half_row = 2 ** (0.5 / _FREQS_PER_OCTAVE)
        return {
            "onset": edges[:, 0],
            "offset": edges[:, 1],
            "score": scores,
            "band_low": same * fit.band.low / half_row,
            "band_high": same * min(fit.band.high * half_row, clock.sfreq / 2),
            "direction": same * fit.band.direction,
            "effect_db": 10 * np.log10(np.maximum(power, TINY)),
        }


def _choose(fitter: Fitter, candidates: list[Candidate]) -> list[Response]:
    """The band that responds best, and any other that clearly responds in its own right."""
    # The edges of a response spill into the frequencies beside it, and so make lesser bands.
    least = _WORTHY_STRENGTH * candidates[0].strength
    worthy = [band for band in candidates if band.strength >= least][:_MOST_GUESSES]
    fits = [fitter.first_fit(band) for band in worthy or candidates[:1]]
    ranked = sorted(((nulls.merit(fitter, fit), fit) for fit in fits), key=lambda pair: -pair[0])
    (top, best), chosen = ranked[0], [ranked[0][1]]
    for merit, fit in ranked[1:]:
        band = fit.band
        apart = all(
            other.direction != band.direction or band.low > other.high or band.high < other.low
            for other in (kept.band for kept in chosen)
        )
        rival = merit > _RIVAL_MERIT * top and fit.evidence > _RIVAL_EVIDENCE * best.evidence
        if band.pvalue < nulls.ALPHA and apart and rival:
            chosen.append(fit)
    return chosen
