"""Trials and channels that stand out: ``pop_jointprob``, ``pop_rejkurt`` and ``pop_rejchan``."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

from effint._support.numbers import FloatArray, IntArray, round_half_away
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import indices
from effint.eeglab.datasets.calls import edits_dataset, stands_for_dataset
from effint.eeglab.datasets.lookups import eeg_getica
from effint.eeglab.datasets.selection import pop_select, select_trials
from effint.eeglab.options import Option, gather_options, read_options
from effint.errors import InputError
from effint.preprocessing.filters import Samples
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import set_fields, to_matlab

# The measures, the bins of the histogram and the trimmed share are those of EEGLAB.
_BINS = 1000
_TRIMMED = 0.1
_CHANNEL_OPTIONS = {
    "elec": Option(None, read.as_given),
    "threshold": Option(400.0, read.as_given),
    "measure": Option("kurt", read.choice("kurt", "prob")),
    "norm": Option(False, read.switch),
    "indexonly": Option(False, read.switch),
    "verbose": Option(True, read.switch),
}

Measure = Callable[[Samples], FloatArray]  # of one signal: (samples, trials) -> (trials,)


@stands_for_dataset
class OutlyingTrials(NamedTuple):
    """The outputs of `pop_jointprob` and `pop_rejkurt`. It also stands for its dataset."""

    EEG: Dataset
    locthresh: object
    globthresh: object
    nrej: int


@stands_for_dataset
class OutlyingChannels(NamedTuple):
    """The outputs of `pop_rejchan`. It also stands for its dataset."""

    EEG: Dataset
    indelec: IntArray
    measure: FloatArray


def _improbability(signal: Samples) -> FloatArray:
    """Minus the log probability of each trial's samples, by the histogram of all trials."""
    low, high = signal.min(), signal.max()
    if not low < high:
        return np.full(signal.shape[1], np.nan)
    bins = np.floor((signal - low) / (high - low) * (_BINS - 1)).astype(np.intp)
    return -np.log(np.bincount(bins.ravel())[bins] / bins.size).sum(axis=0)


def _kurtosis(signal: Samples) -> FloatArray:
    found, varies = np.full(signal.shape[1], np.nan), np.ptp(signal, axis=0) > 0
    found[varies] = stats.kurtosis(signal[:, varies].astype(float), fisher=False)
    return found


def _scores(values: FloatArray, typical: FloatArray) -> FloatArray:
    """In standard deviations of `typical` from its mean, along the last axis."""
    centre, spread = typical.mean(-1, keepdims=True), typical.std(-1, ddof=1, keepdims=True)
    with np.errstate(all="ignore"):
        return np.asarray((values - centre) / spread)


def _beyond(name: str, scores: FloatArray, threshold: object) -> np.ndarray:
    limits = read.vector(name, threshold)
    if limits.size not in (1, 2):
        raise InputError(f"{name!r} must be one limit for both signs, or [min max].")
    low, high = limits if limits.size == 2 else (-limits[0], limits[0])
    return np.asarray(((scores < low) | (scores > high)) & (limits[0] != 0))  # 0 turns it off


def _reject_trials(
    dataset: Dataset,
    name: str,
    measure: Measure,
    on_channels: bool,
    elecrange: object,
    thresholds: tuple[object, object],
    removes: bool,
) -> OutlyingTrials:
    if dataset.trials < 2:
        raise InputError("Trials are compared with one another, and this data is continuous.")
    signals = dataset.data if on_channels else eeg_getica(dataset)
    rows = indices(
        "elecrange", elecrange, len(signals), "channels" if on_channels else "components"
    )
    if not rows.size:
        raise InputError("'elecrange' is empty; name the channels or components.")
    each = np.array([measure(signal) for signal in signals])
    whole = np.concatenate([measure(trial.reshape(-1, 1)) for trial in signals.T])
    each, whole = _scores(each, each), _scores(whole, whole)
    marks = np.zeros(each.shape)
    marks[rows] = _beyond("locthresh", each[rows], thresholds[0])
    found = marks.any(axis=0) | _beyond("globthresh", whole, thresholds[1])
    prefix = "" if on_channels else "ica"
    set_fields(dataset.fields, "stats", {prefix + name: whole[:, None], f"{prefix}{name}E": each})
    if removes and found.any():
        select_trials(dataset, np.flatnonzero(~found))
    field = f"{prefix}rej{name}"
    set_fields(dataset.fields, "reject", {field: to_matlab(found), f"{field}E": marks})
    return OutlyingTrials(dataset, *thresholds, int(found.sum()))


def _refuse_window(plotflag: object) -> None:
    if read.flag("plotflag", plotflag):
        raise InputError("'plotflag' opens EEGLAB's window to choose trials, which effint lacks.")


