"""Results that users export from MATLAB: a bare EFFINTS, or what ``effint_export.m`` saves."""

import warnings
from dataclasses import dataclass, field
from math import prod
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import FloatArray, IntArray
from effint.errors import InputError
from effint.storage.effints import EffintTable
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.files import check_is_content

FORMAT = 1
_VARIABLES = ("format", "versions", "precision", "variant", "unmixing", "channels", "newtimef")


@dataclass(frozen=True)
class Export:
    """All but the table is there only if ``effint_export.m`` made the file."""

    table: EffintTable
    variant: str | None = None
    inputs: list[Any] | None = None  # of calceffectiveintervals, after EEG
    unmixing: FloatArray | None = None
    channels: IntArray | None = None
    newtimef: dict[str, Any] | None = None
    made_by: dict[str, Any] = field(default_factory=dict)


def read_export(path: Path, variable: str | None = None) -> Export:
    """Read an export in any MAT version."""
    variables, cells = _load(path)
    tables = [name for name, cell in cells.items() if _holds_intervals(cell)]
    name = variable or ("EFFINTS" if "EFFINTS" in tables or len(tables) != 1 else tables[0])
    if name not in tables:
        advice = f"Choose one with --variable: {', '.join(tables)}." if tables else ""
        raise InputError(f"{path} holds no cell of intervals named {name}. {advice}".strip())
    try:
        table = EffintTable.from_cell(cells[name])
        if "format" not in variables or "inputs" not in variables:
            return Export(table)
        if variables["format"] != FORMAT:
            raise InputError("it has a newer format; upgrade effint.")
        timef = variables.get("newtimef")
        return Export(
            table,
            variables["variant"].removeprefix("ersp_"),
            _as_list(variables["inputs"]),
            np.atleast_2d(variables["unmixing"]).astype(float),
            np.ravel(variables["channels"]).astype(np.int64) - 1,
            timef | {"inputs": _as_list(timef["inputs"])} if timef else None,
            _texts(variables["versions"]) | {"precision": variables["precision"]},
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(f"{path} is not as effint_export.m writes it; export it again.") from None


def _load(path: Path) -> tuple[dict[str, Any], dict[str, NDArray[np.object_]]]:
    """The variables as plain values, and the cell arrays among them in their own shapes."""
    import h5py
    import pymatreader

    check_is_content(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of objects elsewhere in a saved workspace
            listed = {
                name: shape for name, shape, kind in pymatreader.whosmat(path) if kind == "cell"
            }
            variables = pymatreader.read_mat(path, [*listed, *_VARIABLES], uint16_codec="utf-16-le")
    except Exception as error:  # it raises anything at all
        read_mat(path)  # which names the damage, if there is any
        raise InputError(f"{path} holds values that are not read; save EFFINTS alone.") from error
    # pymatreader gives a cell as its rows or, from version 7.3, as one list down the columns.
    order: Literal["F", "C"] = "F" if h5py.is_hdf5(path) else "C"
    cells = {}
    for name, shape in listed.items():
        entries = [entry for row in _as_list(variables.get(name)) for entry in _as_list(row)]
        if len(entries) == prod(shape):
            cells[name] = np.fromiter(entries, object).reshape(shape, order=order)
    return variables, cells


def _holds_intervals(cell: NDArray[np.object_]) -> bool:
    return bool(cell.size) and isinstance(cell.flat[0], dict) and "negentropy" in cell.flat[0]


def _as_list(cell: object) -> list[Any]:
    """A cell of one value arrives as that value, and a whole number in the type that stored it."""
    values = cell if isinstance(cell, list) else [cell]
    return [float(value) if type(value) is int else _widened(value) for value in values]


def _widened(value: object) -> object:
    is_whole = isinstance(value, np.ndarray) and value.dtype.kind in "iu"
    return np.asarray(value, float) if is_whole else value


def _texts(fields: object) -> dict[str, str]:
    """An empty text arrives as an empty array."""
    pairs = fields.items() if isinstance(fields, dict) else ()
    return {name: text if isinstance(text, str) else "" for name, text in pairs}
