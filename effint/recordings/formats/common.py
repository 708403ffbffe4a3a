"""What every reader is given, and what it returns."""

from __future__ import annotations

import re
import shutil
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import mne

from effint._support.text import guess_encoding
from effint.errors import EffintWarning, InputError
from matlab_bridge import MatlabFileError
from matlab_bridge.interop.mne_triggers import Event

TRIGGER_LABEL = re.compile(r"status|trig(ger)?s?|sti ?\d+|stim", re.I)
_PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "micro": 1e-6, "n": 1e-9, "nano": 1e-9}
# The micro sign in Latin-1, in Greek, in UTF-8 and Shift JIS read as Latin-1, and in Russian.
_MICRO = re.compile("Âµ|Î¼|\x83Ê|µ|μ|мк")


class RecordingError(InputError, MatlabFileError):
    """A file cannot be read. Programs catch either of its parents."""


@dataclass
class Opened:
    """A recording as MNE holds it, and what a reader knows better."""

    recording: mne.io.BaseRaw | mne.BaseEpochs
    files: Sequence[Path] = ()  # all that belong to it
    events: list[Event] | None = None  # in place of the annotations
    gains: dict[str, float] = field(default_factory=dict)  # by channel, for MNE's numbers
    types: dict[str, str] = field(default_factory=dict)  # by channel, in MNE's words
    aux_in_volts: bool | None = False  # whether MNE's "misc" channels are; None if MNE knows
    biosemi: bool = False
    own_events: bool = False  # `events` holds those too that MNE leaves out


@dataclass(frozen=True)
class Format:
    """A kind of recording, and how to tell it."""

    name: str
    read: Callable[[Path, Path], Opened]  # takes the recording and a scratch folder
    matches: Callable[[Path, bytes], object]  # takes a file and its first bytes, or a folder
    suffixes: tuple[str, ...]  # under which a folder is searched for it
    owns_suffixes: bool = False  # a file with such a name that does not match is damaged


def tell(message: str) -> None:
    """Warn of something in the file that is being read."""
    warnings.warn(message, EffintWarning, stacklevel=2)


def volts_in(unit: str) -> float | None:
    """How many volts a unit is, or None if it is no voltage."""
    spelled = _MICRO.sub("u", unit.strip()).lower().replace("в", "v").replace("м", "m")
    parts = re.fullmatch(r"(\w*?)[ -]?v(olts?)?", spelled)
    return _PREFIXES.get(parts[1]) if parts else None


def decoded(texts: Iterable[bytes]) -> list[str]:
    """Decode a file's labels: UTF-8 where they are that, else one code page for all."""
    texts = [text.replace(b"\0", b" ") for text in texts]
    foreign = {text for text in texts if text.decode("utf-8", "ignore").encode() != text}
    page = guess_encoding(b" ".join(foreign)) if foreign else "utf-8"
    return [text.decode(page if text in foreign else "utf-8", "replace") for text in texts]


def beside(path: Path, *names: str) -> Path | None:
    """The first of these files that lies in the same folder, in any case of letters."""
    for name in filter(None, names):
        if (exact := path.with_name(name)).is_file():
            return exact
        for entry in sorted(path.parent.iterdir()):
            if entry.name.lower() == name.lower() and entry.is_file():
                return entry
    return None


def namesakes(path: Path, *endings: str) -> dict[str, Path]:
    """The files beside one that share its stem, by their ending."""
    found = {ending: beside(path, path.stem + ending) for ending in endings}
    return {ending: file for ending, file in found.items() if file}


def linked(scratch: Path, files: Mapping[str, Path]) -> Path:
    """Give files or folders the endings that MNE insists on, and return the first."""
    for ending, source in files.items():
        link = scratch / f"recording{ending}"
        try:
            link.symlink_to(source.absolute(), source.is_dir())
        except OSError:  # Windows allows links to few users
            (shutil.copytree if source.is_dir() else shutil.copyfile)(source, link)
    return scratch / f"recording{next(iter(files))}"
