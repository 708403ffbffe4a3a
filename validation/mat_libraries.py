"""Which real .set files other libraries read and write back whole, for docs/files.md.

Run ``python -m validation.mat_libraries``. A copy is whole if every value keeps its class, shape
and content. effint's reader judges that; tests compare it with scipy and mat-io on the same files.
"""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import h5py
import matio
import numpy as np
import pymatreader
import scipy.io

from matlab_bridge.matfile import read_mat, write_mat
from matlab_bridge.matfile.values import Chars, Opaque, Sparse, Struct, Unset
from validation.common import DATA


def by_scipy(source: Path, copy: Path) -> None:
    """With the options that keep the most."""
    variables = scipy.io.loadmat(source, mat_dtype=True, uint16_codec="utf-16-le")
    own = {name: value for name, value in variables.items() if not name.startswith("__")}
    scipy.io.savemat(copy, own, long_field_names=True)


def by_pymatreader(source: Path, copy: Path) -> None:
    """It has no writer, so scipy's is used."""
    variables = pymatreader.read_mat(source, uint16_codec="utf-16-le")
    own = {name: value for name, value in variables.items() if not name.startswith("__")}
    scipy.io.savemat(copy, own, long_field_names=True)


def by_matio(source: Path, copy: Path) -> None:
    """In the version of the source."""
    version = "v7.3" if h5py.is_hdf5(source) else "v7"
    matio.save_to_mat(str(copy), matio.load_from_mat(str(source)), version=version)


def by_effint(source: Path, copy: Path) -> None:
    """In the version of the source."""
    write_mat(copy, read_mat(source))


def differences(one: object, other: object, where: str = "") -> Iterator[str]:
    """Each place at which two raw values differ, and how."""
    # An unset cell and [] are stored differently, but MATLAB shows both as [].
    one, other = (np.asarray(v) if isinstance(v, Unset) else v for v in (one, other))
    if type(one) is not type(other):
        yield f"{where}: {type(one).__name__} becomes {type(other).__name__}"
    elif isinstance(one, Struct | Chars | Sparse | Opaque):
        yield from differences(vars(one), vars(other), where)
    elif isinstance(one, dict) and isinstance(other, dict):
        if lost := set(one) ^ set(other):
            yield f"{where}: fields {sorted(lost)}"
        for name in (name for name in one if name in other):
            inner = where if name == "records" else f"{where}.{name}"
            yield from differences(one[name], other[name], inner)
    elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        for pair in zip(one, other, strict=True):
            yield from differences(pair[0], pair[1], where)
    elif isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        if (one.shape, one.dtype.name) != (other.shape, other.dtype.name):
            yield f"{where}: {one.dtype}{one.shape} becomes {other.dtype}{other.shape}"
        elif one.dtype == object:
            yield from differences(list(one.flat), list(other.flat), where)
        elif not np.array_equal(one, other, equal_nan=one.dtype.kind in "fc"):
            yield f"{where}: other numbers"
    elif one != other and (one == one or other == other):
        yield f"{where}: {one!r:.30} becomes {other!r:.30}"


def losses(source: Path, copier: Callable[[Path, Path], None]) -> list[str]:
    """What one library's copy of a file lacks."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy = Path(folder) / "copy.mat"
        try:
            copier(source, copy)
            return list(dict.fromkeys(differences(dict(read_mat(source)), dict(read_mat(copy)))))
        except Exception as error:
            return [f"fails: {error!r:.80}"]


def main() -> None:
    """Print each library's count of whole copies, and the first losses of the others."""
    files = sorted((DATA / "set").rglob("*.set"))
    for copier in (by_effint, by_scipy, by_matio, by_pymatreader):
        found = {path: losses(path, copier) for path in files}
        print(f"{copier.__name__}: {sum(not own for own in found.values())} of {len(files)} whole")
        for path, own in found.items():
            if own:
                print(f"  {path.name} ({len(own)}): {'; '.join(own[:3])}")


if __name__ == "__main__":
    main()
