"""The fields of an empty EEGLAB dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np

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

_MARK_KINDS = "jp", "kurt", "manual", "thresh", "const", "freq"

# What EEGLAB's rejection functions expect to find, with its colours and thresholds.
REJECT: dict[str, Any] = {
    **{f"{i}rej{kind}{e}": None for i in ("", "ica") for kind in _MARK_KINDS for e in ("E", "")},
    **dict.fromkeys(["rejglobal", "rejglobalE"]),
    "rejmanualcol": np.array([1, 1, 0.783]),
    "rejthreshcol": np.array([0.8487, 1, 0.5008]),
    "rejconstcol": np.array([0.694, 1, 0.7008]),
    "rejjpcol": np.array([1, 0.6991, 0.7537]),
    "rejkurtcol": np.array([0.688, 0.7042, 1]),
    "rejfreqcol": np.array([0.9596, 0.7193, 1]),
    "disprej": [],
    "threshold": np.full(3, 0.8),
    **dict.fromkeys(["threshentropy", "threshkurtact", "threshkurtdist"], 600),
    "gcompreject": None,
}
STATS: dict[str, Any] = dict.fromkeys(
    [
        "jp",
        "jpE",
        "icajp",
        "icajpE",
        "kurt",
        "kurtE",
        "icakurt",
        "icakurtE",
        "compenta",
        "compentr",
        "compkurta",
        "compkurtr",
        "compkurtdist",
    ]
)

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
