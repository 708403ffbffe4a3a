"""A dataset as unbroken stretches, for the methods that know no trials."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np

from effint._support.blas import one_blas_thread
from effint._support.jit import map_threads
from effint._support.numbers import FloatArray, IntArray
from effint._support.progress import progress_bar
from effint.errors import EffintWarning, InputError
from effint.intervals.trials import Trials
from matlab_bridge import Dataset

Outcome = TypeVar("Outcome")
_BLOCK = 1 << 16  # samples read at a time, which bounds the memory for all channels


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


def each_stretch(
    work: Callable[[Stretch, int], Outcome], stretches: Sequence[Stretch], columns: int
) -> list[tuple[Stretch, int, Outcome]]:
    """Work on each signal in each stretch, in parallel. Unusable ones are left out, and said."""
    tasks = [(stretch, column) for column in range(columns) for stretch in stretches]
    errors: dict[int, InputError] = {}
    with one_blas_thread(), progress_bar(len(tasks), "signals", True) as advance:

        def attempt(number: int) -> tuple[Stretch, int, Outcome] | None:
            try:
                return *tasks[number], work(*tasks[number])
            except InputError as error:
                errors[number] = error
                return None
            finally:
                advance(1)

        done = [outcome for outcome in map_threads(attempt, range(len(tasks))) if outcome]
    if not done:
        raise errors[0]
    if errors:
        message = f"{len(errors)} of {len(tasks)} stretches are left out. The first: "
        warnings.warn(message + str(errors[min(errors)]), EffintWarning, stacklevel=3)
    return done
