"""What tells atrial flutter and fibrillation from other rhythms, in about ten seconds of a lead.

Fibrillation has irregular beats and no wave that keeps its place before them. Flutter has waves
that run on at their own pace, with no level baseline between them.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from effint._support.numbers import BoolArray, FloatArray, IntArray

RATE = 100.0  # Hz; all spans here are samples at this rate, so hundredths of a second
FEWEST_BEATS = 4  # which give two changes of the RR interval
_QRS = np.arange(-6, 7)  # around R
_SAME_SHAPE = 0.7  # correlation with the median complex, below which a beat is ectopic
_BEFORE_QRS = np.arange(-44, 0)
_P_ZONE = slice(18, None)  # of those, the last 260 ms; the earlier ones are level in sinus rhythm
_P_LENGTH = 12
_QT = 4.0  # Bazett: the QT interval is this times the root of RR, so 0.4 s at 60 beats a minute
_CYCLES = np.arange(16, 35)  # of flutter: 175 to 375 waves a minute
_BAND, _ATRIAL = (1.5, 15.0), (3.0, 6.3)  # Hz: all slow waves, and those cycles
_CHANGED = 0.12  # of the usual interval: more than breathing changes a fast rhythm by
_LEVEL = 0.2  # of the steepest slope between complexes, below which the line counts as level
_FFT = 4096  # samples: four windows, so that lags do not wrap and a line's top is met
_SMALL = 1e-3  # of a complex's height or of an interval, below which differences are noise


def atrial_signs(
    trace: FloatArray, slopes: FloatArray, beats: IntArray, onsets: IntArray, offsets: IntArray
) -> FloatArray:
    """Describe one window. ``slopes`` are those of the smoothed trace without its complexes."""
    complexes = trace.take(beats[:, None] + _QRS, mode="clip")
    complexes -= complexes.mean(axis=1, keepdims=True)
    usual = _likeness(complexes, np.median(complexes, axis=0), True) > _SAME_SHAPE
    share = usual.mean()
    if usual.sum() < FEWEST_BEATS:
        usual[:] = True
    slopes = slopes / (np.median(np.ptp(complexes[usual], axis=1)) or 1.0)
    intervals = np.maximum(np.diff(beats), 1).astype(float)
    interval = float(np.median(intervals))
    between = _outside(len(trace), onsets, offsets)
    at_rest = _outside(len(trace), onsets, onsets + round(min(_QT * interval**0.5, 0.6 * interval)))
    starts = beats[usual] - round(np.median((beats - onsets)[usual]))
    normal = intervals[usual[1:] & usual[:-1]]
    return np.array(
        [
            share,
            np.log(interval / RATE),
            *_irregularity(intervals),
            *_irregularity(normal if len(normal) >= FEWEST_BEATS - 1 else intervals),
            *_wave_before(slopes, starts),
            *_running_waves(slopes, between, intervals),
            *_running_waves(slopes, at_rest & between, intervals),
            *_spread_of_intervals(intervals / interval),
            *_mean_cycle(slopes, starts, between, interval),
        ]
    )


def _likeness(rows: FloatArray, models: FloatArray, any_size: bool = False) -> FloatArray:
    own, theirs = np.sum(rows**2, axis=-1), np.sum(models**2, axis=-1)
    scale = np.sqrt(own) * np.sqrt(theirs) if any_size else (own + theirs) / 2
    return np.sum(rows * models, axis=-1) / (scale + 1e-300)


def _outside(size: int, starts: IntArray, stops: IntArray) -> BoolArray:
    places = np.arange(size)
    return np.searchsorted(starts, places, "right") <= np.searchsorted(np.sort(stops), places)


def _irregularity(intervals: FloatArray) -> list[float]:
    """From beat to beat; from each to the next but one or two, as bigeminy repeats; and overall."""
    logs = np.log(intervals)
    steps = [_middle(np.abs(logs[lag:] - logs[:-lag])) for lag in (1, 2, 3) if lag < len(logs)]
    pairs = np.sort(np.abs(logs[:, None] - logs), axis=None)[len(logs) :]
    spreads = steps[0], min(steps), pairs[len(pairs) // 4], pairs[len(pairs) // 2]
    return [np.log(spread + 2 / RATE) for spread in spreads]  # R's place is rounded to a sample


def _spread_of_intervals(ratios: FloatArray) -> list[float]:
    """A premature beat shortens an interval. When flutter's block deepens, they only lengthen."""
    logs = np.log(ratios).clip(-1, 1)
    return [logs.min(), logs.max(), (logs < -_CHANGED).mean(), (logs > _CHANGED).mean()]


