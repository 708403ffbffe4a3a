"""``effint run``."""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from effint.analysis.quality import interval_quality, quality_text
from effint.cli.given import DEFAULT_METHOD_NOTE, given_settings
from effint.errors import InputError
from effint.intervals.registry import get_method
from effint.intervals.summary import summary_columns, summary_text
from effint.pipeline import analyse, plan_trials
from effint.plots.figures import check_figure_path, figure_writer
from effint.plots.rasters import plot_intervals
from effint.plots.report import report_page
from effint.recordings.beside import tables_of, with_tables
from effint.recordings.choosing import uses_ica
from effint.recordings.classes import describe_classes
from effint.recordings.dataset_intervals import DatasetIntervals, classes_of, places_of
from effint.recordings.events import events_of_types, type_names
from effint.recordings.left_out import describe_left_out
from effint.recordings.run_settings import USER_KEYS, Settings, switch
from effint.recordings.steps import with_steps
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import dataset_with_result
from effint.storage.tables import interval_columns, write_csv


def run(args: argparse.Namespace) -> int:
    """Search one recording."""

    started = time.perf_counter()
    given = given_settings(args)
    settings = Settings.from_user({key: given[key] for key in USER_KEYS if key in given})
    add_events = switch("add_events", given.get("add_events", False))
    dataset = with_steps(with_tables(args.input, settings), settings)
    places = plan_trials(dataset, settings)
    if responses := given.get("response_events"):
        events_of_types(dataset, type_names(responses))
    others = [args.csv, args.figure, args.report]
    if not (args.output or any(others)):
        raise InputError("Name an output: -o OUT.set, --csv, --figure or --report.")
    also_read = [args.settings, *tables_of(dataset, settings)]
    check_outputs(dataset, args.output, others, args.overwrite, also_read)
    check_figure_path(args.figure)
    if uses_ica(settings) and not dataset.has_ica and sys.stderr.isatty():
        print(f"Running ICA ({settings.ica or 'picard'}) ...", file=sys.stderr)
    result = analyse(dataset, settings, places, progress=True)
    stored = dataset_with_result(result, add_events) if args.output else None
    quality = interval_quality(result, responses) if responses or args.report else None
    writers = writers_for(result, responses, quality, args.csv, args.figure, args.report)
    write_outputs(stored, args.output, writers, args.mat_version and f"v{args.mat_version}")
    print(summary(result))
    if "method" not in given:
        print(DEFAULT_METHOD_NOTE)
    if quality is not None:
        print(quality_text(quality))
    written = ", ".join(str(path) for path in [args.output, *others] if path)
    print(f"Wrote {written} in {time.perf_counter() - started:.1f} s.")
    return 0


def writers_for(
    result: "DatasetIntervals",
    responses: Any,
    quality: Any,
    csv: Path | None,
    figure: Path | None,
    report: Path | None,
) -> dict[Path | None, Any]:
    """How to write each of the outputs that are wanted."""

    def write_page(path: Path) -> None:

        path.write_text(report_page(result, responses, quality), "utf-8", "backslashreplace")

    return {
        csv: lambda path: write_csv(path, interval_columns(result)),
        figure: figure_writer(lambda: plot_intervals(result, response_events=responses)),
        report: write_page,
    }


def summary(result: "DatasetIntervals") -> str:
    """Describe a result in a few lines."""

    method, (trials, signals) = get_method(result.method), result.onset.shape
    found = np.isfinite(result.onset)
    window = result.run_settings.window_text
    lines = [
        f"{trials} trials x {signals} {result.signal_kind}s, {window}, by the {result.method} "
        f"method: {found.sum()} intervals."
    ]
    if unwanted := [item for item in result.left_out if not item.marked]:
        lines.append(f"Not chosen: {describe_left_out(unwanted)}.")
    if (classes := classes_of(result)) and (classes.names != "brain").any():
        counts = describe_classes(classes.names)
        lines.append(f"By ICLabel they are {counts}; --components brain takes the brain's alone.")
    if found.any():
        onset, offset = (1000 * np.median(edge[found]) for edge in (result.onset, result.offset))
        lines.append(f"Median onset {onset:.0f} ms, median offset {offset:.0f} ms.")
    if method.is_tested:
        lines.append(f"{(result.pvalue < 0.05).sum()} of them have p < 0.05.")
    if result.responses:
        lines.append(summary_text(result.column_names() | summary_columns(result)))
    if caution := method.caution(result.dataset.srate):
        lines.append(caution)
    if not (result.stale or method.follows_events):
        places = places_of(result)
        start, end = result.run_settings.window_samples(result.dataset.srate)
        if cut := ((places.first > start) | (places.last < end)).sum():
            lines.append(f"{cut} windows stop early, at an edge of the data or a boundary.")
    return "\n".join(lines)
