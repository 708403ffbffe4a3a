"""``newtimef`` for one condition: baseline, coherence and significance."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.eeglab.timef.axes import Epoch, with_newtimef_limits
from effint.eeglab.timef.options import Options, has_baseline, permutations
from effint.eeglab.timef.transform import decompose
from effint.errors import InputError
from effint.timefreq import event_related
from effint.timefreq.baseline import Baseline, decibels, relative_power, within
from effint.timefreq.coherence import RealOrComplex, average_trials, power_of, without_itc
from effint.timefreq.significance import randomise_phases, shuffle_times
from effint.timefreq.warping import Warp

Value = TypeVar("Value")
PerCondition: TypeAlias = Value | list[Value]


@dataclass
class Condition:
    """One condition's maps (freqs, times) and what goes with them, in ``newtimef``'s units."""

    ersp: FloatArray
    itc: RealOrComplex
    powbase: FloatArray
    times: FloatArray
    freqs: FloatArray
    erp: FloatArray
    coefficients: ComplexArray  # (trials, freqs, times)
    spectrum: FloatArray  # the baseline in the ERSP's scale, whatever ``powbase`` is in
    erspboot: FloatArray | BoolArray = field(default_factory=lambda: np.empty((0, 0)))
    itcboot: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    erspmask: BoolArray | None = None
    itcmask: BoolArray | None = None


def per_condition(values: Iterable[Value]) -> PerCondition[Value]:
    """As MATLAB returns them: one condition's value bare, and several as a list."""
    every = list(values)
    return every if len(every) > 1 else every[0]


def analyse(
    trials: FloatArray, epoch: Epoch, options: Options, warp: Warp | None, rng: np.random.Generator
) -> Condition:
    """Everything that ``newtimef`` computes from trials of the shape (trials, samples)."""
    options = with_newtimef_limits(options, epoch)
    coefficients, freqs, centres, gain = decompose(trials, epoch, options, warp)
    times = epoch.times[centres]
    mean_power, itc = average_trials(coefficients, options["itctype"])
    if options["subitc"]:
        coefficients = without_itc(coefficients, itc)
    if gain != 1:
        coefficients *= gain

    # The usual baseline is linear in power, so the trials' mean can stand for them all.
    each_trial = options["trialbase"] != "off" or options["subitc"] or options["alpha"]
    power = power_of(coefficients) if each_trial else mean_power[None] * gain**2
    during = baseline_times(times, options["baseline"])
    power, powbase = _remove_baseline(power, during, options)

    erp = trials.mean(axis=0)[centres]
    ersp = _in_scale(power.mean(axis=0), options)
    reported, spectrum = _reported(powbase, options), _in_scale(powbase, options)
    condition = Condition(ersp, itc, reported, times, freqs, erp, coefficients, spectrum)
    shuffled = surrogate_times(times, during, options)
    _test_ersp(condition, power, shuffled, options, rng)
    _test_itc(condition, shuffled, options, rng)
    if options["outputformat"] == "old":
        condition.itc = np.abs(itc)
        if options["scale"] == "log":
            condition.powbase = 10 ** (condition.powbase / 10)
    return condition


def baseline_times(times: FloatArray, baseline: FloatArray) -> BoolArray:
    """The output times that 'baseline' names: those before one number, or those in ranges."""
    if baseline.ndim == 0:
        return _or_all(times < baseline)
    during = within(times, baseline)
    if not during.any():
        raise InputError(
            f"'baseline' {baseline.squeeze().tolist()} holds none of the output times, which the "
            f"window's width limits to {times.min():g} to {times.max():g} ms. "
            "Move the baseline, shorten the window, or give NaN for none."
        )
    return during


def surrogate_times(times: FloatArray, baseline: BoolArray, options: Options) -> BoolArray:
    """The output times that 'baseboot' names."""
    period = options["baseboot"]
    if period.ndim:
        return _or_all(within(times, period))
    if period == 0:
        return np.ones_like(baseline)
    return baseline if has_baseline(options) else _or_all(times <= 0)


