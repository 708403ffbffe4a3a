"""The bytes of one variable in a version 5 file, inflated as they are needed."""

import zlib
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.limits import MAX_INFLATION
from matlab_bridge.matfile.common import BLOCK_BYTES

_READ_AHEAD = 1 << 16


class Stream:
    """Gives out the next `size` bytes of a file, or what they inflate to, and never more."""

    def __init__(self, file: BinaryIO, size: int, *, compressed: bool) -> None:
        self._file = file
        self._unread = size
        self._inflater = zlib.decompressobj() if compressed else None
        self._buffer = b""
        self._position = 0

    def require(self, count: int) -> None:
        """Refuse a claim of more bytes than the rest of the variable could possibly hold."""
        available = self._unread
        if self._inflater:
            available = (available + len(self._inflater.unconsumed_tail) + 8) * MAX_INFLATION
        available += len(self._buffer) - self._position
        if count > available:
            raise MatlabFileError(
                f"the file is damaged or cut off: an array claims {count} bytes "
                f"where at most {available} are left"
            )

    def take(self, count: int) -> bytes:
        """Return the next bytes."""
        end = self._position + count
        if end > len(self._buffer):
            self._fill(count)
            end = count
        taken = self._buffer[self._position : end]
        self._position = end
        return taken

    def put_back(self, count: int) -> None:
        """Undo the last `take`."""
        self._position -= count

    def take_array(self, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        """Return the next numbers, without holding a second copy of them."""
        size = count * dtype.itemsize
        self.require(size)
        array = np.empty(size, np.uint8)
        for start in range(0, size, BLOCK_BYTES):
            block = self.take(min(BLOCK_BYTES, size - start))
            array[start : start + len(block)] = np.frombuffer(block, np.uint8)
        return array.view(dtype)

    def skip(self, count: int) -> None:
        """Pass over the next bytes."""
        self.require(count)
        beyond = count - (len(self._buffer) - self._position)
        if beyond > 0 and not self._inflater:
            self._file.seek(beyond, 1)
            self._unread -= beyond
            self._buffer, self._position = b"", 0
            return
        for start in range(0, count, BLOCK_BYTES):
            self.take(min(BLOCK_BYTES, count - start))

    def finish(self) -> None:
        """Inflate to the end, where zlib's checksum shows whether any bit was changed."""
        while self._inflater and not self._inflater.eof:
            self._next(_READ_AHEAD)

    def _fill(self, count: int) -> None:
        self.require(count)
        parts = [self._buffer[self._position :]]
        missing = count - len(parts[0])
        while missing > 0:
            parts.append(self._next(max(missing, _READ_AHEAD)))
            missing -= len(parts[-1])
        self._buffer, self._position = b"".join(parts), 0

    def _next(self, most: int) -> bytes:
        if self._inflater is None:
            source = block = self._read(most)
        elif self._inflater.eof:
            source = block = b""
        else:
            source = self._inflater.unconsumed_tail or self._read(_READ_AHEAD)
            block = self._inflater.decompress(source, most)
        if not source and not block:
            raise MatlabFileError("the file is damaged or cut off: a variable ends too soon")
        return block

    def _read(self, most: int) -> bytes:
        block = self._file.read(min(most, self._unread))
        self._unread -= len(block)
        return block
