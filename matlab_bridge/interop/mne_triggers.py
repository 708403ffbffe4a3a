"""From the levels of trigger channels to events."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Event = dict[str, Any]  # its fields, which may hold any MATLAB value
_BIOSEMI_TRIGGER_BITS = 0xFFFF  # the higher bits report the amplifier's state
_BIOSEMI_RESUMED_BIT = 1 << 16  # set when saving starts again after a pause
# A code lasts some samples, so even a screen's frame trigger changes less often than noise does.
_MOST_CHANGES = 0.3
_OFF_A_CODE = 0.25  # halfway between a whole number and the farthest that one can be from any
# Of a pulsed line's changes about half lead back to rest; fewer where pulses overlap.
_RETURNS_TO_REST = 1 / 3


def trigger_codes(levels: NDArray[np.floating], biosemi: bool = False) -> NDArray[np.int64] | None:
    """Return a channel's code at each sample, or None if it carries an analog signal."""
    levels = np.nan_to_num(levels, posinf=0, neginf=0)
    codes = np.rint(levels).astype(np.int64)
    if biosemi:
        codes = levels = codes & _BIOSEMI_TRIGGER_BITS
    most = _MOST_CHANGES * max(len(codes), 100)  # a handful of samples proves nothing
    restless = np.count_nonzero(np.diff(codes)) > most and len(np.unique(codes)) > 2
    off_codes = np.count_nonzero(np.abs(levels - codes) > _OFF_A_CODE) > most
    return None if restless or (off_codes and np.count_nonzero(np.diff(levels)) > most) else codes


def trigger_events(codes: NDArray[np.int64], biosemi: bool = False) -> list[Event]:
    """Return an event for each new code, but none for the end of a pulse."""
    starts = np.flatnonzero(np.diff(codes, prepend=codes[0] - 1))
    values = codes[starts]
    rest = _resting_level(values, np.diff(starts, append=len(codes)))
    new = (values != 0) & (values != rest)
    if rest is not None:
        # Of two overlapping pulses, the one that lasts longer does not start a second time.
        new[1:] &= (values[1:] & values[:-1] != values[1:]) | (values[:-1] == rest)
    if biosemi:  # the line's state when recording began
        new[0] = False
    return [{"type": str(codes[start]), "latency": start + 1.0} for start in starts[new]]


def biosemi_pauses(levels: NDArray[np.floating]) -> list[int]:
    """Return the samples, from 0, at which a BioSemi recording was resumed."""
    resumed = np.nan_to_num(levels).astype(np.int64) & _BIOSEMI_RESUMED_BIT
    return [int(sample) + 1 for sample in np.flatnonzero(np.diff(resumed) > 0)]


def _resting_level(values: NDArray[np.int64], lengths: NDArray[np.int64]) -> int | None:
    """The level between pulses, which need not be 0; None if each code is held until the next."""
    levels, which, visits = np.unique(values, return_inverse=True, return_counts=True)
    often = visits >= _RETURNS_TO_REST * len(values)
    if often[levels == 0].any():
        return 0
    times = np.bincount(which, lengths)
    longest = times.argmax()
    return int(levels[longest]) if often[longest] and 2 * times[longest] > times.sum() else None
