"""Chooses the container of a MAT file, and words what goes wrong."""

import os
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from matlab_bridge.atomic import atomic_output
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.common import HEADER_BYTES, MatFile, cut_off
from matlab_bridge.matfile.v5_read import read_v5
from matlab_bridge.matfile.v5_write import TooLargeError, write_v5
from matlab_bridge.matfile.v73_read import read_v73
from matlab_bridge.matfile.v73_write import write_v73
from matlab_bridge.matfile.values import to_matlab

VERSIONS = ("v6", "v7", "v7.3")
# The header's last four bytes: the version, in either order of bytes.
_V5_MARKS, _V73_MARKS = (b"\x00\x01IM", b"\x01\x00MI"), (b"\x00\x02IM", b"\x02\x00MI")

# What numpy, zlib and struct raise on bytes that make no sense.
_SYMPTOMS = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    OverflowError,
    StopIteration,
    zlib.error,
    struct.error,
)


def read_mat(path: str | os.PathLike[str], *, skip_samples: bool = False) -> MatFile:
    """Read a MAT file of any version since 5.

    Parameters
    ----------
    path
        The file. Its first bytes choose the parser, whatever its name.
    skip_samples
        Leave the samples of an EEGLAB dataset unread.

    Returns
    -------
    dict
        The variables in order, as the raw values of `matlab_bridge.matfile.values`.
    """
    path = Path(path)
    try:
        check_is_content(path)
    except OSError as error:
        raise MatlabFileError(f"{path}: {error.strerror}") from None
    try:
        with path.open("rb") as file, np.errstate(all="ignore"):
            header = file.read(HEADER_BYTES)
            if header[124:] in _V5_MARKS:
                return read_v5(file, header, skip_samples=skip_samples)
            if header[124:] in _V73_MARKS:
                return read_v73(path, file, skip_samples=skip_samples)
            raise MatlabFileError(_describe_stranger(header))
    except MatlabFileError as error:
        raise MatlabFileError(f"{path}: {error}") from None
    except MemoryError:
        raise MatlabFileError(f"{path}: its arrays do not fit in memory") from None
    except _SYMPTOMS as error:
        raise MatlabFileError(f"{path}: the file is damaged ({error})") from error


def is_mat(path: Path) -> bool:
    """Whether MATLAB or Octave wrote a file, be it whole and of a version that is read or not."""
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES)
    named = header.startswith((b"MATLAB ", b"# Created by Octave", b"Octave-1-"))
    return named or header[124:] in (*_V5_MARKS, *_V73_MARKS)


def check_is_content(path: Path) -> None:
    """Refuse a path that holds no file, or only version control's placeholder for one."""
    fetch_annex = "fetch the content with `datalad get` or `git annex get`"
    if path.is_symlink() and not path.exists():
        if "annex" in str(path.readlink()):
            raise MatlabFileError(f"{path}: this is a git-annex pointer; {fetch_annex}")
        raise MatlabFileError(f"{path}: this links to {path.readlink()}, which does not exist")
    if not path.is_file():
        cause = "this is a folder, not a file" if path.is_dir() else "there is no such file"
        raise MatlabFileError(f"{path}: {cause}")
    with path.open("rb") as file:
        start = file.read(HEADER_BYTES)
    if start.startswith(b"version https://git-lfs"):
        raise MatlabFileError(
            f"{path}: this is a Git LFS pointer; fetch the content with `git lfs pull`"
        )
    if start.lstrip(b"./").startswith((b"annex/objects/", b"git/annex/objects/")):
        raise MatlabFileError(f"{path}: this is a git-annex pointer; {fetch_annex}")


def _describe_stranger(header: bytes) -> str:
    if not header:
        return "the file is empty; copy or download it again"
    if len(header) < HEADER_BYTES and b"MATLAB".startswith(header[:6]):
        return str(cut_off(len(header)))
    if header.startswith((b"# Created by Octave", b"Octave-1-", b"\x89HDF")):
        return "this is not a MAT file; in Octave, save it again with the option -v7"
    return "this is not a MAT file (version 5 to 7.3), or its header is damaged"


def write_mat(
    path: str | os.PathLike[str], variables: Mapping[str, Any], *, version: str | None = None
) -> None:
    """Write a MAT file, whole or not at all, in place of any that is there.

    Parameters
    ----------
    path
        The file.
    variables
        Raw or plain Python values by name. numpy arrays keep their class.
    version
        "v6", "v7" or "v7.3". By default that of the file which `variables` were read from, or
        "v7". A variable of more than 2 GB makes it "v7.3", whatever was asked for.
    """
    raw = MatFile({name: to_matlab(value, keep_class=True) for name, value in variables.items()})
    raw.version = getattr(variables, "version", "v7")
    raw.subsystem = getattr(variables, "subsystem", None)
    with atomic_output(path) as temporary:
        store_mat(temporary, raw, version)


def store_mat(path: Path, variables: MatFile, version: str | None) -> None:
    """Write raw variables straight to `path`."""
    if version not in (None, *VERSIONS):
        raise MatlabFileError(f"version must be one of {', '.join(VERSIONS)}, not {version!r}")
    if "" in variables:
        raise MatlabFileError("a variable needs a name")
    chosen = version or variables.version
    if chosen != "v7.3":
        try:
            with path.open("wb") as file:
                write_v5(file, variables, compress=chosen == "v7")
            return
        except TooLargeError:
            pass
    write_v73(path, variables)
