"""Values between electrodes, by the biharmonic spline (Sandwell 1987) that EEGLAB's maps use."""

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray


def interpolate_scalp(places: ComplexArray, values: FloatArray, grid: ComplexArray) -> FloatArray:
    """Return the spline through ``values`` at each point of ``grid``.

    Points are complex: right + 1j * front. Electrodes in one place count as one, with their mean.
    """
    knots, owner = np.unique(places, return_inverse=True)
    heights = np.bincount(owner, values) / np.bincount(owner)
    weights = np.linalg.lstsq(_green(knots[:, None] - knots), heights, rcond=None)[0]
    return _green(grid[..., None] - knots) @ weights


def _green(offsets: ComplexArray) -> FloatArray:
    distance = np.abs(offsets)
    return distance**2 * (np.log(np.where(distance > 0, distance, 1)) - 1)
