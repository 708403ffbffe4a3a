"""Tables as CSV files that a spreadsheet opens safely."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from effint.intervals.result import IN_SECONDS
from effint.recordings.dataset_intervals import DatasetIntervals, added_columns

Columns = Mapping[str, ArrayLike]
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def write_csv(path: Path, columns: Columns) -> None:
    """Write columns of equal length."""
    texts = [column for column in map(np.asarray, columns.values()) if column.dtype.kind in "OU"]
    plain = all(str(cell).isascii() for column in texts for cell in set(column.tolist()))
    header = list(map(as_cell, columns))
    write_rows(path, [header, *rows_of(columns)], plain and "".join(header).isascii())


def write_rows(path: Path, rows: Iterable[Iterable[str]], plain: bool) -> None:
    """Write finished cells. Excel reads text beyond ASCII right only after a byte-order mark."""
    encoding = "utf-8" if plain else "utf-8-sig"
    with path.open("w", newline="", encoding=encoding, errors="backslashreplace") as file:
        csv.writer(file).writerows(rows)


def rows_of(columns: Columns) -> Iterator[tuple[str, ...]]:
    """Yield each row's cells as text."""
    cells = (map(as_cell, np.asarray(column).tolist()) for column in columns.values())
    return zip(*cells, strict=True)


def as_cell(value: object) -> str:
    """NaN is an empty cell, and text that would be a formula gets a leading apostrophe."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.12g}"
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def with_unit(name: str) -> tuple[str, float]:
    """A result's array as files name it, and the factor that gives it that unit."""
    if name in IN_SECONDS:
        return f"{name}_ms", 1000
    return f"{name}_hz" if name.startswith("band") else name, 1


def interval_columns(result: DatasetIntervals) -> dict[str, np.ndarray]:
    """The result's table as the command line gives it: from 1, in ms."""
    columns = {}
    for name, values in result.table_columns().items():
        if name in ("trial", "event", "epoch", "signal"):
            columns[result.signal_kind if name == "signal" else name] = values + 1
        elif name == "direction":
            columns[name] = np.select(
                [values > 0, values < 0, values == 0], ["ERS", "ERD", "evoked"], ""
            )
        else:
            named, scale = with_unit(name)
            columns[named] = values if scale == 1 else scale * values
    return columns | added_columns(result, columns["trial"] - 1, taken=columns)
