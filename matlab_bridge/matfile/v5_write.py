"""Writes version 5 MAT files: MATLAB's -v6 and -v7."""

import struct
import zlib
from collections.abc import Iterator
from functools import lru_cache
from math import prod
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import common as mat
from matlab_bridge.matfile.limits import check_depth, size_text
from matlab_bridge.matfile.v5_text import encode_chars, encode_name
from matlab_bridge.matfile.values import (
    Chars,
    Opaque,
    Shape,
    Sparse,
    Struct,
    Unset,
    is_cell,
    to_matlab,
    unset,
)

MAX_VARIABLE_BYTES = 2**31 - 1  # MATLAB reads no larger variable from this container

_PROBE_BYTES = 1 << 14
_TAG = struct.Struct("<II").pack
_DOUBLE = struct.Struct("<d").pack
_STORAGE = {code: kind for kind, code in mat.STORAGE.items()}
_CLASSES = {code: kind for kind, code in mat.NUMBER_CLASSES.items()}
_VERSION_AND_ORDER = b"\x00\x01IM"


class TooLargeError(MatlabFileError):
    """A variable needs version 7.3."""


def write_v5(file: BinaryIO, variables: mat.MatFile, *, compress: bool) -> None:
    """Write variables to an empty file. A variable too large is refused before any writing."""
    encoded = [_Encoder(value, name) for name, value in variables.items()]
    # The count shows a file that was cut off between two variables.
    title = b"MATLAB 5.0 MAT-file, written by effint, %d variables" % len(encoded)
    file.write(title.ljust(116) + bytes(8) + _VERSION_AND_ORDER)
    for variable in encoded:
        _write_variable(file, variable, compress)
    if variables.subsystem is not None:
        start = file.tell()
        _write_variable(file, _Encoder(_object_store(variables.subsystem)), compress)
        file.seek(116)
        file.write(struct.pack("<Q", start))


def _object_store(subsystem: Struct) -> NDArray[np.uint8]:
    """Return the store as MATLAB saves it: a MAT file, which has an empty store of its own."""

    def as_file(*values: Any) -> NDArray[np.uint8]:
        blocks = [block for value in values for block in _Encoder(value).blocks()]
        return np.frombuffer(b"".join([_VERSION_AND_ORDER, bytes(4), *blocks]), np.uint8)[None]

    if "MCOS" not in subsystem.names:
        return as_file(subsystem)
    return as_file(subsystem, as_file(Struct(["MCOS"], [{"MCOS": unset()}], (1, 1))))


def _write_variable(file: BinaryIO, variable: "_Encoder", compress: bool) -> None:
    if not compress:
        file.writelines(variable.blocks())
        return
    start = file.tell()
    file.write(bytes(8))
    file.writelines(_deflate(variable.blocks()))
    end = file.tell()
    file.seek(start)
    file.write(_TAG(mat.COMPRESSED, end - start - 8))
    file.seek(end)


