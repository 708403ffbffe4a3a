"""The trials and signals that a result does not hold, and why."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from effint._support.checks import as_list
from matlab_bridge.matfile.values import as_text

KEEP_ADVICE = "--keep-marked (keep_marked=True in Python) keeps"
_MOST_NAMED = 8  # signals or reasons in one line


class Omission(NamedTuple):
    """One trial or signal that was left out.

    Attributes
    ----------
    kind : {"trial", "channel", "component"}
    number : int
        The channel, the component or the trial's event, from 0; -1 for an epoch without one.
    label : str
        The signal's name, or the trial's event type.
    reason : str
    marked : bool
        Whether a mark in the recording is the cause, and not a setting such as ``where``.
    epoch : int
        A trial's epoch, from 0; -1 for a signal.
    """

    kind: str
    number: int
    label: str
    reason: str
    marked: bool = True
    epoch: int = -1


def describe_left_out(left_out: Sequence[Omission]) -> str:
    """Say in one phrase what is missing, such as "2 trials (marked for rejection)"."""
    groups: dict[tuple[str, str], list[str]] = {}
    for item in left_out:
        groups.setdefault((item.kind, item.reason), []).append(item.label)
    crowded = {k for k, n in Counter(kind for kind, _ in groups).items() if n > _MOST_NAMED}
    phrases = [
        f"{sum(item.kind == kind for item in left_out)} {kind}s (for various reasons)"
        for kind in sorted(crowded)
    ]
    for (kind, reason), labels in groups.items():
        noun = kind + "s" * (len(labels) > 1)
        named = kind != "trial" and len(labels) <= _MOST_NAMED
        what = f"{noun} {', '.join(labels)}" if named else f"{len(labels)} {noun}"
        phrases += [] if kind in crowded else [f"{what} ({reason})"]
    return "; ".join(phrases)


def marks_notice(left_out: Sequence[Omission]) -> str | None:
    """The line that tells a user what their marks have left out, if anything."""
    if not (marked := [item for item in left_out if item.marked]):
        return None
    return f"Left out: {describe_left_out(marked)}. {KEEP_ADVICE} {'them' if marked[1:] else 'it'}."


def to_stored(
    left_out: Sequence[Omission], positions: Sequence[int] | np.ndarray
) -> dict[str, Any]:
    """The columns of ``EEG.etc.effint.left_out``, once event k has become ``positions[k]``."""
    moved = np.append(positions, -1)
    numbers = [moved[item.number] if item.kind == "trial" else item.number for item in left_out]
    return {
        "kind": [item.kind for item in left_out],
        "number": np.array(numbers) + 1,
        "label": [item.label for item in left_out],
        "reason": [item.reason for item in left_out],
        "marked": np.array([item.marked for item in left_out], dtype=float),
        "epoch": np.array([item.epoch for item in left_out]) + 1,
    }


def from_stored(columns: Mapping[str, Any] | None) -> tuple[Omission, ...]:
    """The inverse of `to_stored`."""
    if not columns:
        return ()
    rows = zip(*(as_list(columns[name]) for name in Omission._fields), strict=True)
    return tuple(
        Omission(as_text(kind), int(n) - 1, as_text(label), as_text(why), bool(mark), int(e) - 1)
        for kind, n, label, why, mark, e in rows
    )
