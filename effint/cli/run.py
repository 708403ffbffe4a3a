"""``effint run``."""

import argparse
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from effint.cli import arguments
from effint.errors import InputError

if TYPE_CHECKING:
    from effint.results import DatasetIntervals


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("input", type=arguments.path, help=arguments.RECORDING_HELP)
    arguments.add_search_flags(parser)
    output = parser.add_argument_group("output")
    for flags, name, text in (
        (("-o", "--output"), "OUT.set", "the dataset with the result in EEG.etc.effint"),
        (("--csv",), "FILE", "a table with a row for each trial and signal"),
        (("--figure",), "FILE.png", "a picture of the intervals"),
        (("--report",), "FILE.html", "a self-contained report"),
    ):
        output.add_argument(*flags, type=arguments.path, metavar=name, help=text)
    arguments.add_response_flag(output)
    arguments.add_event_output_flag(output, "the intervals")
    output.add_argument("--mat-version", choices=("7", "7.3"), help="default: as the input")
    arguments.add_overwrite_flag(output)


def run(args: argparse.Namespace) -> int:
    """Search one recording."""
    from effint.pipeline import analyse, plan_trials
    from effint.plots.figures import check_figure_path
    from effint.quality import interval_quality, quality_text
    from effint.recordings import load_file
    from effint.selection.events import events_of_types, type_names
    from effint.settings import USER_KEYS, Settings, switch
    from effint.storage.outputs import check_outputs, write_outputs
    from effint.storage.record import dataset_with_result

    started = time.perf_counter()
    given = arguments.given_settings(args)
    settings = Settings.from_user({key: given[key] for key in USER_KEYS if key in given})
    add_events = switch("add_events", given.get("add_events", False))
    dataset = load_file(args.input)
    plan_trials(dataset, settings)
    if responses := given.get("response_events"):
        events_of_types(dataset, type_names(responses))
    others = [args.csv, args.figure, args.report]
    if not (args.output or any(others)):
        raise InputError("Name an output: -o OUT.set, --csv, --figure or --report.")
    check_outputs(dataset, args.output, others, args.overwrite, also_read=[args.settings])
    check_figure_path(args.figure)
    if not (settings.channels or dataset.has_ica) and sys.stderr.isatty():
        print(f"Running ICA ({settings.ica or 'picard'}) ...", file=sys.stderr)
    result = analyse(dataset, settings, progress=True)
    stored = dataset_with_result(result, add_events) if args.output else None
    quality = interval_quality(result, responses) if responses or args.report else None
    writers = writers_for(result, responses, quality, args.csv, args.figure, args.report)
    write_outputs(stored, args.output, writers, args.mat_version and f"v{args.mat_version}")
    print(summary(result))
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
    from effint.plots.figures import figure_writer
    from effint.plots.rasters import plot_intervals
    from effint.storage.tables import interval_columns, write_csv

    def write_page(path: Path) -> None:
        from effint.plots.report import report_page

        path.write_text(report_page(result, responses, quality), "utf-8", "backslashreplace")

    return {
        csv: lambda path: write_csv(path, interval_columns(result)),
        figure: figure_writer(lambda: plot_intervals(result, response_events=responses)),
        report: write_page,
    }


def summary(result: "DatasetIntervals") -> str:
    """Describe a result in a few lines."""
    import numpy as np

    from effint.results import places_of

    trials, signals = result.onset.shape
    found = np.isfinite(result.onset)
    window = result._settings.window_text
    lines = [
        f"{trials} trials x {signals} {result.signal_kind}s, {window}, by the {result.method} "
        f"method: {found.sum()} intervals."
    ]
    if found.any():
        onset, offset = (1000 * np.median(edge[found]) for edge in (result.onset, result.offset))
        lines.append(f"Median onset {onset:.0f} ms, median offset {offset:.0f} ms.")
    if result.method == "likelihood":
        lines.append(f"{(result.pvalue < 0.05).sum()} of them have p < 0.05.")
    if result.method == "matlab" and result.dataset.srate != 1000:
        lines.append("The 2015 plugin is right only at 1000 Hz, so these intervals are misplaced.")
    if not result.stale and result.method != "matlab":
        places = places_of(result)
        start, end = result._settings.window_samples(result.dataset.srate)
        if cut := ((places.first > start) | (places.last < end)).sum():
            lines.append(f"{cut} windows stop early, at an edge of the data or a boundary.")
    return "\n".join(lines)
