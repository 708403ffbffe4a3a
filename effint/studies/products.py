"""A study's own outputs: the table, the summary, the record and the new .study."""

import csv
import json
import platform
from collections.abc import Callable, Iterator
from importlib.metadata import version
from itertools import islice
from pathlib import Path

from effint._support.untyped import Document
from effint._support.version import __version__
from effint.analysis.study_responses import group_responses, response_columns
from effint.analysis.study_summary import group_cells, summary_columns
from effint.plots.figures import figure_writer
from effint.plots.group import plot_group, plot_group_responses
from effint.recordings.fields import free_names
from effint.storage.outputs import write_outputs
from effint.storage.settings_file import settings_text
from effint.storage.study_record import DESIGN, FORMAT, RECORD
from effint.storage.tables import as_cell, write_csv, write_rows
from effint.studies.sources import Member
from effint.studies.state import State
from effint.studies.work import FileOutcome, Job
from matlab_bridge.dataset.study import write_study

TABLE, SUMMARY, FIGURE = "intervals.csv", "summary.csv", "summary.png"
SETTINGS, MATCHES = "settings.toml", "matches.csv"
PRODUCTS = (TABLE, SUMMARY, FIGURE, RECORD, SETTINGS, MATCHES)
_LIBRARIES = ("numpy", "scipy", "numba", "python-picard", "scikit-learn", "mne")


def write_products(
    job: Job, sources: list[Path], members: list[Member], outcomes: dict[Path, FileOutcome]
) -> None:
    """Write them from the files' notes, one file at a time."""

    rows, summaries, responses, finished, replaced = [], [], [], [], False
    for member in {member.path: member for member in members}.values():
        outcome, state = outcomes[member.path], State(job.folder, member)
        notes = state.read() if outcome.status != "failed" else {}
        design = {n: member.design.get(n) or notes.get("design", {}).get(n, "") for n in DESIGN}
        rows.append(_record_row(member, outcome, design, notes))
        if "summary" in notes:
            replaced |= notes["replaced_ica"]
            summaries.append((member.output.as_posix(), design, notes["summary"]))
            if "responses" in notes:
                responses.append((member.output.as_posix(), design, notes["responses"]))
            finished.append(([member.output.as_posix(), *design.values()], state.table))
    record = {
        "format": FORMAT,
        "versions": {"effint": __version__, "python": platform.python_version()}
        | {name: version(name) for name in _LIBRARIES},
        "sources": list(map(str, sources)),
        "settings": job.user_settings(),
        "files": rows,
    }
    text = json.dumps(record, indent=1, ensure_ascii=False)
    writers: dict[str, Callable[[Path], object]] = {
        RECORD: lambda path: path.write_text(text, "utf-8", "backslashreplace"),
        SETTINGS: lambda path: path.write_text(settings_text(job.user_settings()), "utf-8"),
    }
    window, method = job.settings.window, job.settings.method
    if finished:
        writers[TABLE] = lambda path: _write_table(path, finished)
    if responses:
        group = group_responses(responses)
        writers[MATCHES] = lambda path: write_csv(path, group.matches)
        writers[SUMMARY] = lambda path: write_csv(path, response_columns(group))
        writers[FIGURE] = figure_writer(lambda: plot_group_responses(group, window))
    elif cells := group_cells(summaries):
        writers[SUMMARY] = lambda path: write_csv(path, summary_columns(cells))
        writers[FIGURE] = figure_writer(lambda: plot_group(cells, window, method))
    for name in set(PRODUCTS) - set(writers):  # an earlier run's would contradict the record
        (job.folder / name).unlink(missing_ok=True)
    write_outputs(None, None, {job.folder / name: write for name, write in writers.items()})
    if sources[0].suffix.lower() == ".study":
        # A dataset that failed stays the original, so that the study's numbering holds.
        own = [outcomes[member.path] for member in members]
        paths = [outcome.input if outcome.status == "failed" else outcome.output for outcome in own]
        write_study(sources[0], job.folder / sources[0].name, paths, replaced)


def _record_row(
    member: Member, outcome: FileOutcome, design: dict[str, str], notes: Document
) -> Document:
    failed = outcome.status == "failed"
    return {
        "input": str(member.path),
        "output": None if failed else member.output.as_posix(),
        "status": "failed" if failed else "done",
        "error": outcome.message if failed else None,
        "warnings": outcome.warnings,
        **design,
        "sha256": {name: own["sha256"] for name, own in notes.get("inputs", {}).items() if own},
    }


def _write_table(path: Path, finished: list[tuple[list[str], Path]]) -> None:
    """The files' event fields may differ, and one may be called as a column of the design is."""
    leading = ["file", *DESIGN]

    def read(table: Path) -> Iterator[dict[str, str]]:
        with table.open(newline="", encoding="utf-8-sig") as file:
            reader = csv.reader(file)
            names = list(free_names(next(reader), leading).values())
            yield dict(zip(names, names, strict=True))
            yield from (dict(zip(names, row, strict=True)) for row in reader)

    def rows() -> Iterator[list[str]]:
        header = list(dict.fromkeys(name for _, table in finished for name in next(read(table))))
        yield leading + header
        for design, table in finished:
            cells = list(map(as_cell, design))
            for row in islice(read(table), 1, None):
                yield cells + [row.get(name, "") for name in header]

    plain = all("".join(d).isascii() and table.read_bytes().isascii() for d, table in finished)
    write_rows(path, rows(), plain)
