"""Time warping: stretch each trial's transform so that its events fall at common times."""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray, IntArray


class Warp(NamedTuple):
    """Events' 0-based samples in each trial (trials, events), and where they move (events,)."""

    marks: FloatArray
    targets: FloatArray


def nearest_indices(grid: FloatArray | IntArray, values: FloatArray) -> IntArray:
    """The index of the grid point nearest to each value; the first one on a tie."""
    return np.abs(np.subtract.outer(values, grid)).argmin(axis=-1)


def warp_trials(
    coefficients: ComplexArray, centres: IntArray, marks: FloatArray, targets: FloatArray
) -> None:
    """Warp each trial in place, linearly between its events, holding both ends fixed.

    Magnitude and phase are interpolated apart. As in EEGLAB, the phase is not unwrapped first,
    and times before an event that falls on a trial's first time point become zero.

    Parameters
    ----------
    coefficients : complex array, shape (trials, freqs, times)
    centres : array of int, shape (times,)
        The sample of each time point.
    marks : array, shape (trials, events)
        The sample of each event in each trial.
    targets : array, shape (events,)
        The sample to which each event moves.
    """
    points = np.arange(len(centres))
    goals = _knots(centres, targets)
    for trial, own_marks in zip(coefficients, marks, strict=True):
        moved = _destinations(_knots(centres, own_marks), goals)
        after = np.searchsorted(moved, points)
        before = np.maximum(after - 1, 0)
        gap = moved[after] - moved[before]
        share = np.divide(points - moved[before], gap, out=np.zeros(len(points)), where=gap > 0)
        magnitude, phase = (
            part[:, before] * (1 - share) + part[:, after] * share
            for part in (np.abs(trial), np.angle(trial))
        )
        magnitude[:, (after == 0) & (points > 0)] = 0
        trial[:] = magnitude * np.exp(1j * phase)


def _knots(centres: IntArray, samples: FloatArray) -> IntArray:
    return np.sort(np.concatenate([[0, len(centres) - 1], nearest_indices(centres, samples)]))


def _destinations(knots: IntArray, goals: IntArray) -> FloatArray:
    """Where each time point lands when the knots move to their goals."""
    points = np.arange(knots[-1])
    piece = np.searchsorted(knots, points, side="right") - 1
    rise = (points - knots[piece]) * np.diff(goals)[piece] / np.diff(knots)[piece]
    return np.append(goals[piece] + rise, goals[-1])
