"""Averages over trials: mean power and inter-trial coherence (ITC)."""

import numpy as np

from effint._support.jit import kernel
from effint._support.numbers import ComplexArray, FloatArray

ITC_TYPES = ("phasecoher", "phasecoher2", "coher")
RealOrComplex = FloatArray | ComplexArray


def power_of(coefficients: ComplexArray) -> FloatArray:
    """The squared magnitude."""
    return coefficients.real**2 + coefficients.imag**2


def average_trials(coefficients: ComplexArray, itc_type: str) -> tuple[FloatArray, ComplexArray]:
    """Return the mean power and the complex ITC, in one pass over the trials.

    Parameters
    ----------
    coefficients : complex array, shape (trials, freqs, times)
    itc_type : str
        The mean of the unit phasors ("phasecoher"), or the mean coefficient over the mean
        magnitude ("phasecoher2") or over the root of the mean power ("coher").

    Returns
    -------
    power, itc : arrays, shape (freqs, times)
    """
    trials, *shape = coefficients.shape
    parts = np.ascontiguousarray(coefficients).view(np.float64).reshape(trials, -1)
    sums = _sum_trials(parts, itc_type == "phasecoher") / trials
    power, magnitude, real, imaginary = sums.reshape(4, *shape)
    mean = real + 1j * imaginary
    if itc_type == "phasecoher":
        return power, mean
    return power, mean / (magnitude if itc_type == "phasecoher2" else np.sqrt(power))


def without_itc(coefficients: ComplexArray, itc: ComplexArray) -> ComplexArray:
    """Each trial's unit phasors, less the part that is locked to the event."""
    return coefficients / np.abs(coefficients) - itc


def weighted_itc(coefficients: ComplexArray, weights: FloatArray, itc_type: str) -> ComplexArray:
    """The ITC of many groups of trials at once.

    ``coefficients`` is (trials, points). Each row of ``weights`` (groups, trials) sums to 1.
    """
    if itc_type == "phasecoher":
        return weights @ (coefficients / np.abs(coefficients))
    if itc_type == "phasecoher2":
        return weights @ coefficients / (weights @ np.abs(coefficients))
    return weights @ coefficients / np.sqrt(weights @ power_of(coefficients))


@kernel
def _sum_trials(parts: FloatArray, unit_length: bool) -> FloatArray:
    """Sum power, magnitude, real and imaginary part over rows of interleaved complex numbers."""
    points = parts.shape[1] // 2
    sums = np.zeros((4, points))
    powers, magnitudes, reals, imaginaries = sums[0], sums[1], sums[2], sums[3]
    for trial in range(parts.shape[0]):
        row = parts[trial]
        for point in range(points):
            real, imaginary = row[2 * point], row[2 * point + 1]
            power = real * real + imaginary * imaginary
            magnitude = np.sqrt(power)
            scale = 1 / magnitude if unit_length else 1.0
            powers[point] += power
            magnitudes[point] += magnitude
            reals[point] += real * scale
            imaginaries[point] += imaginary * scale
    return sums
