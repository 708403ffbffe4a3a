"""ERSP and ERD/ERS on each trial's own interval, beside what the search makes of noise."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from effint._support import checks as check
from effint._support.numbers import FloatArray
from effint._support.untyped import Keywords
from effint.analysis.held_out import HeldOut
from effint.analysis.surrogates import search_surrogates, surrounding_span, time_surrogates
from effint.errors import EffintWarning, InputError
from effint.intervals.registry import get_method
from effint.intervals.result import Intervals
from effint.recordings.dataset_intervals import DatasetIntervals, trials_of
from effint.timefreq.baseline import decibels
from effint.timefreq.trial_ersp import TrialErsp, mean_of_finite, trial_ersp

_N_TIMES = 101
_COLUMN_SECONDS = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class IntervalErsp:
    """What `interval_ersp` returns.

    Attributes
    ----------
    freqs : ndarray
        In Hz.
    times : ndarray
        Seconds from the onset or, if stretched, shares of the interval: 0 to 1 is inside.
    measured, chance : ndarray, shape (freqs, times)
        Mean power over the pooled baseline, in dB: of the data, and of the surrogates.
    trials_db : ndarray, shape (trials, freqs)
        The same over each trial's whole interval, as measured.
    chance_db : ndarray, shape (freqs,)
        What the surrogates give for the mean of that.
    """

    freqs: FloatArray
    times: FloatArray
    measured: FloatArray
    chance: FloatArray
    trials_db: FloatArray
    chance_db: FloatArray

    @property
    def ersp(self) -> FloatArray:
        """``measured`` less ``chance``: the ERSP to report."""
        return self.measured - self.chance

    @property
    def erd_ers(self) -> FloatArray:
        """Each frequency's change of power in the intervals beyond chance, in %: ERD below 0."""
        ratio = mean_of_finite(10 ** (self.trials_db / 10), (0,))[0]
        return 100 * (ratio / 10 ** (self.chance_db / 10) - 1)


def interval_ersp(
    result: DatasetIntervals,
    signal: int = 0,
    align: str = "onset",
    *,
    cycles: float | Sequence[float] = (3, 0.5),
    freqs: Sequence[float] | None = None,
    n_freqs: int | None = None,
    baseline: tuple[float, float] | None = None,
    n_surrogates: int = 10,
    seed: int = 0,
) -> IntervalErsp:
    """Average one signal's ERSP over the trials' own intervals.

    An interval was chosen because its power stands out, so noise too shows an effect there. The
    same search is therefore run on surrogates, and their ERSP is taken off. With the joint method
    each trial is seen through a spatial filter that was fitted without it, and the surrogates are
    timed by the response's own template.

    Parameters
    ----------
    result : DatasetIntervals
    signal : int
        A column of the result.
    align : {"onset", "stretch"}
        Line the trials up at their onsets, or also stretch the intervals to one length.
    cycles, freqs, n_freqs, baseline
        As for `trial_ersp`. By default 24 frequencies from 4 to 45 Hz.
    n_surrogates, seed : int
        How many surrogates to search, and the seed that they are drawn from.

    Returns
    -------
    IntervalErsp
        Its ``ersp`` is (freqs, times) in dB, and its ``erd_ers`` is each frequency's change in %.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Fz"])
    >>> effint.interval_ersp(result, n_surrogates=1).ersp.shape
    (24, 101)
    """
    if not isinstance(result, DatasetIntervals):
        raise InputError("interval_ersp needs a result of find_intervals, which has the data.")
    check.one_of("align", align, ("onset", "stretch"))
    signal, count = check.whole("signal", signal, 0), check.whole("n_surrogates", n_surrogates)
    if signal >= len(result.signals) or np.isnan(result.onset[:, signal]).all():
        raise InputError(
            f"Column {signal} of the result, which has {len(result.signals)}, has no intervals."
        )
    options: Keywords = {"cycles": cycles, "freqs": freqs, "n_freqs": n_freqs}
    first, _ = surrounding_span(result)
    data, surrogates = _with_surrogates(result, signal, count, seed)
    typical = float(np.nanmedian(result.duration[:, signal]))
    times = np.linspace(-0.5, 1.5, _N_TIMES) * (typical if align == "onset" else 1)

    def measure(
        trials: FloatArray, onset: FloatArray, duration: FloatArray
    ) -> tuple[FloatArray, ...]:
        maps = pooled_ersp(trials, result.dataset.srate, first, baseline=baseline, **options)
        scale = duration[:, None] if align == "stretch" else 1
        aligned = _sample(maps, onset[:, None] + scale * times)
        inside = _sample(maps, onset[:, None] + duration[:, None] * np.linspace(0, 1, _N_TIMES))
        return maps.freqs, mean_of_finite(aligned, (0,))[0], mean_of_finite(inside, (2,))[..., 0]

    grid, measured, inside = measure(data, result.onset[:, signal], result.duration[:, signal])
    chances = [measure(*surrogate) for surrogate in surrogates]
    chance = mean_of_finite(np.array([own[1] for own in chances]), (0,))[0]
    chance_inside = mean_of_finite(np.array([own[2] for own in chances]), (0, 1))[0, 0]
    return IntervalErsp(grid, times, *map(decibels, (measured, chance, inside, chance_inside)))


