"""The likelihood method from trials to result: checks, choice of bands, intervals, p-values."""

import warnings
from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

from effint._jit import map_threads, thread_count
from effint._numbers import BoolArray, FloatArray, IntArray, nearest_int
from effint._progress import progress_bar
from effint.errors import EffintWarning, InputError
from effint.intervals.likelihood.bands import Bands, Clock
from effint.intervals.likelihood.ratios import log_ratios
from effint.intervals.likelihood.responses import Fitter, Response
from effint.intervals.likelihood.screening import Candidate, screen
from effint.intervals.likelihood.timing import Grid, Likelihoods
from effint.intervals.result import EVIDENCE, Intervals
from effint.intervals.scan import Fault, warn_of_faults
from effint.intervals.settings import Search
from effint.intervals.trials import Trials
from effint.timefreq.convolution import longest_flat_runs

DEFAULT_BASELINE = (-1.0, 0.0)
DEFAULT_MIN_LENGTH = 0.05
DEFAULT_FREQS = (4.0, 80.0)
_FIELDS = ("onset", "offset", "score", *EVIDENCE)
_FREQS_PER_OCTAVE = 8
_FLAT = 0.1  # seconds without any change
_LEAST_BASELINE = 0.1  # seconds in a trial, to count at all
# For p-values: the seconds in a trial that show its slow changes, and the windows' worth in all.
_SOUND_BASELINE, _FEWEST_NULL_WINDOWS = 0.3, 10
_SURROGATES = 256
_BATCH = 128
_ALPHA = 0.05
_MOST_BANDS, _MOST_GUESSES = 3, 4


def search_likelihood(trials: Trials, search: Search, progress: bool) -> Intervals:
    """Search each signal on its own, several at a time."""
    job = _Job(trials, search)
    signals = trials.each_signal(job.clock.first, job.clock.last)
    found: list[tuple[dict[str, FloatArray], IntArray]] = []
    with threadpool_limits(1, "blas"), progress_bar(trials.n_signals, "signals", progress) as tick:
        while batch := list(islice(signals, 4 * thread_count())):
            found += map_threads(job.search_signal, batch)
            tick(len(batch))
    columns = {name: np.column_stack([own[name] for own, _ in found]) for name in _FIELDS}
    warn_of_faults(np.column_stack([faults for _, faults in found]))
    if (np.isnan(columns["pvalue"]) & np.isfinite(columns["onset"])).any():
        warnings.warn(
            f"There is not enough baseline for p-values, so they are NaN. {job.baseline_text} They "
            f"need {1000 * _SOUND_BASELINE:.0f} ms in a trial, and in all {_FEWEST_NULL_WINDOWS} "
            "times the span in which responses occur.",
            EffintWarning,
            stacklevel=4,
        )
    return Intervals("likelihood", search.window, **columns)


def check_baseline(search: Search, sfreq: float, first: IntArray, last: IntArray) -> str:
    """Say how much baseline the trials have, and refuse if there is next to none."""
    start, end = search.baseline or DEFAULT_BASELINE
    lengths = np.maximum(np.minimum(last / sfreq, end) - np.maximum(first / sfreq, start), 0)
    text = (
        f"From {1000 * start:g} to {1000 * end:g} ms the {len(lengths)} trials have a median of "
        f"{1000 * np.median(lengths):.0f} ms, and {lengths.sum():.1f} s in all."
    )
    if lengths.max() < _LEAST_BASELINE - 1.5 / sfreq:
        raise InputError(
            f"The likelihood method has not enough baseline. {text} Give a baseline "
            "(--baseline-ms) that the data hold, or cut epochs that start earlier."
        )
    return text


