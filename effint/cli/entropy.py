"""``effint entropy``."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from effint.analysis.detected_events import DetectedEvents
from effint.cli import companion
from effint.cli.flags.entropy import BAND
from effint.companions.locking import WINDOW
from effint.companions.spectral_entropy import Pattern, detect_seizures, locate_pattern
from effint.companions.spectral_entropy.seizures import LOWEST_RATE
from effint.errors import InputError
from effint.plots.entropy import plot_pattern
from effint.plots.marked_signals import plot_events
from effint.recordings.stretches import Stretch, each_stretch
from effint.storage.annotations import Event, event_frame

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_LISTED = 10
_MARGIN = 20.0  # seconds drawn on each side of a seizure, to show what it stands out from
# Each search, with the flags that only it uses.
_FLAGS = {
    "patterns": ("band", "epoch_ms", "step_ms", "rule"),
    "seizures": ("reference_ms", "seizures_csv"),
}


class _Found(NamedTuple):
    table: "pd.DataFrame"
    events: list[Event]
    draw: Callable[[], "Figure"]


def run(args: argparse.Namespace) -> int:
    """Find the likeliest pattern, and the seizures, in each unbroken stretch."""
    analysis = companion.Analysis(args, "entropy", extra=[args.seizures_csv])
    analysis.choose_signals()
    searches = {"patterns": _patterns, "seizures": _seizures}
    found = {name: searches[name](analysis) for name in _wanted(analysis)}
    tables = {name: own.table for name, own in found.items()}
    events = [event for own in found.values() for event in own.events] * analysis.add_events
    extra = args.seizures_csv and {args.seizures_csv: companion.csv_writer(tables["seizures"])}
    return analysis.finish(tables, events, next(iter(found.values())).draw, extra)


def _wanted(analysis: companion.Analysis) -> list[str]:
    """The search that --find names, or else those that the flags ask for or the data allow."""
    args, srate = analysis.args, analysis.dataset.srate
    given = {
        name: [flag for flag in flags if getattr(args, flag) is not None]
        for name, flags in _FLAGS.items()
    }
    if args.find:
        for name, flags in given.items():
            if flags and name != args.find:
                flag = flags[0].replace("_", "-")
                raise InputError(f"--{flag} is for {name}, which --find {args.find} leaves out.")
        return [args.find]
    if not (given["seizures"] or (srate >= LOWEST_RATE and _long_stretches(analysis))):
        return ["patterns"]
    if given["patterns"] or (len(analysis.signals.labels) > 1 and srate >= 2 * BAND[1]):
        return ["patterns", "seizures"]
    print(
        "Patterns are not sought: they need two leads, and a --band under the Nyquist frequency, "
        f"which is {srate / 2:g} Hz."
    )
    return ["seizures"]


def _patterns(analysis: companion.Analysis) -> _Found:
    args, srate = analysis.args, analysis.dataset.srate
    band, rule = args.band or list(BAND), args.rule or "pooled"
    given = {"band": band, "epoch_ms": args.epoch_ms, "step_ms": args.step_ms, "rule": rule}
    analysis.settings |= {key: value for key, value in given.items() if value is not None}
    epoch, step = (ms and ms / 1000 for ms in (args.epoch_ms, args.step_ms))

    def work(stretch: Stretch, _: int) -> Pattern:
        data = stretch.read(analysis.samples)
        return locate_pattern(data, srate, (band[0], band[1]), epoch=epoch, step=step, rule=rule)

    done = analysis.each(work, 1)
    table = analysis.table([(stretch, None, pattern.to_frame()) for stretch, _, pattern in done])
    found = table[table["found"]]
    if len(table) > 1:
        print(f"A pattern in {len(found)} of {len(table)} stretches; noise gives one in 5%.")
    for row in found.nsmallest(_MOST_LISTED, "pvalue").to_dict("records"):
        print(
            f"Pattern at {row['band_low_hz']:.0f} to {row['band_high_hz']:.0f} Hz, "
            f"{_when(row)}, p = {row['pvalue']:.2g}."
        )
    if found.empty:
        print(f"Nothing found (p = {table['pvalue'].min():.2g}).")
    stretch, _, best = min(done, key=lambda own: own[2].pvalue)
    events = analysis.events(found, "effint_pattern", "start_ms", "stop_ms")
    return _Found(table, list(events), lambda: plot_pattern(best, stretch.time))


def _seizures(analysis: companion.Analysis) -> _Found:
    srate, resting = analysis.dataset.srate, analysis.resting()
    rest = None if resting is None else resting.read(analysis.samples)

    def work(stretch: Stretch, _: int) -> "pd.DataFrame":
        return detect_seizures(stretch.read(analysis.samples), srate, reference=rest)

    # With no long stretch, the search's own error says why.
    done = each_stretch(work, _long_stretches(analysis) or analysis.stretches[:1], 1)
    table = analysis.table([(stretch, None, found) for stretch, _, found in done])
    searched = sum(stretch.stop - stretch.first for stretch, *_ in done) / srate
    whole = analysis.dataset.pnts * analysis.dataset.trials / srate
    print(f"Seizures: {len(table)}, in the {searched:.0f} s of {whole:.0f} s that were searched.")
    for row in table.head(_MOST_LISTED).to_dict("records"):
        print(f"Seizure from {_when(row)}, with a score of {row['score']:.1f}.")
    events: list[Event] = list(analysis.events(table, "effint_seizure", "start_ms", "stop_ms"))
    return _Found(table, events, lambda: _draw_first(analysis, events))


def _long_stretches(analysis: companion.Analysis) -> list[Stretch]:
    shortest = WINDOW * analysis.dataset.srate
    return [own for own in analysis.stretches if own.stop - own.first >= shortest]


def _when(row: dict[str, float]) -> str:
    epoch = f" of epoch {row['epoch']}" if "epoch" in row else ""
    return f"{row['start_ms']:.0f} to {row['stop_ms']:.0f} ms{epoch}"


def _draw_first(analysis: companion.Analysis, events: list[Event]) -> "Figure":
    """The signals over the whole of the first seizure."""
    dataset, frame = analysis.dataset, event_frame(events, analysis.dataset.srate)
    onset, duration = frame.loc[0, ["onset", "duration"]] if events else (0.0, 0.0)
    zero = round(onset * dataset.srate) // dataset.pnts * dataset.pnts / dataset.srate
    view = max(onset - _MARGIN, zero), onset + duration + _MARGIN
    return plot_events(DetectedEvents(dataset, analysis.signals, frame), view)
