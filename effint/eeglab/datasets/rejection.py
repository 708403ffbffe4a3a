"""``pop_rejepoch``, ``pop_eegthresh`` and ``eeg_rejsuperpose``."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import FloatArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import indices, items
from effint.eeglab.datasets.calls import edits_dataset, stands_for_dataset
from effint.eeglab.datasets.selection import select_trials
from effint.eeglab.datasets.values import eeg_getdatact
from effint.eeglab.options import is_empty
from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import first_record, set_fields, to_matlab

# Stands for an argument that was left out, where an empty one means "none".
_MARKED = "rejglobal"


@stands_for_dataset
class Thresholded(NamedTuple):
    """The outputs of `pop_eegthresh`. It also stands for its dataset."""

    EEG: Dataset
    Irej: IntArray


@edits_dataset
def pop_rejepoch(EEG: Any, tmprej: Any = _MARKED, confirm: Any = 0) -> Dataset:
    """Remove trials.

    Parameters
    ----------
    EEG : Dataset
    tmprej : list
        Trials' numbers from 1, or a 0 or 1 for each trial. By default ``EEG.reject.rejglobal``.
    confirm : int
        EEGLAB asks for confirmation if this is 1. Nothing is asked here.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_loadset, pop_rejepoch
    >>> EEG = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> EEG.trials - pop_rejepoch(EEG, [1, 4], 0).trials
    2
    """
    read.flag("confirm", confirm)
    if tmprej is _MARKED:
        tmprej = first_record(EEG.fields.get("reject")).get(_MARKED)
    numbers = read.vector("tmprej", items(tmprej))
    if np.isin(numbers, (0, 1)).all() and (len(numbers) > 1 or not numbers.all()):
        if len(numbers) > EEG.trials:
            raise InputError(
                f"'tmprej' has marks for {len(numbers)} trials, and {EEG.trials} are left. "
                "Were the marked trials removed already?"
            )
        numbers = np.flatnonzero(numbers).astype(np.float64) + 1
    unwanted = indices("tmprej", numbers, EEG.trials, "trials")
    select_trials(EEG, np.setdiff1d(np.arange(EEG.trials), unwanted))
    return EEG


@edits_dataset
def pop_eegthresh(
    EEG: Any,
    icacomp: Any,
    elecrange: Any,
    negthresh: Any,
    posthresh: Any,
    starttime: Any,
    endtime: Any,
    superpose: Any = 0,
    reject: Any = 1,
) -> Thresholded:
    """Find the trials in which a signal passes a limit, and mark or remove them.

    Parameters
    ----------
    EEG : Dataset
    icacomp : int
        1 for channels, 0 for components.
    elecrange : list of int
        Which of them, from 1. Empty: all.
    negthresh, posthresh : float or list
        The limits in µV: one for all, or one for each signal.
    starttime, endtime : float or list
        Where to look, in seconds.
    superpose : int
        Concerns only EEGLAB's scroll view.
    reject : int
        1 removes the trials; 0 only marks them.

    Returns
    -------
    EEG : Dataset
        ``reject.rejthresh`` and ``rejthreshE``, or ``icarejthresh…``, mark the input's trials.
    Irej : ndarray
        The trials found, from 1.

    Examples
    --------
    >>> from effint.eeglab import pop_eegthresh, pop_epoch, pop_loadset
    >>> EEG = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> pop_eegthresh(EEG, 1, [1, 2], -1000, 1000, -1, 2, 0, 0).Irej.tolist()
    []
    """
    if not is_empty(superpose) and read.number("superpose", superpose) not in (0, 1, 2):
        raise InputError(f"'superpose' is {superpose!r}; it must be 0, 1 or 2.")
    on_channels = read.flag("icacomp", icacomp)
    count = EEG.nbchan if on_channels else len(EEG.icaweights)
    rows = np.arange(count)
    if not is_empty(elecrange) and count:
        rows = indices("elecrange", elecrange, count, "channels" if on_channels else "components")
    signals = EEG.samples if on_channels else eeg_getdatact(EEG, "component", rows + 1).data
    signals = signals.reshape((-1, EEG.pnts, EEG.trials), order="F")
    given = {"negthresh": negthresh, "posthresh": posthresh}
    given |= {"starttime": starttime, "endtime": endtime}
    limits = np.column_stack([_for_each(name, value, len(rows)) for name, value in given.items()])
    marks = np.zeros((count, EEG.trials))
    for place, (row, (low, high, start, stop)) in enumerate(zip(rows, limits, strict=True)):
        first, last = _sample(EEG, max(start, EEG.xmin)), _sample(EEG, min(stop, EEG.xmax))
        if last < first:
            raise InputError(
                f"{start:g} to {stop:g} s holds no sample of epochs from {EEG.xmin:g} to "
                f"{EEG.xmax:g} s. 'starttime' and 'endtime' are in seconds."
            )
        part = signals[row if on_channels else place, first : last + 1]
        marks[row] = ((part < low) | (part > high)).any(axis=0)
    found = marks.any(axis=0)
    if read.flag("reject", reject):
        select_trials(EEG, np.flatnonzero(~found))
    _mark(EEG, "rejthresh" if on_channels else "icarejthresh", found * 1.0, marks)
    return Thresholded(EEG, np.flatnonzero(found) + 1)


def _for_each(name: str, value: object, count: int) -> FloatArray:
    """Read a number for each signal; the last stands for all further ones."""
    numbers = read.matrix(name, value).ravel()
    if not numbers.size or np.isnan(numbers).any():
        raise InputError(f"{name!r} must be a number, or one for each signal.")
    return numbers[np.minimum(np.arange(count), len(numbers) - 1)]


def _sample(dataset: Dataset, time: float) -> int:
    length = dataset.xmax - dataset.xmin
    time = min(max(time, dataset.xmin - 1), dataset.xmax + 1)
    return math.floor((time - dataset.xmin) / length * (dataset.pnts - 1)) if length else 0


def _mark(dataset: Dataset, name: str, trials: ArrayLike, signals: ArrayLike) -> None:
    set_fields(dataset.fields, "reject", {name: to_matlab(trials), f"{name}E": to_matlab(signals)})


@edits_dataset
def eeg_rejsuperpose(
    EEG: Any,
    typerej: Any,
    Rmanual: Any,
    Rthres: Any,
    Rconst: Any,
    Rent: Any,
    Rkurt: Any,
    Rfreq: Any,
    Rothertype: Any,
) -> Dataset:
    """Gather several kinds of rejection marks in ``EEG.reject.rejglobal`` and ``rejglobalE``.

    Parameters
    ----------
    EEG : Dataset
    typerej : int
        1 for marks made on channels, 0 for those made on components.
    Rmanual, Rthres, Rconst, Rent, Rkurt, Rfreq : int
        1 includes the marks made by hand, threshold, trend, probability, kurtosis and spectrum.
    Rothertype : int
        1 includes the trials marked on the other kind of signal.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import eeg_rejsuperpose, pop_eegthresh, pop_epoch, pop_loadset
    >>> EEG = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> EEG = pop_eegthresh(EEG, 1, [], -0.1, 0.1, -1, 2, 0, 0)
    >>> bool(eeg_rejsuperpose(EEG, 1, 1, 1, 1, 1, 1, 1, 1).reject.rejglobal.all())
    True
    """
    on_channels = read.flag("typerej", typerej)
    wanted = {"manual": Rmanual, "thresh": Rthres, "const": Rconst}
    wanted |= {"jp": Rent, "kurt": Rkurt, "freq": Rfreq}
    own, other = ("rej", "icarej") if on_channels else ("icarej", "rej")
    stored = first_record(EEG.fields.get("reject"))
    trials = np.zeros(EEG.trials, bool)
    signals = np.zeros((EEG.nbchan if on_channels else len(EEG.icaweights), EEG.trials), bool)
    for kind in (kind for kind, value in wanted.items() if read.flag(kind, value)):
        for prefix in (own, other) if read.flag("Rothertype", Rothertype) else (own,):
            if is_empty(marks := stored.get(prefix + kind, ())):
                continue
            if np.size(marks) != EEG.trials:
                raise InputError(
                    f"EEG.reject.{prefix}{kind} has marks for {np.size(marks)} trials, and "
                    f"{EEG.trials} are left. Were the marked trials removed already?"
                )
            trials |= np.ravel(marks) != 0
        if np.shape(each := stored.get(f"{own}{kind}E", ())) == signals.shape:
            signals |= each != 0
    _mark(EEG, "rejglobal", trials * 1.0, signals * 1.0)
    return EEG
