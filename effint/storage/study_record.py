"""A study's ``record.json``, and the results that it lists."""

import json
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from effint._support.text import read_text
from effint._support.untyped import Document
from effint.errors import EffintWarning, InputError
from effint.intervals.result import Intervals
from effint.recordings.loading import load_file
from effint.storage.record import load_result

FORMAT = 1
RECORD = "record.json"
DESIGN = ("subject", "session", "condition", "group")


class Entry(NamedTuple):
    """One result of a group."""

    name: str
    design: Mapping[str, str]
    result: Intervals


def read_record(path: Path) -> Document:
    """Return the ``sources``, ``settings`` and ``files`` of an earlier run."""
    try:
        record = json.loads(read_text(path))
        if record["format"] > FORMAT:
            raise InputError(f"{path} has format {record['format']}; upgrade effint to read it.")
        files = [
            {name: str(row.get(name) or "") for name in ("input", "output", *DESIGN)}
            for row in record.get("files", ())
        ]
        sources = list(map(Path, record["sources"]))
        return {"sources": sources, "settings": dict(record["settings"]), "files": files}
    except (json.JSONDecodeError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is not the {RECORD} of an effint study.") from None


def record_at(path: Path) -> Path | None:
    """The record that a study's folder, or a file of it, stands for; None for a recording."""
    if not (path.is_dir() or path.suffix.lower() in (".json", ".study")):
        return None
    if path.suffix.lower() == ".json":
        return path
    record = (path if path.is_dir() else path.parent) / RECORD
    if not record.is_file():
        raise InputError(
            f"{record.parent} has no {RECORD}, so it is not the output of `effint study`. Give "
            "that folder, or the .set files that hold results."
        )
    return record


def study_entries(record: Path) -> Iterator[Entry]:
    """Read a study's results, one at a time."""
    files = read_record(record)["files"]
    failed = [Path(row["input"]).name for row in files if not row["output"]]
    if len(failed) == len(files):
        raise InputError(
            f"No file of the study in {record.parent} has a result; {RECORD} says why."
        )
    if failed:
        message = f"Left out, as they failed in the study: {', '.join(failed)}."
        warnings.warn(message, EffintWarning, stacklevel=2)
    for row in files:
        if row["output"]:
            result = load_result(load_file(record.parent / row["output"]))
            yield Entry(row["output"], {name: row[name] for name in DESIGN}, result)
