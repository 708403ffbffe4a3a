"""EEGLAB's ``newcrossf``: event-related coherence between two signals."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.eeglab.options import count, gather_options, limits, positive
from effint.eeglab.timef.axes import Epoch
from effint.eeglab.timef.condition import PerCondition, per_condition
from effint.eeglab.timef.cross_condition import Coupling, couple, difference
from effint.eeglab.timef.cross_figure import draw
from effint.eeglab.timef.cross_options import read_cross_options
from effint.eeglab.timef.inputs import check_units, read_conditions
from effint.eeglab.timef.options import Options, warn
from effint.errors import InputError
from effint.timefreq.coherence import ITC_TYPES, RealOrComplex

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Outputs(NamedTuple):
    coh: PerCondition[FloatArray]
    mcoh: FloatArray
    timesout: FloatArray
    freqsout: FloatArray
    cohboot: PerCondition[FloatArray]
    cohangles: PerCondition[FloatArray]
    allcoher: RealOrComplex
    alltfX: PerCondition[RealOrComplex]
    alltfY: PerCondition[RealOrComplex]


class CrossResult(_Outputs):
    """The outputs of `newcrossf`. What EEGLAB only draws is in attributes, and does not unpack."""

    cohmask: PerCondition[BoolArray | None] = None
    figure: Figure | None = None


def newcrossf(
    x: object,
    y: object,
    frames: int = 750,
    tlimits: ArrayLike = (-1000, 2000),
    srate: float = 250,
    cycles: object = 0,
    *pairs: object,
    **keywords: object,
) -> CrossResult:
    """Compute the event-related coherence of two signals as EEGLAB 2024.2 does, and draw it.

    Parameters
    ----------
    x, y : arrays, shape (frames * trials,) or (frames, trials)
        A list of two such arrays for each compares two conditions.
    frames, tlimits, srate, cycles
        As for `newtimef`: samples in a trial, its first and last time in ms, Hz, and 0 for FFTs.
    *pairs, **keywords
        EEGLAB's options, as name–value pairs or keywords; docs/time-frequency.md lists them.

    Returns
    -------
    coh : array, shape (freqs, times)
        The coherence's magnitude. Of one trial, or with 'type', 'crossspec', it is that of each
        trial's cross-spectrum.
    mcoh : array, shape (freqs,)
        Its mean over the baseline; by default over all times.
    timesout, freqsout : arrays
        In ms and Hz.
    cohboot : array, shape (freqs,)
        Significance limits; empty without 'alpha'.
    cohangles : array, shape (freqs, times)
        In radians.
    allcoher, alltfX, alltfY : complex arrays, shape (freqs, times, trials)
        Each trial's cross-spectrum, and both transforms.

    With two conditions ``coh``, ``cohboot`` and ``cohangles`` are lists of three (first, second,
    difference), and the transforms lists of two. The named tuple also has ``cohmask`` (the
    significant points) and ``figure``, each None if not made.

    Examples
    --------
    >>> from effint.eeglab import newcrossf
    >>> x = np.random.default_rng(0).normal(size=(500, 12))
    >>> out = newcrossf(x, 2 * x, 500, [-1000, 996], 250, 3, plotamp="off", plotphase="off")
    >>> bool(np.allclose(out.coh, 1))
    True
    """
    if isinstance(cycles, str):  # newcrossf(x, y, frames, tlimits, srate, 'cycles', 3, ...)
        cycles, pairs = 0, (cycles, *pairs)
    options = read_cross_options({"cycles": cycles} | gather_options(pairs, keywords))
    epoch = Epoch(count("frames", frames), limits("tlimits", tlimits), positive("srate", srate))
    xs, ys = read_conditions("x", x, epoch), read_conditions("y", y, epoch)
    if (trials := [len(own) for own in xs]) != (other := [len(own) for own in ys]):
        raise InputError(f"'x' has {trials} trials and 'y' has {other}; they must be the same.")
    _settle_type(options, trials)
    check_units(epoch)
    rng = np.random.default_rng(options["seed"])
    found = [couple(*signals, epoch, options, rng) for signals in zip(xs, ys, strict=True)]
    if len(found) == 2:
        found.append(difference(found[0], found[1], options, rng))
    result = _outputs(found, options)
    if options["plotamp"] or options["plotphase"]:
        result.figure = draw(found, options)
    return result


def _settle_type(options: Options, trials: list[int]) -> None:
    if trials == [1] and options["type"] != "crossspec":
        warn("One trial has no coherence. As in EEGLAB, newcrossf returns its cross-spectrum.")
        options |= {"type": "crossspec", "itctype": "phasecoher"}
    kind, tested = options["type"], options["alpha"] or options["rboot"] is not None
    if len(trials) == 2 and (kind == "crossspec" or min(trials) == 1):
        raise InputError("Two conditions need several trials each, and a 'type' but 'crossspec'.")
    if tested and (kind == "crossspec" or (kind == "amp" and len(trials) == 2)):
        raise InputError(
            f"'alpha' and 'rboot' cannot test {'one trial' if trials == [1] else repr(kind)} here. "
            f"They need several trials, and a 'type' among {', '.join(ITC_TYPES)}."
        )


def _outputs(found: list[Coupling], options: Options) -> CrossResult:
    def transform(coefficients: ComplexArray) -> RealOrComplex:
        trials_last = np.moveaxis(coefficients, 0, -1)
        return np.abs(trials_last) if is_amp else trials_last

    last, is_amp, empty = found[-1], options["type"] == "amp", np.empty((0, 0))
    strengths = [np.abs(own.values) for own in found]
    if len(found) > 1 and not np.iscomplexobj(last.values):
        strengths[-1] = np.real(last.values)  # a real difference keeps its sign
    result = CrossResult(
        per_condition(strengths),
        last.baseline,
        last.times,
        last.freqs,
        per_condition(own.limits for own in found) if last.limits.size else empty,
        per_condition(np.angle(own.values) for own in found),
        empty if is_amp or len(found) > 1 else transform(last.x * last.y.conj()),
        per_condition(transform(own.x) for own in found[:2]),
        per_condition(transform(own.y) for own in found[:2]),
    )
    result.cohmask = None if last.mask is None else per_condition(own.mask for own in found)
    return result
