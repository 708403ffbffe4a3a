"""EEGLAB's ``newtimef``: event-related spectral perturbation and inter-trial coherence."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.eeglab.options import count, gather_options, limits, positive
from effint.eeglab.timef.axes import Epoch
from effint.eeglab.timef.condition import Condition, PerCondition, analyse, per_condition
from effint.eeglab.timef.contrast import check_contrast_options, contrast
from effint.eeglab.timef.figure import draw
from effint.eeglab.timef.inputs import check_units, read_conditions
from effint.eeglab.timef.options import Options, read_timef_options
from effint.eeglab.timef.transform import read_warp
from effint.timefreq.coherence import RealOrComplex

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Extras:
    """What EEGLAB only draws. These are attributes, so the tuple unpacks as MATLAB's outputs do."""

    erspmask: PerCondition[BoolArray | None] = None
    itcmask: PerCondition[BoolArray | None] = None
    figure: Figure | None = None


class _Outputs(NamedTuple):
    ersp: PerCondition[FloatArray]
    itc: PerCondition[RealOrComplex]
    powbase: PerCondition[FloatArray]
    times: FloatArray
    freqs: FloatArray
    erspboot: PerCondition[FloatArray | BoolArray]
    itcboot: PerCondition[FloatArray]
    tfdata: PerCondition[ComplexArray]


class TimefResult(_Outputs, Extras):
    """The outputs of `newtimef`."""


Result = TypeVar("Result", bound=Extras)


def copy_extras(source: Extras, target: Result) -> Result:
    """Give ``target`` the masks and the figure of ``source``."""
    vars(target).update(vars(source))
    return target


def newtimef(
    data: object,
    frames: int,
    tlimits: ArrayLike = (-1000, 2000),
    srate: float = 250,
    cycles: object = 0,
    *pairs: object,
    **keywords: object,
) -> TimefResult:
    """Compute the ERSP and ITC of one signal's trials as EEGLAB 2024.2 does, and draw them.

    Parameters
    ----------
    data : array, shape (frames, trials), (1, frames, trials) or (frames * trials,)
        A list or tuple of two such arrays compares two conditions.
    frames : int
        Samples in a trial.
    tlimits : [start, end]
        The times of a trial's first and last sample, in ms.
    srate : float
        The sampling rate in Hz.
    cycles : float or sequence
        0 for FFTs; else the wavelets' cycles: one number, a pair such as [3, 0.5], or a number for
        each frequency.
    *pairs, **keywords
        EEGLAB's options, as name–value pairs or keywords; docs/time-frequency.md lists them. The
        last of a repeated option wins, and an unknown one is an error.

    Returns
    -------
    ersp, itc : arrays, shape (freqs, times)
        Power relative to the baseline, in dB by default, and the complex coherence.
    powbase : array, shape (freqs,)
    times, freqs : arrays
        In ms and Hz.
    erspboot, itcboot : arrays, shape (freqs, 2) and (freqs,)
        Significance limits; empty without 'alpha'.
    tfdata : complex array, shape (freqs, times, trials)

    With two conditions ``ersp``, ``itc`` and the limits are lists of three (first, second,
    difference), and ``powbase`` and ``tfdata`` lists of two. The named tuple also has
    ``erspmask`` and ``itcmask`` (the significant points) and ``figure``, each None if not made.

    Examples
    --------
    >>> from effint.eeglab import newtimef
    >>> trials = np.random.default_rng(0).normal(size=(500, 12))
    >>> out = newtimef(trials, 500, [-1000, 996], 250, [3, 0.5], "freqs", [8, 30], "nfreqs", 12)
    >>> out.ersp.shape
    (12, 200)
    """
    if isinstance(cycles, str):  # newtimef(data, frames, tlimits, srate, 'cycles', [3 0.5], ...)
        cycles, pairs = 0, (cycles, *pairs)
    given = {"cycles": cycles} | gather_options(pairs, keywords)
    return run_timef(data, frames, tlimits, srate, given)


def run_timef(
    data: object,
    frames: object,
    tlimits: object,
    srate: object,
    given: Mapping[str, object],
    interval: tuple[float, float] | None = None,
) -> TimefResult:
    """`newtimef` with gathered options; the figure marks ``interval`` (ms)."""
    options = read_timef_options(given)
    epoch = Epoch(count("frames", frames), limits("tlimits", tlimits), positive("srate", srate))
    groups = read_conditions("data", data, epoch)
    if len(groups) == 2:
        check_contrast_options(options)
    check_units(epoch)
    warp = read_warp(epoch, options, [len(trials) for trials in groups])
    rng = np.random.default_rng(options["seed"])
    conditions = [analyse(trials, epoch, options, warp, rng) for trials in groups]
    if len(conditions) == 2:
        conditions.append(contrast(conditions[0], conditions[1], options, rng))
    result = _outputs(conditions, options)
    if options["plotersp"] or options["plotitc"]:
        result.figure = draw(conditions, epoch, options, warp, interval)
    return result


def _outputs(conditions: list[Condition], options: Options) -> TimefResult:
    given, tested = conditions[:2], conditions if options["alpha"] else conditions[:1]
    result = TimefResult(
        per_condition(own.ersp for own in conditions),
        per_condition(own.itc for own in conditions),
        per_condition(own.powbase for own in given),
        conditions[0].times,
        conditions[0].freqs,
        per_condition(own.erspboot for own in tested),
        per_condition(own.itcboot for own in tested),
        per_condition(np.moveaxis(own.coefficients, 0, -1) for own in given),
    )
    result.erspmask = per_condition(own.erspmask for own in tested)
    result.itcmask = per_condition(own.itcmask for own in tested)
    return result
