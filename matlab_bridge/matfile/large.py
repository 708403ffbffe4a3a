"""Keeps large arrays on disk instead of in memory. Edits to them never reach a file."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from typing import IO, TypeVar

import numpy as np
from numpy.typing import NDArray

MAP_BYTES = 1 << 26
_Number = TypeVar("_Number", bound=np.generic)


def can_map(dtype: np.dtype[np.generic], count: int, offset: int) -> bool:
    """Tell whether numbers that a MAT file stores as they are should be mapped in place."""
    return (
        count * dtype.itemsize >= MAP_BYTES
        and offset % dtype.itemsize == 0
        and os.name != "nt"  # Windows could not save over the file while it is mapped
    )


def map_array(
    file: IO[bytes], dtype: np.dtype[_Number], count: int, offset: int
) -> NDArray[_Number]:
    """Return numbers in an open file, copied on writing. The file's position is lost."""
    return np.memmap(file, dtype, "c", offset, (count,))


def collect(
    blocks: Iterable[NDArray[np.generic]], dtype: np.dtype[_Number], count: int
) -> NDArray[_Number]:
    """Join flat blocks: in a nameless temporary file if they are large and the disk has room."""
    size = count * dtype.itemsize
    if size >= MAP_BYTES and shutil.disk_usage(tempfile.gettempdir()).free > 2 * size:
        with tempfile.TemporaryFile() as file:
            for block in blocks:
                file.write(block.astype(dtype, copy=False).data)
            file.flush()
            return map_array(file, dtype, count, 0)
    array, start = np.empty(count, dtype), 0
    for block in blocks:
        array[start : start + block.size] = block
        start += block.size
    return array
