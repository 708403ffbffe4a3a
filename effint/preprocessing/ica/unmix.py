"""From gathered samples to ordered components: whiten, rotate, scale and sort."""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.errors import InputError
from effint.preprocessing.ica.rank import TrainingData, peak_signs, principal_axes
from effint.preprocessing.ica.solvers import Solution, Solver

# Fewer leave even the channels' covariance, on which the whitening rests, too uncertain.
_MIN_SAMPLES_PER_CHANNEL = 10


class Components(NamedTuple):
    """A decomposition, and how far its solver got."""

    weights: FloatArray  # (components, channels), in order of falling variance
    maps: FloatArray  # (channels, components), each with an RMS of 1 and a positive peak
    iterations: int
    reached: float  # the value that is held against the tolerance


def unmix(
    data: TrainingData,
    solver: Solver,
    *,
    seed: int,
    n_components: int | None,
    max_iter: int,
    tol: float,
) -> Components:
    """Find at most ``n_components`` independent components; by default, as many as the rank.

    The last digits depend on BLAS's thread count, which the caller fixes.
    """
    n_channels, n_samples = data.samples.shape
    _check_length(n_samples, _MIN_SAMPLES_PER_CHANNEL * n_channels, f"{n_channels} channels")
    whitening, colouring = principal_axes(data, n_components)
    rank = len(whitening)
    if rank == 0:
        raise InputError("ICA needs data that vary, but every channel is flat.")
    _check_length(n_samples, rank**2, f"{rank} components")
    found = Solution(np.eye(1), 0, 0.0)
    if rank > 1:
        found = solver.solve(whitening @ data.samples, seed, max_iter, tol)
    maps = _ordered_maps(colouring @ np.linalg.inv(found.unmixing), data.recorded_covariance)
    weights = np.asarray(np.linalg.pinv(maps), dtype=np.float64)
    return Components(weights, maps, found.iterations, found.reached)


def _ordered_maps(maps: FloatArray, covariance: FloatArray) -> FloatArray:
    """Scale the maps as EEGLAB does on loading, and sort them by variance in the stored data."""
    maps = maps * peak_signs(maps) / np.sqrt(np.mean(maps**2, axis=0))
    unmixing = np.linalg.pinv(maps)
    variances = np.sum(unmixing @ covariance * unmixing, axis=1)
    return maps[:, np.argsort(-variances, kind="stable")]


def _check_length(n_samples: int, needed: int, what: str) -> None:
    if n_samples < needed:
        raise InputError(
            f"Too little data for ICA: {what} need at least {needed} samples without NaN, and "
            f"there are {n_samples}. Use a longer recording, or analyse the channels themselves."
        )
