"""The times in a table of events: which column has them, and in what unit."""

import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from effint._support.numbers import FloatArray
from effint.errors import EffintWarning, InputError
from matlab_bridge import Dataset

# "samples" count from 1, as EEGLAB's latencies do, and "samples0" from 0, as BIDS's and MNE's do.
UNIT_NAMES = {"s": "seconds", "ms": "ms", "samples": "samples from 1", "samples0": "samples from 0"}
_SPELLINGS = {
    "s": "s sec secs second seconds с сек",
    "ms": "ms msec msecs millisecond milliseconds мс",
    "samples": "sample samples point points pnts frame frames",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_TIMES = "onset time latency start onset_time start_time event_time timestamp onsets times время"
_SAMPLES = "sample samples sample_index sample_number"
# In order of preference, each with the unit that it states.
TIME_COLUMNS: dict[str, str | None] = {
    f"{name}{ending}": unit
    for name in _TIMES.split()
    for ending, unit in (
        ("", None),
        *((f"{joint}{word}", own) for word, own in UNIT_WORDS.items() for joint in ("_", "_in_")),
    )
} | dict.fromkeys(_SAMPLES.split(), "samples0")
TIME_COLUMNS |= {"seconds": "s", "sec": "s", "ms": "ms"}
# Hours or a fraction must be there, since 01:02 could be either minutes or seconds. MNE writes the
# annotations of a recording without a date as times of the first day of 1970.
_CLOCK = re.compile(r"(?:1970-01-01[ T])?(?:(\d+):|(?=.*[.,]))(\d\d?):(\d\d(?:[.,]\d+)?)")
_FAR_BETTER = 3  # times as much of the recording: then that unit is the one that was meant
_CROWDED, _ENOUGH_TO_TELL = 0.1, 5  # a share of the recording, and a number of events
_ADVICE = "--event-unit s, ms, samples or samples0 (event_unit= in Python)"


def time_column(names: Iterable[str]) -> str:
    """The best of these columns to take the times from."""
    return min((name for name in names if name in TIME_COLUMNS), key=list(TIME_COLUMNS).index)


def take_units(rows: list[dict[str, str]], column: str) -> str | None:
    """If a column's cells all state one unit, as "2.5 s" and "01:02.5" do, leave the numbers."""
    filled = [row for row in rows if row[column]]
    cells = [_with_unit(row[column]) for row in filled]
    if len(units := {unit for _, unit in cells}) != 1 or None in units:
        return None
    for row, (number, _) in zip(filled, cells, strict=True):
        row[column] = number
    return units.pop()


def _with_unit(cell: str) -> tuple[str, str | None]:
    if clock := _CLOCK.fullmatch(cell):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return f"{3600 * hours + 60 * minutes + seconds:.9f}", "s"
    if worded := re.fullmatch(r"(.*\d) ?([^\W\d]+)", cell):
        return worded[1], UNIT_WORDS.get(worded[2].lower())
    return cell, None


def samples_per(unit: str, srate: float) -> float:
    """How many samples one of this unit is."""
    return {"s": srate, "ms": srate / 1000}.get(unit, 1.0)


def latencies_of(times: FloatArray, unit: str, srate: float) -> FloatArray:
    """Times as EEGLAB's latencies: in samples, from 1."""
    return np.round(times * samples_per(unit, srate) + (unit != "samples"), 6)


def inside(latencies: FloatArray, dataset: Dataset) -> np.ndarray:
    """Tell which latencies lie in the recording."""
    return (latencies >= 0.5) & (latencies < dataset.pnts * dataset.trials + 0.5)


def infer_unit(table: Path, column: str, times: FloatArray, dataset: Dataset) -> str:
    """The unit of a column that states none: the one that lays the events over the recording.

    Seconds come first, since times that fit as seconds would crowd at the start in other units.
    A "latency" is then in samples, as in EEGLAB. Any other choice is announced.
    """
    length, reach = dataset.pnts * dataset.trials, {}
    for unit in ("s", "samples", "ms"):
        latencies = latencies_of(times, unit, dataset.srate)
        if 2 * (held := inside(latencies, dataset)).sum() > len(times):
            reach[unit] = int(held.sum()), latencies[held].max() / length
    if not reach:
        raise outside_error(table, times, "s", dataset)
    if "s" in reach:
        if reach["s"][1] < _CROWDED and len(times) >= _ENOUGH_TO_TELL:
            seconds = length / dataset.srate
            _warn(table, column, "s", f", so all events lie at the start of its {seconds:g} s")
        return "s"
    most = max(count for count, _ in reach.values())
    shares = {unit: share for unit, (count, share) in reach.items() if count == most}
    if column == "latency" and "samples" in shares:
        return "samples"
    best = max(shares, key=shares.__getitem__)
    if (
        len(shares) > 1
        and dataset.srate != 1000
        and shares[best] < _FAR_BETTER * min(shares.values())
    ):
        raise InputError(
            f"{table}: its times, up to {np.nanmax(times):g}, could be samples or ms. Say which "
            f"with {_ADVICE}."
        )
    _warn(table, column, best, ", since as seconds they would lie outside the recording")
    return best


def outside_error(table: Path, times: FloatArray, unit: str, dataset: Dataset) -> InputError:
    """Return the error for times of which most miss the recording."""
    outside = (~inside(latencies_of(times, unit, dataset.srate), dataset)).sum()
    return InputError(
        f"{table}: as {UNIT_NAMES[unit]}, {outside} of {len(times)} onsets lie outside the "
        f"recording's {dataset.pnts * dataset.trials / dataset.srate:g} s. They must count from "
        f"its start. If their unit is another, give {_ADVICE}."
    )


def _warn(table: Path, column: str, unit: str, why: str) -> None:
    message = f"{table.name}: the times under {column!r} are read as {UNIT_NAMES[unit]}{why}. "
    warnings.warn(f"{message}To state the unit, give {_ADVICE}.", EffintWarning, stacklevel=2)
