"""Permutation statistics for time–frequency maps, by EEGLAB's rules.

Trials come as (trials, freqs, times), and surrogates as (freqs, draws), sorted in each row.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import BoolArray, ComplexArray, FloatArray, IntArray, nearest_int
from effint.timefreq.coherence import RealOrComplex

Number = TypeVar("Number", np.float64, np.complex128)
Scramble = Callable[[NDArray[Number], np.random.Generator], NDArray[Number]]
_ROUNDING = 1e-12  # a relative spread that sums of equal numbers reach by rounding alone


class Permutations(NamedTuple):
    """A test's level, its number of surrogates, and whether the level is a false discovery rate."""

    alpha: float
    draws: int
    rng: np.random.Generator
    fdr: bool = False

    def passes(self, pvalues: FloatArray) -> BoolArray:
        """Which p-values pass ``alpha``, or pass Benjamini and Hochberg's rule at that rate."""
        if not self.fdr:
            return pvalues <= self.alpha
        ordered = np.sort(pvalues, axis=None)
        passing = ordered[ordered <= np.arange(1, ordered.size + 1) / ordered.size * self.alpha]
        return pvalues <= passing.max(initial=0.0)


def shuffle_times(trials: NDArray[Number], rng: np.random.Generator) -> NDArray[Number]:
    """Put each trial's times in a random order of its own, at each frequency."""
    return rng.permuted(trials, axis=-1)


def randomise_phases(trials: ComplexArray, rng: np.random.Generator) -> ComplexArray:
    """Turn every coefficient by a random angle."""
    return trials * np.exp(2j * np.pi * rng.random(trials.shape))


def pooled_surrogates(
    trials: NDArray[Number],
    statistic: Callable[[NDArray[Number]], FloatArray],
    scramble: Scramble[Number],
    draws: int,
    rng: np.random.Generator,
) -> FloatArray:
    """At least ``draws`` values of ``statistic`` for each frequency, pooled over the times."""
    rounds = -(-draws // trials.shape[-1])
    return np.sort(np.hstack([statistic(scramble(trials, rng)) for _ in range(rounds)]), axis=1)


def tail_means(surrogates: FloatArray, alpha: float) -> FloatArray:
    """The means of the lowest and of the highest ``alpha`` of the surrogates, shape (freqs, 2).

    They are NaN where the surrogates do not vary, as with one trial's ITC.
    """
    tail = nearest_int(surrogates.shape[1] * alpha)
    means = np.stack([surrogates[:, :tail].mean(axis=1), surrogates[:, -tail:].mean(axis=1)], 1)
    means[~_varies(surrogates)] = np.nan
    return means


def pooled_pvalues(observed: FloatArray, surrogates: FloatArray) -> FloatArray:
    """Two-tailed p-values of a map (freqs, times) among each frequency's surrogates."""
    ranks = [
        np.searchsorted(*pair, side="right") for pair in zip(surrogates, observed, strict=True)
    ]
    pvalues = _two_tailed(np.array(ranks), surrogates.shape[1])
    return np.where(_varies(surrogates)[:, None] & np.isfinite(observed), pvalues, 1.0)


def sign_flip_pvalues(changes: FloatArray, draws: int, rng: np.random.Generator) -> FloatArray:
    """Two-tailed p-values, shape (freqs, times), of the trials' mean change against zero."""
    signs = rng.choice([-1.0, 1.0], size=(draws, len(changes)))
    ranks = [(signs @ row <= row.sum(axis=0)).sum(axis=0) for row in changes.swapaxes(0, 1)]
    return np.where(np.isfinite(changes).all(axis=0), _two_tailed(np.array(ranks), draws), 1.0)


def difference_limits(
    first: NDArray[Number],
    second: NDArray[Number],
    statistic: Callable[[NDArray[Number], FloatArray], RealOrComplex],
    test: Permutations,
) -> FloatArray:
    """The range that a difference keeps when trials are dealt to two conditions at random.

    ``statistic`` maps one frequency's trials (trials, times) and the weights of many groups
    (groups, trials) to (groups, times). Of a complex difference the magnitude counts.
    Returns the lower and upper limits, shape (freqs, times, 2).
    """
    labels = np.arange(len(first) + len(second)) < len(first)
    in_first = test.rng.permuted(np.tile(labels, (test.draws, 1)), axis=1)
    tail = (nearest_int(test.draws * test.alpha) + 1) // 2

    def each_frequency() -> Iterator[FloatArray]:
        for row in range(first.shape[1]):
            pooled = np.concatenate([first[:, row], second[:, row]])
            gaps = statistic(pooled, in_first / len(first))
            gaps = gaps - statistic(pooled, ~in_first / len(second))
            ordered = np.sort(np.abs(gaps) if np.iscomplexobj(gaps) else np.real(gaps), axis=0)
            yield ordered[[tail - 1, -tail]].T

    return np.array(list(each_frequency()))


def _varies(surrogates: FloatArray) -> BoolArray:
    return surrogates[:, -1] - surrogates[:, 0] > _ROUNDING * np.abs(surrogates[:, 0])


def _two_tailed(ranks: IntArray, draws: int) -> FloatArray:
    below = (ranks + 0.5) / (draws + 1)
    return 2 * np.minimum(below, 1 - below)
