"""Sums over channels: a new reference, spherical splines, and any other mixture."""

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import FloatArray, IntArray
from effint.preprocessing.filters import Samples, empty_like_samples, row_blocks

# EEGLAB takes electrodes for centred if their distances from the origin vary by this part at most.
_CENTRED_SPREAD = 0.01
# Fewer points leave a sphere open.
_POINTS_OF_A_SPHERE = 4


def sphere_centre(points: FloatArray) -> FloatArray:
    """Return the point whose distances to (electrodes, 3) vary least; zero if that nearly does."""
    from scipy.optimize import least_squares

    def deviations(centre: FloatArray) -> FloatArray:
        distances = np.linalg.norm(points - centre, axis=1)
        return distances - distances.mean()

    origin, radii = np.zeros(3), np.linalg.norm(points, axis=1)
    if len(points) < _POINTS_OF_A_SPHERE or radii.std(ddof=1) <= _CENTRED_SPREAD * radii.mean():
        return origin
    return least_squares(deviations, origin, method="lm", xtol=1e-12, ftol=1e-12).x


def subtract_reference(samples: Samples, reference: IntArray, targets: IntArray) -> Samples:
    """Return (channels, samples) with the mean of the `reference` rows taken from `targets`."""
    out = empty_like_samples(samples)
    for columns in row_blocks(samples.shape[1], len(samples)):
        block = np.array(samples[:, columns], dtype=np.float64)
        block[targets] -= block[reference].mean(axis=0)
        out[:, columns] = block
    return out


def mix(weights: FloatArray, samples: Samples, rows: IntArray) -> Samples:
    """Return ``weights @ samples[rows]``, summed in double and kept in the samples' precision."""
    out = empty_like_samples(samples, (len(weights), samples.shape[1]))
    for columns in row_blocks(samples.shape[1], len(samples)):
        out[:, columns] = weights @ samples[rows, columns].astype(np.float64)
    return out


def spline_weights(
    known: ArrayLike, wanted: ArrayLike, smoothing: float, stiffness: float, terms: int
) -> FloatArray:
    """Return the (wanted, known) weights of a spherical spline between (electrodes, 3) positions.

    This is Perrin et al.'s (1989) spline as EEGLAB has it: one minus the chord stands for the
    cosine of the angle, and the mean over channels is set aside and added back.
    """
    sources, targets = (
        points / np.linalg.norm(points, axis=1, keepdims=True)
        for points in (np.asarray(known, float), np.asarray(wanted, float))
    )
    degrees = np.arange(1.0, terms + 1)
    series = np.r_[0, (2 * degrees + 1) / (degrees * (degrees + 1)) ** stiffness] / (4 * np.pi)
    among, across = (
        np.polynomial.legendre.legval(1 - np.linalg.norm(points[:, None] - sources, axis=2), series)
        for points in (sources, targets)
    )
    count = len(sources)
    system = np.vstack([among + smoothing * np.eye(count), np.ones(count)])
    weights = across @ np.linalg.pinv(system, rtol=len(system) * np.finfo(float).eps)[:, :count]
    return weights - weights.mean(axis=1, keepdims=True) + 1 / count
