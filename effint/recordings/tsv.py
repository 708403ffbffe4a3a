"""Tables of text, as people and spreadsheets save them."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from effint._support.text import folded, plain_typography, read_text, unfenced
from effint.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

Rows = list[tuple[int, dict[str, str]]]  # each row's line number, and its cells by column

_SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!")
MISSING = ("", "n/a", "na", "nan", *_SPREADSHEET_ERRORS)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.I | re.ASCII)
_DELIMITERS = "\t;,| "  # the space last, since any cell may hold one
_TITLE_LINES = 100  # that may stand above the header
_RULE = re.compile(r":?[-=]{2,}:?|")  # under the header of a table that was drawn in text
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def read_table(path: Path, key: str) -> Rows:
    """Return the rows under the first line that has the column ``key``."""
    rows = find_table(path, [key])
    if rows is None:
        raise InputError(f"{path} has no column {key!r}. It must be tab-separated, with a header.")
    return rows


def find_table(path: Path, keys: Collection[str]) -> Rows | None:
    """Return the rows under the header that has one of these columns, which tells the delimiter.

    Columns are named as by `column_name`, and a missing value is "".
    """
    lines = unfenced(read_text(path)).split("\n")
    headers = [
        (start, delimiter, names)
        for start, line in enumerate(lines[:_TITLE_LINES])
        for delimiter, names in _readings(line, keys)
    ]
    if not headers:
        return None
    # A title may have a key among its words too, but the header has as many cells as the rows.
    start, delimiter, names = max(headers, key=lambda header: _fit(lines, keys, *header))
    if len(set(filter(None, names))) < len(list(filter(None, names))):
        raise InputError(f"{path} has two columns of the same name: {', '.join(names)}.")
    return _rows(path, lines, start + 1, delimiter, names)


def headless_table(path: Path, width: int) -> Rows | None:
    """Return the rows of a table without a header, if each has ``width`` cells: "0", "1" …"""
    lines = unfenced(read_text(path)).split("\n")
    filled = [line for line in lines if line.strip() and line.lstrip()[0] not in "#%"]
    for delimiter in _DELIMITERS:
        if filled and all(len(_cells(line, delimiter)) == width for line in filled):
            return _rows(path, lines, 0, delimiter, list(map(str, range(width))))
    return None


def column_name(text: str) -> str:
    """One spelling for "Trial Type" and "trial_type", or for "Onset (s)" and "onset_s"."""
    return re.sub(r"\W+", "_", folded(text)).strip("_")


def as_number(cell: str) -> float | None:
    """Return a cell's number, with a decimal point or comma, or None."""
    cell = cell if cell.isascii() else folded(cell)
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def as_numbers(cells: Sequence[str], *, whole: bool = False) -> list[float | None]:
    """Return a column's numbers, whose thousands may be set apart.

    1,201 has a decimal comma unless the column shows otherwise, or must be ``whole``.
    """
    cells = [re.sub(r"(?<=\d)[ '](?=\d{3}\b)", "", folded(cell)) for cell in cells]
    for mark, decimal in (",.", ".,"):
        marked = [cell for cell in cells if mark in cell]
        grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{decimal}]\d*)?")
        if marked and all(map(grouped.fullmatch, marked)):
            bare = [cell.replace(mark, "") for cell in cells]
            certain = whole or any(cell.count(mark) > 1 or decimal in cell for cell in cells)
            if certain or (_rises(bare) and not _rises(cells)):
                return list(map(as_number, bare))
    return list(map(as_number, cells))


def _rises(cells: Sequence[str]) -> bool:
    numbers = [number for number in map(as_number, cells) if number is not None]
    return numbers == sorted(numbers)


def _readings(line: str, keys: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """The ways to read a line as a header. NumPy and MNE write theirs as a comment."""
    line = re.sub(r"^[#%] *(?=\w)", "", line)
    for delimiter in _DELIMITERS:
        # Between spaces, "onset (s)" is still one name.
        text = re.sub(r" (?=[(\[])", "", line) if delimiter == " " else line
        names = list(map(column_name, _cells(text, delimiter)))
        if any(name in keys for name in names):
            yield delimiter, names


def _fit(
    lines: list[str], keys: Collection[str], start: int, delimiter: str, names: list[str]
) -> tuple[int, int]:
    """How many of the next lines have the header's width and a time; then, how early it is."""
    place = next(index for index, name in enumerate(names) if name in keys)
    below = [_cells(line, delimiter) for line in lines[start + 1 : start + 4] if line.strip()]
    fitting = [c for c in below if len(c) == len(names) and any(map(str.isdigit, c[place]))]
    return len(fitting), -start


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(_reader([line], delimiter), [])
    except csv.Error:
        return []


def _reader(lines: Sequence[str], delimiter: str) -> "Reader":
    if delimiter == " ":
        lines = [plain_typography(line).replace("\t", " ").strip() for line in lines]
    # Padding after a closing quotation mark is no fault.
    text = (re.sub(r'" +(?=[\t;,|]|$)', '"', line) + "\n" for line in lines)
    return csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)


def _rows(path: Path, lines: list[str], start: int, delimiter: str, names: list[str]) -> Rows:
    reader, rows = _reader(lines[start:], delimiter), []
    try:
        for raw in reader:
            line, cells = start + reader.line_num, list(map(_clean, raw))
            if not _is_data(cells, names):
                continue
            if any(cells[len(names) :]):
                raise InputError(
                    f"{path}, line {line}: {len(cells)} cells for {len(names)} columns. Put text "
                    f"or a number that holds {delimiter!r} in quotation marks."
                )
            cells = ["" if cell.lower() in MISSING else cell for cell in cells]
            row = dict(zip(names, cells + [""] * len(names), strict=False))
            rows.append((line, {name: cell for name, cell in row.items() if name}))
    except csv.Error as error:
        line = start + reader.line_num
        raise InputError(f"{path}, line {line}: {error}. Check its quotation marks.") from None
    return rows


def _is_data(cells: list[str], names: list[str]) -> bool:
    """Not blank, a rule, a comment, or the header again."""
    if all(map(_RULE.fullmatch, cells)):
        return False
    if cells[0][:1] in ("#", "%") and cells[0].lower() not in _SPREADSHEET_ERRORS:
        return False
    return len(cells) != len(names) or any(
        column_name(cell) != name or name.isdigit() for cell, name in zip(cells, names, strict=True)
    )


def _clean(cell: str) -> str:
    cell = unicodedata.normalize("NFC", _COLOUR_CODE.sub("", cell))
    return cell.replace("\u00a0", " ").strip().strip("\ufeff\u200b")
