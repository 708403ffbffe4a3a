"""``pop_newtimef`` and ``pop_newcrossf``: the same analyses, of a dataset's signals."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import FloatArray, nearest_int
from effint.eeglab import options as read
from effint.eeglab.timef.cross import CrossResult, newcrossf
from effint.eeglab.timef.ersp import TimefResult, run_timef
from effint.eeglab.timef.options import warn
from effint.eeglab.views.inputs import one_signal, through_text
from effint.errors import InputError
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset

_SLACK_SAMPLES = 2  # the dialog rounds the epoch's limits, and scripts write 2000 for 1996


def pop_newtimef(
    EEG: object,
    typeproc: int,
    num: int | str,
    tlimits: ArrayLike | None = None,
    cycles: object = 0,
    *pairs: object,
    **keywords: object,
) -> TimefResult:
    """Run `newtimef` on a channel or a component of a dataset.

    Parameters
    ----------
    EEG : dataset
    typeproc : int
        1 for a channel, 0 for a component.
    num : int or str
        Its number, from 1, or a channel's label.
    tlimits : [start, end], optional
        The part of each epoch to use, in ms; by default all of it.
    cycles, *pairs, **keywords
        As for `newtimef`. As in EEGLAB, the options' numbers are cut to about four decimals.

    Returns
    -------
    ersp, itc, powbase, times, freqs, erspboot, itcboot, tfdata
        As for `newtimef`.

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_newtimef
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-1, 2]).EEG
    >>> out = pop_newtimef(EEG, 1, 4, [], [3, 0.5], "freqs", [4, 40], "nfreqs", 10)
    >>> out.ersp.shape
    (10, 200)
    """
    dataset = load_recording(EEG)
    span, samples = _part_of_epochs(dataset, tlimits, with_last=True)
    trials = one_signal(dataset, typeproc, num)[samples]
    return run_timef(trials, len(trials), span, dataset.srate, _given(cycles, pairs, keywords))


def pop_newcrossf(
    EEG: object,
    typeproc: int,
    num1: int | str,
    num2: int | str,
    tlimits: ArrayLike | None = None,
    cycles: object = 0,
    *pairs: object,
    **keywords: object,
) -> CrossResult:
    """Run `newcrossf` on two channels or two components of a dataset.

    Parameters
    ----------
    EEG : dataset
    typeproc : int
        1 for channels, 0 for components.
    num1, num2 : int or str
        Their numbers, from 1, or channels' labels.
    tlimits : [start, end], optional
        The part of each epoch to use, in ms; by default all of it. As in EEGLAB, the sample at
        the end is left out.
    cycles, *pairs, **keywords
        As for `newcrossf`. As in EEGLAB, the options' numbers are cut to about four decimals.

    Returns
    -------
    coh, mcoh, timesout, freqsout, cohboot, cohangles, allcoher, alltfX, alltfY
        As for `newcrossf`.

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_newcrossf
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-1, 2]).EEG
    >>> pop_newcrossf(EEG, 1, 3, 4, [], 3, "freqs", [4, 40], "nfreqs", 10).coh.shape
    (10, 200)
    """
    dataset = load_recording(EEG)
    span, samples = _part_of_epochs(dataset, tlimits, with_last=False)
    x, y = (one_signal(dataset, typeproc, num)[samples] for num in (num1, num2))
    return newcrossf(x, y, len(x), span, dataset.srate, **_given(cycles, pairs, keywords))


def _given(
    cycles: object, pairs: tuple[object, ...], keywords: dict[str, object]
) -> dict[str, object]:
    if isinstance(cycles, str):
        cycles, pairs = 0, (cycles, *pairs)
    return {"cycles": cycles} | through_text(read.gather_options(pairs, keywords))


def _part_of_epochs(
    dataset: Dataset, tlimits: ArrayLike | None, *, with_last: bool
) -> tuple[FloatArray, slice]:
    """The limits in ms, and EEGLAB's samples for them, which begin one early inside an epoch."""
    whole = np.array([dataset.xmin, dataset.xmax]) * 1000
    span = whole if read.is_empty(tlimits) else np.array(read.limits("tlimits", tlimits))
    start, end = (span / 1000 - dataset.xmin) * dataset.srate
    first, last = nearest_int(max(start, 1)), nearest_int(min(end + with_last, dataset.pnts))
    where = f"'tlimits' is {span[0]:g} to {span[1]:g} ms, and the data last from {whole[0]:g} to"
    if last <= first:
        raise InputError(f"{where} {whole[1]:g} ms. Give a longer part of them, in milliseconds.")
    if math.floor(max(-start, end + 1 - dataset.pnts)) > _SLACK_SAMPLES:
        warn(f"{where} {whole[1]:g} ms. As in EEGLAB, the times are stretched, and so are wrong.")
    return span, slice(first - 1, last)
