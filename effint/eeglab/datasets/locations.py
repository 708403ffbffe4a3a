"""``pop_chanedit``."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import eeglab_labels, indices, items, struct_rows, warn
from effint.eeglab.datasets.calls import edits_dataset
from effint.eeglab.datasets.editing import channel_entries
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.preprocessing.spatial import sphere_centre
from effint.recordings.electrodes import read_template
from matlab_bridge import Dataset
from matlab_bridge.dataset.channels import (
    CARTESIAN,
    NO_DATA_TYPES,
    NOSE_ANGLES,
    POLAR,
    SPHERICAL,
    channel_records,
    check_channels,
    convert_position,
    has_position,
    list_channels,
    listed_channels,
)
from matlab_bridge.dataset.consistency import check_dataset
from matlab_bridge.dataset.events import Record
from matlab_bridge.matfile.values import (
    as_number,
    as_text,
    copy_tree,
    empty,
    set_fields,
    struct_array,
    to_matlab,
)

_COORDINATES = (*POLAR, *CARTESIAN, *SPHERICAL)
_SYSTEMS = {"cart": CARTESIAN, "sph": SPHERICAL, "topo": POLAR}
_CENTRING = re.compile(
    r"chans ?= ?pop_chancenter\( ?chans ?, ?\[(?P<centre>[-+.,\de ]*)\] ?"
    r"(?:, ?(?P<omitted>\[[\d:, ]*\]|\d+) ?)?\) ?;?"
)


@dataclass
class _Montage:
    """The channels with data, then those without, and what belongs in ``chaninfo``."""

    rows: list[Record]
    info: Record
    as_originals: bool = False

    def pick(self, name: str, numbers: object) -> list[Record]:
        return [self.rows[n] for n in indices(name, numbers, len(self.rows), "channels")]


def pop_chanedit(EEG: Any, *steps: Any, **keywords: Any) -> Any:
    """Look up, load or edit the channels' labels, types and positions.

    Parameters
    ----------
    EEG : Dataset, or entries like ``EEG.chanlocs``
    *steps, **keywords
        Pairs, done in order; numbers count from 1. 'lookup' takes a file of standard positions
        ('standard_1005.elc' needs no file), and 'load' a file, or ``[file, 'filetype', type]``,
        that replaces the table. 'changefield' takes ``[number, field, value]``, and 'settype'
        and 'setref' ``[numbers, text]``. 'append', 'insert' and 'delete' are for entries without
        data, such as the reference. Also 'convert' ('cart2all', 'sph2all' or 'topo2all'),
        'nosedir', 'plotrad', 'headrad', 'cleanlabels' and 'rplurchanloc'. 'eval' takes only
        the text ``'chans = pop_chancenter(chans, [X Y Z], omitted);'``, which moves that point
        to the origin; if it is empty, the centre of the sphere that fits best.

    Returns
    -------
    Dataset, or entries for entries

    Examples
    --------
    >>> from effint.eeglab import pop_chanedit, pop_loadset, pop_select
    >>> EEG = pop_select(pop_loadset("effint-demo/demo.set"), "nochannel", ["ECG"])
    >>> EEG = pop_chanedit(EEG, "changefield", [1, "labels", "Fpz"], "lookup", "standard_1005.elc")
    >>> round(EEG.chanlocs[0].X)
    88
    """
    if steps and not (isinstance(steps[0], str) and steps[0]):
        steps = steps[1:]  # a chaninfo, for EEGLAB's window
    rows = [] if isinstance(EEG, Dataset | tuple) else struct_rows(EEG)
    if not rows or "data" in rows[0]:
        return _edit_dataset(EEG, *steps, **keywords)
    holder = Dataset({"chanlocs": struct_array(rows), "nbchan": float(len(rows))})
    _edit(holder, steps, keywords, any_count=True)
    return holder.chanlocs


@partial(edits_dataset, name="pop_chanedit")
def _edit_dataset(EEG: Any, *steps: Any, **keywords: Any) -> Dataset:
    _edit(EEG, steps, keywords, any_count=False)
    check_dataset(EEG)
    return EEG


def _edit(
    dataset: Dataset, steps: tuple[Any, ...], keywords: Mapping[str, Any], *, any_count: bool
) -> None:
    table = dict.fromkeys(_STEPS, Option(None, read.as_given))
    read_options("pop_chanedit", gather_options(steps, keywords), table)
    own = channel_records(dataset) or [{"labels": ""} for _ in range(dataset.nbchan)]
    others = listed_channels(dataset, "nodatchans")
    montage = _Montage([row | {"datachan": 1.0} for row in own] + others, {})
    for row in others:
        row["datachan"] = 0.0
    pairs = [*zip(steps[::2], steps[1::2], strict=True), *keywords.items()]
    names = [name.lower() for name, _ in pairs]
    for position, (name, value) in enumerate(pairs):
        # EEGLAB's window looks positions up on opening, and a 'load' then replaces them all.
        if names[position : position + 2] != ["lookup", "load"]:
            _STEPS[name.lower()](montage, name, value)
    for row in montage.rows:
        if as_text(row.get("type")).upper() in NO_DATA_TYPES:
            row["datachan"] = 0.0
    list_channels(dataset, "nodatchans", [r for r in montage.rows if not as_number(r["datachan"])])
    own = [row for row in montage.rows if as_number(row.pop("datachan"))]
    if any_count:
        dataset.fields["nbchan"] = float(len(own))
    elif len(own) - dataset.nbchan not in (0, 1):  # one more is the reference
        raise InputError(
            f"The table would describe {len(own)} channels, and the data has {dataset.nbchan}. "
            "To remove channels with their data, use pop_select."
        )
    dataset.fields["chanlocs"] = struct_array(own)
    set_fields(dataset.fields, "chaninfo", montage.info)
    check_channels(dataset)
    if montage.as_originals:
        for number, row in enumerate(channel_records(dataset), 1):
            row["urchan"] = float(number)
        dataset.fields["urchanlocs"] = copy_tree(dataset.fields["chanlocs"])


def _look_up(montage: _Montage, name: str, value: object) -> None:
    file = os.fspath(value) if isinstance(value, os.PathLike) else value
    if is_empty(file):
        raise InputError("'lookup' needs a file's name, such as 'standard_1005.elc'.")
    template, nose = read_template(read.text(name, file))
    known = {entry["labels"].lower(): entry for entry in reversed(template)}
    labels = eeglab_labels([as_text(row.get("labels")) for row in montage.rows])
    missing = [label for label in labels if label.strip().lower() not in known]
    if len(missing) == len(labels):
        raise InputError(f"{file} has none of the labels {', '.join(labels[:8])}.")
    for number, (row, label) in enumerate(zip(montage.rows, labels, strict=True), 1):
        entry = known.get(label.strip().lower(), {})
        row.update({field: entry.get(field, empty()) for field in _COORDINATES})
        row.update(type=as_text(row.get("type")) or entry.get("type", ""))
        row.update(urchan=float(number), ref="")
    if missing:
        warn(f"The lookup gives no position for {', '.join(missing)}.")
    montage.info.update(filename=file, nosedir=nose)


def _load(montage: _Montage, name: str, value: object) -> None:
    entries = channel_entries(name, value)
    montage.rows = [row | {"urchan": n + 1.0, "datachan": 1.0} for n, row in enumerate(entries)]
    montage.info.update(filename=to_matlab(items(value)[0]), nosedir="+X")


def _cell(name: str, value: Any, form: str, least: int) -> list[Any]:
    parts = value.ravel(order="F") if isinstance(value, np.ndarray) else value
    parts = list(parts) if isinstance(parts, Iterable) and not isinstance(parts, str) else [parts]
    if len(parts) < least:
        raise InputError(f"{name!r} takes {form}.")
    return parts


def _set(row: Record, pairs: list[Any]) -> None:
    gather_options(pairs, {})
    for field, value in zip(pairs[::2], pairs[1::2], strict=True):
        if not re.fullmatch(r"[A-Za-z]\w{0,62}", field, re.ASCII):
            raise InputError(f"{field!r} cannot be the name of a field.")
        if field in (*_COORDINATES, "datachan") and isinstance(value, str):
            try:
                value = float(value) if value.strip(" []") else None
            except ValueError:
                raise InputError(f"{field!r} is {value!r}; it must be a number.") from None
        row[field] = to_matlab(None if is_empty(value) else value)


def _change_field(montage: _Montage, name: str, value: object) -> None:
    numbers, *pairs = _cell(name, value, "[number, field, value]", 3)
    for row in montage.pick(name, numbers):
        _set(row, pairs)


def _set_text(montage: _Montage, name: str, value: object) -> None:
    numbers, text, *_ = _cell(name, value, "[numbers, text]", 2)
    for row in montage.pick(name, numbers):
        row[name.lower().removeprefix("set")] = as_text(to_matlab(text))


def _insert(montage: _Montage, name: str, value: object) -> None:
    number, *pairs = _cell(name, value, "a number", 1)
    place = read.number(name, number) + (name.lower() == "append")
    row: Record = {"datachan": 0.0}
    _set(row, pairs)
    montage.rows.insert(int(indices(name, place, len(montage.rows) + 1, "places")[0]), row)


def _delete(montage: _Montage, name: str, value: object) -> None:
    gone = indices(name, value, len(montage.rows), "channels")
    montage.rows = [row for index, row in enumerate(montage.rows) if index not in gone]


def _convert(montage: _Montage, name: str, value: object) -> None:
    kind = read.choice(*(f"{system}2all" for system in _SYSTEMS))(name, [*items(value), ""][0])
    for row in montage.rows:
        convert_position(row, _SYSTEMS[kind.removesuffix("2all")])


def _scale_head(montage: _Montage, name: str, value: object) -> None:
    rows = [row for row in montage.rows if has_position(row, SPHERICAL)]
    total = sum(as_number(row.get("sph_radius")) for row in rows)
    for row in rows:
        row["sph_radius"] = as_number(row["sph_radius"]) * read.positive(name, value)
        row["sph_radius"] *= len(rows) / total
        convert_position(row, SPHERICAL)


def _clean_labels(montage: _Montage, name: str, value: object) -> None:
    for row in montage.rows if is_empty(value) or read.flag(name, value) else ():
        row["labels"] = as_text(row.get("labels")).partition("-")[0]


def _set_nose(montage: _Montage, name: str, value: object) -> None:
    montage.info["nosedir"] = read.choice(*map(str.lower, NOSE_ANGLES))(name, value).upper()


def _set_radius(montage: _Montage, name: str, value: object) -> None:
    montage.info["plotrad"] = empty() if is_empty(value) else read.positive(name, value)


def _make_originals(montage: _Montage, name: str, value: object) -> None:
    montage.as_originals = read.flag(name, value)


def _recognise_code(montage: _Montage, name: str, value: object) -> None:
    """Do what the window's "Opt. head center" button writes as code. Nothing is evaluated."""
    match = _CENTRING.fullmatch(" ".join(value.split())) if isinstance(value, str) else None
    if not match:
        _refuse_code(montage, name, value)
        return
    omitted = indices(name, match["omitted"] or (), len(montage.rows), "channels")
    rows = [row for n, row in enumerate(montage.rows) if n not in omitted and has_position(row)]
    if not rows:
        raise InputError("pop_chancenter needs electrode positions. Look them up or load them.")
    points = np.array([[as_number(row[axis]) for axis in CARTESIAN] for row in rows])
    words = match["centre"].replace(",", " ").split()
    try:
        x, y, z = map(float, words) if words else sphere_centre(points)
    except ValueError:
        raise InputError(f"pop_chancenter's centre is {words}; it must be [X Y Z].") from None
    for row, point in zip(rows, (points - (x, y, z)).tolist(), strict=True):
        row.update(zip(CARTESIAN, point, strict=True))
        convert_position(row, CARTESIAN)


def _refuse_code(montage: _Montage, name: str, value: object) -> None:
    if not is_empty(value):  # the window writes an empty one into histories
        raise InputError(f"effint's pop_chanedit runs no MATLAB code, so it has no {name!r}.")


_STEPS: dict[str, Callable[[_Montage, str, object], None]] = {
    "lookup": _look_up,
    "load": _load,
    "changefield": _change_field,
    **dict.fromkeys(("settype", "setref"), _set_text),
    **dict.fromkeys(("append", "insert", "add"), _insert),
    "delete": _delete,
    "convert": _convert,
    "headrad": _scale_head,
    "cleanlabels": _clean_labels,
    "nosedir": _set_nose,
    "plotrad": _set_radius,
    "rplurchanloc": _make_originals,
    "eval": _recognise_code,
    "transform": _refuse_code,
}
