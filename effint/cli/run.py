"""``effint run``."""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from effint.analysis.contrasts.api import contrast_of
from effint.analysis.contrasts.predictors import field_of, predictor_of
from effint.analysis.contrasts.sentences import contrast_sentences
from effint.analysis.contrasts.table import Contrast
from effint.analysis.findings import counted, describe_artefacts, judge
from effint.analysis.quality import interval_quality, quality_text
from effint.cli.given import DEFAULT_METHOD_NOTE, given_settings
from effint.errors import EffintWarning, InputError
from effint.intervals.registry import get_method
from effint.intervals.responses import ALPHA
from effint.intervals.summary import summary_columns, summary_text
from effint.pipeline import analyse, plan_trials, unsearched
from effint.plots.figures import check_figure_path, figure_writer
from effint.plots.rasters import plot_intervals
from effint.plots.report.page import page_writer
from effint.recordings.beside import tables_of, with_tables
from effint.recordings.choosing import uses_ica
from effint.recordings.classes import describe_classes
from effint.recordings.dataset_intervals import DatasetIntervals, classes_of, places_of
from effint.recordings.events import EventTypes, events_of_types, type_names
from effint.recordings.left_out import describe_left_out
from effint.recordings.run_settings import USER_KEYS, Settings, switch
from effint.recordings.steps import with_steps
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import dataset_with_result
from effint.storage.tables import interval_columns, write_csv

if TYPE_CHECKING:
    import pandas as pd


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
    if args.by is not None:  # a misspelt field must not cost a whole search
        with warnings.catch_warnings(action="ignore", category=EffintWarning):
            predictor_of(field_of(unsearched(dataset, settings, places), args.by))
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
    contrast = None if args.by is None else contrast_of(result, args.by)
    writers = writers_for(result, responses, quality, *others, contrast=contrast)
    write_outputs(stored, args.output, writers, args.mat_version and f"v{args.mat_version}")
    print(summary(result))
    if "method" not in given:
        print(DEFAULT_METHOD_NOTE)
    if quality is not None and (criteria := quality_text(quality)):
        print(criteria)
    if contrast:
        print(*contrast_sentences(contrast.table), sep="\n")
    written = ", ".join(str(path) for path in [args.output, *others] if path)
    print(f"Wrote {written} in {time.perf_counter() - started:.1f} s.")
    return 0


def writers_for(
    result: "DatasetIntervals",
    responses: EventTypes | None,
    quality: "pd.DataFrame | None",
    csv: Path | None,
    figure: Path | None,
    report: Path | None,
    *,
    contrast: Contrast | None = None,
    made_by: str | None = None,
) -> dict[Path | None, Callable[[Path], object]]:
    """How to write each of the outputs that are wanted."""
    return {
        csv: lambda path: write_csv(path, interval_columns(result)),
        figure: figure_writer(lambda: plot_intervals(result, response_events=responses)),
        report: page_writer(result, responses, quality, contrast, made_by),
    }


def summary(result: "DatasetIntervals") -> str:
    """Describe a result in a few lines."""

    method, (trials, signals) = get_method(result.method), result.onset.shape
    found = np.isfinite(result.onset)
    window = result.run_settings.window_text
    lines = [
        f"{counted(trials, 'trial')} x {counted(signals, result.signal_kind)}, {window}, by the "
        f"{result.method} method: {counted(found.sum(), 'interval')}."
    ]
    if unwanted := [item for item in result.left_out if not item.marked]:
        lines.append(f"Not searched: {describe_left_out(unwanted)}.")
    if (classes := classes_of(result)) and (classes.names != "brain").any():
        counts = describe_classes(classes.names)
        lines.append(f"By ICLabel they are {counts}; --components brain takes the brain's alone.")
    if found.any() and not result.responses:  # else the table has each one's own
        onset, offset = (1000 * np.median(edge[found]) for edge in (result.onset, result.offset))
        lines.append(f"Median onset {onset:.0f} ms, median offset {offset:.0f} ms.")
    if method.is_tested:
        lines.append(f"Intervals with p < {ALPHA}: {(result.pvalue < ALPHA).sum()}.")
    if result.responses:
        lines.append(summary_text(result.column_names() | summary_columns(result)))
    if doubts := describe_artefacts(result, judge(result)):
        lines.append(doubts)
    if caution := method.caution(result.dataset.srate):
        lines.append(caution)
    if not (result.stale or method.follows_events):
        places = places_of(result)
        start, end = result.run_settings.window_samples(result.dataset.srate)
        if cut := ((places.first > start) | (places.last < end)).sum():
            lines.append(f"Windows that stop early, at an edge of the data or a boundary: {cut}.")
    return "\n".join(lines)
