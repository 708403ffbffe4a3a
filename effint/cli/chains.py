"""``effint chains``."""

import argparse
from collections.abc import Callable
from typing import Any

from effint.cli import arguments, companion
from effint.errors import InputError

_VIEW = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    output = companion.add_common_arguments(parser, "the chains", "the areas of convergence")
    output.add_argument(
        "--areas-csv", type=arguments.path, metavar="FILE", help="a table of the areas"
    )
    companion.add_view_flag(output, _VIEW)
    pair: dict[str, Any] = {"nargs": 2, "type": arguments.number}
    method = parser.add_argument_group("the method")
    method.add_argument(
        "--freqs", metavar=("LOW", "HIGH"), help="in Hz (default: scales up to 200)", **pair
    )
    method.add_argument("--wavelet", choices=("morlet", "wave"), default="morlet")
    test = parser.add_argument_group("comparing evoked with resting activity")
    test.add_argument("--events", nargs="+", metavar="TYPE", help="compare around these events")
    for flag, default in (("--window-ms", [0.0, 1000.0]), ("--baseline-ms", [-1000.0, 0.0])):
        text = f"default: {default[0]:g} {default[1]:g}"
        test.add_argument(flag, default=default, metavar=("START", "END"), help=text, **pair)


def run(args: argparse.Namespace) -> int:
    """Trace each signal's chains, and compare two conditions if asked."""
    from effint.companions.extrema import trace_chains
    from effint.plots.companions import plot_chains

    analysis = companion.Analysis(args, "chains", extra=[args.areas_csv])
    analysis.choose_signals()
    keys = ("freqs", "wavelet", *(("events", "window_ms", "baseline_ms") if args.events else ()))
    analysis.settings |= {key: getattr(args, key) for key in keys if getattr(args, key)}
    shown = analysis.view(_VIEW) if args.figure else None

    def trace(signal: Any) -> Any:
        return trace_chains(signal, analysis.dataset.srate, freqs=args.freqs, wavelet=args.wavelet)

    def work(stretch: Any, column: int) -> Any:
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

    def draw() -> Any:
        stretch, start, end = shown or analysis.view(_VIEW)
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


def _compare(analysis: companion.Analysis, trace: Callable[[Any], Any]) -> Any:
    """Each span is cut out and traced alone, so that both lose the same to the cone."""
    import numpy as np

    from effint._checks import span
    from effint._jit import map_threads
    from effint.companions.extrema import compare_conditions
    from effint.selection.events import choose_trials, events_of_types, type_names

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
