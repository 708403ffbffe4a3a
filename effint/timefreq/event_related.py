"""Which changes of power, and which coherences, exceed chance: in one condition, or between two.

Trials come as (trials, freqs, times), and ``during`` marks the times that stand for chance.
"""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.timefreq import significance as stats
from effint.timefreq.baseline import decibels
from effint.timefreq.coherence import RealOrComplex, average_trials, weighted_itc
from effint.timefreq.significance import Permutations


class Verdict(NamedTuple):
    """The limits of chance, and the significant points (freqs, times)."""

    limits: FloatArray
    mask: BoolArray


def power_against_baseline(power: FloatArray, during: BoolArray, test: Permutations) -> Verdict:
    """Compare the trials' mean power with that of shuffled times; the limits are (freqs, 2)."""
    surrogates = stats.pooled_surrogates(
        power[..., during], lambda x: x.mean(axis=0), stats.shuffle_times, test.draws, test.rng
    )
    mask = test.passes(stats.pooled_pvalues(power.mean(axis=0), surrogates))
    return Verdict(stats.tail_means(surrogates, test.alpha), mask)


def change_against_zero(changes: FloatArray, test: Permutations) -> BoolArray:
    """Where the trials' mean change exceeds that of trials with random signs."""
    return test.passes(stats.sign_flip_pvalues(changes, test.draws, test.rng))


def itc_against_baseline(
    coefficients: ComplexArray,
    observed: FloatArray,
    during: BoolArray,
    itc_type: str,
    scramble: stats.Scramble[np.complex128],
    test: Permutations,
) -> Verdict:
    """Compare the ITC's ``observed`` magnitude with scrambled trials'; the limits are (freqs,)."""
    surrogates = stats.pooled_surrogates(
        coefficients[..., during],
        lambda trials: np.abs(average_trials(trials, itc_type)[1]),
        scramble,
        test.draws,
        test.rng,
    )
    mask = test.passes(stats.pooled_pvalues(observed, surrogates))
    return Verdict(stats.tail_means(surrogates, test.alpha)[:, 1], mask)


def power_difference(first: FloatArray, second: FloatArray, test: Permutations) -> Verdict:
    """Test the ratio of two conditions' mean power; the limits are (freqs, times, 2), in dB."""
    limits = stats.difference_limits(
        first, second, lambda power, weights: decibels(weights @ power), test
    )
    return Verdict(limits, outside(decibels(first.mean(axis=0) / second.mean(axis=0)), limits))


def itc_difference(
    first: ComplexArray, second: ComplexArray, itc_type: str, part: str, test: Permutations
) -> Verdict:
    """Test the difference of a `part_of` two conditions' ITC; the limits are (freqs, times, 2)."""
    limits = stats.difference_limits(
        first, second, lambda x, weights: part_of(weighted_itc(x, weights, itc_type), part), test
    )
    one, other = (part_of(average_trials(x, itc_type)[1], part) for x in (first, second))
    return Verdict(limits, outside(one - other, limits))


def part_of(coherence: RealOrComplex, part: str) -> RealOrComplex:
    """The magnitude ("abs"), the angle in "radians" or "turns", or all of it ("complex")."""
    if part in ("radians", "turns"):
        return np.angle(coherence) / (2 * np.pi if part == "turns" else 1)
    return np.abs(coherence) if part == "abs" else coherence


def outside(values: RealOrComplex, limits: FloatArray) -> BoolArray:
    """Which values reach their lower or upper limit. Of complex ones the magnitude counts."""
    real = np.abs(values) if np.iscomplexobj(values) else np.real(values)
    return (real <= limits[..., 0]) | (real >= limits[..., 1])
