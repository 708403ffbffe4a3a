"""``pop_eegfiltnew``, ``pop_resample`` and ``pop_rmbase``."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from effint._support.numbers import FloatArray, IntArray, round_half_away
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import channels, positional_or_named
from effint.eeglab.datasets.calls import edits_dataset
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.preprocessing.filters import design_filter, empty_like_samples, minimum_phase
from effint.preprocessing.resampling import CUTOFF, TRANSITION
from effint.recordings.preparing import filter_dataset, resample_dataset
from matlab_bridge import Dataset
from matlab_bridge.dataset.consistency import check_events
from matlab_bridge.dataset.events import boundary_flags
from matlab_bridge.matfile.values import records_of


@edits_dataset
def pop_eegfiltnew(EEG: Any, *arguments: Any, **keywords: Any) -> Dataset:
    """Filter with EEGLAB's Hamming-windowed sinc, never across a boundary or an epoch's edge.

    Parameters
    ----------
    EEG : Dataset
    *arguments, **keywords
        By name, or in this order: 'locutoff' and 'hicutoff' (the pass band's edges in Hz; empty
        or 0 for none), 'filtorder' (even; by default from the edges), 'revfilt' (1 for a notch),
        'usefft' (only 0), 'plotfreqz' (no window is opened), 'minphase' (1 for a causal filter)
        and 'usefftfilt' (the same numbers either way). By name only: 'channels', 'chantype'.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_eegfiltnew, pop_loadset
    >>> EEG = pop_eegfiltnew(pop_loadset("effint-demo/demo.set"), "locutoff", 1, "hicutoff", 40)
    >>> EEG.history.splitlines()[-1]
    "EEG = pop_eegfiltnew(EEG, 'locutoff', 1, 'hicutoff', 40);"
    """
    if arguments and not (isinstance(arguments[0], str) and arguments[0]):
        given = positional_or_named(list(_FILTER)[:8], arguments, keywords, "pop_eegfiltnew")
    else:
        given = gather_options(arguments, keywords)
    options = read_options("pop_eegfiltnew", given, _FILTER)
    if options["usefft"]:
        raise InputError("pop_eegfiltnew has no 'usefft', as in EEGLAB. Give 0.")
    low, high = options["locutoff"], options["hicutoff"]
    taps = design_filter(
        EEG.srate, low, high, order=options["filtorder"], invert=options["revfilt"]
    )
    rows = None
    if name := next((name for name in ("chantype", "channels") if options[name] is not None), None):
        rows = channels(name, options[name], EEG, by_type=name == "chantype")
    edges = _edges(EEG, np.trunc(_boundary_latencies(EEG, numeric=True) + 0.5))
    causal = options["minphase"]
    filter_dataset(EEG, minimum_phase(taps) if causal else taps, edges, rows, causal=causal)
    return EEG


@edits_dataset
def pop_resample(EEG: Any, freq: Any, fc: Any = None, df: Any = None) -> Dataset:
    """Resample as EEGLAB does with MATLAB's Signal Processing Toolbox.

    Each epoch, and each stretch between boundaries, is resampled alone. Events keep their times.
    As in EEGLAB, epoched data loses ``urevent``.

    Parameters
    ----------
    EEG : Dataset
    freq : float
        The new rate in Hz.
    fc, df : float
        The anti-aliasing filter's cutoff (0.9) and transition band (0.2), as parts of the lower
        Nyquist frequency.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_resample
    >>> pop_resample(pop_loadset("effint-demo/demo.set"), 100).srate
    100.0
    """
    cutoff = CUTOFF if is_empty(fc) else read.positive("fc", fc)
    if cutoff > 1:
        raise InputError(f"'fc' is {cutoff:g}; it is a part of the Nyquist frequency, up to 1.")
    transition = TRANSITION if is_empty(df) else read.positive("df", df)
    breaks = _boundary_latencies(EEG, numeric=False)
    edges = _edges(EEG, np.where(breaks % 1, round_half_away(breaks + 0.5), breaks))
    resample_dataset(EEG, read.positive("freq", freq), edges, cutoff, transition)
    check_events(EEG)
    EEG.setname = f"{EEG.setname} resampled"
    return EEG


@edits_dataset
def pop_rmbase(
    EEG: Any, timerange: Any = None, pointrange: Any = None, chanlist: Any = None
) -> Dataset:
    """Subtract each epoch's baseline mean, or the mean of each stretch of continuous data.

    Parameters
    ----------
    EEG : Dataset
    timerange : (float, float)
        The baseline in ms, both ends included. Empty: `pointrange`, or else all samples.
    pointrange : list of int
        The baseline's samples, from 1.
    chanlist : list
        Channels' numbers from 1, or labels. Empty: all.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_loadset, pop_rmbase
    >>> EEG = pop_epoch(pop_loadset("effint-demo/demo.set"), ["stimulus"], [-1, 2])
    >>> EEG = pop_rmbase(EEG, [-1000, 0])
    >>> bool(abs(EEG.data[:, EEG.times[0] <= 0].mean(axis=1)).max() < 1e-4)
    True
    """
    points = _baseline(EEG, timerange, pointrange)
    rows = np.arange(EEG.nbchan) if is_empty(chanlist) else channels("chanlist", chanlist, EEG)
    cube = empty_like_samples(EEG.samples, (EEG.nbchan, EEG.pnts, EEG.trials))
    cube[:] = EEG.samples.reshape(cube.shape, order="F")
    breaks = round_half_away(_boundary_latencies(EEG, numeric=False) - 0.5)
    breaks = breaks[(breaks >= 1) & (breaks < EEG.pnts - 1)]
    stretches: list[tuple[slice, slice | IntArray]] = [(slice(None), points)]
    if EEG.trials == 1 and breaks.size:
        if len(np.unique(points)) < EEG.pnts:
            raise InputError(
                "This continuous dataset has boundaries, so one baseline cannot serve all of it. "
                "Give an empty range to remove each stretch's mean, or cut epochs first."
            )
        stretches = [(slice(*ends), slice(*ends)) for ends in pairwise(_edges(EEG, breaks + 1))]
    for stretch, baseline in stretches:
        means = np.zeros((EEG.nbchan, 1, EEG.trials))
        means[rows] = cube[:, baseline].mean(axis=1, keepdims=True, dtype=np.float64)[rows]
        cube[:, stretch] -= means
    EEG.replace_samples(cube)
    return EEG


def _baseline(dataset: Dataset, timerange: object, pointrange: object) -> IntArray:
    if is_empty(timerange):
        if is_empty(pointrange):
            return np.arange(dataset.pnts)
        points = read.vector("pointrange", pointrange)
        if (points % 1).any() or points.min() > dataset.pnts or points.max() < 1:
            raise InputError(f"'pointrange' must hold samples from 1 to {dataset.pnts}.")
        return np.clip(points, 1, dataset.pnts).astype(np.int64) - 1
    limits = read.vector("timerange", timerange)
    times, step = dataset.times.ravel(), 1000 / dataset.srate
    if len(times) != dataset.pnts:
        times = np.linspace(dataset.xmin * 1000, dataset.xmax * 1000, dataset.pnts)
    inside = np.flatnonzero((times >= limits[0]) & (times <= limits[-1]))
    # The limits given to pop_epoch may lie up to a sample outside the epoch.
    if len(limits) != 2 or not inside.size or limits[0] < times[0] - step:
        inside = inside[:0]
    if not inside.size or limits[-1] > times[-1] + 1.5 * step:
        raise InputError(
            f"'timerange' is {limits.tolist()}; it must be two times in ms that enclose a sample, "
            f"between {times[0]:g} and {times[-1]:g}."
        )
    return inside


def _boundary_latencies(dataset: Dataset, *, numeric: bool) -> FloatArray:
    flags = boundary_flags(records_of(dataset.fields.get("event")), numeric=numeric)
    return dataset.event_latencies[flags]


def _edges(dataset: Dataset, starts: FloatArray) -> list[int]:
    """Where stretches start and end, from 0: at each epoch, or else at `starts`, from 1."""
    if dataset.trials > 1:
        return list(range(0, dataset.pnts * dataset.trials + 1, dataset.pnts))
    inside = starts[(starts >= 1) & (starts <= dataset.pnts)].astype(np.int64) - 1
    return np.union1d(inside, [0, dataset.pnts]).tolist()


_FILTER = {
    "locutoff": Option(None, read.number),
    "hicutoff": Option(None, read.number),
    "filtorder": Option(None, read.count),
    "revfilt": Option(False, read.flag),
    "usefft": Option(False, read.flag),
    "plotfreqz": Option(False, read.flag),
    "minphase": Option(False, read.flag),
    "usefftfilt": Option(False, read.flag),
    "channels": Option(None, read.as_given),
    "chantype": Option(None, read.as_given),
}
