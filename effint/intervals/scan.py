"""Run a search over every trial and signal, in small batches on all threads."""

import warnings
from collections.abc import Callable
from contextlib import nullcontext
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from effint._support.blas import one_blas_thread
from effint._support.jit import map_threads
from effint._support.numbers import FloatArray, IntArray
from effint._support.progress import progress_bar
from effint.errors import EffintWarning
from effint.intervals.trials import Trials
from effint.timefreq.convolution import longest_flat_runs

# A task lasts a few ms: long beside its share of Python, and short enough to keep threads level.
_WINDOWS_PER_TASK = 64
_VALUES_PER_TASK = 1 << 21  # 16 MB of samples, which bounds each thread's memory


class Fault(IntEnum):
    """Why a window has no interval."""

    NONE = 0
    SHORT = 1
    FLAT = 2
    NAN = 3
    BASELINE = 4


_FAULT_TEXTS = {
    Fault.SHORT: "too short",
    Fault.FLAT: "flat",
    Fault.NAN: "with NaN or Inf",
    Fault.BASELINE: "in signals without a usable baseline",
}


class Found(NamedTuple):
    """For each window: (score, left, right) along the last axis, and its `Fault`."""

    best: FloatArray
    faults: IntArray


Finder = Callable[[FloatArray], Found]  # takes (windows, samples)


def scan(
    trials: Trials,
    first: IntArray,
    last: IntArray,
    finder_for: Callable[[int, int], Finder | None],
    progress: bool,
) -> Found:
    """Search the samples ``first[t]`` to ``last[t]`` of each trial.

    ``finder_for(first, last)`` returns the search for such a window, or None if it is too short.
    The result has the shape (trials, signals).
    """
    signals = trials.n_signals
    found = Found(
        np.full((len(trials), signals, 3), np.nan), np.full((len(trials), signals), Fault.SHORT)
    )
    groups: dict[tuple[int, int], list[int]] = {}
    for trial in np.flatnonzero(first < last).tolist():
        groups.setdefault((int(first[trial]), int(last[trial])), []).append(trial)
    tasks = []
    for ends, members in groups.items():
        windows = max(1, min(_WINDOWS_PER_TASK, _VALUES_PER_TASK // (ends[1] - ends[0] + 1)))
        size = max(1, windows // signals)
        tasks += [(ends, members[at : at + size]) for at in range(0, len(members), size)]

    # Only unmixing calls BLAS, and finding its libraries takes as long as a small search.
    blas_limit = nullcontext() if trials.unmixing is None else one_blas_thread()
    with blas_limit, progress_bar(len(trials), "trials", progress) as advance:

        def work(task: tuple[tuple[int, int], list[int]]) -> None:
            ends, members = task
            if finder := finder_for(*ends):
                best, faults = finder(np.concatenate([trials.read(t, *ends) for t in members]))
                found.best[members] = best.reshape(len(members), signals, 3)
                found.faults[members] = faults.reshape(len(members), signals)
            advance(len(members))

        map_threads(work, tasks)
    return found


def find_faults(windows: FloatArray, flat_length: int) -> IntArray:
    """Mark the windows that are not finite, or have ``flat_length`` equal samples in a row."""
    faults = np.where(longest_flat_runs(windows) >= flat_length, Fault.FLAT, Fault.NONE)
    return np.where(np.isfinite(windows).all(axis=1), faults, Fault.NAN)


def warn_of_faults(faults: IntArray, outcome: str = "NaN") -> None:
    """Give one warning for all the windows (trials, signals) that have no interval."""
    causes = [
        f"{count} {text}"
        for fault, text in _FAULT_TEXTS.items()
        if (count := (faults == fault).any(axis=1).sum())
    ]
    if causes:
        warnings.warn(
            f"{faults.any(axis=1).sum()} of {len(faults)} trials have no interval in one or more "
            f"signals, and get {outcome} there: {', '.join(causes)}.",
            EffintWarning,
            stacklevel=4,
        )
