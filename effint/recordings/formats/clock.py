"""The rate and the pauses of samples that each carry a time stamp."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from effint._support.numbers import FloatArray
from effint.recordings.formats.common import RecordingError, tell
from matlab_bridge.interop.mne_events import boundary
from matlab_bridge.interop.mne_triggers import Event

_USUAL = 0.99  # of the steps between stamps; the rest may be pauses
_JITTERS = 3  # a pause is this many times longer than the usual jitter
_LONGEST_SLIP = 0.1  # s; a busy computer stamps this late, though no sample is missing
_SETTLING = 256  # samples, within which a late delivery is made up for


@dataclass(frozen=True)
class Clock:
    """Time stamps without their jitter."""

    times: FloatArray
    rate: float
    rate_error: float  # how far the jitter may have moved the rate
    resumed: list[int]  # the first sample after each pause
    exact: bool  # the stamps were counted or rounded, not read off a computer's clock

    def boundaries(self) -> list[Event]:
        """An event for each pause, with the number of samples that are missing."""
        events, slips = [], 0
        for at in self.resumed:
            gap = self.times[at] - self.times[at - 1] - 1 / self.rate
            if self.exact or abs(gap) > _LONGEST_SLIP:
                events.append(boundary(at, round(gap * self.rate) if gap > 0 else np.nan))
            else:
                slips += 1
        if slips:
            tell(f"Its time stamps have short slips ({slips}), which are not marked as pauses.")
        return events

    def sample_at(self, time: float) -> int | None:
        """The nearest sample, or None if nothing was being recorded."""
        for first, stop in pairwise([0, *self.resumed, len(self.times)]):
            sample = first + int(np.searchsorted(self.times[first:stop], time - 0.5 / self.rate))
            if sample < stop and self.times[sample] - time <= 1 / self.rate:
                return sample
        return None


def steady_clock(stamps: FloatArray) -> Clock:
    """Fit a line to each stretch of stamps between pauses."""
    steps = np.diff(stamps)
    if not len(steps) or not np.isfinite(steps).all():
        raise RecordingError("its samples need a time each, and there must be several.")
    jitter = np.quantile(np.abs(steps - np.median(steps)), _USUAL, method="lower")
    limit = 0.5 * abs(np.median(steps)) + _JITTERS * jitter
    odd = np.abs(steps - np.median(steps)) > limit
    if not (step := steps[~odd].mean()) > 0:
        raise RecordingError("its times do not rise, so its rate is not known.")
    lag = stamps - step * np.arange(len(stamps))
    resumed = [
        int(at)
        for at in np.flatnonzero(odd) + 1
        if abs(lag[at : at + _SETTLING].min() - lag[max(at - _SETTLING, 0) : at].min()) > limit / 2
        or abs(np.median(lag[at:][:_SETTLING]) - np.median(lag[:at][-_SETTLING:])) > limit / 2
    ]
    times, longest, rate = stamps.astype(float), 0, 1 / step
    for first, stop in pairwise([0, *resumed, len(stamps)]):
        if (count := stop - first) > 1:
            slope, start = np.polyfit(np.arange(count), stamps[first:stop] - stamps[first], 1)
            times[first:stop] = stamps[first] + start + slope * np.arange(count)
            longest, rate = (count, 1 / slope) if count > longest else (longest, rate)
    blur = max(np.abs(times - stamps).max(), 1e-9)  # s; never finer than text keeps times
    exact = bool(blur < step / 2)
    return Clock(times, float(rate), float(2 * blur * rate**2 / longest), resumed, exact)
