"""``newtimef`` for one condition: baseline, coherence and significance."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.eeglab.timef.axes import Epoch
from effint.eeglab.timef.options import Options, has_baseline
from effint.eeglab.timef.transform import Warp, decompose
from effint.errors import InputError
from effint.timefreq import significance as stats
from effint.timefreq.baseline import Baseline, decibels, measure_baseline, within
from effint.timefreq.coherence import average_trials, power_of


@dataclass
class Condition:
    """One condition's maps (freqs, times) and what goes with them, in ``newtimef``'s units."""

    ersp: FloatArray
    itc: NDArray[Any]
    powbase: FloatArray
    times: FloatArray
    freqs: FloatArray
    erp: FloatArray
    coefficients: ComplexArray  # (trials, freqs, times)
    spectrum: FloatArray  # the baseline in the ERSP's scale, whatever ``powbase`` is in
    erspboot: NDArray[Any] = field(default_factory=lambda: np.empty((0, 0)))
    itcboot: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    erspmask: BoolArray | None = None
    itcmask: BoolArray | None = None


def analyse(
    trials: FloatArray, epoch: Epoch, options: Options, warp: Warp | None, rng: np.random.Generator
) -> Condition:
    """Everything that ``newtimef`` computes from trials of the shape (trials, samples)."""
    coefficients, freqs, centres, gain = decompose(trials, epoch, options, warp)
    times = epoch.times[centres]
    mean_power, itc = average_trials(coefficients, options["itctype"])
    if options["subitc"]:
        coefficients = coefficients / np.abs(coefficients) - itc
    if gain != 1:
        coefficients *= gain

    # The usual baseline is linear in power, so the trials' mean can stand for them all.
    each_trial = options["trialbase"] != "off" or options["subitc"] or options["alpha"]
    power = power_of(coefficients) if each_trial else mean_power[None] * gain**2
    during = _baseline_times(times, options["baseline"])
    power, powbase = _remove_baseline(power, during, options)

    erp = trials.mean(axis=0)[centres]
    ersp = _in_scale(power.mean(axis=0), options)
    reported, spectrum = _reported(powbase, options), _in_scale(powbase, options)
    condition = Condition(ersp, itc, reported, times, freqs, erp, coefficients, spectrum)
    shuffled = _surrogate_times(times, during, options)
    _test_ersp(condition, power, shuffled, options, rng)
    _test_itc(condition, shuffled, options, rng)
    if options["outputformat"] == "old":
        condition.itc = np.abs(itc)
        if options["scale"] == "log":
            condition.powbase = 10 ** (condition.powbase / 10)
    return condition


def _baseline_times(times: FloatArray, baseline: FloatArray) -> BoolArray:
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


def _surrogate_times(times: FloatArray, baseline: BoolArray, options: Options) -> BoolArray:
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
    if mode != "off":
        own_times = during if mode == "on" else np.ones_like(during)
        power = measure_baseline(power, own_times, zscore=zscore).remove_from(power)
    applies = mode != "on" and has_baseline(options)
    if options["powbase"] is None:
        source = power.mean(axis=0, keepdims=True) if mode == "off" else power
        baseline = measure_baseline(source, during, zscore=zscore)
    elif zscore and applies:
        raise InputError("'basenorm' needs the baseline's deviation, which 'powbase' cannot give.")
    else:
        baseline = Baseline(_given_spectrum(options, power.shape[1])[None, :, None])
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
    alpha, draws, fdr = options["alpha"], options["naccu"], options["mcorrect"] == "fdr"
    if options["pboot"] is not None:
        condition.erspboot = limits = _given_limits("pboot", options, (len(condition.freqs), 2))
        condition.erspmask = (condition.ersp <= limits[:, :1]) | (condition.ersp >= limits[:, 1:])
    elif alpha and options["boottype"] == "shuffle":
        surrogates = stats.pooled_surrogates(
            power[..., shuffled], lambda x: x.mean(axis=0), stats.shuffle_times, draws, rng
        )
        condition.erspboot = _in_scale(stats.tail_means(surrogates, alpha), options)
        pvalues = stats.pooled_pvalues(power.mean(axis=0), surrogates)
        condition.erspmask = stats.significant(pvalues, alpha, fdr=fdr)
    elif alpha:
        pvalues = stats.sign_flip_pvalues(power - (0 if options["basenorm"] else 1), draws, rng)
        # This test has no limits for a whole frequency, so EEGLAB returns its mask instead.
        condition.erspboot = condition.erspmask = stats.significant(pvalues, alpha, fdr=fdr)


def _test_itc(
    condition: Condition, shuffled: BoolArray, options: Options, rng: np.random.Generator
) -> None:
    magnitude, alpha = np.abs(condition.itc), options["alpha"]
    if options["rboot"] is not None:
        condition.itcboot = _given_limits("rboot", options, (len(magnitude),))
        condition.itcmask = magnitude >= condition.itcboot[:, None]
    elif alpha:
        surrogates = stats.pooled_surrogates(
            condition.coefficients[..., shuffled],
            lambda trials: np.abs(average_trials(trials, options["itctype"])[1]),
            stats.shuffle_times if options["boottype"] == "shuffle" else stats.randomise_phases,
            options["naccu"],
            rng,
        )
        condition.itcboot = stats.tail_means(surrogates, alpha)[:, 1]
        pvalues = stats.pooled_pvalues(magnitude, surrogates)
        condition.itcmask = stats.significant(pvalues, alpha, fdr=options["mcorrect"] == "fdr")


def _given_limits(name: str, options: Options, shape: tuple[int, ...]) -> FloatArray:
    limits = options[name]
    if limits.squeeze().shape != np.empty(shape).squeeze().shape:
        raise InputError(
            f"{name!r} has the shape {limits.shape}, but {shape} is needed. "
            "Give the limits that a call with the same frequencies returned."
        )
    return limits.reshape(shape)
