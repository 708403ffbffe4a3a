"""``effint stats``."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from effint._support.tables import aligned_text
from effint.analysis.contrasts import sentences
from effint.analysis.contrasts.api import contrast_of
from effint.analysis.contrasts.table import Contrast
from effint.plots.contrast import plot_contrast
from effint.plots.figures import check_figure_path, figure_writer
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.study_record import read_record, record_at
from effint.storage.tables import Columns, write_csv
from effint.studies.products import PRODUCTS
from matlab_bridge import Dataset

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 20  # more would push the findings off a terminal


def run(args: argparse.Namespace) -> int:
    """Test a stored result, or a study's, and say what differs."""
    check_figure_path(args.figure)
    nothing = Dataset.from_arrays(np.zeros((1, 1)), 1)  # no dataset is written
    check_outputs(nothing, None, [args.csv, args.figure], args.overwrite, _kept(args.inputs))
    slope = True if args.slope else False if args.levels is not None else None
    source = args.inputs if len(args.inputs) > 1 else args.inputs[0]
    contrast = contrast_of(source, args.by, args.levels or None, slope)
    writers = {
        args.csv: lambda path: write_csv(path, _csv_columns(contrast.table)),
        args.figure: figure_writer(lambda: plot_contrast(contrast)),
    }
    write_outputs(None, None, writers)
    findings = "\n".join(sentences.contrast_sentences(contrast.table))
    table = "\n".join(
        filter(None, [_table_text(contrast.table), *sentences.contrast_notes(contrast)])
    )
    print(*filter(None, [_match_text(contrast), table, findings]), sep="\n\n")
    if written := ", ".join(str(path) for path in writers if path):
        print(f"Wrote {written}.")
    return 0


def _kept(inputs: Sequence[Path]) -> list[Path]:
    """The files that no output may replace."""
    kept = list(inputs)
    if len(inputs) == 1 and (record := record_at(inputs[0])):
        names = [row["output"] for row in read_record(record)["files"] if row["output"]]
        kept += [record.parent / name for name in (*names, *PRODUCTS)]
    return kept + [path.with_suffix(".fdt") for path in kept if path.suffix.lower() == ".set"]


def _csv_columns(table: "pd.DataFrame") -> Columns:
    """The table as the command line gives it: from 1, in ms."""
    columns = {name: table[name].to_numpy() for name in table}
    is_time, per_second = (table.unit == "s").to_numpy(), (table.by_unit == "s").to_numpy()
    factor = np.where(is_time, 1000, 1) / np.where(per_second & (columns["first"] == ""), 1000, 1)
    columns |= {name: factor * columns[name] for name in ("difference", "low", "high")}
    columns |= {name: columns[name] + 1 for name in ("signal", "shift_group")}
    columns["unit"] = np.where(is_time, "ms", columns["unit"])
    columns["by_unit"] = np.where(per_second, "ms", columns["by_unit"])
    return columns


def _match_text(contrast: Contrast) -> str:
    if not contrast.matches or len(contrast.matches[0]) == 1:
        return ""
    named = contrast.table.drop_duplicates("label")
    if list(named.label) != [f"G{n + 1}" for n in range(len(named))]:
        return "Channels are matched by name."
    meanings = "\n".join(f"{row.label}: {row.response}" for row in named.itertuples())
    title = "Matched by kind, band and scalp pattern (in brackets, the pattern's similarity):"
    return f"{title}\n{aligned_text(contrast.matches)}\n{meanings}"


def _table_text(table: "pd.DataFrame") -> str:
    effects = sentences.distinct_effects(table)
    if not effects:
        return ""
    shown = sorted(np.argsort([rows[0].pvalue for rows in effects], kind="stable")[:_MOST_ROWS])
    first = effects[0][0]
    lines = [["signal", "measure", first.by, "difference", "95% CI", "corrected p", "n", ""]]
    for rows in (effects[index] for index in shown):
        row = rows[0]
        factor, unit, step = sentences.display_scale(row)
        size, interval = sentences.interval_text(row, factor)
        lines.append([
            sentences.labels_text(rows), sentences.measure_name(row),
            f"per {step}" if step else f"{row.second} - {row.first}", f"{size} {unit}",
            interval or "unbounded", sentences.pvalue_text(row.pvalue), str(row.n), row.artefact,
        ])  # fmt: skip
    more = len(effects) - len(shown)
    return aligned_text(lines) + f"\n{more} more with larger p; --csv has all." * (more > 0)
