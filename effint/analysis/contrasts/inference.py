"""Estimates with their errors, and p-values that are corrected over many of them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.intervals.responses import ALPHA

FEWEST_PER_LEVEL = 2  # for a variance
FEWEST_FOR_SLOPE = 4  # with three points, the robust error rests on one residual
PERMUTATIONS = 4999  # a p of 0.05 is then known to ±0.006
_BATCH = 250  # permutations at once
_TINY = 1e-12  # of a variance of 1: what is left of none after rounding


class Estimates(NamedTuple):
    """Differences or slopes. All arrays have one shape, and NaN where nothing can be said."""

    value: FloatArray
    error: FloatArray
    freedom: FloatArray

    @property
    def pvalue(self) -> FloatArray:
        """Two-sided and uncorrected."""
        from scipy import special

        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = np.where(self.value == 0, 0, np.abs(self.value) / self.error)
        return 2 * special.stdtr(self.freedom, -ratio)

    def bounds(self, scale_error: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The 95% interval of values that were divided by a scale with this relative error.

        It is Fieller's: it holds zero just when the plain interval does, and it has no end where
        the scale may be zero.
        """
        from scipy import special

        margin = special.stdtrit(self.freedom, 1 - ALPHA / 2) * self.error
        doubt = (special.ndtri(1 - ALPHA / 2) * scale_error) ** 2
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.sqrt(self.value**2 * doubt + margin**2 * (1 - doubt))
            gap = self.value**2 - margin**2
            near = gap / (np.abs(self.value) + reach)
            far = np.where(doubt < 1, (np.abs(self.value) + reach) / (1 - doubt), np.inf)
        near = np.where((doubt >= 1) & (gap <= 0), -np.inf, np.where(far == 0, 0, near))
        rising, blank = self.value >= 0, 0 * self.value
        return np.where(rising, near, -far) + blank, np.where(rising, far, -near) + blank


def stacked(parts: Sequence[Estimates]) -> Estimates:
    """Join estimates along a new first axis."""
    return Estimates(*map(np.array, zip(*parts, strict=True)))


def known_mean(values: FloatArray) -> FloatArray:
    """Each column's mean; NaN, without a warning, for one that has no values."""
    count = np.isfinite(values).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(count, count, np.nan)


def mean_of(values: FloatArray) -> Estimates:
    """Each column's mean, as in a one-sample t-test."""
    count = np.isfinite(values).sum(axis=0)
    count = np.where(count >= FEWEST_PER_LEVEL, count, np.nan)
    mean = np.nansum(values, axis=0) / count
    variance = np.nansum((values - mean) ** 2, axis=0) / (count - 1)
    return Estimates(mean, np.sqrt(variance / count), count - 1)


def difference_of(first: Estimates, second: Estimates) -> Estimates:
    """The second mean less the first, as in Welch's t-test."""
    variance = first.error**2 + second.error**2
    spread = first.error**4 / first.freedom + second.error**4 / second.freedom
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.where(variance == 0, first.freedom + second.freedom, variance**2 / spread)
    return Estimates(second.value - first.value, np.sqrt(variance), freedom)


def slope_of(values: FloatArray, predictor: FloatArray) -> tuple[Estimates, FloatArray]:
    """Each column's least-squares slope with its HC3 error, and its correlation."""
    known = np.isfinite(values) & np.isfinite(predictor)[:, None]
    count = np.where(known.sum(axis=0) >= FEWEST_FOR_SLOPE, known.sum(axis=0), np.nan)
    x, y = (np.where(known, own, 0) for own in (predictor[:, None], values))
    x, y = (known * (own - own.sum(axis=0) / count) for own in (x, y))
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.where(varies(np.where(known, x, np.nan)), np.sum(x**2, axis=0), np.nan)
        slope = np.sum(x * y, axis=0) / spread
        residuals = (y - slope * x) / np.maximum(1 - 1 / count - x**2 / spread, _TINY)
        error = np.sqrt(np.sum((x * residuals) ** 2, axis=0)) / spread
        correlation = slope * np.sqrt(spread / np.sum(y**2, axis=0))
    return Estimates(slope, error, count - 2), correlation


def if_varying(values: FloatArray) -> FloatArray:
    """NaN for the columns that hold one value throughout."""
    return np.where(varies(values), values, np.nan)


