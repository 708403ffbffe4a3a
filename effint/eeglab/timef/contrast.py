"""``newtimef`` for two conditions: a common baseline, their difference and its significance."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.eeglab.timef.condition import Condition
from effint.eeglab.timef.options import Options, has_baseline, warn
from effint.errors import InputError
from effint.timefreq.baseline import decibels
from effint.timefreq.coherence import average_trials, power_of, weighted_itc
from effint.timefreq.significance import difference_limits


def check_contrast_options(options: Options) -> None:
    """Refuse what EEGLAB cannot do with two conditions."""
    refused = {
        "'basenorm', 'on'": options["basenorm"],
        "'trialbase', 'on'": options["trialbase"] == "on",
        "'mcorrect', 'fdr'": options["mcorrect"] == "fdr",
        f"'boottype', {options['boottype']!r}": options["alpha"]
        and options["boottype"] != "shuffle",
    }
    for setting, present in refused.items():
        if present:
            raise InputError(
                f"{setting} cannot be used with two conditions. Call newtimef on each of them."
            )


def contrast(
    first: Condition, second: Condition, options: Options, rng: np.random.Generator
) -> Condition:
    """Put both conditions on their common baseline, in place, and return first minus second."""
    if options["commonbase"]:
        _share_baseline(first, second, options)
    difference = Condition(
        first.ersp - second.ersp,
        _compared(first.itc, options) - _compared(second.itc, options),
        (first.powbase + second.powbase) / 2,
        first.times,
        first.freqs,
        first.erp - second.erp,
        first.coefficients[:0],
        (first.spectrum + second.spectrum) / 2,
    )
    return _tested(difference, first, second, options, rng) if options["alpha"] else difference


def _compared(itc: NDArray[Any], options: Options) -> NDArray[Any]:
    """The part of the ITC that 'condboot' compares. EEGLAB's test counts angles in turns."""
    if options["condboot"] == "angle":
        return np.angle(itc) / (2 * np.pi if options["alpha"] else 1)
    return np.abs(itc) if options["condboot"] == "abs" else itc


def _share_baseline(first: Condition, second: Condition, options: Options) -> None:
    if not has_baseline(options) or options["powbase"] is not None:
        first.powbase, second.powbase = np.full((2, 1), np.nan)
        return
    in_decibels = options["scale"] == "log" and options["trialbase"] == "off"
    if not in_decibels or options["outputformat"] == "old":
        warn(
            "As in EEGLAB, the common baseline is applied by subtraction, which is right only "
            "in dB. With 'scale', 'abs', 'trialbase', 'full' or 'outputformat', 'old', "
            "pass 'commonbase', 'off'."
        )
    common = (first.powbase + second.powbase) / 2
    spectrum = (first.spectrum + second.spectrum) / 2
    for condition in (first, second):
        shift = (condition.powbase - common)[:, None]
        condition.ersp = condition.ersp + shift
        if options["alpha"]:
            condition.erspboot = condition.erspboot + shift
        condition.powbase, condition.spectrum = common.copy(), spectrum


def _tested(
    difference: Condition,
    first: Condition,
    second: Condition,
    options: Options,
    rng: np.random.Generator,
) -> Condition:
    """Deal the trials to the conditions at random, and see how large the difference gets."""

    def mean_power(power: FloatArray, weights: FloatArray) -> FloatArray:
        return decibels(weights @ power)

    def coherence(trials: ComplexArray, weights: FloatArray) -> NDArray[Any]:
        return _compared(weighted_itc(trials, weights, options["itctype"]), options)

    # EEGLAB pools the conditions' power after dividing it by their baseline *amplitudes*.
    amplitudes = [10 ** (np.nan_to_num(c.powbase)[:, None] / 20) for c in (first, second)]
    powers = [
        power_of(c.coefficients) / a for c, a in zip((first, second), amplitudes, strict=True)
    ]
    if not options["commonbase"] or options["trialbase"] != "off":
        warn(
            "As in EEGLAB, the test of the ERSP difference does not remove each condition's or "
            "trial's own baseline, so it does not test the difference that is returned. "
            "Leave 'commonbase' and 'trialbase' at their defaults."
        )
    draw = (options["alpha"], options["naccu"], rng)
    erspboot = difference_limits(powers[0], powers[1], mean_power, *draw)
    itcboot = difference_limits(first.coefficients, second.coefficients, coherence, *draw)
    observed = decibels(powers[0].mean(axis=0) / powers[1].mean(axis=0))
    for condition in (first, second):
        itc = average_trials(condition.coefficients, options["itctype"])[1]
        condition.itc = _compared(itc, options)
    gap = first.itc - second.itc
    return replace(
        difference,
        itc=gap,
        erspboot=erspboot,
        itcboot=itcboot,
        erspmask=_outside(observed, erspboot),
        itcmask=_outside(np.abs(gap) if np.iscomplexobj(gap) else gap, itcboot),
    )


def _outside(values: FloatArray, limits: FloatArray) -> BoolArray:
    return (values <= limits[..., 0]) | (values >= limits[..., 1])