class _Job:
    """What all signals share."""

    def __init__(self, trials: Trials, search: Search) -> None:
        self.trials, sfreq = trials, trials.sfreq
        self.baseline_text = check_baseline(search, sfreq, trials.first, trials.last)

        def held(first: int, last: int) -> tuple[int, int]:
            return max(first, int(trials.first.min())), min(last, int(trials.last.max()))

        self.window = held(*search.window_samples(sfreq))
        baseline = held(*(nearest_int(end * sfreq) for end in search.baseline or DEFAULT_BASELINE))
        self.clock = Clock.covering(sfreq, self.window, baseline)
        self.in_baseline = (self.clock.samples >= baseline[0]) & (self.clock.samples < baseline[1])
        min_length = DEFAULT_MIN_LENGTH if search.min_length is None else search.min_length
        self.shortest = max(int(np.ceil(min_length / self.clock.step - 1e-9)), 1)
        self.freqs = np.array(search.freqs or DEFAULT_FREQS)
        if len(self.freqs) == 2:
            high = self.freqs[1] if search.freqs else min(self.freqs[1], 0.4 * sfreq)
            low = min(self.freqs[0] or DEFAULT_FREQS[0], high)
            self.freqs = np.geomspace(low, high, round(_FREQS_PER_OCTAVE * np.log2(high / low)) + 1)

    def search_signal(self, data: FloatArray) -> tuple[dict[str, FloatArray], IntArray]:
        """Return the fields of each trial's interval, and its `Fault`."""
        columns = {name: np.full(len(data), np.nan) for name in _FIELDS}
        spans, faults, baseline = self._usable(data)
        good = faults == Fault.NONE
        if not baseline[good].any():
            return columns, np.where(good, Fault.BASELINE, faults)
        bands = Bands(data[good], spans[good], self.clock, baseline[good])
        fitter, rng = Fitter(bands, self.shortest), np.random.default_rng(0)
        candidates = screen(bands, self.freqs, rng)
        fits = [fitter.refine(fit) for fit in _choose(fitter, candidates)]
        each = [self._measure(fitter, fit, spans[good]) for fit in fits]
        best = np.argmax([own["score"] for own in each], axis=0)
        for name in each[0]:
            columns[name][good] = np.choose(best, [own[name] for own in each])
        # A trial cannot be surer to respond than its signal is.
        pvalues = _pvalues(fitter, fits, columns["score"][good])
        columns["pvalue"][good] = np.maximum(pvalues, candidates[0].pvalue)
        return columns, faults

    def _usable(self, data: FloatArray) -> tuple[IntArray, IntArray, BoolArray]:
        """Each trial's run of sound samples around its window, its fault, and its baseline."""
        clock, trials = self.clock, self.trials
        starts = np.maximum(trials.first, self.window[0]) - clock.first
        ends = np.minimum(trials.last, self.window[1]) - clock.first
        flat = max(round(_FLAT * clock.sfreq), 8)
        spans, faults = np.zeros((len(data), 2), np.int64), np.full(len(data), Fault.NONE)
        has_flat_run = longest_flat_runs(data) >= flat
        for trial, (row, start, end) in enumerate(zip(data, starts, ends, strict=True)):
            bad = ~np.isfinite(row)
            if end - start < (self.shortest + 2) * clock.stride:
                faults[trial] = Fault.SHORT
            elif bad[start : end + 1].any():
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
        """Every trial's interval in one band."""
        clock, grid = self.clock, Grid.of(fitter.steps, self.shortest)
        scores, steps = np.empty(len(spans)), np.empty((len(spans), 2), np.int64)
        for first in range(0, len(spans), _BATCH):
            some = slice(first, first + _BATCH)
            likelihoods = fitter.likelihoods(fit, grid, some)
            scores[some] = likelihoods.scores(fit.timing)
            steps[some] = likelihoods.intervals(fit.timing, self.shortest)
        edges = self.window[0] + steps * clock.stride + np.array([-1, 1]) * fit.widening * clock.sfreq
        limits = np.clip(spans + clock.first, *self.window)
        edges = self.trials.seconds(np.clip(edges.round(), limits[:, :1], limits[:, 1:]))
        sums = np.pad(fitter.band_power(fit.band)[:, clock.window].cumsum(axis=1, dtype=float), ((0, 0), (1, 0)))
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
            "effect_db": 10 * np.log10(np.maximum(power, 1e-30)),
        }


def _choose(fitter: Fitter, candidates: list[Candidate]) -> list[Response]:
    """The bands that clearly respond; failing that, the best of the likeliest few."""
    clear: list[Candidate] = []
    for band in candidates:
        # The edges of a strong response spill into the frequencies beside it.
        apart = all(band.low > 1.2 * other.high or band.high < other.low / 1.2 for other in clear)
        if band.pvalue < _ALPHA and apart:
            clear.append(band)
    if clear:
        return [fitter.first_fit(band) for band in clear[:_MOST_BANDS]]
    return [max(map(fitter.first_fit, candidates[:_MOST_GUESSES]), key=lambda fit: fit.evidence)]


def _pvalues(fitter: Fitter, fits: list[Response], scores: FloatArray) -> FloatArray:
    """Compare with the same search on windows that are spliced from the trials' baselines."""
    step, grid = fitter.clock.step, Grid.of(fitter.steps, fitter.shortest)
    baseline = np.logical_and.reduce([fitter.baseline_of(fit) for fit in fits])
    owners = np.flatnonzero(baseline.any(axis=1))
    spread = max(np.sqrt(12) * fit.timing.centre_sd for fit in fits)
    span = max(min(spread, 1) * fitter.steps, baseline.sum() / len(owners))
    independent = baseline.sum() / span
    full = fitter.bands.baseline(0).sum(axis=1)
    if np.median(full[owners]) * step < _SOUND_BASELINE - step or independent < _FEWEST_NULL_WINDOWS:
        return np.full(len(scores), np.nan)
    rng, places = np.random.default_rng(0), []
    while len(places) < _SURROGATES:
        order = rng.permutation(owners)
        rows, columns = np.nonzero(baseline[order])
        spliced = np.roll(order[rows] * baseline.shape[1] + columns, rng.integers(len(rows)))
        places += list(np.resize(spliced, (-(-len(rows) // fitter.steps), fitter.steps)))
    picks = np.array(places[: 2 * _SURROGATES])
    null = np.full(len(picks), -np.inf)
    for fit in fits:
        ratios = log_ratios(fit.model, fit.model.values.ravel()[picks], fit.shape, grid.durations)
        null = np.maximum(null, Likelihoods(ratios, grid).scores(fit.timing))
    beyond = 1 - np.searchsorted(np.sort(null), scores) / len(null)
    # The surrogates reuse the baseline, so they are worth only as many windows as that holds.
    return (beyond * independent + 0.5) / (independent + 0.5)
