"""The names of users' event fields, which in MATLAB must be ASCII words."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np

RESERVED = ("type", "latency", "duration", "epoch", "urevent")  # EEGLAB's own
_STORED = "effint_field_names"
_LONGEST = 58  # MATLAB allows 63 letters, and EEG.epoch puts "event" in front
_LATIN = "a,b,v,g,d,e,zh,z,i,j,k,l,m,n,o,p,r,s,t,u,f,kh,ts,ch,sh,shch,,y,,e,yu,ya"
_LETTERS = dict(zip("абвгдежзийклмнопрстуфхцчшщъыьэюя", _LATIN.split(","), strict=True))
_SPELLINGS = str.maketrans(_LETTERS | {k.upper(): v.title() for k, v in _LETTERS.items()})


class _HasEtc(Protocol):
    def get_etc(self, name: str) -> Any: ...
    def set_etc(self, name: str, value: Any) -> None: ...


def matlab_names(names: Iterable[object]) -> list[str]:
    """Give each name one that MATLAB accepts, and that neither EEGLAB nor another has."""
    found: list[str] = []
    for own in map(str, names):
        name = re.sub(r"\W", "_", own if own.isascii() else _in_ascii(own))[:_LONGEST]
        name = f"x{name}" if name in RESERVED or not name[:1].isalpha() else name
        while name in found:
            name += "_"
        found.append(name)
    return found


def remember_names(dataset: _HasEtc, names: Iterable[object]) -> None:
    """Note in ``EEG.etc`` what the fields that `matlab_names` renames were called."""
    own = list(map(str, names))
    pairs = zip(matlab_names(own), own, strict=True)
    if renamed := {field: name for field, name in pairs if name not in (field, "", *RESERVED)}:
        known = users_names(dataset) | renamed
        dataset.set_etc(_STORED, {"format": 1, "field": [*known], "name": [*known.values()]})


def users_names(dataset: _HasEtc) -> dict[str, str]:
    """For each renamed field, the name that the user gave it."""
    stored = dataset.get_etc(_STORED) or {}
    fields, names = (np.ravel(stored.get(key, [])).tolist() for key in ("field", "name"))
    return dict(zip(fields, names, strict=False))


def _in_ascii(name: str) -> str:
    """Drop accents, spell Cyrillic in Latin letters, and give any other letter by its number."""
    letters = unicodedata.normalize("NFKD", name).translate(_SPELLINGS)
    return "".join(
        letter if letter.isascii() else f"u{ord(letter):x}" if letter.isalnum() else "_"
        for letter in letters
        if not unicodedata.combining(letter)
    )
