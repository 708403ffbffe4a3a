"""The bytes of one variable in a version 5 file, inflated as they are needed."""

import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import large
from matlab_bridge.matfile.common import BLOCK_BYTES, damaged
from matlab_bridge.matfile.limits import MAX_INFLATION

_READ_AHEAD = 1 << 16


class Stream:
    """Gives out the next `size` bytes of a file, or what they inflate to, and never more."""

    def __init__(self, file: BinaryIO, size: int, *, compressed: bool) -> None:
        self.compressed = compressed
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

    def take_array(
        self, stored: np.dtype[np.number], count: int, dtype: np.dtype[np.number]
    ) -> NDArray[np.number]:
        """Return the next numbers as `dtype`, without holding a second copy of them."""
        size = count * stored.itemsize
        self.require(size)
        offset = self._file.tell() - (len(self._buffer) - self._position)
        if not self.compressed and stored == dtype and large.can_map(dtype, count, offset):
            self.skip(size)
            resume = self._file.tell()
            array = large.map_array(self._file, dtype, count, offset)
            self._file.seek(resume)
            return array
        blocks = (np.frombuffer(block, stored) for block in self._blocks(size))
        return large.collect(blocks, dtype, count)

    def skip(self, count: int) -> None:
        """Pass over the next bytes."""
        self.require(count)
        beyond = count - (len(self._buffer) - self._position)
        if beyond > 0 and not self.compressed:
            self._file.seek(beyond, 1)
            self._unread -= beyond
            self._buffer, self._position = b"", 0
            return
        for _ in self._blocks(count):
            pass

    def finish(self) -> None:
        """Go on to the end, which shows a wrong checksum, or a size that was read too small."""
        rest = self._buffer[self._position :]
        while not rest.strip(b"\0"):
            if self._inflater.eof if self._inflater else not self._unread:
                return
            rest = self._next(_READ_AHEAD)
        raise damaged("a variable holds more than its sizes say")

    def _blocks(self, count: int) -> Iterator[bytes]:
        for start in range(0, count, BLOCK_BYTES):
            yield self.take(min(BLOCK_BYTES, count - start))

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
            source = self._inflater.unconsumed_tail or self._read(most // 2 + 1)
            block = self._inflater.decompress(source, most)
        if not source and not block:
            raise MatlabFileError("the file is damaged or cut off: a variable ends too soon")
        return block

    def _read(self, most: int) -> bytes:
        block = self._file.read(min(most, self._unread))
        self._unread -= len(block)
        return block
