"""``erpimage``'s rows, and the curves below them."""

import math
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray, nearest_int, round_half_away
from effint.analysis import trial_images
from effint.eeglab import options as read
from effint.eeglab.timef.options import Options, warn
from effint.eeglab.views.image_order import EMPTY, Order, Trials
from effint.errors import InputError
from effint.timefreq.narrowband import amplitude_and_itc, chance_levels, hold_edges
from effint.timefreq.significance import Permutations

_DRAWS = 500  # EEGLAB's, raised until the tail holds as many as one of the next two
_FEWEST_IN_ERP_TAIL, _FEWEST_IN_ITC_TAIL = 3, 5
_KEEPS_SIGN = 0.5 * math.erfc(0.5 / math.sqrt(2))  # EEGLAB keeps it if a normal draw exceeds 0.5


class Rows(NamedTuple):
    """Each row's weights (rows, trials), its place among the trials, and the window's length."""

    weights: FloatArray
    places: FloatArray
    width: int = 0  # for trials that are shown one by one


class Rhythm(NamedTuple):
    """The mean amplitude in dB and the ITC at one frequency, and their limits of chance."""

    freq: float = np.nan
    amplitude: FloatArray = EMPTY
    itc: FloatArray = EMPTY
    baseline_db: float = np.nan
    amplitude_limits: FloatArray = EMPTY
    itc_limit: FloatArray | float = EMPTY
    each_trial: FloatArray = EMPTY  # amplitudes (trials, times), not in dB


def plan_rows(width: float, step: float, available: int, order: Order, options: Options) -> Rows:
    """Settle the smoothing. ``available`` counts the trials before any is rejected."""
    count = len(order.indices)
    window = _window(width, available, options["avg_type"])
    is_exact, step = step < 0, abs(step) or 1.0
    if step > math.sqrt(count):  # then it is the number of rows
        counted = count - math.ceil(order.miscounted * count) if order.miscounted >= 0 else 0
        step = max(counted - len(window) * is_exact, 0) / step or 1.0
    if len(window) == 1 and step <= 1:
        return Rows(np.eye(count), np.arange(1, count + 1, dtype=np.float64))
    if options["order"] == "phasesort":
        weights, starts = trial_images.circular_average(count, window, step)
        return Rows(weights, starts + 1, len(window))
    weights, starts = trial_images.moving_average(count, window, step)
    return Rows(weights, starts + 1 + len(window) / 2, len(window))


def _window(width: float, trials: int, kind: str) -> FloatArray:
    if not width:
        return np.ones(1)
    if kind == "boxcar":
        return np.ones(min(read.count("avewidth", width), trials))
    if width < 1:
        raise InputError(f"'avewidth' is {width:g}; it must be at least 1 trial.")
    return trial_images.gaussian_window(width, trials)


def running_percentiles(values: FloatArray, shares: FloatArray, rows: Rows) -> list[FloatArray]:
    """For each share, that quantile of the values around each row, going round at the ends."""
    if not rows.width or shares.min() < 0 or shares.max() > 1:
        raise InputError("'sortvarpercent' needs shares from 0 to 1, and trials that are smoothed.")
    reach = nearest_int(rows.width / 2)
    around = round_half_away(rows.places).astype(int)[:, None] + np.arange(-reach, reach + 1) - 1
    ordered = np.sort(values[around % len(values)], axis=1)
    return [ordered[:, nearest_int(2 * reach * share)] for share in shares]


def within_limits(trials: Trials, smoothed: FloatArray, limits: tuple[float, float]) -> Trials:
    """The trials whose values lie within 'sortvar_limits', or within the rows' if it is wider."""
    low, high = smoothed[[0, -1]]
    low, high = (
        own if low <= own <= high else end for own, end in zip(limits, (low, high), strict=True)
    )
    if not (inside := (trials.values >= low) & (trials.values <= high)).any():
        raise InputError("'sortvar_limits' holds none of the trials.")
    return trials.only(np.flatnonzero(inside))


def measure_erps(
    samples: FloatArray, options: Options, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """The means (groups, times) of neighbouring trials, and the size that chance reaches."""
    if not (groups := options["erp"]):
        return EMPTY, EMPTY
    if alpha := options["erpalpha"]:
        if groups > 1:
            warn("As in EEGLAB, 'erpalpha' shows one ERP of all trials, and not groups.")
        draws = max(_DRAWS, nearest_int(_FEWEST_IN_ERP_TAIL / alpha))
        chance = trial_images.mean_by_chance(samples, 2 * alpha, draws, _KEEPS_SIGN, rng)
        return samples.mean(axis=0, keepdims=True), chance
    size = nearest_int(len(samples) / groups)
    if not size or size * (groups - 1) >= len(samples):
        raise InputError(f"{len(samples)} trials are too few for {groups} groups in 'erp'.")
    return np.array([samples[i * size : (i + 1) * size].mean(axis=0) for i in range(groups)]), EMPTY


def measure_rhythm(
    trials: Trials, freq: float, options: Options, rng: np.random.Generator
) -> Rhythm:
    """What 'coher' asks for."""
    coefficients, length = trials.transform("coher", freq, options["cycles"])
    amplitude, itc = (hold_edges(curve, length) for curve in amplitude_and_itc(coefficients))
    amplitude, level = amplitude_db(amplitude), options["limits"][-1]
    is_measured, alpha = np.isnan(level), options["coher"][1]
    if is_measured:
        level = _baseline_level(amplitude, trials.times, options["baselinedb"])
    removed = np.nan_to_num(level)
    found = Rhythm(freq, amplitude - removed, itc, level, each_trial=np.abs(coefficients))
    if (given := options["signif"]) is not None:
        # EEGLAB reads the given limits in a different unit in each of its cases.
        limits = amplitude_db(given[:2]) if options["plotamps"] else given[:2]
        is_absolute = is_measured if options["plotamps"] else bool(alpha)
        return found._replace(amplitude_limits=limits - removed * is_absolute, itc_limit=given[2])
    if not alpha:
        return found
    test = Permutations(alpha, max(_DRAWS, math.ceil(_FEWEST_IN_ITC_TAIL / alpha)), rng)
    limits, itc_limit = chance_levels(coefficients, length, test)
    return found._replace(amplitude_limits=amplitude_db(limits) - removed, itc_limit=itc_limit)


def amplitude_db(amplitude: FloatArray) -> FloatArray:
    """Twenty times the common logarithm; silence is at minus infinity."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 20 * np.log10(amplitude)


def _baseline_level(amplitude: FloatArray, times: FloatArray, span: FloatArray | None) -> float:
    if span is not None and np.isnan(span[0]):
        return np.nan
    start, end = (times[0], 0) if span is None else span
    during = amplitude[(times >= start) & (times <= end)]
    if len(during) < 2:
        warn("The amplitude's baseline holds no times. As in EEGLAB, the first quarter is used.")
        during = amplitude[: len(times) // 4]
    return float(during.mean())
