"""What the readers and writers of both containers share."""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.values import Shape, Sparse, Struct

BLOCK_BYTES = 1 << 22
HEADER_BYTES = 128

# Version 5: the types of data elements, and the classes and flags of arrays.
INT8, UINT8, UINT16, INT32, UINT32, DOUBLE = 1, 2, 4, 5, 6, 9
MATRIX, COMPRESSED, UTF8, UTF16, UTF32 = 14, 15, 16, 17, 18
STORAGE = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"
}  # fmt: skip
CELL, STRUCT, OBJECT, CHAR, SPARSE, FUNCTION, OPAQUE = 1, 2, 3, 4, 5, 16, 17
NUMBER_CLASSES = {
    6: "f8", 7: "f4", 8: "i1", 9: "u1", 10: "i2", 11: "u2", 12: "i4", 13: "u4", 14: "i8", 15: "u8"
}  # fmt: skip
LOGICAL, COMPLEX = 0x200, 0x800


class MatFile(dict[str, Any]):
    """The variables of a MAT file as raw values, in order.

    Attributes
    ----------
    version
        "v6" (version 5, not compressed), "v7" (compressed) or "v7.3" (HDF5).
    subsystem
        The store that the file's objects point into, or None.
    """

    version: str = "v6"
    subsystem: Any = None


def damaged(what: str) -> MatlabFileError:
    """Return the error for bytes that make no sense."""
    return MatlabFileError(f"the file is damaged: {what}")


def cut_off(size: int) -> MatlabFileError:
    """Return the error for a file that ends too soon."""
    return MatlabFileError(f"the file is cut off after {size} bytes; copy or download it again")


def checked_sparse(
    data: NDArray[np.number], rows: NDArray[np.int64], starts: NDArray[np.int64], shape: Shape
) -> Sparse:
    """Return a sparse matrix without its spare room, if its indices fit its size."""
    count = int(starts[-1])
    rows = rows[:count]
    if (
        starts[0] != 0
        or count > min(len(rows), len(data))
        or (np.diff(starts) < 0).any()
        or ((rows < 0) | (rows >= shape[0])).any()
    ):
        raise damaged("the indices of a sparse matrix do not fit its size")
    return Sparse(data[:count], rows, starts, shape)


def holds_samples(trail: tuple[str, ...]) -> bool:
    """Tell whether a variable, or a field of one, is where EEGLAB keeps samples."""
    return trail in (("data",), ("EEGDATA",), ("EEG", "data"), ("ALLEEG", "data"))


def join_complex(real: NDArray[np.number], imag: NDArray[np.number]) -> NDArray[np.number]:
    """Return a complex array; numpy has no complex integers, so these become records."""
    if real.dtype.kind == "f":
        joined = real.astype(np.result_type(real, np.complex64))
        joined.imag = imag
        return joined
    joined = np.empty(real.shape, [("real", real.dtype), ("imag", real.dtype)])
    joined["real"], joined["imag"] = real, imag
    return joined


def split_complex(array: NDArray[Any]) -> list[NDArray[np.number]]:
    """Return the real part of an array, and its imaginary part if it has one."""
    if array.dtype.names:
        return [array["real"], array["imag"]]
    return [array.real, array.imag] if array.dtype.kind == "c" else [array]


def column_blocks(array: NDArray[np.number], dtype: DTypeLike) -> Iterator[bytes]:
    """Yield an array's elements as `dtype`, in MATLAB's order, a few megabytes at a time."""
    if array.nbytes <= BLOCK_BYTES:
        yield array.astype(dtype, copy=False).tobytes(order="F")
        return
    step = BLOCK_BYTES // (prod(array.shape[:-1]) * array.itemsize)
    for start in range(0, array.shape[-1], step or 1):
        block = array[..., start : start + step] if step else array[..., start]
        yield from column_blocks(block, dtype)


def check_struct(value: Struct) -> None:
    """Refuse to write a struct array whose parts disagree, since values would be lost."""
    names = set(value.names)
    if len(names) < len(value.names):
        raise MatlabFileError(f"a struct has two fields of the same name: {value.names}")
    if len(value.records) != prod(value.shape) or any(r.keys() != names for r in value.records):
        raise MatlabFileError(
            f"the elements of a struct array do not fit its shape {value.shape} "
            f"and its fields {value.names}"
        )