def _or_all(chosen: BoolArray) -> BoolArray:
    return chosen if chosen.any() else ~chosen


def _remove_baseline(
    power: FloatArray, during: BoolArray, options: Options
) -> tuple[FloatArray, FloatArray]:
    """Return the trials' relative power, and the baseline spectrum."""
    mode, zscore = options["trialbase"], options["basenorm"]
    if zscore and during.sum() < 2:
        raise InputError("'basenorm' needs two or more output times in the baseline; it has one.")
    applies = mode != "on" and has_baseline(options)
    common: BoolArray | Baseline = during
    if options["powbase"] is not None:
        if zscore and applies:
            raise InputError(
                "'basenorm' needs the baseline's deviation, which 'powbase' cannot give."
            )
        common = Baseline(_given_spectrum(options, power.shape[1])[None, :, None])
    own = {"off": None, "on": during, "full": np.ones_like(during)}[mode]
    power, baseline = relative_power(power, own=own, common=common, zscore=zscore)
    return baseline.remove_from(power) if applies else power, baseline.mean.mean(axis=0)[:, 0]


def _given_spectrum(options: Options, rows: int) -> FloatArray:
    spectrum = options["powbase"].ravel()
    if len(spectrum) not in (1, rows) or np.isnan(spectrum).any():
        raise InputError(
            f"'powbase' has {np.isfinite(spectrum).sum()} numbers for {rows} frequencies. "
            "Give the powbase of a call with the same frequencies."
        )
    return 10 ** (spectrum / 10) if options["scale"] == "log" else spectrum


def _in_scale(power: FloatArray, options: Options) -> FloatArray:
    return decibels(power) if options["scale"] == "log" else power


def _reported(spectrum: FloatArray, options: Options) -> FloatArray:
    """EEGLAB gives the baseline in dB only where it divided the mean power by it."""
    divided = has_baseline(options) and options["trialbase"] == "off"
    return _in_scale(spectrum, options) if divided else spectrum


def _test_ersp(
    condition: Condition,
    power: FloatArray,
    shuffled: BoolArray,
    options: Options,
    rng: np.random.Generator,
) -> None:
    test = permutations(options, rng)
    if options["pboot"] is not None:
        condition.erspboot = limits = _given_limits("pboot", options, (len(condition.freqs), 2))
        condition.erspmask = event_related.outside(condition.ersp, limits[:, None])
    elif test and options["boottype"] == "shuffle":
        limits, condition.erspmask = event_related.power_against_baseline(power, shuffled, test)
        condition.erspboot = _in_scale(limits, options)
    elif test:
        changes = power - (0 if options["basenorm"] else 1)
        # This test has no limits for a whole frequency, so EEGLAB returns its mask instead.
        condition.erspboot = condition.erspmask = event_related.change_against_zero(changes, test)


def _test_itc(
    condition: Condition, shuffled: BoolArray, options: Options, rng: np.random.Generator
) -> None:
    magnitude = np.abs(condition.itc)
    if options["rboot"] is not None:
        condition.itcboot = _given_limits("rboot", options, (len(magnitude),))
        condition.itcmask = magnitude >= condition.itcboot[:, None]
    elif test := permutations(options, rng):
        scramble = shuffle_times if options["boottype"] == "shuffle" else randomise_phases
        condition.itcboot, condition.itcmask = event_related.itc_against_baseline(
            condition.coefficients, magnitude, shuffled, options["itctype"], scramble, test
        )


def _given_limits(name: str, options: Options, shape: tuple[int, ...]) -> FloatArray:
    limits = options[name]
    if limits.squeeze().shape != np.empty(shape).squeeze().shape:
        raise InputError(
            f"{name!r} has the shape {limits.shape}, but {shape} is needed. "
            "Give the limits that a call with the same frequencies returned."
        )
    return limits.reshape(shape)
