"""``calceffectiveintervals`` and its variants, as the 2015 plugin computes them."""

from dataclasses import dataclass, replace

import numpy as np

from effint._support.numbers import FloatArray, IntArray, nearest_int, round_half_away
from effint.intervals.negentropy.ersp_search import combine_rows, plan_ersp, search_ersp
from effint.intervals.negentropy.vnd import SearchRules, search_rows, search_rules
from effint.intervals.scan import Fault, Finder, Found, find_faults, scan
from effint.intervals.settings import DEFAULT_CYCLES, DEFAULT_KEEP_FRACTION
from effint.intervals.trials import Trials
from effint.timefreq.wavelets import spaced

ON_THE_SIGNAL = ("ampl", "lazorenko")
_UNION_CYCLES = (3.0, 0.5)  # the plugin's union variant has these, unlike its other two


@dataclass(frozen=True)
class PluginCall:
    """The plugin's arguments. ``variant`` is mean, max, union, ampl or lazorenko."""

    variant: str
    left_ms: float
    right_ms: float
    constraint_left_ms: float = 0.0
    constraint_right_ms: float = 0.0
    superiority: float = 1.0
    min_len_ms: float = 0.0

    def samples(self, name: str, srate: float) -> int:
        """One of the times, in samples."""
        return nearest_int(getattr(self, f"{name}_ms") * srate / 1000)

    def zone(self, srate: float) -> tuple[int, int] | None:
        """The preferred samples of a window, from 0, unless the constraints name none."""
        left, right = (self.samples(f"constraint_{side}", srate) for side in ("left", "right"))
        return (left - 1, right - 1) if 0 < left < right else None

    @property
    def cycles(self) -> tuple[float, float]:
        """The cycles of an ERSP variant."""
        return _UNION_CYCLES if self.variant == "union" else DEFAULT_CYCLES


def plugin_rules(
    length: int, limit: int, zone: tuple[int, int] | None, superiority: float, min_len: int
) -> SearchRules:
    """The rules of ``effectiveinterval``, which drops a zone that reaches the limit."""
    top = search_rules(length, min_len, limit=limit).top
    zone = zone if zone and 0 <= zone[0] < zone[1] < top - 1 else None
    return search_rules(length, min_len, limit=limit, zone=zone, superiority=superiority)


def mixed_units(srate: float) -> str:
    """Describe the plugin's first defect."""
    return f"samples are taken for milliseconds, which is wrong at {srate:g} Hz"


def plugin_windows(trials: Trials, call: PluginCall) -> tuple[Trials, IntArray]:
    """The trials as the plugin cuts them, and what it lowers each one's ``offset`` by."""
    assert trials.gaps is not None
    lead, reach = (call.samples(side, trials.sfreq) for side in ("left", "right"))
    previous, own, following = trials.gaps.T
    lowered = np.minimum(previous, max(lead, 0))
    first = -lowered - ((previous > lead) & (lead > 0))
    if call.variant != "lazorenko":
        own = np.maximum(own, np.minimum(own + following, reach))
    anchors = np.clip(trials.anchors, 0, trials.samples.shape[-1])
    return replace(trials, anchors=anchors, first=first, last=own - 1), lowered


def search_as_plugin(
    trials: Trials, call: PluginCall, progress: bool = False
) -> tuple[FloatArray, IntArray]:
    """Return EFFINTS' (trials, signals, negentropy | left | right | offset), and each `Fault`."""
    windows, lowered = plugin_windows(trials, call)
    srate, lead = trials.sfreq, max(call.samples("left", trials.sfreq), 0)

    def finder_for(first: int, last: int) -> Finder | None:
        if call.variant in ON_THE_SIGNAL:
            limit = min(-first, lead) + call.samples("right", srate)
            return _signal_finder(last - first + 1, limit, srate, call)
        return _ersp_finder(last - first + 1, srate, call)

    best, faults = scan(windows, windows.first, windows.last, finder_for, progress)
    offsets = np.broadcast_to((windows.anchors - lowered)[:, None], faults.shape)
    return np.dstack([best, offsets]), faults


def _signal_finder(length: int, limit: int, srate: float, call: PluginCall) -> Finder:
    min_len = call.samples("min_len", srate)
    rules = plugin_rules(length, limit, call.zone(srate), call.superiority, min_len)

    def find(windows: FloatArray) -> Found:
        best = search_rows(windows, rules)
        best[:, 1:] += 1
        return _with_faults(best, windows)

    return find


def _ersp_finder(length: int, srate: float, call: PluginCall) -> Finder | None:
    plan = plan_ersp(length, srate, call.cycles)
    if plan is None:
        return None
    times = spaced(0, length, length)[plan.centres]
    target = max(call.left_ms, 0) + call.right_ms
    limit = len(times)
    if times[0] < target < times[-1]:
        limit -= int(np.argmin(np.abs(times - target)[::-1]))
    rules = plugin_rules(len(times), limit, None, 1.0, call.samples("min_len", srate))

    def find(windows: FloatArray) -> Found:
        best = combine_rows(search_ersp(windows, plan, rules), DEFAULT_KEEP_FRACTION, call.variant)
        best[:, 1:] = round_half_away(times[best[:, 1:].astype(np.int64)] * srate / 1000)
        return _with_faults(best, windows)

    return find


def _with_faults(best: FloatArray, windows: FloatArray) -> Found:
    faults = find_faults(windows, windows.shape[1])
    return Found(best, np.where(np.isnan(best[:, 0]), faults, Fault.NONE))
