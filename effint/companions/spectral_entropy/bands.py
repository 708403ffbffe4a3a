"""A lead's power in the clinical bands, second by second, and what a seizure does to it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.special import softmax

from effint._support.numbers import BoolArray, FloatArray
from effint.companions.locking import WINDOW, Locking
from effint.companions.traces import Trace

STEP = 0.25  # seconds between frames
FRAME = 1.0  # seconds; holds one cycle of the slowest rhythm
_EDGES = np.array([1, 3, 5, 8, 13, 20, 30, 40])  # Hz
# A seizure's sharp waves raise both. Sleep and blinks raise the first, muscle the second, and
# closed eyes the band between them.
_SLOW_BANDS, _FAST_BANDS = slice(1, 3), slice(4, 6)
_USUAL = 0.3  # the quantile that is the background, so that seizures may fill over half of the time
_USUAL_REACH = 300.0  # seconds on each side: longer than a seizure, shorter than a sleep cycle
_USUAL_STEP = 30.0  # seconds between the background's estimates
_LONGEST_SEIZURE = 180.0  # seconds, as a rule; what stays locked for longer is mostly a heartbeat
_CHANCE_LOCKING = 0.2  # healthy EEG lies under it for most of the time
_FLATTEST = 0.97  # of white noise's spectral entropy; so flat a spectrum is noise or muscle
_LOUD = 1.0  # the rise from which such noise is a burst, and not the background
_FLOOR = 1e-12  # of the mean power, which keeps a bridged gap's logarithm finite
_BATCH = 4096  # frames; bounds the memory


class Signs(NamedTuple):
    """One lead, frame by frame. All but ``levels`` describe the `WINDOW` around the frame."""

    levels: FloatArray  # (bands, frames): the log of the power per Hz; NaN in a gap
    rise: FloatArray  # the log of the power over the background's; 0 if it is lower, or noise
    locking: FloatArray  # 0 to 1
    entropy: FloatArray  # the spectral entropy, over that of white noise


def frame_times(seconds: float) -> FloatArray:
    """The middles of the frames that fit into so long a signal."""
    return FRAME / 2 + STEP * np.arange(int((seconds - FRAME) / STEP) + 1)


def signs_of(trace: Trace, times: FloatArray, rest: Trace | None) -> Signs:
    """Measure the frames at these times against ``rest``, or else the minutes around each."""
    levels, sound, widths = _levels(trace, times)
    sustained = _sustained(levels)
    if rest is None:
        usual = _running_usual(sustained, sound)
    else:
        resting, heard, _ = _levels(rest, frame_times(len(rest.values) / rest.rate))
        usual = _running_usual(_sustained(resting), heard).mean(axis=1, keepdims=True)
    excess = sustained - usual
    rise = np.minimum(excess[_SLOW_BANDS].mean(axis=0), excess[_FAST_BANDS].mean(axis=0))
    shares = softmax(sustained + np.log(widths), axis=0)
    entropy = -np.sum(shares * np.log(shares / widths), axis=0) / np.log(widths.sum())
    locking = np.abs(Locking(trace).sustained())[(times * trace.rate).astype(int)]
    if sound.sum() * STEP > _LONGEST_SEIZURE:
        habit = _running_usual(locking[None], sound)[0] - _CHANCE_LOCKING
        locking = (locking - habit.clip(0)).clip(0)
    # At a burst's edges the bands' medians jump at different times, and hide how flat it is.
    noisy = maximum_filter1d((entropy > _FLATTEST) & (rise > _LOUD), int(WINDOW / STEP) | 1)
    rise = np.nan_to_num(rise).clip(0) * ~noisy
    return Signs(np.where(sound, levels, np.nan), rise, locking, entropy)


def _levels(trace: Trace, times: FloatArray) -> tuple[FloatArray, BoolArray, FloatArray]:
    """The frames' levels, whether each was recorded whole, and each band's number of bins."""
    size = round(FRAME * trace.rate)
    firsts = np.round(times * trace.rate - size / 2).astype(int).clip(0, len(trace.values) - size)
    bins = np.arange(size // 2 + 1)  # each is 1 Hz wide
    bands = ((bins >= _EDGES[:-1, None]) & (bins < _EDGES[1:, None]))[_EDGES[:-1] < size // 2]
    widths, taper = bands.sum(axis=1, keepdims=True), np.hanning(size + 2)[1:-1]
    frames, parts = sliding_window_view(trace.values, size), []
    for first in range(0, len(firsts), _BATCH):
        own = frames[firsts[first : first + _BATCH]]
        spectra = fft.rfft((own - own.mean(axis=1, keepdims=True)) * taper)
        parts.append(bands @ np.abs(spectra.T) ** 2 / widths)
    power, gaps = np.hstack(parts), np.append(0, np.cumsum(~trace.sound))
    return np.log(power + _FLOOR * power.mean()), gaps[firsts + size] == gaps[firsts], widths


def _sustained(levels: FloatArray) -> FloatArray:
    return np.array([median_filter(band, int(WINDOW / STEP) | 1) for band in levels])


def _running_usual(levels: FloatArray, sound: BoolArray) -> FloatArray:
    frames, reach = np.flatnonzero(sound), round(_USUAL_REACH / STEP)
    if not len(frames):
        return np.full(levels.shape, np.nan)
    places, heard = np.arange(0, len(frames), round(_USUAL_STEP / STEP)), levels[:, frames]
    firsts = (places - reach).clip(0, max(len(frames) - 2 * reach, 0))
    usual = [np.quantile(heard[:, first : first + 2 * reach], _USUAL, axis=1) for first in firsts]
    everywhere = np.arange(len(sound))
    return np.array([np.interp(everywhere, frames[places], band) for band in np.transpose(usual)])
