"""Files of electrode positions, read into entries for ``EEG.chanlocs``."""

from pathlib import Path, PureWindowsPath

from effint._support.text import plain_typography, read_text
from effint.errors import InputError
from matlab_bridge.dataset.channels import (
    CARTESIAN,
    POLAR,
    SPHERICAL,
    convert_position,
    has_position,
)
from matlab_bridge.dataset.events import Record

# The columns of each of EEGLAB's file types. A minus sign turns an axis round.
_COLUMNS = {
    "loc": "number theta radius labels",
    "sph": "number sph_theta sph_phi labels",
    "xyz": "number -Y X Z labels",
    "sfp": "labels -Y X Z",
    "tsv": "labels X Y Z",
    "besa": "type labels tilt turn sph_radius",
    "txt": "labels tilt turn",
    "chanedit": "number labels theta radius X Y Z sph_theta sph_phi sph_radius type",
    "elc": "labels X Y Z",
}
_SUFFIXES = {"locs": "loc", "eloc": "loc", "ced": "chanedit", "elp": "besa", "eps": "besa"}
_TEXTS = "labels", "type"
_LANDMARKS = "nz nas nasion nazion lpa rpa left right fidnz fidt9 fidt10 cms drl lht rht lhj rhj"
_TEMPLATE = "standard_1005.elc"


def read_electrodes(path: Path, filetype: str = "") -> list[Record]:
    """Return an entry for each electrode, in all three of EEGLAB's coordinate systems."""
    kind = filetype.lower() if filetype.lower() not in ("", "autodetect") else path.suffix[1:]
    kind = _SUFFIXES.get(kind.lower(), kind.lower())
    if kind not in _COLUMNS:
        raise InputError(
            f"{path}: effint reads no positions of type {kind!r}. It has: {', '.join(_COLUMNS)}."
        )
    lines = [
        (number, line)
        for number, line in enumerate(plain_typography(read_text(path)).split("\n"), 1)
        if line.strip() and not line.lstrip().startswith(("%", "#", "//"))
    ]
    rows = _asa_rows(path, lines) if kind == "elc" else _rows(kind, lines)
    entries = []
    for number, cells in rows:
        try:
            entries.append(_entry(_columns(kind, cells), cells))
        except ValueError:
            if number != lines[0][0]:  # a heading, or a count
                raise InputError(
                    f"{path}, line {number}: expected the columns {_COLUMNS[kind]}."
                ) from None
    if not any(map(has_position, entries)):
        raise InputError(f"{path} holds no electrode positions of type {kind!r}.")
    entries.sort(key=lambda entry: entry.pop("number", 0))
    for number, entry in enumerate(entries, 1):
        entry.setdefault("labels", f"E{number}")
        if entry["labels"].lower() in _LANDMARKS.split():
            entry["type"] = "FID"
    return entries


def _rows(kind: str, lines: list[tuple[int, str]]) -> list[tuple[int, list[str]]]:
    # Only these two may have empty cells, and spaces in a label.
    tabs = kind in ("chanedit", "tsv")
    return [
        (number, line.split("\t") if tabs and "\t" in line else line.split())
        for number, line in lines
    ]


def _asa_rows(path: Path, lines: list[tuple[int, str]]) -> list[tuple[int, list[str]]]:
    heads = [line.strip().lower() for _, line in lines]
    if "positions" not in heads or "labels" not in heads:
        raise InputError(f"{path} lacks the line 'Positions' or 'Labels' of an ASA .elc file.")
    start, stop = heads.index("positions") + 1, heads.index("labels")
    labels = [word for _, line in lines[stop + 1 :] for word in line.split()]
    if len(labels) < stop - start:
        raise InputError(f"{path} has {stop - start} positions, and {len(labels)} labels.")
    return [
        (number, [label, *line.rpartition(":")[2].split()])
        for label, (number, line) in zip(labels, lines[start:stop], strict=False)
    ]


def _columns(kind: str, cells: list[str]) -> list[str]:
    names = _COLUMNS[kind].split()
    if kind == "besa":  # the type, and then the label, may be absent
        texts = sum(not cell.lstrip("+-").replace(".", "").isdigit() for cell in cells[:2])
        return names[2 - texts :]
    return [*names[1:4], "labels"] if kind == "xyz" and len(cells) == 4 else names


def _entry(names: list[str], cells: list[str]) -> Record:
    if len(cells) < 2 or (len(cells) < 3 and names[0] != "tilt" and len(names) < 6):
        raise ValueError
    entry: Record = {}
    for name, cell in zip(names, map(str.strip, cells), strict=False):
        if name in _TEXTS:
            entry[name] = cell.replace(".", "")  # .loc files pad labels with dots
        elif cell.lower() not in ("", "n/a", "[]"):
            entry[name.lstrip("-")] = float(cell.replace(",", ".")) * (-1 if "-" in name else 1)
    if "tilt" in entry and "turn" in entry:  # BESA's angles: from the vertex, and from the ears
        tilt, turn = entry.pop("tilt"), entry.pop("turn")
        entry.update(theta=(90 if tilt >= 0 else -90) - turn, radius=abs(tilt) / 180)
    source = next((s for s in (SPHERICAL, CARTESIAN, POLAR) if has_position(entry, s)), POLAR)
    convert_position(entry, source)
    return entry


def read_template(name: str) -> tuple[list[Record], str]:
    """Return the positions to look labels up in, and the axis that the nose lies on.

    Scripts name a file in their author's EEGLAB. If it is not there, it is sought in the current
    folder, and MNE's copy stands in for ``standard_1005.elc``.
    """
    bare = PureWindowsPath(name).name
    nose = "+Y" if "standard_10" in bare and bare.endswith(".elc") else "+X"
    for path in (Path(name).expanduser(), Path(bare)):
        if path.is_file():
            return read_electrodes(path), nose
    if bare.lower() not in (_TEMPLATE, "standard_1005.ced"):
        raise InputError(
            f"There is no file {name}. Give its path in your EEGLAB, put it in the current "
            f"folder, or look up {_TEMPLATE!r}, which needs no file."
        )
    import mne

    known = mne.channels.get_builtin_montages()
    montage = "colin27_1005" if "colin27_1005" in known else "standard_1005"
    positions = mne.channels.make_standard_montage(montage).get_positions()["ch_pos"]
    entries: list[Record] = []
    for label, metres in positions.items():
        millimetres = (round(1000 * float(value), 6) for value in metres)
        entries.append({"labels": label, **dict(zip(CARTESIAN, millimetres, strict=True))})
        convert_position(entries[-1], CARTESIAN)
    return entries, "+Y"
