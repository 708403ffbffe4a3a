"""The frequencies and times at which ``timefreq`` and its callers work.

Many of them fall exactly halfway between two samples or bins, so the order of the
floating-point operations here decides the result, and follows EEGLAB's.
"""

from dataclasses import dataclass

import numpy as np

from effint._support.numbers import FloatArray, IntArray, round_half_away
from effint.eeglab.timef.options import Options, times_count, warn
from effint.errors import InputError
from effint.timefreq.warping import nearest_indices
from effint.timefreq.wavelets import (
    DEFAULT_MAX_FREQ,
    default_window_size,
    every_nth_centre,
    frequency_grid,
    spaced,
)

_SLACK_MS = 1e-4  # by which EEGLAB lets a time that was asked for overstep the first or the last
_ROUNDING = 1e-12  # keeps a grid that ends at the Nyquist frequency from seeming to pass it


@dataclass(frozen=True)
class Epoch:
    """The time axis of the trials."""

    samples: int
    tlimits: tuple[float, float]
    srate: float

    @property
    def times(self) -> FloatArray:
        """Each sample's time in ms. It comes from ``tlimits`` alone, whatever ``srate`` is."""
        return spaced(*self.tlimits, self.samples)


def with_newtimef_limits(options: Options, epoch: Epoch) -> Options:
    """Apply what ``newtimef`` does to 'freqs' and 'timesout' before it calls ``timefreq``."""
    settled = with_times_or_count(options) | {"freqs": _capped_frequencies(epoch, options)}
    if options["ntimesout"] is None and settled["timesout"] is None:
        room = epoch.samples - (options["winsize"] or default_window_size(epoch.samples))
        settled["ntimesout"] = min(settled["ntimesout"], max(room, 0))
    return settled


def with_times_or_count(options: Options) -> Options:
    """Make a 'timesout' of one number the 'ntimesout' that it stands for."""
    if len(options["timesout"]) > 1:
        return options
    name = "timesout" if options["ntimesout"] is None else "ntimesout"
    return options | {"timesout": None, "ntimesout": times_count(name, options[name])}


def wavelet_frequencies(epoch: Epoch, options: Options, winsize: int) -> FloatArray:
    """The frequencies in Hz. A lowest frequency of 0 means the lowest that fits ``winsize``."""
    asked = options["freqs"].copy()
    asked[0] = asked[0] or epoch.srate * options["cycles"][0] / winsize
    if not asked.all():
        raise InputError("Only the first of 'freqs' may be 0 Hz.")
    freqs = _fill_range(asked, epoch, options, winsize) if len(asked) == 2 else asked
    if freqs.max() > epoch.srate / 2 * (1 + _ROUNDING):
        warn(
            f"The frequencies reach {freqs.max():g} Hz, but data at {epoch.srate:g} Hz hold "
            f"nothing above {epoch.srate / 2:g} Hz: those rows mirror lower ones. Lower 'freqs'."
        )
    return freqs


def fourier_bins(epoch: Epoch, options: Options, winsize: int) -> tuple[IntArray, FloatArray]:
    """The FFT bins nearest to the frequencies asked for, and their frequencies in Hz."""
    available = spaced(0, epoch.srate / 2, winsize * options["padratio"] // 2 + 1)[1:]
    asked = options["freqs"].copy()
    if len(asked) == 2:
        log = options["freqscale"] == "log"
        if options["nfreqs"] is None and not log:
            asked = available[nearest_indices(available, asked)]
        if log and asked[0] == 0:
            asked = _log_range_from_zero(asked[1], available, options["nfreqs"])
        else:
            asked = _fill_range(asked, epoch, options, winsize)
    chosen = nearest_indices(available, asked)
    return chosen + 1, available[chosen]


def _capped_frequencies(epoch: Epoch, options: Options) -> FloatArray:
    asked = options["freqs"].copy()
    top = min(options["maxfreq"], epoch.srate / 2)
    if top == DEFAULT_MAX_FREQ:
        return asked
    if len(asked) != 2 or asked[1] not in (top, DEFAULT_MAX_FREQ):
        cause = "'maxfreq'" if top == options["maxfreq"] else "the Nyquist frequency"
        warn(
            f"As in EEGLAB, {cause} ({top:g} Hz) takes the place of the second value of 'freqs'. "
            "To keep your frequencies, drop 'maxfreq', or use effint.trial_ersp."
        )
    return np.concatenate([asked[:1], [top], asked[2:]])


def _fill_range(ends: FloatArray, epoch: Epoch, options: Options, winsize: int) -> FloatArray:
    low, high = ends
    if not high:
        raise InputError("Only the first of 'freqs' may be 0 Hz.")
    if low > high:
        falling = f"The lowest frequency, {low:g} Hz, lies above the highest, {high:g} Hz."
        advice = "Set 'freqs', or use fewer cycles or a larger 'winsize'."
        if options["nfreqs"] is None:
            raise InputError(f"{falling} {advice}")
        warn(f"{falling} As in EEGLAB, the rows run downward. {advice}")
    freqs = frequency_grid(
        low,
        high,
        epoch.srate,
        winsize,
        padratio=options["padratio"],
        count=options["nfreqs"],
        log=options["freqscale"] == "log",
    )
    if not len(freqs):
        raise InputError(
            f"No frequency of the default grid lies between {low:g} and {high:g} Hz. "
            "Give 'nfreqs', widen 'freqs', or raise 'padratio'."
        )
    return freqs


def _log_range_from_zero(high: float, available: FloatArray, count: int | None) -> FloatArray:
    warn(
        "A logarithmic scale cannot start at 0 Hz: as in EEGLAB, every row but the last is the "
        "lowest FFT frequency. Give 'freqs' a lower limit above 0."
    )
    rows = count or max(1, int((available <= high).sum()))
    return np.append(np.zeros(rows - 1), high)


def output_samples(epoch: Epoch, options: Options, width: int) -> IntArray:
    """The 0-based sample of each output time, for a longest window of ``width`` samples."""
    start, stop = epoch.tlimits
    rate = 1000 * (epoch.samples - 1) / (stop - start)
    half = 500 * width / rate
    first, last = (start + 2 * half, stop) if options["causal"] else (start + half, stop - half)
    asked = options["timesout"]
    if asked is not None:
        latest = last if options["causal"] else last + _SLACK_MS
        times = asked[(asked >= first - _SLACK_MS) & (asked <= latest)]
    elif (wanted := options["ntimesout"]) >= 0:
        times = spaced(first, last, max(0, min(wanted, epoch.samples - width)))
    else:
        times = epoch.times[_every_nth(epoch.samples, width, -wanted, options["causal"])]
    if not len(times):
        raise InputError(
            f"No output time is left: the longest window takes {width} samples "
            f"({2 * half:.0f} ms) of the epoch's {epoch.samples} ({start:g} to {stop:g} ms). "
            "Raise the lowest frequency, use fewer cycles or a smaller 'winsize', "
            "or change 'timesout'."
        )
    return round_half_away((times * 1e-3 - start * 1e-3) * rate + 1).astype(np.int64) - 1


def _every_nth(samples: int, width: int, step: int, causal: bool) -> IntArray:
    if causal:
        return np.arange(width + step - 1, samples, step)
    return every_nth_centre(samples, width, step)