@edits_dataset
def pop_jointprob(
    EEG: Dataset,
    icacomp: int,
    elecrange: object,
    locthresh: object,
    globthresh: object,
    superpose: int = 0,
    reject: int = 1,
    vistype: int = 0,
    topcommand: object = None,
    plotflag: int = 0,
) -> OutlyingTrials:
    """Find the trials whose values are improbable beside the others', and mark or remove them.

    Parameters
    ----------
    EEG : Dataset
    icacomp : int
        1 for channels, 0 for components.
    elecrange : list of int
        Those that `locthresh` applies to, from 1.
    locthresh, globthresh : float or (float, float)
        In standard deviations over the trials: for one signal, and for all signals together.
    superpose, vistype, topcommand
        These concern only EEGLAB's window.
    reject : int
        1 removes the trials; 0 only marks them.
    plotflag : int
        Must be 0.

    Returns
    -------
    EEG : Dataset
        ``reject.rejjp`` and ``rejjpE``, or ``icarejjp…``, mark the input's trials.
    locthresh, globthresh
        As given.
    nrej : int
        How many were found.

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_jointprob, pop_loadset
    >>> EEG = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> pop_jointprob(EEG, 1, [1, 2], 10, 10, 0, 0).nrej
    0
    """
    _refuse_window(plotflag)
    on_channels, removes = read.flag("icacomp", icacomp), read.flag("reject", reject)
    limits = locthresh, globthresh
    return _reject_trials(EEG, "jp", _improbability, on_channels, elecrange, limits, removes)


@edits_dataset
def pop_rejkurt(
    EEG: Dataset,
    icacomp: int,
    elecrange: object,
    locthresh: object,
    globthresh: object,
    superpose: int = 0,
    reject: int = 1,
    vistype: int = 0,
    topcommand: object = None,
    plotflag: int = 0,
) -> OutlyingTrials:
    """Find the trials whose kurtosis stands out, and mark or remove them.

    Parameters
    ----------
    EEG, icacomp, elecrange, locthresh, globthresh, superpose, reject, vistype, topcommand, plotflag
        As for `pop_jointprob`.

    Returns
    -------
    OutlyingTrials
        As from `pop_jointprob`, with the marks in ``reject.rejkurt``.

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_loadset, pop_rejkurt
    >>> EEG = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> pop_rejkurt(EEG, 1, [1, 2], 10, 10, 0, 0).nrej
    0
    """
    _refuse_window(plotflag)
    on_channels, removes = read.flag("icacomp", icacomp), read.flag("reject", reject)
    limits = locthresh, globthresh
    return _reject_trials(EEG, "kurt", _kurtosis, on_channels, elecrange, limits, removes)


@edits_dataset
def pop_rejchan(EEG: Dataset, *pairs: object, **keywords: object) -> OutlyingChannels:
    """Remove the channels whose kurtosis or improbability passes a limit.

    Parameters
    ----------
    EEG : Dataset
    *pairs, **keywords
        'elec' names the channels to test, from 1, and 'measure' is 'kurt' or 'prob'. 'threshold'
        is one limit or [min max]; with 'norm', 'on' it is in standard deviations over the
        channels, without the highest and lowest tenth. 'indexonly', 'on' removes nothing.

    Returns
    -------
    EEG : Dataset
    indelec : ndarray
        The channels found, as places in 'elec' from 1.
    measure : ndarray, shape (channels tested, 1)

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_rejchan
    >>> pop_rejchan(pop_loadset("effint-demo/demo.set"), "threshold", 400).indelec.tolist()
    []
    """
    options = read_options("pop_rejchan", gather_options(pairs, keywords), _CHANNEL_OPTIONS)
    rows = np.arange(EEG.nbchan)
    if options["elec"] is not None:
        rows = indices("elec", options["elec"], EEG.nbchan, "channels")
    measure = _kurtosis if options["measure"] == "kurt" else _improbability
    values = np.concatenate([measure(EEG.samples[row, :, None]) for row in rows])
    if options["norm"]:
        if len(rows) < 2:
            raise InputError("'norm' compares channels with one another, and needs several.")
        cut = int(round_half_away(np.array(len(rows) * _TRIMMED)))
        # EEGLAB cuts one value fewer from the low end than from the high.
        values = _scores(values, np.sort(values)[max(cut - 1, 0) : len(rows) - cut])
    found = np.flatnonzero(_beyond("threshold", values, options["threshold"]))
    if found.size and not options["indexonly"]:
        history, EEG = EEG.history, pop_select(EEG, "nochannel", rows[found] + 1)
        EEG.history = history  # the step must not stand beside this call, or it would run twice
    return OutlyingChannels(EEG, found + 1, values[:, None])
