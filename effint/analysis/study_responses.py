"""The group summary where each recording has found its own responses, which must be matched."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.untyped import Document
from effint.analysis.contrasts.columns import Column, columns_of
from effint.analysis.contrasts.matching import match_columns
from effint.analysis.study_summary import Cell, group_cells, summarise, summary_columns
from effint.intervals.responses import Response
from effint.recordings.dataset_intervals import DatasetIntervals
from matlab_bridge.dataset.positions import channel_positions

_NAMING = ("response", "description", "artefact")
_EDGES = ("onset_ms", "offset_ms")
_MATCH_NAMES = (
    "file", "subject", "label", "response", "similarity", "description", "artefact", *_EDGES
)  # fmt: skip


class GroupResponse(NamedTuple):
    """A matched response."""

    column: Column
    cells: list[Cell]
    positions: FloatArray  # (channels of its pattern, 3)
    subjects: int


class GroupResponses(NamedTuple):
    """All that a study's recordings have in common."""

    responses: list[GroupResponse]
    matches: dict[str, list[str | float]]  # a table with a row for each response of each recording
    subjects: int


def describe_responses(result: DatasetIntervals) -> Document:
    """What the summary needs of one result, in types that JSON has."""
    places = zip(result.dataset.channel_labels, channel_positions(result.dataset), strict=True)
    columns = [
        column._asdict()
        | {
            "response": {n: getattr(column.response, n) for n in ("kind", "pvalue", "band")},
            "summary": summarise(result, index),
            "onset_ms": 1000 * float(np.nanmedian(result.onset[:, index])),
            "offset_ms": 1000 * float(np.nanmedian(result.offset[:, index])),
        }
        for index, column in enumerate(columns_of(result))
    ]
    positions = {label: place.tolist() for label, place in places if np.isfinite(place).all()}
    return {"columns": columns, "positions": positions}


def group_responses(files: Sequence[tuple[str, dict[str, str], Document]]) -> GroupResponses:
    """Match the responses of (name, design, notes) of files, and pool each match by subject."""
    noted = [notes["columns"] for _, _, notes in files]
    columns = [list(map(_column, own)) for own in noted]
    subjects = [design["subject"] or name for name, design, _ in files]
    positions = {k: v for _, _, notes in files for k, v in notes["positions"].items()}
    responses = []
    partners: dict[tuple[int, int], tuple[str, float]] = {}
    for column, own in match_columns(columns, subjects):
        summaries = [(*files[n][:2], noted[n][p.column]["summary"]) for n, p in own.items()]
        places = np.array([positions.get(label, [np.nan] * 3) for label in column.pattern])
        holders = len({subjects[n] for n in own})
        responses.append(GroupResponse(column, group_cells(summaries), places, holders))
        partners |= {(n, p.column): (column.label, p.similarity) for n, p in own.items()}
    rows = [
        (files[n][0], subjects[n], column.label, *partners.get((n, index), ("", np.nan)),
         column.description, column.artefact, *(noted[n][index][edge] for edge in _EDGES))
        for n, own in enumerate(columns)
        for index, column in enumerate(own)
    ]  # fmt: skip
    table = zip(_MATCH_NAMES, map(list, zip(*rows, strict=True)), strict=True)
    return GroupResponses(responses, dict(table), len(set(subjects)))


def response_columns(group: GroupResponses) -> dict[str, list[str | float]]:
    """A row for each matched response and cell."""
    table: dict[str, list[str | float]] = {name: [] for name in _NAMING}
    for column, cells, *_ in group.responses:
        naming = zip(_NAMING, (column.label, column.description, column.artefact), strict=True)
        own = {name: [text] * len(cells) for name, text in naming} | summary_columns(cells)
        for name, values in own.items():
            table.setdefault(name, []).extend(values)
    return table


def _column(noted: Document) -> Column:
    column = Column(*(noted[name] for name in Column._fields))
    return column._replace(response=Response(**noted["response"]))
