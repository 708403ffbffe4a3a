"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

__all__ = ["atomic_output"]


@contextmanager
def atomic_output(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it to `path` if all goes well."""
    path = Path(path)
    temporary = temporary_beside(path)
    try:
        yield temporary
        move_into_place(temporary, path)
    finally:
        discard(temporary)


def temporary_beside(path: Path) -> Path:
    """Return an unused hidden name in the folder of `path`, where a rename is atomic."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: the folder {path.parent} does not exist")
    return path.with_name(f".{path.stem[:40]}.{os.urandom(4).hex()}.part{path.suffix}")


def move_into_place(temporary: Path, path: Path) -> None:
    """Rename a finished file so that even a power cut leaves the old file or the new one."""
    with temporary.open("rb+") as file:
        os.fsync(file.fileno())
    with suppress(OSError):  # no old file, or a disk without permissions
        shutil.copymode(path, temporary)
    temporary.replace(path)
    _sync_folder(path.parent)


def discard(path: Path) -> None:
    """Remove a temporary file, without hiding the error that made it useless."""
    with suppress(OSError):
        path.unlink()


def remove_leftovers(folder: Path) -> None:
    """Remove the temporary files that killed programs left in a folder."""
    for path in folder.glob(f".*.{'[0-9a-f]' * 8}.part*"):
        discard(path)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network disks cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
