"""From what a user names (a study, folders, files) to the recordings and their outputs."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from effint._support.text import read_text
from effint.errors import InputError
from effint.recordings import bids
from effint.recordings.formats.registry import is_recording
from effint.storage.study_record import DESIGN
from matlab_bridge.dataset.study import read_study

STATE_FOLDER = ".effint"


@dataclass(frozen=True)
class Member:
    """One recording of a study."""

    path: Path
    design: dict[str, str] = field(default_factory=dict)  # overrides what the dataset says
    events_table: Path | None = None
    channels_table: Path | None = None
    output: Path = Path()  # relative to the output folder


def find_members(sources: Sequence[Path], output: Path) -> list[Member]:
    """Return every recording, with its place in an output tree like the input's.

    A .study gives a member for each of its entries, in order.
    """
    members: list[Member] = []
    roots = []
    for source in sources:
        if not source.exists() and (len(sources) == 1 or source.suffix.lower() != ".set"):
            raise InputError(f"{source} does not exist.")
        if source.suffix.lower() == ".study":
            if len(sources) > 1:
                raise InputError(f"{source} must be the only input, as a new .study is written.")
            entries = read_study(source)
            members += [Member(e.path, dict(zip(DESIGN, e[1:], strict=True))) for e in entries]
        elif source.is_dir() and not is_recording(source):
            members += _in_folder(source, output)
        elif source.suffix.lower() in (".txt", ".lst"):
            lines = (line.strip().strip('"') for line in read_text(source).split("\n"))
            names = [line.replace("\\", "/") for line in lines if line and line[0] != "#"]
            members += [Member(source.parent / name) for name in names]
            continue
        else:
            members.append(Member(source))
        roots.append(source if source.is_dir() and not is_recording(source) else source.parent)
    if not members:
        raise InputError(f"There are no recordings in {', '.join(map(str, sources))}.")
    members = [replace(member, path=Path(os.path.normpath(member.path))) for member in members]
    if sources[0].suffix.lower() != ".study":
        members = list({member.path: member for member in members}.values())
    return _placed(members, roots, output)


def _in_folder(folder: Path, output: Path) -> list[Member]:
    files = list(_walk(folder, output.resolve(), set()))
    recordings = list(filter(is_recording, files))
    if not bids.is_bids(folder):
        # Beside .set files, other formats are usually the raw data that they were made from.
        datasets = [path for path in recordings if path.suffix.lower() == ".set"]
        return list(map(Member, datasets or recordings))
    groups, members = bids.participant_groups(folder), []
    for path in recordings:
        names = bids.entities(path)
        if path.relative_to(folder).parts[0].startswith("sub-") and "eeg." in path.name.lower():
            subject = f"sub-{names.get('sub', '')}"
            design = subject, names.get("ses", ""), names.get("task", ""), groups.get(subject, "")
            events, channels = (
                bids.sidecar(folder, path, suffix) for suffix in ("events", "channels")
            )
            members.append(Member(path, dict(zip(DESIGN, design, strict=True)), events, channels))
    return members


def _walk(folder: Path, output: Path, seen: set[Path]) -> Iterator[Path]:
    """Yield files in order, but none that are hidden or are the results of a run."""
    seen.add(folder.resolve())
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith("."):
            continue
        if not entry.is_dir() or is_recording(entry):
            yield entry
        elif entry.resolve() not in (*seen, output) and not (entry / STATE_FOLDER).is_dir():
            yield from _walk(entry, output, seen)


def _placed(members: list[Member], roots: list[Path], output: Path) -> list[Member]:
    folders = [*roots, *(member.path.parent for member in members if member.path.exists())]
    try:
        root = Path(os.path.commonpath(folders or [members[0].path.parent]))
    except ValueError:  # several drives
        root = Path()

    def relative(path: Path, keep_suffix: bool) -> Path:
        parts = path.relative_to(root).parts if path.is_relative_to(root) else path.parts[-3:]
        name = path.name.replace(".", "_") if keep_suffix else path.stem
        return Path(*(part for part in parts[:-1] if part != path.anchor), f"{name}.set")

    paths = list(dict.fromkeys(member.path for member in members))
    counts = Counter(str(relative(path, False)).lower() for path in paths)
    places = {
        path: relative(path, counts[str(relative(path, False)).lower()] > 1) for path in paths
    }
    inputs = {path.resolve().with_suffix("") for path in paths}
    if clash := [p for p in places.values() if (output / p).resolve().with_suffix("") in inputs]:
        raise InputError(
            f"{output / clash[0]} is an input, which is never changed. Choose another folder."
        )
    return [replace(member, output=places[member.path]) for member in members]
