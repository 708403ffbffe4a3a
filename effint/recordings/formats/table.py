"""Samples as text: a column for each channel, and maybe one of times and one of markers."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from math import ceil
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import FloatArray
from effint._support.text import folded, guess_encoding, plain_typography, read_text
from effint.errors import InputError
from effint.recordings.formats import arrays
from effint.recordings.formats.clock import steady_clock
from effint.recordings.formats.common import TRIGGER_LABEL, Opened, RecordingError, tell, volts_in
from effint.recordings.tsv import MISSING, as_number
from matlab_bridge.interop.mne_triggers import Event, trigger_codes

Column = NDArray[np.float64] | NDArray[np.str_]
_DELIMITERS = "\t;,| "  # a comma may be a decimal mark, and any cell may hold a space
_PROBE_LINES = 200  # in which the header and the first samples must lie
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "с"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds", "мс"), 1e-3),
    **dict.fromkeys(("us", "μs"), 1e-6),
}
_TIME = re.compile(rf"(?=.)(?:t|times?|time[ _]?stamps?|время|)[ _]?({'|'.join(_SECONDS)}|)")
_LONGEST_STEP = 0.1  # s; no EEG is sampled at 10 Hz or less, so such steps are milliseconds
_COUNTER = re.compile(r"|#|n|index|samples?([ _]?(index|number))?|counter|epoch|trial|unnamed: 0")
_MARKERS = re.compile(
    r"(marker|event|annotation|label|condition|stimulus)s?[ _]?(\d*|id|code|type)"
)
# A spreadsheet's failed formula (#N/A, #DIV/0!, ####) starts a row of samples, not a comment.
_COMMENT = re.compile(r"%|#(?!N/A\b|NV\b|Н/Д|[A-ZА-Я][A-ZА-Я/0]+[!?]|#+[,;\t])")
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|[_,] ?([munµμ]V))")
_RATE = re.compile(
    r"(?i)\b(?:sampl\w*[ _]?(?:rate|freq\w*)|s?rate|sfreq|fs)\b[^\d\n]{0,12}(\d+(?:[.,]\d+)?) ?(k?)"
)


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    first: int  # the line of the first samples
    names: list[str]
    units: list[str]


def is_table(path: Path, start: bytes) -> bool:
    """Whether a file is text with rows of numbers."""
    text = start.decode(guess_encoding(start), "replace").lstrip("\ufeff")
    return "\0" not in text and _layout(text.splitlines()[:_PROBE_LINES]) is not None


def read_table(path: Path, scratch: Path) -> Opened:
    """Read a table. Its rate comes from its column of times, or from a line above the header."""
    try:
        lines = read_text(path).split("\n")
    except InputError as error:
        raise RecordingError(str(error).replace(str(path), "it")) from None
    if (layout := _layout(lines[:_PROBE_LINES])) is None:
        raise RecordingError("it has no rows of numbers.")
    numbers = _lines_of_samples(lines, layout)
    columns = _columns(lines, numbers, layout)
    names, keys = layout.names, list(map(folded, layout.names))
    timed = [at for at, key in enumerate(keys) if _TIME.fullmatch(key)]
    marked = [at for at, key in enumerate(keys) if _MARKERS.fullmatch(key)]
    marked += [
        at for at, key in enumerate(keys) if _is_text(columns[at]) and at not in timed + marked
    ]
    counters = [at for at, key in enumerate(keys) if _COUNTER.fullmatch(key) and any(names)]
    signals = [at for at in range(len(names)) if at not in timed + marked + counters]
    signals = [at for at in signals if not np.isnan(columns[at]).all()]
    if not signals:
        raise RecordingError("it has no column of samples.")
    data = np.array([columns[at] for at in signals], float)
    labels, units = [names[at] for at in signals], [layout.units[at] for at in signals]
    if holes := [label for label, row in zip(labels, data, strict=True) if np.isnan(row).any()]:
        tell(f"These columns have empty cells, which are read as NaN: {', '.join(holes)}.")
    stated = _RATE.search("\n".join(lines[: layout.first]))
    rate = float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1) if stated else 0.0
    events = [event for at in marked for event in _events(columns[at], names[at])]
    if not timed:
        if not rate:
            raise RecordingError(
                "its sampling rate is not known; add a column 'time' in seconds, or a first line "
                "such as '# rate: 250 Hz'."
            )
        return arrays.continuous(data, rate, labels, units, events)
    times = _seconds(columns[timed[0]], keys[timed[0]], layout.units[timed[0]], rate)
    if not (known := np.isfinite(times)).all():
        raise RecordingError(f"line {numbers[known.argmin()]} has no time.")
    length = _epoch_length(times)
    clock = steady_clock(times[:length])
    if abs(clock.rate - rate) > max(clock.rate_error, 0.01 * rate):
        if rate:
            raise RecordingError(f"it states {rate:g} Hz, but its times show {clock.rate:g} Hz.")
        rounded = (round(clock.rate, digits) for digits in range(9))
        rate = next((r for r in rounded if abs(r - clock.rate) <= clock.rate_error), clock.rate)
    if length == len(times):
        return arrays.continuous(data, rate, labels, units, events + clock.boundaries())
    zeros = np.arange(0, len(times), length) + np.abs(times[:length]).argmin()
    types = [_as_type(columns[marked[0]][at]) if marked else "" for at in zeros]
    epochs = data.reshape(len(data), -1, length).transpose(1, 0, 2)
    return arrays.epoched(epochs, rate, times[0], labels, units, [t or "epoch" for t in types])


def _is_text(column: Column) -> bool:
    return column.dtype.kind == "U"


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.replace("\t", " ").strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [plain_typography(cell).strip() for cell in cells]


def _is_samples(cells: list[str]) -> bool:
    """Whether at least half of the filled cells are numbers."""
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    return 0 < len(filled) <= 2 * sum(as_number(cell) is not None for cell in filled)


def _layout(lines: list[str]) -> _Layout | None:
    """The delimiter that makes the most rows of samples; of equal ones, the first that splits."""
    readings = []
    for delimiter in _DELIMITERS:
        rows = [[] if _COMMENT.match(line) else _cells(line, delimiter) for line in lines]
        widths = [len(cells) * _is_samples(cells) for cells in rows]
        for width, count in Counter(filter(None, widths)).most_common(1):
            readings.append(((count, width > 1), delimiter, width, widths))
    if not readings:
        return None
    (count, _), delimiter, width, widths = max(readings, key=lambda reading: reading[0])
    first = next(at for at, found in enumerate(widths) if found >= width - 1 and found)
    if any(_TIME.fullmatch(folded(cell)) for cell in _cells(lines[first], delimiter)):
        first += 1  # a header, of channels named 1, 2, 3 …
    below = [line for line in lines[first:] if line.strip(f"{delimiter} ")]
    if count < 2 or 2 * sum(map(bool, widths[first:])) < len(below):
        return None
    above = [_cells(re.sub(r"^[#%] *(?=\w)", "", line), delimiter) for line in lines[:first]]
    above = [cells for cells in above if len(cells) >= width and re.search(r"\w", "".join(cells))]
    above = [cells for cells in above if not _RATE.search(" ".join(cells))]
    given = [""] * width
    if len(above) > 1 and any(volts_in(cell.strip("()[]")) for cell in above[-1]):
        given = [cell.strip("()[]") for cell in above.pop()]
    header = above[-1] if above else [""] * width
    split = [_name_and_unit(cell) for cell in header]
    units = [
        unit or other for (_, unit), other in zip(split, given + [""] * len(split), strict=False)
    ]
    return _Layout(delimiter, first, [name for name, _ in split], units)


def _name_and_unit(cell: str) -> tuple[str, str]:
    """Brackets that hold no unit of voltage or time are part of the name."""
    found = _UNIT.fullmatch(cell)
    unit = (found[2] or found[3] or "") if found else ""
    return (
        (found[1], unit) if found and (volts_in(unit) or folded(unit) in _SECONDS) else (cell, "")
    )


def _lines_of_samples(lines: list[str], layout: _Layout) -> list[int]:
    """Their numbers, from 1."""
    header = lines[layout.first - 1] if layout.first else None  # files that were joined repeat it
    return [
        number
        for number, line in enumerate(lines[layout.first :], layout.first + 1)
        if line.strip(f'{layout.delimiter} \t"') and not _COMMENT.match(line) and line != header
    ]


def _columns(lines: list[str], numbers: list[int], layout: _Layout) -> list[Column]:
    """Each column as numbers or, if it holds mostly words, as text."""
    import pandas as pd

    delimiter, width = layout.delimiter, len(layout.names)
    rows = [lines[number - 1].rstrip(f"{delimiter} ") for number in numbers]
    for number, row in zip(numbers, rows, strict=True):
        if row.count(delimiter) >= width and len(cells := _cells(row, delimiter)) > width:
            raise RecordingError(f"line {number} has {len(cells)} cells for {width} columns.")
    commas = delimiter != "," and any(re.search(r"\d,\d", row) for row in rows[:_PROBE_LINES])
    frame = pd.read_csv(
        io.StringIO("\n".join(rows)),
        sep=r"\s+" if delimiter == " " else delimiter,
        names=range(width),
        decimal="," if commas else ".",
        skipinitialspace=True,
        keep_default_na=False,
        na_values=["", "NaN", "nan"],
        low_memory=False,
    )
    return [
        frame[at].to_numpy(float)
        if frame[at].dtype.kind in "fiu"
        else _parsed(frame[at].fillna("").to_numpy(str), name, numbers)
        for at, name in enumerate(layout.names)
    ]


def _parsed(cells: NDArray[np.str_], name: str, lines: list[int]) -> Column:
    texts = [plain_typography(cell).strip() for cell in cells]
    texts = ["" if text.lower() in MISSING else text for text in texts]
    values = np.array([as_number(text) for text in texts], float)
    words = np.flatnonzero(np.isnan(values) & (np.array(texts) != ""))
    coded = _MARKERS.fullmatch(folded(name)) or TRIGGER_LABEL.fullmatch(name)
    if len(words) and (coded or len(words) > np.isfinite(values).sum()):
        return np.array(texts)
    if len(words):
        raise RecordingError(f"line {lines[words[0]]} has {texts[words[0]]!r} among the numbers.")
    return values


def _seconds(column: Column, key: str, unit: str, rate: float) -> FloatArray:
    import pandas as pd

    if _is_text(column):
        moments = pd.to_datetime(pd.Series(column), format="mixed", errors="coerce", utc=True)
        return (moments - moments[0]).dt.total_seconds().to_numpy(float)
    times, named = column.astype(float), _TIME.fullmatch(key)
    if scale := _SECONDS.get(folded(unit) or (named[1] if named else "")):
        return times * scale
    steps = np.sort(np.diff(times))
    odd = ceil(len(steps) / 100) * (len(steps) > 2)  # at either end: pauses, and starts of epochs
    step = np.nanmean(steps[odd : len(steps) - odd])
    if not step >= _LONGEST_STEP:
        return times
    if rate and step == 1:  # it counts samples
        return times / rate
    tell(f"Its times have no unit, and are taken to be milliseconds: {1000 / step:.5g} Hz.")
    return times / 1000


def _epoch_length(times: FloatArray) -> int:
    """After how many rows the times repeat; all of them if they do not."""
    back = np.flatnonzero(np.diff(times) < 0)
    length = int(back[0]) + 1 if len(back) else len(times)
    repeats = len(times) % length == 0 and (times.reshape(-1, length) == times[:length]).all()
    return length if repeats else len(times)


def _as_type(cell: str | float) -> str:
    return str(cell) if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.10g}"


def _events(column: Column, name: str) -> list[Event]:
    """An event wherever a new marker starts. An empty cell and 0 are none."""
    if not _is_text(column):
        levels = np.nan_to_num(column.astype(float))
        if trigger_codes(levels) is None:
            tell(f"The column {name} holds an analog signal, not markers, and is left out.")
            return []
        column = levels
    starts = np.flatnonzero(np.r_[True, column[1:] != column[:-1]])
    found = ((_as_type(column[at]), at + 1.0) for at in starts)
    return [{"type": kind, "latency": latency} for kind, latency in found if kind not in ("", "0")]
