"""One signal from trials to intervals: checks, choice of bands, edges and p-values.

The package's docstring explains the method.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray, nearest_int
from effint.errors import InputError
from effint.intervals import responses
from effint.intervals.likelihood import nulls
from effint.intervals.likelihood.bands import Bands, Clock
from effint.intervals.likelihood.fitting import Fitter
from effint.intervals.likelihood.matching import BATCH
from effint.intervals.likelihood.overlap import best_intervals, draw_intervals
from effint.intervals.likelihood.ratios import TINY
from effint.intervals.likelihood.reliability import duration_tracking, reliability, tracking
from effint.intervals.likelihood.responses import Response, band_power
from effint.intervals.likelihood.screening import Candidate, screen, signal_pvalue
from effint.intervals.result import BOUNDS, EVIDENCE
from effint.intervals.scan import Fault
from effint.intervals.settings import DEFAULT_BASELINE, Search
from effint.intervals.trials import Trials
from effint.timefreq.convolution import longest_flat_runs

DEFAULT_MIN_LENGTH = 0.05  # seconds: one cycle at 20 Hz
DEFAULT_FREQS = (4.0, 80.0)  # Hz: theta to gamma
_HIGHEST_OF_RATE = 0.4  # the default range ends below the Nyquist limit, where amplifiers filter
_FIELDS = ("onset", "offset", "score", *EVIDENCE, *BOUNDS)
_FREQS_PER_OCTAVE = 8  # 9% apart, about half the SD of a six-cycle wavelet's band
# A signal without any change for this long is a gap. Coarsely quantised data repeat a few samples.
_FLAT_SECONDS, _FLAT_SAMPLES = 0.1, 8
_LEAST_BASELINE = 0.1  # seconds that some trial must have; one with under half of it lends none
_BASELINE_SLACK = 1.5  # samples, by which rounding and the event's own sample may shorten it
_ROUNDING = 1e-9  # steps: a minimum length of exactly five steps must not become six
# A band is fitted if its t is at least this share of the best band's, and it is among the first.
_WORTHY_STRENGTH, _MOST_GUESSES = 0.5, 4
_RIVAL_MERIT, _RIVAL_EVIDENCE = 0.5, 0.1  # the shares of the best band's that a second one needs


class SignalModel(NamedTuple):
    """All that was learned of one signal."""

    responses: list[Response]  # one for each band, the best first
    scale: float  # what the samples were divided by
    null: nulls.Null | None  # None if the baseline is too short for p-values


class Outcome(NamedTuple):
    """What was found in one signal."""

    columns: dict[str, FloatArray]
    faults: IntArray
    model: SignalModel | None
    summary: responses.Response = responses.Response()  # empty unless the model was just learned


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


class Job:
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

    def take(self, trials: IntArray) -> "Job":
        """The same job, on the same clock, for some of its trials."""
        other = copy(self)
        other.trials = self.trials.take(trials)
        return other

    def search_signal(
        self, data: FloatArray, model: SignalModel | None, direction: int = 0
    ) -> Outcome:
        """Find each trial's interval in the band where it scores best.

        Without a model one is learned: of increases or of decreases alone, if ``direction`` is
        1 or −1.
        """
        columns = {name: np.full(len(data), np.nan) for name in _FIELDS}
        spans, faults, baseline = self._usable(data)
        good = faults == Fault.NONE
        if not (good.any() if model else self.learns and baseline[good].any()):
            return Outcome(columns, np.where(good, Fault.BASELINE, faults), model)
        scale = model.scale if model else None
        sound = data if good.all() else data[good]
        fitter = Fitter(Bands(sound, spans[good], self.clock, baseline[good], scale), self.shortest)
        summary = responses.Response()
        if model is None:
            candidates = screen(fitter.bands, self.freqs, np.random.default_rng(0))
            candidates = [band for band in candidates if band.direction != -direction] or candidates
            fits = [fitter.refine(fit) for fit in _choose(fitter, candidates)]
            model = SignalModel(fits, fitter.bands.scale, nulls.measure_null(fitter, fits))
            summary = self._summary(fitter, min(fits, key=lambda fit: fit.band.pvalue))
        each = [self._measure(fitter, fit, spans[good]) for fit in model.responses]
        best = np.argmax([own["score"] for own in each], axis=0)
        for name in each[0]:
            columns[name][good] = np.choose(best, [own[name] for own in each])
        if model.null:
            columns["pvalue"][good] = model.null.pvalues(columns["score"][good])
        return Outcome(columns, faults, model, summary)

    def _summary(self, fitter: Fitter, fit: Response) -> responses.Response:
        return responses.Response(
            kind=responses.KINDS[fit.band.direction],
            pvalue=signal_pvalue(fit.band, len(fitter.bands), len(self.freqs)),
            band=self._hertz(fit.band),
            reliability=reliability(fitter, fit),
            tracking=tracking(fitter, fit),
            duration_tracking=duration_tracking(fitter, fit),
        )

    def _hertz(self, band: Candidate) -> tuple[float, float]:
        half_row = 2 ** (0.5 / _FREQS_PER_OCTAVE)
        return band.low / half_row, min(band.high * half_row, self.clock.sfreq / 2)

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
        bounds = np.empty((len(spans), 2, len(responses.TAILS)))
        for first in range(0, len(spans), BATCH):
            some = slice(first, first + BATCH)
            likelihoods = fitter.matches(fit, fitter.fine, some).likelihoods(fit.shape)
            scores[some] = likelihoods.scores(fit.timing)
            draws = draw_intervals(likelihoods, fit.timing)
            steps[some] = best_intervals(*draws, self.shortest)
            ranks = (np.array(responses.TAILS) * draws[0].shape[1]).astype(int)
            bounds[some] = np.sort(draws)[..., ranks].swapaxes(0, 1) + np.array([-0.5, 0.5])
        # (trials, onset | offset, estimate | low | high)
        edges = self.window[0] + np.dstack([steps, bounds]) * clock.stride
        edges += np.array([[-1], [1]]) * fit.widening * clock.sfreq
        limits = np.clip(spans + clock.first, *self.window).T[..., None, None]
        edges = self.trials.seconds(np.clip(edges.round(), *limits))
        power = band_power(fitter.bands, fit.band)[:, clock.window] / fit.floor
        sums = np.pad(power.cumsum(axis=1, dtype=float), ((0, 0), (1, 0)))
        power = np.diff(np.take_along_axis(sums, steps, axis=1))[:, 0] / np.diff(steps)[:, 0]
        same, (low, high) = np.ones(len(spans)), self._hertz(fit.band)
        return {
            "onset": edges[:, 0, 0],
            "offset": edges[:, 1, 0],
            **dict(zip(BOUNDS, edges[..., 1:].reshape(-1, len(BOUNDS)).T, strict=True)),
            "score": scores,
            "band_low": same * low,
            "band_high": same * high,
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
