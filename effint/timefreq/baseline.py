"""Power relative to a baseline. Time is the last axis throughout."""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray


class Baseline(NamedTuple):
    """The level that power is compared with, and for z-scores its spread over time."""

    mean: FloatArray
    deviation: FloatArray | None = None

    def remove_from(self, power: FloatArray) -> FloatArray:
        """Power as a ratio to the baseline, or as a z-score if there is a deviation."""
        if self.deviation is None:
            return power / self.mean
        return (power - self.mean) / self.deviation


def measure_baseline(power: FloatArray, during: BoolArray, *, zscore: bool = False) -> Baseline:
    """Summarise the chosen times of ``power``, keeping a time axis of length 1."""
    chosen = power[..., during]
    mean = chosen.mean(axis=-1, keepdims=True)
    return Baseline(mean, chosen.std(axis=-1, ddof=1, keepdims=True) if zscore else None)


def relative_power(
    power: FloatArray,
    *,
    own: BoolArray | None,
    common: BoolArray | Baseline,
    zscore: bool = False,
) -> tuple[FloatArray, Baseline]:
    """Put trials (trials, freqs, times) on their own baselines, and find the one that follows.

    Each trial is first compared with its times ``own``, if there are any. The baseline that is
    returned for the result is ``common``, or is measured at those times: on the trials' mean, or
    on each trial if they had baselines of their own (Grandchamp and Delorme's full-epoch method).
    """
    if own is not None:
        power = measure_baseline(power, own, zscore=zscore).remove_from(power)
    if isinstance(common, Baseline):
        return power, common
    source = power.mean(axis=0, keepdims=True) if own is None else power
    return power, measure_baseline(source, common, zscore=zscore)


def within(times: FloatArray, ranges: FloatArray) -> BoolArray:
    """Which times lie in any of the closed ``ranges``, shape (ranges, 2)."""
    return np.any((times >= ranges[:, :1]) & (times <= ranges[:, 1:]), axis=0)


def decibels(power: FloatArray) -> FloatArray:
    """Ten times the common logarithm."""
    return 10 * np.log10(power)
