"""What is kept of each finished file, so that a run can go on where another stopped."""

import hashlib
import json
import time
from collections.abc import Iterable
from pathlib import Path

from effint._support.untyped import Document
from effint.studies.sources import STATE_FOLDER, Member
from matlab_bridge.atomic import atomic_output

FORMAT = 1
Prints = dict[str, Document | None]


class State:
    """One member's notes in the output folder."""

    def __init__(self, folder: Path, member: Member) -> None:
        name = hashlib.sha256(bytes(member.output)).hexdigest()[:20]
        self.folder, self.output = folder, folder / member.output
        self.path = folder / STATE_FOLDER / f"{name}.json"
        self.table = self.path.with_suffix(".csv")

    def read(self) -> Document:
        """The notes; empty if there are none that can be used."""
        try:
            notes = json.loads(self.path.read_text("utf-8"))
        except (OSError, ValueError):
            return {}
        return notes if isinstance(notes, dict) and notes.get("format") == FORMAT else {}

    def write(self, **notes: object) -> None:
        """Replace the notes. Having any at all marks the output as this study's own."""
        with atomic_output(self.path) as temporary:
            temporary.write_text(json.dumps({"format": FORMAT, **notes}), "utf-8")

    def why_redo(self, recipe: Document) -> str | None:
        """Say why the member must be worked on, unless its result is up to date."""
        notes = self.read()
        if "outputs" not in notes:
            return "unfinished" if self.path.exists() else "new"
        if notes["recipe"] != recipe:
            return "the settings, the version or the list of inputs changed"
        if not unchanged(notes["inputs"], Path()):
            return "an input changed"
        if not unchanged(notes["outputs"], self.folder):
            return "its output is missing or changed"
        return None

    def rescue_edited_output(self) -> Path | None:
        """Move aside an output that someone has changed since, and return where it went."""
        prints = {
            name: old
            for name, old in self.read().get("outputs", {}).items()
            if (self.folder / name).exists() and self.folder / name != self.table
        }
        if unchanged(prints, self.folder):
            return None
        shelter = self.folder / STATE_FOLDER / "replaced" / f"{time.time_ns()}"
        shelter.mkdir(parents=True)
        for name in prints:
            (self.folder / name).replace(shelter / Path(name).name)
        return shelter


def fingerprints(paths: Iterable[Path], base: Path | None = None) -> Prints:
    """Describe each file's content, under its name relative to ``base``; None if it is absent."""
    return {
        str(path.relative_to(base) if base else path): (
            {"stat": _stat(path), "sha256": _digest(path)} if path.is_file() else None
        )
        for path in paths
    }


def unchanged(prints: Prints, base: Path) -> bool:
    """Whether files are as described. Only a file whose times differ is read."""
    for name, old in prints.items():
        path = base / name
        try:
            if old is None or not path.is_file():
                same = old is None and not path.is_file()
            else:
                same = _stat(path) == old["stat"] or _digest(path) == old["sha256"]
        except OSError:
            same = False
        if not same:
            return False
    return True


def _stat(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