def varies(values: FloatArray) -> np.ndarray:
    """Which columns hold different values, beyond rounding."""
    high = np.fmax.reduce(values, axis=0, initial=-np.inf)
    low = np.fmin.reduce(values, axis=0, initial=np.inf)
    return high - low > 1e-9 * np.maximum(np.abs(high), np.abs(low))


def permuted_levels(
    values: FloatArray, codes: IntArray, pairs: Sequence[tuple[int, int]]
) -> FloatArray:
    """Corrected p-values (pairs, columns) of differences between the levels 0, 1, ..."""
    known, scores = _standardised(values)

    def statistic(shuffled: np.ndarray) -> FloatArray:
        means = []
        for level in range(codes.max() + 1):
            own = (shuffled == level).astype(np.float64)
            count = own @ known
            count[count < FEWEST_PER_LEVEL] = np.nan
            mean = own @ scores / count
            variance = np.maximum(own @ scores**2 / count - mean**2, _TINY)
            means.append(Estimates(mean, np.sqrt(variance / (count - 1)), count - 1))
        each = [difference_of(means[first], means[second]) for first, second in pairs]
        return np.hstack([_as_normal((d.value / d.error) ** 2, d.freedom) for d in each])

    return _step_down(statistic, codes).reshape(len(pairs), -1)


def permuted_slopes(values: FloatArray, predictor: FloatArray) -> FloatArray:
    """Corrected p-values (1, columns) of slopes."""
    known, scores = _standardised(values)
    count = np.where(known.sum(axis=0) >= FEWEST_FOR_SLOPE, known.sum(axis=0), np.nan)

    def statistic(shuffled: np.ndarray) -> FloatArray:
        spread = np.maximum(shuffled**2 @ known - (shuffled @ known) ** 2 / count, _TINY)
        explained = (shuffled @ scores) ** 2 / (spread * count)
        return _as_normal((count - 2) * explained / np.maximum(1 - explained, _TINY), count - 2)

    return _step_down(statistic, (predictor - predictor.mean()) / predictor.std())[None]


def holm(pvalues: FloatArray) -> FloatArray:
    """Holm's correction. Equal p-values come from one test that fills several rows."""
    known = np.isfinite(pvalues)
    _, first, place = np.unique(
        np.log(np.maximum(pvalues[known], 1e-300)).round(8), return_index=True, return_inverse=True
    )
    raised = pvalues[known][first] * np.arange(len(first), 0, -1)
    corrected = np.full(pvalues.shape, np.nan)
    corrected[known] = np.minimum(np.maximum.accumulate(raised), 1)[place]
    return corrected


def _standardised(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """1 where a value is known, and the z-scores with 0 where it is not."""
    known = np.isfinite(values) & varies(values)
    count = np.maximum(known.sum(axis=0), 1)
    centred = np.where(known, values - np.nansum(values, axis=0) / count, 0)
    size = np.sqrt(np.sum(centred**2, axis=0) / count)
    return known.astype(np.float64), centred / np.where(size > 0, size, 1)


def _as_normal(squared_t: FloatArray, freedom: FloatArray) -> FloatArray:
    """About the z² of a t², so that columns with few trials do not own the maximum."""
    return (freedom - 0.5) * np.log1p(squared_t / freedom)


def _step_down(statistic: Callable[[np.ndarray], FloatArray], labels: np.ndarray) -> FloatArray:
    """Westfall and Young's p-values: each statistic against the maximum of those no larger."""
    observed = statistic(labels[None])[0]
    order = np.argsort(np.nan_to_num(observed))
    to_reach = np.nan_to_num(observed)[order] * (1 - 1e-9)
    rng, reached = np.random.default_rng(0), np.ones(len(order))
    for done in range(0, PERMUTATIONS, _BATCH):
        shuffled = rng.permuted(np.tile(labels, (min(_BATCH, PERMUTATIONS - done), 1)), axis=1)
        null = np.nan_to_num(statistic(shuffled))[:, order]
        reached += np.sum(np.maximum.accumulate(null, axis=1) >= to_reach, axis=0)
    pvalues = np.maximum.accumulate(reached[::-1])[::-1] / (PERMUTATIONS + 1)
    return np.where(np.isfinite(observed), pvalues[np.argsort(order)], np.nan)
