"""Event-related coherence and amplitude correlation between two signals.

Each signal's coefficients come as (trials, freqs, times).
"""

from collections.abc import Sequence

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray, nearest_int
from effint.timefreq import significance as stats
from effint.timefreq.coherence import power_of
from effint.timefreq.event_related import Verdict, outside, part_of
from effint.timefreq.significance import Permutations


def cross_coherence(x: ComplexArray, y: ComplexArray, kind: str) -> ComplexArray:
    """The complex coherence (freqs, times), whose angle is the phase of x minus that of y.

    ``kind`` is "phasecoher" (the phase-locking value), "phasecoher2" (the same, with trials
    weighted by their amplitudes) or "coher" (linear coherence).
    """
    return _of_groups(x, y, np.full(len(x), 1 / len(x)), kind)


def _of_groups(x: ComplexArray, y: ComplexArray, weights: FloatArray, kind: str) -> ComplexArray:
    def mean(values: FloatArray | ComplexArray) -> ComplexArray:
        return np.tensordot(weights, values, axes=1)

    cross = x * y.conj()
    if kind == "phasecoher":
        return mean(cross / np.abs(cross))
    if kind == "phasecoher2":
        return mean(cross) / mean(np.abs(cross))
    return mean(cross) / np.sqrt(mean(power_of(x)) * mean(power_of(y)))


def amplitude_correlation(
    x: FloatArray, y: FloatArray, lags: Sequence[int]
) -> tuple[FloatArray, FloatArray]:
    """Pearson's r over trials of x with y some time points later, and its two-tailed p-value.

    Both have the shape (lags, freqs, times), and are 0 where the later point lies outside.
    """
    from scipy.special import betainc

    centred = [values - values.mean(axis=0) for values in (x, y)]
    first, second = (values / np.linalg.norm(values, axis=0) for values in centred)
    r, pvalues = np.zeros((2, len(lags), *x.shape[1:]))
    for index, lag in enumerate(lags):
        times = np.arange(max(0, -lag), min(x.shape[-1], x.shape[-1] - lag))
        found = (first[..., times] * second[..., times + lag]).sum(axis=0)
        r[index][:, times] = found
        pvalues[index][:, times] = betainc(len(x) / 2 - 1, 0.5, np.maximum(1 - found**2, 0))
    return r, pvalues


def reorder(trials: ComplexArray, rng: np.random.Generator) -> ComplexArray:
    """Put the trials in a random order, and all their times in another."""
    return rng.permutation(rng.permutation(trials, axis=-1), axis=0)


def shuffle_trials(trials: ComplexArray, rng: np.random.Generator) -> ComplexArray:
    """Put the trials in a random order of its own at each point."""
    return rng.permuted(trials, axis=0)


def coherence_limits(
    x: ComplexArray,
    y: ComplexArray,
    during: BoolArray,
    kind: str,
    scramble: stats.Scramble[np.complex128],
    test: Permutations,
    *,
    pooled: bool,
) -> FloatArray:
    """The mean of the highest ``alpha`` of the coherences that y has with a scrambled x.

    Returns the shape (freqs,) if the times ``during`` are pooled, else (freqs, those times).
    """
    x, y = x[..., during], y[..., during]

    def strength(scrambled: ComplexArray) -> FloatArray:
        return np.abs(cross_coherence(scrambled, y, kind))

    if pooled:
        surrogates = stats.pooled_surrogates(x, strength, scramble, test.draws, test.rng)
        return stats.tail_means(surrogates, test.alpha)[:, 1]
    ordered = np.sort([strength(scramble(x, test.rng)) for _ in range(test.draws)], axis=0)
    return ordered[-nearest_int(test.draws * test.alpha) :].mean(axis=0)


def coherence_difference(
    first: tuple[ComplexArray, ComplexArray],
    second: tuple[ComplexArray, ComplexArray],
    kind: str,
    part: str,
    test: Permutations,
) -> Verdict:
    """Test the difference of a `part_of` the coherence of two conditions' pairs of signals."""
    limits = stats.difference_limits(
        np.stack(first, axis=-1),
        np.stack(second, axis=-1),
        lambda both, weights: part_of(_of_groups(both[..., 0], both[..., 1], weights, kind), part),
        test,
    )
    one, other = (part_of(cross_coherence(*pair, kind), part) for pair in (first, second))
    return Verdict(limits, outside(one - other, limits))
