"""The channel tables: ``chanlocs``, and the lists in ``chaninfo`` of channels without data."""

import math
from collections.abc import Iterable

from matlab_bridge.dataset import defaults
from matlab_bridge.dataset.events import Record
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.matfile.values import (
    as_number,
    as_text,
    copy_tree,
    empty,
    first_record,
    is_empty,
    records_of,
    set_fields,
    struct_array,
)

CARTESIAN = "X", "Y", "Z"
SPHERICAL = "sph_theta", "sph_phi", "sph_radius"
POLAR = "theta", "radius"
NOSE_ANGLES = {"+X": 0, "+Y": 90, "-X": 180, "-Y": 270}
_HEAD_RADIUS = 85.0  # in mm: what EEGLAB gives positions that come without one
_TEXT_FIELDS = "labels", "type", "ref"
NO_DATA_TYPES = "FID", "IGNORE"


def channel_records(dataset: Dataset) -> list[Record]:
    """Return the stored entry of each channel that has data; none if there is no table."""
    return records_of(dataset.fields.get("chanlocs"))[: dataset.nbchan]


def listed_channels(dataset: Dataset, name: str) -> list[Record]:
    """Return the entries of ``chaninfo.removedchans`` or ``chaninfo.nodatchans``."""
    return records_of(first_record(dataset.fields.get("chaninfo")).get(name))


def list_channels(dataset: Dataset, name: str, records: Iterable[Record]) -> None:
    """Replace one of the lists in ``chaninfo``."""
    table = struct_array(records)
    set_fields(dataset.fields, "chaninfo", {name: table if table.records else empty()})


def check_channels(dataset: Dataset) -> None:
    """Complete the table, turn the nose to +X, and move landmarks to ``chaninfo.nodatchans``."""
    fields = dataset.fields
    set_fields(fields, "chaninfo", {"icachansind": copy_tree(fields.get("icachansind"))})
    rows = records_of(fields.get("chanlocs"))
    if not rows:
        return
    info = first_record(fields["chaninfo"])
    blanks = {"plotrad": empty(), "shrink": empty(), "nosedir": "+X", "nodatchans": empty()}
    set_fields(fields, "chaninfo", {k: raw for k, raw in blanks.items() if k not in info})
    others = listed_channels(dataset, "nodatchans")
    if len(rows) > dataset.nbchan:
        marks = [row for row in rows if as_text(row.get("type")).upper() in NO_DATA_TYPES]
        rows = [row for row in rows if not any(row is mark for mark in marks)]
        if len(rows) == dataset.nbchan + 1:  # the reference
            marks.append(rows.pop())
        others = [*marks, *others]
    if len(rows) != dataset.nbchan:
        raise dataset.error(
            f"chanlocs describes {len(rows)} channels, and the data has {dataset.nbchan}"
        )
    _name_average_reference(dataset, rows)
    turn = NOSE_ANGLES.get(as_text(info["nosedir"]).upper(), 0)
    for number, row in enumerate([*rows, *others], 1):
        _complete(row, number)
        if turn:
            _turn(row, turn)
    if turn:
        set_fields(fields, "chaninfo", {"originalnosedir": info["nosedir"], "nosedir": "+X"})
    fields["chanlocs"] = struct_array(rows)
    list_channels(dataset, "nodatchans", (row | {"datachan": 0.0} for row in others))
    fields["ref"] = rows[0]["ref"] or {"averef": "average"}.get(
        as_text(fields.get("ref")), fields.get("ref", "common")
    )


def _name_average_reference(dataset: Dataset, rows: list[Record]) -> None:
    """Old files name it only in ``EEG.ref``. EEGLAB gives a new column one entry."""
    is_average = as_text(dataset.fields.get("ref")) in ("averef", "average")
    if is_average and not any(isinstance(row.get("ref"), str) for row in rows):
        for row in rows if "ref" in rows[0] else rows[:1]:
            row["ref"] = "average"


def _complete(row: Record, number: int) -> None:
    for name in defaults.CHANNEL_FIELDS:
        if name in _TEXT_FIELDS:
            row[name] = as_text(row.get(name))
        elif math.isnan(as_number(row.get(name))):
            row[name] = empty()
    row["labels"] = row["labels"] or f"E{number}"
    if any(is_empty(row[name]) for name in ("X", "sph_theta", "theta")):
        source = next((s for s in (CARTESIAN, SPHERICAL, POLAR) if has_position(row, s)), None)
        if source:
            convert_position(row, source)


def has_position(row: Record, system: tuple[str, ...] = CARTESIAN) -> bool:
    """Tell whether an entry has its position in one of the three systems."""
    return all(math.isfinite(as_number(row.get(name))) for name in system if name != "sph_radius")


def convert_position(row: Record, source: tuple[str, ...]) -> None:
    """Work out an entry's two other coordinate systems from `source`."""
    if not has_position(row, source):
        return
    values = [as_number(row.get(name)) for name in source]
    length = as_number(row.get("sph_radius"))
    length = length if math.isfinite(length) else _HEAD_RADIUS
    if source == CARTESIAN:
        x, y, z = values
        azimuth = math.degrees(math.atan2(y, x))
        elevation, length = math.degrees(math.atan2(z, math.hypot(x, y))), math.hypot(x, y, z)
    elif source == SPHERICAL:
        azimuth, elevation = values[:2]
    else:
        azimuth, elevation = -values[0], (0.5 - values[1]) * 180
    around, up = math.radians(azimuth), math.radians(elevation)
    flat = length * math.cos(up)
    systems = {
        CARTESIAN: (flat * math.cos(around), flat * math.sin(around), length * math.sin(up)),
        SPHERICAL: (azimuth, elevation, length),
        POLAR: (-azimuth, 0.5 - elevation / 180),
    }
    row["sph_radius"] = length
    for names, numbers in systems.items():
        if names != source:
            row.update(zip(names, numbers, strict=True))


def _turn(row: Record, degrees: float) -> None:
    if has_position(row):
        angle = math.radians(-degrees)
        x, y = as_number(row["X"]), as_number(row["Y"])
        row["X"] = x * math.cos(angle) - y * math.sin(angle)
        row["Y"] = x * math.sin(angle) + y * math.cos(angle)
        convert_position(row, CARTESIAN)
