"""``calceffectiveintervals`` and its variants: as the 2015 plugin computes them, or corrected."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from effint._numbers import BoolArray, FloatArray, IntArray, nearest_int, round_half_away
from effint.intervals.ersp_search import combine_rows, plan_ersp, search_ersp
from effint.intervals.find import check_search, search_trials
from effint.intervals.negentropy import SearchRules, search_rows, search_rules
from effint.intervals.scan import Fault, Finder, Found, find_faults, scan
from effint.intervals.settings import DEFAULT_CYCLES, DEFAULT_KEEP_FRACTION, Search
from effint.selection.events import Places, place_events
from effint.selection.signals import Signals
from effint.storage.effints import EffintTable, segments
from effint.timefreq.wavelets import spaced
from matlab_bridge import Dataset

ON_THE_SIGNAL = ("ampl", "lazorenko")
_UNION_CYCLES = (3.0, 0.5)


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


class _Windows(NamedTuple):
    places: Places
    lowered: IntArray  # what ``offset`` is lowered by


def plugin_rules(
    length: int, limit: int, zone: tuple[int, int] | None, superiority: float, min_len: int
) -> SearchRules:
    """The rules of ``effectiveinterval``, which drops a zone that reaches the limit."""
    top = search_rules(length, min_len, limit=limit).top
    zone = zone if zone and 0 <= zone[0] < zone[1] < top - 1 else None
    return search_rules(length, min_len, limit=limit, zone=zone, superiority=superiority)


def search_as_plugin(
    dataset: Dataset, signals: Signals, chosen: BoolArray, call: PluginCall, progress: bool = False
) -> tuple[EffintTable, IntArray]:
    """Return the plugin's result, and the `Fault` of each chosen event and signal."""
    places, lowered = _windows(dataset, chosen, call)
    srate, lead = dataset.srate, max(call.samples("left", dataset.srate), 0)

    def finder_for(first: int, last: int) -> Finder | None:
        if call.variant in ON_THE_SIGNAL:
            limit = min(-first, lead) + call.samples("right", srate)
            return _signal_finder(last - first + 1, limit, srate, call)
        return _ersp_finder(last - first + 1, srate, call)

    trials = signals.trials(dataset, places)
    best, faults = scan(trials, places.first, places.last, finder_for, progress)
    table = EffintTable.placeholders(dataset, signals.available)
    table.enter(signals.indices, places.events, best, places.anchors - lowered)
    return table, faults


def search_corrected(
    dataset: Dataset, signals: Signals, chosen: BoolArray, call: PluginCall
) -> EffintTable:
    """The same table from true windows and times, for every chosen event."""
    window = (-max(call.left_ms, 0) / 1000, call.right_ms / 1000)
    min_length = max(call.min_len_ms, 0) / 1000
    if call.variant in ON_THE_SIGNAL:
        search = Search(window, "amplitude", min_length=min_length)
    else:
        search = Search(window, cycles=call.cycles, min_length=min_length, combine=call.variant)
    places = place_events(dataset, np.flatnonzero(chosen))
    check_search(search, dataset.srate, places.first, places.last)
    start, end = search.window_samples(dataset.srate)
    zone = call.zone(dataset.srate)
    zone = (zone[0] + start, zone[1] + start) if zone and zone[1] + start < end else None
    found = search_trials(signals.trials(dataset, places), search, False, zone, call.superiority)
    return EffintTable.from_intervals(dataset, found, places, signals.indices, signals.available)


def defects_in_effect(dataset: Dataset, chosen: BoolArray, call: PluginCall) -> list[str]:
    """Describe each of the plugin's defects that changes this call's result."""
    srate, on_ersp = dataset.srate, call.variant not in ON_THE_SIGNAL
    lead, reach = max(call.samples("left", srate), 0), call.samples("right", srate)
    used, lowered = _windows(dataset, chosen, call)
    true = place_events(dataset, used.events)
    counts = {
        "run across an epoch's edge or a boundary": (used.first < true.first)
        | (used.last > true.last),
        "are cut short by other events": (used.first > np.maximum(true.first, -lead))
        | (used.last < np.minimum(true.last, reach - 1)),
        "start one sample early": -used.first > lowered,
    }
    defects = [f"{hit.sum()} windows {what}" for what, hit in counts.items() if hit.any()]
    if on_ersp and srate != 1000:
        defects.insert(0, mixed_units(srate))
    if on_ersp and call.superiority > 1 and call.zone(srate):
        defects.append("the constraints and the superiority are ignored")
    return defects


def mixed_units(srate: float) -> str:
    """Describe the plugin's first defect."""
    return f"samples are taken for milliseconds, which is wrong at {srate:g} Hz"


def _windows(dataset: Dataset, chosen: BoolArray, call: PluginCall) -> _Windows:
    lead, reach = (call.samples(side, dataset.srate) for side in ("left", "right"))
    starts, stops, order = segments(dataset)
    events = np.flatnonzero(chosen)
    lengths = np.append((stops - starts)[order], 0)
    rank = np.argsort(order)[events + 1]
    previous, own, following = lengths[rank - 1], lengths[rank], lengths[rank + 1]
    lowered = np.minimum(previous, max(lead, 0))
    first = -lowered - ((previous > lead) & (lead > 0))
    if call.variant != "lazorenko":
        own = np.maximum(own, np.minimum(own + following, reach))
    return _Windows(Places(events, starts[events + 1], first, own - 1), lowered)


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
