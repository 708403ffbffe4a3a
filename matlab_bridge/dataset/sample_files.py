"""The .fdt and .dat files that hold a dataset's samples."""

import unicodedata
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.common import column_blocks
from matlab_bridge.matfile.files import check_is_content
from matlab_bridge.matfile.limits import size_text

_STORAGE = np.dtype("<f4")


def candidate_names(set_path: Path, stored: str) -> list[str]:
    """Return the names that a dataset's data file may have, likeliest first."""
    name = PureWindowsPath(stored.strip())  # which knows both kinds of slash
    suffixes = [".dat", ".fdt"] if name.suffix.lower() == ".dat" else [".fdt", ".dat"]
    names = [name.name] if name.suffix.lower() != ".set" else []
    # Only a header that names a .dat may get one: other programs use that suffix too.
    names += [set_path.stem + suffix for suffix in suffixes[: 1 + (suffixes[0] == ".dat")]]
    return [name for name in dict.fromkeys(names) if name and "\0" not in name]


def find_file(folder: Path, names: Iterable[str]) -> Path | None:
    """Return the first of these files that is there, whatever its case or Unicode form."""

    def plain(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    try:
        present = sorted(entry.name for entry in folder.iterdir() if not entry.is_dir())
    except OSError:  # a folder may let its files be opened, yet not be listed
        return next((folder / name for name in names if (folder / name).is_file()), None)
    for name in names:
        matches = [name] if name in present else [e for e in present if plain(e) == plain(name)]
        if matches:
            return folder / matches[0]
    return None


def map_samples(path: Path, size: tuple[int, int, int]) -> NDArray[np.number]:
    """Return (nbchan, pnts * trials), mapped so that edits never reach the file."""
    shape = (size[0], size[1] * size[2])
    needed = _STORAGE.itemsize * shape[0] * shape[1]
    try:
        check_is_content(path)
        if (found := path.stat().st_size) != needed:
            raise MatlabFileError(
                f"its data file {path.name} has {found} bytes, but nbchan x pnts x trials = "
                f"{size_text(size)} needs {needed}; the file is cut off, or is another dataset's"
            )
        time_fastest = path.suffix.lower() == ".dat"
        return np.memmap(path, _STORAGE, "c", shape=shape, order="C" if time_fastest else "F")
    except OSError as error:
        raise MatlabFileError(f"its data file {path.name}: {error.strerror}") from None


def write_samples(path: Path, samples: NDArray[np.number]) -> None:
    """Write (channels, samples) as a .fdt file."""
    with path.open("wb") as file:
        file.writelines(column_blocks(samples, _STORAGE))


def holds(path: Path, samples: NDArray[np.number]) -> bool:
    """Tell whether a .fdt file already holds exactly these samples."""
    if not path.is_file() or path.stat().st_size != samples.size * _STORAGE.itemsize:
        return False
    with path.open("rb") as file:
        return all(file.read(len(block)) == block for block in column_blocks(samples, _STORAGE))
