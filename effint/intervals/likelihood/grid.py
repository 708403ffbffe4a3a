"""The intervals that are searched: every onset, with durations on a logarithmic scale."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray, IntArray

# From one duration to the next. Missing the true one by half of this costs 2% of overlap.
_DURATION_RATIO = 1.04


class Grid(NamedTuple):
    """All intervals that fit into a window, numbered by duration and then by onset.

    Edges lie on every ``stride``-th step of the clock, and are counted in such strides. The
    intervals of the duration ``lengths[row]`` have the numbers ``bounds[row]:bounds[row + 1]``.
    """

    steps: int  # in the window
    stride: int
    lengths: IntArray
    bounds: IntArray
    logs: FloatArray  # the log of each duration's share of the window
    widths: FloatArray  # how much of that log scale each duration stands for

    @property
    def durations(self) -> IntArray:
        """Each row's duration, in steps."""
        return self.lengths * self.stride

    def edges(self) -> tuple[IntArray, IntArray]:
        """Each interval's first step, and the step after its last."""
        counts = np.diff(self.bounds)
        starts = self.stride * (np.arange(self.bounds[-1]) - np.repeat(self.bounds[:-1], counts))
        return starts, starts + np.repeat(self.durations, counts)


@lru_cache(maxsize=8)
def make_grid(steps: int, shortest: int, stride: int = 1) -> Grid:
    """The intervals of at least ``shortest`` steps, with edges on every ``stride``-th step."""
    longest = steps // stride
    least = min(max(-(-shortest // stride), 1), longest)
    count = int(np.log(longest / least) / (stride * np.log(_DURATION_RATIO))) + 2
    lengths = np.unique(np.geomspace(least, longest, count).round().astype(np.int64))
    bounds = np.append(0, np.cumsum(longest + 1 - lengths))
    logs = np.log(stride * lengths / steps)
    widths = np.gradient(logs) if len(logs) > 1 else np.ones(1)
    return Grid(steps, stride, lengths, bounds, logs, widths)
