"""``effint chains``."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from effint._support.checks import span
from effint._support.jit import map_threads
from effint._support.numbers import FloatArray
from effint.cli import companion
from effint.cli.flags.chains import VIEW_SECONDS
from effint.companions.extrema import Chains, compare_conditions, trace_chains
from effint.errors import InputError
from effint.plots.companions import plot_chains
from effint.recordings.events import choose_trials, events_of_types, type_names

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def run(args: argparse.Namespace) -> int:
    """Trace each signal's chains, and compare two conditions if asked."""

    analysis = companion.Analysis(args, "chains", extra=[args.areas_csv])
    analysis.choose_signals()
    keys = ("freqs", "wavelet", *(("events", "window_ms", "baseline_ms") if args.events else ()))
    analysis.settings |= {key: getattr(args, key) for key in keys if getattr(args, key)}
    shown = analysis.view(VIEW_SECONDS) if args.figure else None

    def trace(signal: FloatArray) -> Chains:
        return trace_chains(signal, analysis.dataset.srate, freqs=args.freqs, wavelet=args.wavelet)

    def work(stretch: companion.Stretch, column: int) -> tuple["pd.DataFrame", "pd.DataFrame"]:
        found = trace(analysis.read(stretch, column))
        areas = found.areas.assign(network=found.areas["network"] + 1)
        for name in ("chains", "neighbours"):
            areas[name] = [" ".join(str(row + 1) for row in rows) for rows in areas[name]]
        for name, table in (("chain", found.chains), ("area", areas)):
            table.insert(0, name, table.index + 1)
        return found.chains, areas

    comparison = _compare(analysis, trace) if args.events else None
    done = analysis.each(work, len(analysis.signals.labels))
    tables = {
        name: analysis.table([(stretch, column, own[index]) for stretch, column, own in done])
        for index, name in enumerate(("chains", "areas"))
    }
    print(f"{len(tables['chains'])} chains and {len(tables['areas'])} areas of convergence.")
    if comparison is not None:
        tables["comparison"] = comparison
        print("The window (first) against the baseline (second), in all chosen signals:")
        print(comparison.to_string(index=False, float_format="{:.3g}".format))

    def draw() -> "Figure":
        stretch, start, end = shown or analysis.view(VIEW_SECONDS)
        column = done[0][1]
        found = trace(analysis.read(stretch, column))
        return plot_chains(found, (start, end), stretch.time, analysis.signals.labels[column])

    areas = tables["areas"]
    events = (
        analysis.events(areas, "effint_area_" + areas["kind"], "time_ms")
        if analysis.add_events
        else []
    )
    return analysis.finish(tables, events, draw, {args.areas_csv: companion.csv_writer(areas)})


def _compare(analysis: companion.Analysis, trace: Callable[[FloatArray], Chains]) -> "pd.DataFrame":
    """Each span is cut out and traced alone, so that both lose the same to the cone."""

    args, dataset = analysis.args, analysis.dataset
    spans = [
        [round(ms * dataset.srate / 1000) for ms in span(flag, given, "ms")]
        for flag, given in (("--window-ms", args.window_ms), ("--baseline-ms", args.baseline_ms))
    ]
    first, last = int(np.min(spans)), int(np.max(spans)) - 1
    places = choose_trials(
        dataset, events_of_types(dataset, type_names(args.events)), (first, last)
    )
    trials = analysis.signals.trials(dataset, places)
    whole = np.flatnonzero((places.first <= first) & (places.last >= last))
    if not len(whole):
        raise InputError("No trial holds both the window and the baseline. Shorten them.")
    conditions = []
    for start, stop in spans:
        signals = (
            signal for trial in whole.tolist() for signal in trials.read(trial, start, stop - 1)
        )
        conditions.append(map_threads(trace, (s for s in signals if np.isfinite(s).any())))
    return compare_conditions(*conditions)
