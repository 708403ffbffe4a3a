"""EEGLAB's .study files: where their datasets are now, and a copy that points elsewhere."""

import copy
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath, PureWindowsPath
from typing import NamedTuple

from matlab_bridge.dataset.sample_files import find_file
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import MatFile, read_mat, write_mat
from matlab_bridge.matfile.values import as_text, copy_tree, empty, records_of


class StudyEntry(NamedTuple):
    """One dataset of a study. A ``path`` that does not exist is where it was looked for first."""

    path: Path
    subject: str
    session: str
    condition: str
    group: str


def read_study(path: Path) -> list[StudyEntry]:
    """Return a study's datasets, also if it was moved from another machine."""
    study = _load(path)["STUDY"].records[0]
    old_folder, entries = as_text(study.get("filepath")), []
    for info in records_of(study.get("datasetinfo")):
        name = PureWindowsPath(as_text(info.get("filename"))).name
        folders = list(_folders(as_text(info.get("filepath")), old_folder, path.absolute().parent))
        found = next(filter(None, (find_file(folder, [name]) for folder in folders)), None)
        texts = (as_text(info.get(field)) for field in StudyEntry._fields[1:])
        entries.append(StudyEntry(found or folders[0] / (name or "unnamed.set"), *texts))
    if not entries:
        raise MatlabFileError(f"{path}: the study lists no datasets")
    return entries


def write_study(source: Path, target: Path, datasets: Sequence[Path], new_components: bool) -> None:
    """Save a copy of a study whose datasets are these, in its own order."""
    variables = copy.copy(_load(source))
    variables["STUDY"] = study = copy_tree(variables["STUDY"])
    for name, value in (("filename", target.name), ("filepath", str(target.absolute().parent))):
        study.add_field(name)
        study.records[0][name] = value
    table = study.records[0]["datasetinfo"]
    table.add_field("filepath")
    for info, path in zip(table.records, datasets, strict=True):
        info.update(filename=path.name, filepath=str(path.absolute().parent))
        if new_components and "comps" in info:
            info["comps"] = empty()
    if new_components and "cluster" in study.names:  # EEGLAB starts the clusters afresh
        study.records[0]["cluster"] = empty()
    write_mat(target, variables)


def _load(path: Path) -> MatFile:
    variables = read_mat(path)
    if not records_of(variables.get("STUDY")):
        raise MatlabFileError(f"{path}: this MAT file holds no STUDY")
    return variables


def _folders(stored: str, old_folder: str, here: Path) -> Iterator[Path]:
    """Yield where a dataset may be, likeliest first."""
    parts, old = (PureWindowsPath(text).parts for text in (stored, old_folder))
    shared = 0
    while shared < min(len(parts), len(old)) and parts[shared].lower() == old[shared].lower():
        shared += 1
    if old and shared == len(old):
        yield _descend(here, parts[shared:])
    elif shared > 1 and len(old) - shared < len(here.parents):  # moved along with its neighbours
        yield _descend(here.parents[len(old) - shared - 1], parts[shared:])
    if PurePath(stored).is_absolute():
        yield Path(stored)
    elif parts and not PureWindowsPath(stored).anchor:
        yield _descend(here, parts)
    # Subjects' files often share a name, so the longer match must come first.
    names = [part for part in parts if part != PureWindowsPath(stored).anchor]
    for count in range(len(names), -1, -1):
        yield _descend(here, names[len(names) - count :])
    yield _descend(here, names[-2:-1])


def _descend(folder: Path, names: Sequence[str]) -> Path:
    """Follow folder names whose case, as on Windows, may differ."""
    for name in names:
        if name == "..":
            folder = folder.parent
            continue
        if folder.is_dir() and not (folder / name).exists():
            name = next((e.name for e in folder.iterdir() if e.name.lower() == name.lower()), name)
        folder /= name
    return folder
