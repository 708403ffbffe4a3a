"""The fields of an empty EEGLAB dataset."""

from collections.abc import Sequence
from typing import Any

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.values import Struct, struct_array, to_matlab

# EEGLAB cannot open a dataset that lacks one of these.
REQUIRED = (
    "setname", "nbchan", "trials", "pnts", "srate", "xmin", "xmax", "data",
    "icawinv", "icasphere", "icaweights",
)  # fmt: skip

_BLANK: dict[str, Any] = {
    **dict.fromkeys(["setname", "filename", "filepath", "subject", "group", "condition"], ""),
    "session": None,
    "comments": "",
    **dict.fromkeys(["nbchan", "trials", "pnts"], 0),
    "srate": 1,
    "xmin": 0,
    "xmax": 0,
    **dict.fromkeys(["times", "data", "icaact", "icawinv", "icasphere", "icaweights"]),
    **dict.fromkeys(["icachansind", "chanlocs", "urchanlocs", "chaninfo"]),
    "ref": "common",
    "event": None,
    "urevent": None,
    "eventdescription": [],
    "epoch": None,
    "epochdescription": [],
    **dict.fromkeys(["reject", "stats", "specdata", "specicaact"]),
    "splinefile": "",
    "icasplinefile": "",
    "dipfit": None,
    "history": "",
    "saved": "no",
    "etc": None,
    "run": None,
    "datfile": "",
}

CHANNEL_FIELDS = (
    "labels", "type", "theta", "radius", "X", "Y", "Z",
    "sph_theta", "sph_phi", "sph_radius", "urchan", "ref",
)  # fmt: skip


def blank_fields() -> dict[str, Any]:
    """Return every standard field with its empty value, in EEGLAB's order."""
    return {name: to_matlab(value) for name, value in _BLANK.items()}


def channel_table(nbchan: int, labels: Sequence[str] | None, types: Sequence[str] | None) -> Struct:
    """Return ``chanlocs`` for channels without positions. Unnamed channels get their numbers."""
    labels = [str(number + 1) for number in range(nbchan)] if labels is None else labels
    types = [""] * nbchan if types is None else types
    for name, given in (("labels", labels), ("types", types)):
        if len(given) != nbchan:
            raise MatlabFileError(f"there are {len(given)} {name} for {nbchan} channels")
    rows = ({"labels": a, "type": b, "ref": ""} for a, b in zip(labels, types, strict=True))
    return struct_array(rows, CHANNEL_FIELDS)
