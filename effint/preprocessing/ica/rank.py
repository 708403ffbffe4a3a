"""Whitening that keeps only the dimensions that hold more than rounding error."""

from dataclasses import dataclass

import numpy as np

from effint._support.numbers import BoolArray, FloatArray

# Files hold single precision, or once did, and a few operations each add their rounding.
_FLOAT_ERROR = 8 * float(np.finfo(np.float32).eps)
_VARIANCE_FLOOR = 1e-9  # as a share of a channel's variance


@dataclass(frozen=True)
class TrainingData:
    """What one pass over the recordings gives. Arrays have a row for each chosen channel."""

    samples: FloatArray  # (channels, samples), filtered and centred
    recorded_covariance: FloatArray  # of the data as stored, without the filter
    magnitude: FloatArray  # largest RMS of a stored block, offset included
    step: FloatArray  # spacing of the stored values where they lie on a grid, else 0


def principal_axes(data: TrainingData, limit: int | None) -> tuple[FloatArray, FloatArray]:
    """Return the whitening matrix (rank, channels) and its inverse (channels, rank).

    Flat channels get zeros. With a `limit` below the rank, the strongest dimensions are kept.
    """
    covariance = data.samples @ data.samples.T / data.samples.shape[1]
    spread = np.sqrt(np.diag(covariance))
    # Rounding to a grid adds step² / 12; the rest is a margin.
    noise = (_FLOAT_ERROR * data.magnitude) ** 2 + data.step**2 / 8
    live = (spread**2 > noise) & (spread > 1e-10 * spread.max())
    scale = np.divide(1.0, spread, out=np.zeros_like(spread), where=live)

    # On correlations, so that a channel's unit or gain does not decide the rank.
    variances, axes = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = variances > np.maximum(axes.T**2 @ (noise * scale**2), _VARIANCE_FLOOR)
    kept[kept] = ~_is_residue(variances[kept], (axes * scale[:, None])[live][:, kept])
    whitening = (axes[:, kept] / np.sqrt(variances[kept])).T * scale
    colouring = covariance @ whitening.T * live[:, None]

    strongest = np.linalg.svd(colouring, full_matrices=False).Vh[:limit]
    # LAPACK's signs are arbitrary, and the solvers' starting point should not be.
    strongest *= peak_signs(colouring @ strongest.T)[:, None]
    return strongest @ whitening, colouring @ strongest.T


def peak_signs(maps: FloatArray) -> FloatArray:
    """Return the sign of each column's largest entry."""
    return np.sign(maps[np.abs(maps).argmax(axis=0), np.arange(maps.shape[1])])


def _is_residue(variances: FloatArray, filters: FloatArray) -> BoolArray:
    """Find rounding error from earlier processing, whose size the stored values no longer show.

    It lies far below all other dimensions; less far will do if it is the sum of the channels,
    which an average reference removes. `variances` ascend, with a column of `filters` each.
    """
    residue = np.zeros(len(variances), dtype=bool)
    for index in range(len(variances) // 2):
        gap = variances[index + 1] / variances[index]
        weights = filters[:, index]
        is_sum = weights.sum() ** 2 > 0.999 * len(weights) * (weights @ weights)
        if (gap > 1e4 and variances[index] < 1e-6) or (is_sum and variances[index] < 1e-3):
            residue[: index + 1] = True
    return residue