def _mean_cycle(
    slopes: FloatArray, onsets: IntArray, seen: BoolArray, interval: float
) -> list[float]:
    """The usual course between two complexes: how often it turns, and how much of it is level."""
    places = onsets[:, None] + np.arange(-max(round(interval), _P_LENGTH), 0)
    shown = seen.take(places, mode="clip").mean(axis=0) > 0.5
    model = np.median(slopes.take(places, mode="clip"), axis=0)[shown if shown.any() else ~shown]
    steepest = np.abs(model).max() + _SMALL
    moving = np.abs(model) > _LEVEL * steepest
    turns = np.count_nonzero(np.diff(np.sign(model[moving])))
    return [
        moving.mean(),
        np.abs(model).mean() / steepest,
        turns * RATE / max(len(model), _P_LENGTH),
        np.log(steepest),
    ]


def _middle(values: FloatArray) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2])


def _wave_before(slopes: FloatArray, onsets: IntArray) -> list[float]:
    """How large the wave before the complexes is, how well it recurs, and whether it is alone."""
    rows = slopes.take(onsets[:, None] + _BEFORE_QRS, mode="clip")
    model = np.median(rows, axis=0)
    others = (rows.sum(axis=0) - rows) / (len(rows) - 1)
    wave = np.sqrt(np.abs(uniform_filter1d(model**2, _P_LENGTH))) + _SMALL / 3
    scatter = uniform_filter1d(np.median(np.abs(rows - model), axis=0), _P_LENGTH) + _SMALL / 3
    best = _P_ZONE.start + int(np.argmax((wave / scatter)[_P_ZONE]))
    near = slice(best - _P_LENGTH // 2, best + _P_LENGTH // 2 + 1)
    pairs = np.sort(_likeness(rows[:, None, near], rows[None, :, near]), axis=1)[:, :-1]
    return [
        _middle(_likeness(rows[:, _P_ZONE], others[:, _P_ZONE])),
        _middle(pairs[:, pairs.shape[1] // 2]),
        _middle(pairs[:, -1 - pairs.shape[1] // 4]),
        *np.log([wave[best], scatter[best], wave[: best + 1].min(), wave[_P_ZONE].max()]),
    ]


def _running_waves(slopes: FloatArray, seen: BoolArray, intervals: FloatArray) -> list[float]:
    """How periodic the seen samples are at flutter's pace, and whether they ever rest."""
    if not seen.any():
        seen = ~seen
    rest, busy = (
        np.percentile(uniform_filter1d(np.abs(slopes), _P_LENGTH)[seen], (15, 85)) + _SMALL / 3
    )
    values = np.where(seen, slopes.clip(-3 * busy, 3 * busy), 0)  # an artefact must not decide
    powers = np.abs(np.fft.rfft([values, seen], _FFT)) ** 2
    products, pairs = np.fft.irfft(powers)[:, : 2 * _CYCLES[-1] + 1]
    recurs = products / (pairs + 0.05 * pairs[0]) / (products[0] / pairs[0] + 1e-300)
    cycle = _CYCLES[np.argmax(recurs[_CYCLES] - recurs[_CYCLES // 2])]
    freqs = np.fft.rfftfreq(_FFT, 1 / RATE)
    atrial = (freqs >= _ATRIAL[0]) & (freqs <= _ATRIAL[1])
    line = int(np.argmax(powers[0] * atrial))
    total = powers[0][(freqs >= _BAND[0]) & (freqs <= _BAND[1])].sum() + 1e-300
    width = round(0.2 / freqs[1])  # a line of flutter wanders by about 0.2 Hz
    shares = [powers[0][k * (line - width) : k * (line + width) + 1].sum() / total for k in (1, 2)]
    in_step = np.cos(2 * np.pi * freqs[line] * intervals / RATE).mean()
    return [
        *recurs[[cycle, cycle // 2, 2 * cycle]].clip(-1.5, 1.5),
        *np.clip(shares, 0, 1),
        powers[0][atrial].sum() / total,
        freqs[line],
        in_step,
        np.log(rest),
        np.log(rest / busy),
    ]