def pooled_ersp(
    trials: FloatArray, srate: float, first: int, spacing: float = _COLUMN_SECONDS, **options: Any
) -> TrialErsp:
    """The ERSP of (trials, samples) from the sample ``first`` on, against one baseline."""
    if options.get("freqs") is None:
        # Three cycles must leave some of the baseline, and most of the epoch.
        room = min(0.7 * trials.shape[1], 1.7 * -first if first < 0 else np.inf) / srate
        highest = min(45.0, 0.45 * srate)
        options["freqs"] = (min(max(4.0, 3.4 / room), highest / 2), highest)
    if len(options["freqs"]) == 2:
        options["n_freqs"] = options.get("n_freqs") or 24
    step = max(int(spacing * srate), 1)
    return trial_ersp(trials[:, None], srate, first / srate, pooled=True, step=step, **options)


def _with_surrogates(
    result: DatasetIntervals, signal: int, count: int, seed: int
) -> tuple[FloatArray, Iterator[tuple[FloatArray, FloatArray, FloatArray]]]:
    """A column's (trials, samples), and each surrogate's with its onsets and durations."""
    span = surrounding_span(result)
    if get_method(result.method).pools_signals:
        if not result.responses[signal].responds:
            warnings.warn(
                f"{result.labels[signal]} does not respond. Its band and time are the best of much "
                "noise, and surrogates do not take that choice off, so an effect may be false.",
                EffintWarning,
                stacklevel=3,
            )
        held_out = HeldOut.learn(result, [signal], span)
        return held_out.signals(*span)[0], time_surrogates(result, signal, held_out, count, seed)
    data = next(trials_of(result).only(slice(signal, signal + 1)).each_signal(*span))
    found, noise, alike = _like_for_like(result, signal, count, seed)
    return data, ((noise[:, k], found.onset[:, k], found.duration[:, k]) for k in alike)


def _like_for_like(
    result: DatasetIntervals, signal: int, count: int, seed: int
) -> tuple[Intervals, FloatArray, Iterable[int]]:
    """Surrogates and their intervals; for likelihood, those in the same band and direction."""
    method = get_method(result.method)
    if not (method.is_tested and "freqs" in method.settings):
        return *search_surrogates(result, np.full(count, signal), seed), range(count)
    band = np.nanmedian(result.band_low[:, signal]), np.nanmedian(result.band_high[:, signal])
    found, noise = search_surrogates(result, np.full(2 * count, signal), seed, freqs=band)
    rises = np.nansum(found.direction, axis=0) > 0
    alike = np.flatnonzero(rises == (np.nansum(result.direction[:, signal]) > 0))
    return found, noise, alike if len(alike) else range(2 * count)


def _sample(maps: TrialErsp, times: FloatArray) -> FloatArray:
    """Each trial's power ratio (trials, freqs, times) at its own times; NaN outside the map."""
    columns = np.rint((times - maps.times[0]) * maps.sfreq)
    inside = (columns >= 0) & (columns < len(maps.times))
    picks = np.where(inside, columns, 0).astype(np.int64)[:, None]
    return np.where(
        inside[:, None], 10 ** (np.take_along_axis(maps.ersp[:, 0], picks, 2) / 10), np.nan
    )