def _deflate(blocks: Iterator[bytes | memoryview]) -> Iterator[bytes]:
    """Yield one zlib stream. Blocks that hardly shrink, like samples, are stored: far quicker."""
    yield b"\x78\x01"
    checksum = zlib.adler32(b"")
    for block in blocks:
        probe = block[len(block) // 2 :][:_PROBE_BYTES]
        shrinks = len(probe) < _PROBE_BYTES or len(zlib.compress(probe, 1)) < 0.7 * _PROBE_BYTES
        deflater = zlib.compressobj(1 if shrinks else 0, wbits=-zlib.MAX_WBITS)
        yield deflater.compress(block)
        yield deflater.flush(zlib.Z_SYNC_FLUSH)
        checksum = zlib.adler32(block, checksum)
    yield zlib.compressobj(wbits=-zlib.MAX_WBITS).flush() + struct.pack(">I", checksum)


def _element(kind: int, data: bytes) -> bytes:
    if 0 < len(data) <= 4:
        return struct.pack("<HH4s", kind, len(data), data)
    return _TAG(kind, len(data)) + data + bytes(-len(data) % 8)


def _name(name: str) -> bytes:
    return _element(mat.INT8, encode_name(name))


@lru_cache(maxsize=1024)
def _header(flags: int, shape: Shape | None, name: str, capacity: int = 0) -> bytes:
    if shape and max(shape) > MAX_VARIABLE_BYTES:
        raise TooLargeError(f"a {size_text(shape)} array is too large for version 7; use v7.3")
    sizes = _element(mat.INT32, struct.pack(f"<{len(shape)}i", *shape)) if shape else b""
    return _element(mat.UINT32, _TAG(flags, capacity)) + sizes + _name(name)


@lru_cache(maxsize=256)
def _field_table(names: tuple[str, ...]) -> bytes:
    encoded = [encode_name(name) for name in names]
    width = max(map(len, encoded), default=0) + 1
    table = b"".join(name.ljust(width, b"\0") for name in encoded)
    return _element(mat.INT32, struct.pack("<i", width)) + _element(mat.INT8, table)


def _text(value: str | Chars, name: str) -> bytes:
    kind, data, shape = encode_chars(value)
    return _header(mat.CHAR, shape, name) + _element(kind, data)


@lru_cache(maxsize=1024)
def _short_text(text: str) -> bytes:
    """Thousands of events share a few types."""
    contents = _text(text, "")
    return _TAG(mat.MATRIX, len(contents)) + contents


_SCALAR_START = _TAG(mat.MATRIX, 56) + _header(6, (1, 1), "") + _TAG(mat.DOUBLE, 8)


class _Encoder:
    """One variable as bytes, except that large arrays are only referred to until written."""

    def __init__(self, value: Any, name: str = "") -> None:
        self.name = name
        self.bytes = bytearray()
        self.large: list[tuple[int, NDArray[np.number]]] = []  # each with its place in the bytes
        self.large_size = 0
        self.add(value, 0, name)

    def blocks(self) -> Iterator[bytes | memoryview]:
        view, start = memoryview(self.bytes), 0
        for place, array in self.large:
            yield view[start:place]
            yield from mat.column_blocks(array, array.dtype.newbyteorder("<"))
            start = place
        yield view[start:]

    def add(self, value: Any, depth: int, name: str = "") -> None:
        if type(value) is float and not name:
            self.bytes += _SCALAR_START + _DOUBLE(value)
            return
        if type(value) is str and len(value) < 64 and not name:
            self.bytes += _short_text(value)
            return
        if type(value) is Unset and not name:
            self.bytes += _TAG(mat.MATRIX, 0)
            return
        start, large_before = len(self.bytes), self.large_size
        self.bytes += bytes(8)
        self.add_contents(value, depth, name)
        size = len(self.bytes) - start - 8 + self.large_size - large_before
        self.check_size(size)
        self.bytes[start : start + 8] = _TAG(mat.MATRIX, size)

    def check_size(self, size: int) -> None:
        if size > MAX_VARIABLE_BYTES:
            raise TooLargeError(
                f"the variable {self.name} needs {size} bytes, and version 7 holds at most "
                f"{MAX_VARIABLE_BYTES}; use v7.3"
            )

    def add_contents(self, value: Any, depth: int, name: str) -> None:
        if isinstance(value, str | Chars):
            self.bytes += _text(value, name)
        elif isinstance(value, Struct):
            self.add_struct(value, depth, name)
        elif is_cell(value):
            check_depth(depth)
            self.bytes += _header(mat.CELL, np.atleast_2d(value).shape, name)
            for item in value.ravel(order="F"):
                self.add(item, depth + 1)
        elif isinstance(value, np.ndarray | float):
            self.add_numbers(np.atleast_2d(value), name)
        elif isinstance(value, Sparse):
            self.add_sparse(value, name)
        elif isinstance(value, Opaque):
            self.add_opaque(value, depth, name)
        else:
            self.add_contents(to_matlab(value), depth, name)

    def add_struct(self, value: Struct, depth: int, name: str) -> None:
        check_depth(depth)
        mat.check_struct(value)
        self.bytes += _header(mat.OBJECT if value.class_name else mat.STRUCT, value.shape, name)
        if value.class_name:
            self.bytes += _name(value.class_name)
        self.bytes += _field_table(tuple(value.names))
        for record in value.records:
            for field in value.names:
                self.add(record[field], depth + 1)

    def add_opaque(self, value: Opaque, depth: int, name: str) -> None:
        if value.system:
            self.bytes += _header(mat.OPAQUE, None, name)
            self.bytes += _name(value.system) + _name(value.class_name)
        else:
            self.bytes += _header(mat.FUNCTION, (1, 1), name)
        self.add(value.content, depth + 1)

    def add_numbers(self, array: NDArray[np.number], name: str) -> None:
        if array.dtype == "<f8" and array.size < 1024:  # by far the commonest
            self.bytes += _header(6, array.shape, name) + _TAG(mat.DOUBLE, array.nbytes)
            self.bytes += array.tobytes(order="F")
            return
        parts, flags = _parts_and_flags(array)
        self.bytes += _header(_CLASSES[parts[0].dtype.str[1:]] | flags, array.shape, name)
        for part in parts:
            self.add_part(part)

    def add_sparse(self, matrix: Sparse, name: str) -> None:
        parts, flags = _parts_and_flags(matrix.data)
        self.bytes += _header(mat.SPARSE | flags, matrix.shape, name, max(matrix.data.size, 1))
        for part in (matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32), *parts):
            self.add_part(part)

    def add_part(self, part: NDArray[np.number]) -> None:
        kind, size = _STORAGE[part.dtype.str[1:]], prod(part.shape) * part.itemsize
        if size <= 1 << 16:
            data = part.astype(part.dtype.newbyteorder("<"), copy=False).tobytes(order="F")
            self.bytes += _element(kind, data)
            return
        self.check_size(size)
        self.bytes += _TAG(kind, size)
        self.large.append((len(self.bytes), part))
        self.large_size += size
        self.bytes += bytes(-size % 8)


def _parts_and_flags(array: NDArray[np.number]) -> tuple[list[NDArray[np.number]], int]:
    if array.dtype.kind == "b":
        return [array.view(np.uint8)], mat.LOGICAL
    parts = mat.split_complex(array)
    if parts[0].dtype.str[1:] not in _CLASSES:
        raise MatlabFileError(f"MATLAB has no class for numbers of type {array.dtype}")
    return parts, mat.COMPLEX if len(parts) == 2 else 0
