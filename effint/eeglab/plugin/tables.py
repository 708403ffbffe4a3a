"""A dataset's ``EFFINTS``: as the 2015 plugin computes it, or corrected."""

from dataclasses import replace

import numpy as np

from effint._support.numbers import BoolArray, IntArray
from effint.intervals.amplitude.method import METHOD as AMPLITUDE
from effint.intervals.matlab.calls import (
    ON_THE_SIGNAL,
    PluginCall,
    mixed_units,
    plugin_windows,
    search_as_plugin,
)
from effint.intervals.negentropy.method import METHOD as NEGENTROPY
from effint.intervals.negentropy.windows import Preference
from effint.intervals.settings import Search
from effint.recordings.events import place_events
from effint.recordings.signals import Signals, choose_channels
from effint.storage.effints import EffintTable
from matlab_bridge import Dataset

SOUND_RATE = 1000  # Hz: the only rate at which the plugin's samples are milliseconds


def search_legacy(
    dataset: Dataset, signals: Signals, chosen: BoolArray, call: PluginCall
) -> tuple[EffintTable, IntArray]:
    """Return the plugin's result, and the `Fault` of each chosen event and signal."""
    places = place_events(dataset, np.flatnonzero(chosen))
    entries, faults = search_as_plugin(signals.trials(dataset, places), call)
    table = EffintTable.placeholders(dataset, signals.available)
    table.enter(signals.indices, places.events, entries)
    return table, faults


def search_corrected(
    dataset: Dataset, signals: Signals, chosen: BoolArray, call: PluginCall
) -> EffintTable:
    """The same table from true windows and times, for every chosen event."""
    window = (-max(call.left_ms, 0) / 1000, call.right_ms / 1000)
    min_length = max(call.min_len_ms, 0) / 1000
    method = AMPLITUDE if call.variant in ON_THE_SIGNAL else NEGENTROPY
    search = Search(window, method.name, min_length=min_length)
    if call.variant not in ON_THE_SIGNAL:
        search = replace(search, cycles=call.cycles, combine=call.variant)
    places = place_events(dataset, np.flatnonzero(chosen))
    method.check(search, dataset.srate, places.first, places.last)
    start, end = search.window_samples(dataset.srate)
    zone = call.zone(dataset.srate)
    zone = (zone[0] + start, zone[1] + start) if zone and zone[1] + start < end else None
    found = method.find(
        signals.trials(dataset, places), search, preference=Preference(zone, call.superiority)
    )
    return EffintTable.from_intervals(dataset, found, places, signals.indices, signals.available)


def defects_in_effect(dataset: Dataset, chosen: BoolArray, call: PluginCall) -> list[str]:
    """Describe each of the plugin's defects that changes this call's result."""
    srate, on_ersp = dataset.srate, call.variant not in ON_THE_SIGNAL
    lead, reach = max(call.samples("left", srate), 0), call.samples("right", srate)
    true = place_events(dataset, np.flatnonzero(chosen))
    used, lowered = plugin_windows(choose_channels(dataset).trials(dataset, true), call)
    counts = {
        "run across an epoch's edge or a boundary": (used.first < true.first)
        | (used.last > true.last),
        "are cut short by other events": (used.first > np.maximum(true.first, -lead))
        | (used.last < np.minimum(true.last, reach - 1)),
        "start one sample early": -used.first > lowered,
    }
    defects = [f"{hit.sum()} windows {what}" for what, hit in counts.items() if hit.any()]
    if on_ersp and srate != SOUND_RATE:
        defects.insert(0, mixed_units(srate))
    if on_ersp and call.superiority > 1 and call.zone(srate):
        defects.append("the constraints and the superiority are ignored")
    return defects
