"""``newtimef`` for two conditions: a common baseline, their difference and its significance."""

from dataclasses import replace

import numpy as np

from effint.eeglab.timef.condition import Condition
from effint.eeglab.timef.options import Options, compared_part, has_baseline, permutations, warn
from effint.errors import InputError
from effint.timefreq.coherence import average_trials, power_of
from effint.timefreq.event_related import itc_difference, part_of, power_difference
from effint.timefreq.significance import Permutations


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
    part = compared_part(options)
    difference = Condition(
        first.ersp - second.ersp,
        part_of(first.itc, part) - part_of(second.itc, part),
        (first.powbase + second.powbase) / 2,
        first.times,
        first.freqs,
        first.erp - second.erp,
        first.coefficients[:0],
        (first.spectrum + second.spectrum) / 2,
    )
    test = permutations(options, rng)
    return _tested(difference, first, second, options, test) if test else difference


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
    test: Permutations,
) -> Condition:
    """Deal the trials to the conditions at random, and see how large the difference gets."""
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
    kind, part = options["itctype"], compared_part(options)
    power = power_difference(powers[0], powers[1], test)
    coherence = itc_difference(first.coefficients, second.coefficients, kind, part, test)
    for condition in (first, second):
        condition.itc = part_of(average_trials(condition.coefficients, kind)[1], part)
    return replace(
        difference,
        itc=first.itc - second.itc,
        erspboot=power.limits,
        itcboot=coherence.limits,
        erspmask=power.mask,
        itcmask=coherence.mask,
    )
