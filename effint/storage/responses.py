"""``EEG.etc.effint.responses``: what holds for whole columns, a row for each."""

from collections.abc import Mapping, Sequence

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray, IntArray
from effint.intervals.responses import Response

_NUMBERS = ("pvalue", "reliability", "tracking", "duration_tracking")
_ROWS = ("filter", "pattern", "course")


def to_stored(responses: Sequence[Response], channels: IntArray) -> dict[str, object]:
    """The fields of the struct: from 1, in ms."""

    def each(name: str) -> FloatArray:
        return np.array([getattr(response, name) for response in responses], dtype=np.float64)

    stored: dict[str, object] = {"kind": [response.kind for response in responses]}
    stored |= {name: each(name) for name in (*_NUMBERS, "duration_varies")}
    stored |= {"band_hz": each("band"), "group": each("group") + 1}
    if len(channels):
        stored |= {name: each(name) for name in _ROWS}
        stored |= {"channels": channels + 1, "times_ms": 1000 * responses[0].times}
    return stored


def from_stored(stored: Mapping[str, object]) -> tuple[tuple[Response, ...], IntArray]:
    """The responses, and the channels that their filters are for."""
    count = np.size(np.asarray(stored["pvalue"]))
    kinds = [str(kind) if len(kind) else "" for kind in as_list(stored["kind"]) or [""]]

    def numbers(name: str) -> FloatArray:
        return np.ravel(np.asarray(stored.get(name, ()), dtype=np.float64))

    def row(name: str, column: int) -> FloatArray:
        return numbers(name).reshape(count, len(numbers(name)) // count)[column]

    responses = [
        Response(
            kind=kinds[column],
            pvalue=float(numbers("pvalue")[column]),
            band=(float(row("band_hz", column)[0]), float(row("band_hz", column)[1])),
            reliability=float(numbers("reliability")[column]),
            tracking=float(numbers("tracking")[column]),
            duration_tracking=float(numbers("duration_tracking")[column]),
            duration_varies=bool(numbers("duration_varies")[column]),
            group=int(numbers("group")[column]) - 1,
            filter=row("filter", column),
            pattern=row("pattern", column),
            times=numbers("times_ms") / 1000,
            course=row("course", column),
        )
        for column in range(count)
    ]
    return tuple(responses), numbers("channels").astype(np.int64) - 1
