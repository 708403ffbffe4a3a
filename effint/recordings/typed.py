"""Event types and channel labels as people type them. An exact match always wins."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence

import numpy as np

from effint._support.numbers import BoolArray
from effint._support.text import folded, plain_typography

# ERPLAB renames an epoch's event to its bins and its code: B1(11), or B1,3(11) if it has two.
_BINNED = re.compile(r"B(\d+(?:,\d+)*)\((.*)\)")
_RANGE = re.compile(r"(\d{1,9})[-:](\d{1,9})")
_SEPARATOR = re.compile(r"[,;](?![\d,]*\()")  # but not the comma between ERPLAB's bins


def match_types(present: Sequence[str], wanted: Sequence[str]) -> tuple[BoolArray, list[str]]:
    """Mark the events of exactly the wanted types, and list the types that no event has."""
    return _match(
        present, wanted, lambda name, kinds: (same := _same(name, kinds), [name] * (not same))
    )


def match_typed(present: Sequence[str], wanted: Sequence[str]) -> tuple[BoolArray, list[str]]:
    """`match_types` that also takes another case, lists, ranges, ERPLAB's bins and MNE's tags."""
    return _match(present, wanted, _meant)


def near_misses(present: Sequence[str], chosen: BoolArray) -> list[str]:
    """Name the types that were not chosen, but look like slips for ones that were."""
    taken = {kind for kind, is_chosen in zip(present, chosen, strict=True) if is_chosen}
    looks = {_look(kind): kind for kind in sorted(taken)}
    return [
        f"{count} event{'s' * (count > 1)} of type {kind!r} {'are' if count > 1 else 'is'} left "
        f"out, though it looks like {like!r}. If it is meant, add it to the events."
        for kind, count in Counter(present).items()
        if kind not in taken and (like := looks.get(_look(kind)) or looks.get(_look(_code(kind))))
    ]


def list_items(text: str) -> list[str]:
    """The items of "a,b", "a; b", "[1 2]" or "{'a', 'b'}"; the text itself if it is no list."""
    inner = plain_typography(text).strip()
    if bracketed := inner[:1] + inner[-1:] in ("[]", "{}"):
        inner = inner[1:-1]
    items = _SEPARATOR.split(inner)
    if len(items) == 1 and (bracketed or re.fullmatch(r"[\d\s:-]+", inner)):
        items = re.findall(r"""'[^']*'|"[^"]*"|\S+""", inner)
    return [bare for item in items if (bare := item.strip().strip("'\""))] or [text]


def find_label(labels: Sequence[str], name: str) -> int | None:
    """A channel by its label; else in another case; else without what EDF adds: "EEG Fz-REF"."""
    if name in labels:
        return labels.index(name)
    if (plain := folded(name)) in (plains := list(map(folded, labels))):
        return plains.index(plain)
    cores = [re.sub(r"^eeg[ _-]+|-(ref|le|avg)$|\.+$", "", label) for label in plains]
    return cores.index(plain) if cores.count(plain) == 1 else None


def _match(
    present: Sequence[str],
    wanted: Sequence[str],
    find: Callable[[str, set[str]], tuple[set[str], list[str]]],
) -> tuple[BoolArray, list[str]]:
    kinds = set(present)
    found = [find(name, kinds) for name in wanted]
    chosen = {kind for matches, _ in found for kind in matches}
    missing = [name for _, names in found for name in names]
    return np.array([kind in chosen for kind in present], dtype=bool), missing


def _same(name: str, kinds: Collection[str]) -> set[str]:
    return {name} if name in kinds else {kind for kind in kinds if _bare(kind) == _bare(name)}


def _meant(name: str, kinds: set[str]) -> tuple[set[str], list[str]]:
    """The types that a name stands for, and those of its parts that stand for none."""
    plain = _plain(name)
    matches = (
        _same(name, kinds)
        or {kind for kind in kinds if _plain(kind) == plain}
        or _but_for_spaces(plain, kinds)
        or {kind for kind in kinds if _plain(_code(kind)) == plain or plain in _bins(kind)}
        or {kind for kind in kinds if kind != "n/a" and _tags(name) <= _tags(kind)}
    )
    if not matches and (ends := _RANGE.fullmatch(plain)):
        codes = {kind: _plain(_code(kind)) for kind in kinds}
        low, high = int(ends[1]), int(ends[2])
        matches = {k for k, code in codes.items() if code.isdecimal() and low <= int(code) <= high}
    if matches or (items := list_items(name)) == [name]:
        return matches, [] if matches else [name]
    parts = [_meant(item, kinds) for item in items]
    return {kind for own, _ in parts for kind in own}, [n for _, names in parts for n in names]


def _but_for_spaces(plain: str, kinds: set[str]) -> set[str]:
    """BrainVision pads its codes, as in "S  1", and nobody can see by how many spaces."""
    code = re.fullmatch(r"([a-z]) *(\d+)", plain)
    return {k for k in kinds if code and re.fullmatch(f"{code[1]} *{code[2]}", _plain(k))}


def _bare(kind: str) -> str:
    """Without the blanks that pad a char matrix, or the prefix that MNE gives BrainVision's."""
    return re.sub("^(Stimulus|Response)/(?=[SR][ \\d]{3}$)", "", kind.rstrip())


def _plain(kind: str) -> str:
    """In one case, and with 1 for 01 and 1.0."""
    return re.sub(r"^0*(\d+?)(\.0*)?$", r"\1", folded(_bare(kind)))


def _code(kind: str) -> str:
    binned = _BINNED.fullmatch(kind.strip())
    return binned[2].strip('"') if binned else kind


def _bins(kind: str) -> list[str]:
    binned = _BINNED.fullmatch(kind.strip())
    return [f"b{number}" for number in binned[1].split(",")] if binned else []


def _tags(kind: str) -> set[str]:
    """In MNE, "left" chooses both "auditory/left" and "visual/left"."""
    return set(map(_plain, kind.split("/")))


def _look(kind: str) -> str:
    """Without spaces, joints between letters, quotation marks and closing punctuation."""
    return re.sub(r"""[\s'"]|(?<=[^\W\d])[_-]|[.,;:]+$""", "", _plain(kind))
