"""Check output files before the work starts, and write them all or none."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path

from effint.errors import InputError
from matlab_bridge import Dataset, write_set
from matlab_bridge.atomic import atomic_output
from matlab_bridge.dataset.writing import target_files

PathLike = str | os.PathLike[str]
Writers = Mapping[Path | None, Callable[[Path], object]]


def check_outputs(
    dataset: Dataset,
    set_path: PathLike | None,
    others: Iterable[Path | None],
    overwrite: bool,
    also_read: Iterable[Path | None] = (),
) -> None:
    """Refuse outputs that would replace an input, one another, or unasked an existing file."""
    targets = target_files(dataset, set_path) if set_path is not None else []
    if targets and targets[0].suffix.lower() != ".set":
        raise InputError(f"The output {targets[0]} must end in .set, or EEGLAB will not list it.")
    targets += [path for path in others if path is not None]
    sources = [*dataset.source_files, *filter(None, also_read)]
    for index, target in enumerate(targets):
        if any(same_file(target, source) for source in sources):
            raise InputError(f"{target} is the input, which is never changed. Choose another name.")
        if any(same_file(target, other) for other in targets[:index]):
            raise InputError(f"{target} is named for two outputs. Give each its own name.")
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give the name of a file.")
        if not target.parent.is_dir():
            raise InputError(f"The folder {target.parent} does not exist. Create it first.")
        if not os.access(target.parent, os.W_OK):
            raise InputError(f"The folder {target.parent} is read-only. Choose another.")
        if target.exists() and not overwrite:
            raise InputError(
                f"{target} exists. Choose another name, or add --overwrite "
                "(overwrite=True in Python)."
            )


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths are one file, through links too."""
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def write_outputs(
    dataset: Dataset | None, set_path: Path | None, writers: Writers, version: str | None = None
) -> None:
    """Write checked outputs, of which none appears unless all can. A path of None is skipped."""
    with ExitStack() as staged:
        for path, write in writers.items():
            if path is not None:
                write(staged.enter_context(atomic_output(path)))
        if dataset is not None and set_path is not None:
            write_set(dataset, set_path, overwrite=True, version=version)
