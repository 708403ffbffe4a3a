"""BIDS tables, as people and spreadsheets save them."""

import csv
import re
from pathlib import Path

from effint._support.text import read_text
from effint.errors import InputError

MISSING = ("", "n/a", "na", "nan", "#n/a")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.I | re.ASCII)


def read_table(path: Path, key: str) -> list[tuple[int, dict[str, str]]]:
    """Return each row's line number and cells by lower-case column; a missing value is "".

    The header is the first line with the column ``key``, which also tells the delimiter.
    """
    lines = read_text(path).split("\n")
    for start, line in enumerate(lines[:20]):
        for delimiter in "\t;,":
            names = [_clean(name).strip('"').lower() for name in line.split(delimiter)]
            if key in names:
                return _rows(path, lines, start, delimiter, names)
    raise InputError(f"{path} has no column {key!r}. It must be tab-separated, with a header.")


def as_number(cell: str) -> float | None:
    """Return a cell's number, with a decimal point or comma, or None."""
    cell = cell.replace("−", "-")
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def _rows(
    path: Path, lines: list[str], start: int, delimiter: str, names: list[str]
) -> list[tuple[int, dict[str, str]]]:
    if len(set(filter(None, names))) < len(list(filter(None, names))):
        raise InputError(f"{path} has two columns of the same name: {', '.join(names)}.")
    reader = csv.reader(
        (f"{line}\n" for line in lines[start + 1 :]), delimiter=delimiter, strict=True
    )
    rows = []
    try:
        for cells in reader:
            line, cells = start + 1 + reader.line_num, list(map(_clean, cells))
            if any(cells[len(names) :]):
                raise InputError(
                    f"{path}, line {line}: {len(cells)} cells for {len(names)} columns."
                )
            if any(cells) and [cell.lower() for cell in cells] != names and cells[0][:1] != "#":
                cells = ["" if cell.lower() in MISSING else cell for cell in cells]
                row = dict(zip(names, cells + [""] * len(names), strict=False))
                rows.append((line, {name: cell for name, cell in row.items() if name}))
    except csv.Error as error:
        line = start + 1 + reader.line_num
        raise InputError(f"{path}, line {line}: {error}. Check its quotation marks.") from None
    return rows


def _clean(cell: str) -> str:
    return cell.replace("\u00a0", " ").strip().strip("\ufeff\u200b")
