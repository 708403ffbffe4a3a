"""A dataset as unbroken stretches, for the methods that know no trials."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.intervals.trials import Trials
from matlab_bridge import Dataset

_BLOCK = 1 << 16


@dataclass(frozen=True)
class Stretch:
    """Samples between epoch edges and boundaries, counted over the trials end to end."""

    first: int
    stop: int
    epoch: int
    time: float  # of its first sample, from the epoch's zero or the recording's start

    def read(self, signals: Trials) -> FloatArray:
        """Its (signals, samples), without holding all the channels behind a component at once."""
        out = np.empty((signals.n_signals, self.stop - self.first))
        for start in range(self.first, self.stop, _BLOCK):
            block = signals.read(0, start, min(start + _BLOCK, self.stop) - 1)
            out[:, start - self.first :][:, :_BLOCK] = block
        return out


def stretch_edges(dataset: Dataset) -> IntArray:
    """The samples at which the data start, end or break, in order."""
    return np.union1d(dataset.boundaries, np.arange(dataset.trials + 1) * dataset.pnts)


def stretches_of(dataset: Dataset) -> Iterator[Stretch]:
    """Yield them in order."""
    for first, stop in pairwise(stretch_edges(dataset).tolist()):
        epoch, within = divmod(first, dataset.pnts)
        yield Stretch(
            first, stop, epoch, dataset.xmin * dataset.is_epoched + within / dataset.srate
        )
