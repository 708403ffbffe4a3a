"""The group summary: each file's intervals in a few numbers, and their means over subjects."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.untyped import Document
from effint.recordings.dataset_intervals import DatasetIntervals

BINS = 100
_MEASURES = ("onset_ms", "offset_ms", "duration_ms")


class Cell(NamedTuple):
    """One group, condition and event type. The arrays have a row for each subject."""

    key: tuple[str, str, str]
    searched: int
    counted: int
    medians: FloatArray  # (subjects, onset | offset | duration), in ms
    coverage: FloatArray  # (subjects, BINS): the share of intervals that cover each time


def summarise(result: DatasetIntervals, column: int | None = None) -> dict[str, Document]:
    """Describe each event type's intervals: one column's, or all that lack a p of 0.05 or more."""
    edges, summary = np.linspace(*result.window, BINS + 1), {}
    for kind in dict.fromkeys(result.event_types):
        searched = np.isfinite(result.onset) & (np.array(result.event_types) == kind)[:, None]
        counted = searched & ~(result.pvalue >= 0.05)
        if column is not None:
            counted = searched = searched & (np.arange(searched.shape[1]) == column)
        onset, offset = np.sort(result.onset[counted]), np.sort(result.offset[counted])
        covering = np.searchsorted(onset, edges[1:]) - np.searchsorted(offset, edges[:-1])
        spans = (onset, offset, result.duration[counted])
        summary[kind] = {
            "searched": int(searched.sum()),
            "counted": len(onset),
            "medians": [1000 * float(np.median(s)) if len(s) else 0.0 for s in spans],
            "covering": covering.tolist(),
        }
    return summary


def group_cells(files: Iterable[tuple[str, dict[str, str], Document]]) -> list[Cell]:
    """Pool (name, design, summary) of files by subject. A file without one is its own subject."""
    cells: dict[tuple[str, str, str], dict[str, list[Document]]] = {}
    for name, design, summary in files:
        for kind, numbers in summary.items():
            subjects = cells.setdefault((design["group"], design["condition"], kind), {})
            subjects.setdefault(design["subject"] or name, []).append(numbers)
    return [_cell(key, list(subjects.values())) for key, subjects in sorted(cells.items())]


def summary_columns(cells: list[Cell]) -> dict[str, list[str | float]]:
    """A row for each cell: the mean and SD, over subjects, of their median intervals."""
    rows = []
    for cell in cells:
        row: Document = dict(zip(("group", "condition", "event_type"), cell.key, strict=True))
        row |= {"subjects": len(cell.medians), "searched": cell.searched, "intervals": cell.counted}
        for name, values in zip(_MEASURES, cell.medians.T, strict=True):
            values = values[np.isfinite(values)]
            row[name] = values.mean() if len(values) else np.nan
            row[f"{name}_sd"] = values.std(ddof=1) if len(values) > 1 else np.nan
        rows.append(row)
    return {name: [row[name] for row in rows] for name in rows[0]}


def _cell(key: tuple[str, str, str], subjects: list[list[Document]]) -> Cell:
    def totals(name: str, weight: str | None = None) -> FloatArray:
        return np.array(
            [sum(np.array(f[name]) * (f[weight] if weight else 1) for f in own) for own in subjects]
        )

    searched, counted = totals("searched"), totals("counted")
    medians = totals("medians", "counted") / np.where(counted, counted, np.nan)[:, None]
    coverage = totals("covering") / np.maximum(searched, 1)[:, None]
    return Cell(key, int(searched.sum()), int(counted.sum()), medians, coverage)
