"""Reads version 5 MAT files: MATLAB's -v6 and -v7."""

import re
import struct
from collections.abc import Iterator
from io import BytesIO
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.matfile import common as mat
from matlab_bridge.matfile.common import damaged
from matlab_bridge.matfile.limits import Budget, check_depth, check_shape, size_text
from matlab_bridge.matfile.v5_stream import Stream
from matlab_bridge.matfile.v5_text import decode_chars, decode_name
from matlab_bridge.matfile.values import Opaque, Shape, Sparse, Struct, Unread, cell_array, unset

_USUAL_HEADER = 40  # bytes of flags, two dimensions and no name


class Header(NamedTuple):
    """What precedes an array's contents."""

    kind: int
    flags: int
    shape: Shape
    size: int
    name: str


def read_v5(file: BinaryIO, header: bytes, *, skip_samples: bool) -> mat.MatFile:
    """Return the variables of an open file that begins with `header`."""
    order = "<" if header[126:128] == b"IM" else ">"
    (subsystem_at,) = struct.unpack(order + "Q", header[116:124])
    variables, budget = mat.MatFile(), Budget()
    for stream in _streams(file, mat.HEADER_BYTES, order):
        name, value = _Parser(stream, order, budget, skip_samples).variable()
        if stream.compressed:
            variables.version = "v7"
        if name:
            variables[name] = value
        else:
            # The store is a MAT file in itself, whose first variable is all that matters.
            store = next(_streams(BytesIO(value.tobytes()), 8, order))
            variables.subsystem = _Parser(store, order, budget, False).variable()[1]
    promised = re.search(rb"written by effint, (\d+) variables", header)
    has_objects = mat.HEADER_BYTES < subsystem_at < 2**48  # other writers put spaces or zeros
    if (promised and len(variables) < int(promised[1])) or (
        has_objects and variables.subsystem is None
    ):
        raise mat.cut_off(file.seek(0, 2))
    return variables


def _streams(file: BinaryIO, start: int, order: str) -> Iterator[Stream]:
    """Yield the bytes of each variable."""
    end, first = file.seek(0, 2), start
    while start < end:
        file.seek(start)
        tag = file.read(8)
        if start > first and not any(tag) and not any(file.read(mat.BLOCK_BYTES)):
            return  # padding after the last variable
        kind, size = struct.unpack(order + "II", tag.ljust(8, b"\xff"))
        if start + 8 + size > end:
            raise mat.cut_off(end)
        compressed = kind == mat.COMPRESSED
        file.seek(start + 8 * compressed)
        yield Stream(file, size if compressed else size + 8, compressed=compressed)
        start += 8 + size


class _Parser:
    """Parses one variable. The sizes of nested arrays go unused: Octave gets some wrong."""

    def __init__(self, stream: Stream, order: str, budget: Budget, skip_samples: bool) -> None:
        self.stream, self.order, self.budget = stream, order, budget
        self.skip_samples = skip_samples
        self.take = stream.take
        self.unpack_tag = struct.Struct(order + "II").unpack
        self.unpack_double = struct.Struct(order + "d").unpack
        self.dtypes = {kind: np.dtype(order + code) for kind, code in mat.STORAGE.items()}
        self.headers: dict[bytes, Header] = {}  # thousands of events share a few headers
        self.two_dimensions = struct.pack(order + "I", 8)
        self.variable_name = ""

    def variable(self) -> tuple[str, Any]:
        if self.unpack_tag(self.take(8))[0] != mat.MATRIX:
            raise damaged("something other than a variable is stored in it")
        header = self.new_header()
        self.variable_name = header.name
        if self.skips() and header.kind in mat.NUMBER_CLASSES and header.size > 1:
            return header.name, Unread(header.shape)  # nothing follows, so nothing is inflated
        value = self.contents(header, 0, False)
        self.stream.finish()
        return header.name, value

    def skips(self, *field: str) -> bool:
        return self.skip_samples and mat.holds_samples((self.variable_name, *field))

    def value(self, depth: int, skip: bool = False) -> Any:
        kind, size = self.unpack_tag(self.take(8))
        if kind != mat.MATRIX:
            raise damaged("a struct or cell holds something other than an array")
        if size == 0:
            return unset()
        key = self.take(min(size, _USUAL_HEADER))
        header = self.headers.get(key)
        if header is None:
            self.stream.put_back(len(key))
            header = self.new_header()
            if key[20:24] == self.two_dimensions and key[36:] == bytes(4):
                self.headers[key] = header
        return self.contents(header, depth, skip)

    def tag(self) -> tuple[int, int, int]:
        """Return the next element's type, size and padding."""
        kind, size = self.unpack_tag(self.take(8))
        if kind >> 16 == 0:
            return kind, size, -size % 8
        if kind >> 16 > 4:
            raise damaged("a small element claims more than four bytes")
        self.stream.put_back(4)
        return kind & 0xFFFF, kind >> 16, 4 - (kind >> 16)

    def element(self) -> tuple[int, bytes]:
        kind, size, padding = self.tag()
        return kind, self.take(size + padding)[:size]

    def name(self) -> str:
        return decode_name(self.element()[1])

    def new_header(self) -> Header:
        kind, data = self.element()
        if kind != mat.UINT32 or len(data) != 8:
            raise damaged("an array has no flags")
        flags = self.unpack_tag(data)[0]
        shape = (1, 1) if flags & 0xFF == mat.OPAQUE else tuple(self.indices().tolist())
        shape = (1,) * (2 - len(shape)) + shape  # scipy once wrote numpy's shapes as they were
        size = check_shape((*shape[1:], 1) if flags & 0xFF == mat.SPARSE else shape)
        return Header(flags & 0xFF, flags, shape, size, self.name())

    def contents(self, header: Header, depth: int, skip: bool) -> Any:
        kind = header.kind
        if kind in mat.NUMBER_CLASSES:
            return self.numbers(header, skip)
        if kind == mat.CHAR:
            return decode_chars(*self.element(), header.shape, self.order)
        check_depth(depth)
        if kind in (mat.STRUCT, mat.OBJECT):
            return self.struct(header, depth)
        if kind == mat.CELL:
            self.stream.require(8 * header.size)
            self.budget.spend(header.size)
            return cell_array([self.value(depth + 1) for _ in range(header.size)], header.shape)
        if kind == mat.SPARSE:
            return self.sparse(header)
        if kind == mat.FUNCTION:
            return Opaque("function_handle", self.value(depth + 1), "")
        if kind == mat.OPAQUE:
            system, class_name = self.name(), self.name()
            return Opaque(class_name, self.value(depth + 1), system)
        raise damaged(f"an array has the unknown class {kind}")

    def struct(self, header: Header, depth: int) -> Struct:
        class_name = self.name() if header.kind == mat.OBJECT else ""
        names = self.field_names()
        self.stream.require(8 * header.size * len(names))
        self.budget.spend_on_struct(header.size, len(names))
        fields = [(name, depth == 0 and self.skips(name)) for name in names]
        records = [
            {name: self.value(depth + 1, skip) for name, skip in fields} for _ in range(header.size)
        ]
        return Struct(names, records, header.shape, class_name)

    def field_names(self) -> list[str]:
        width = int.from_bytes(self.element()[1], "little" if self.order == "<" else "big")
        table = self.element()[1]
        if table and (width == 0 or len(table) % width):
            raise damaged("the field names of a struct do not fit their table")
        names: dict[str, None] = {}
        for start in range(0, len(table), width or 1):
            name = decode_name(table[start : start + width])
            # Old MATLAB cut names at 31 letters, so that two can be equal; both values are kept.
            names[f"{name}_{len(names) + 1}" if name in names else name] = None
        return list(names)

    def stored_type(self, kind: int, size: int) -> np.dtype[np.number]:
        if kind not in self.dtypes or size % self.dtypes[kind].itemsize:
            raise damaged(f"numbers are stored as {size} bytes of type {kind}")
        return self.dtypes[kind]

    def indices(self) -> NDArray[np.int64]:
        kind, data = self.element()
        dtype = self.stored_type(kind, len(data))
        if dtype.kind == "f":
            raise damaged("sizes or indices are not whole numbers")
        return np.frombuffer(data, dtype).astype(np.int64)

    def numbers(self, header: Header, skip: bool) -> Any:
        real = self.part(header, skip and header.size > 1)
        if not header.flags & mat.COMPLEX:
            return real
        imag = self.part(header, isinstance(real, Unread))
        if isinstance(real, Unread):
            return real
        return mat.join_complex(np.atleast_2d(real), np.atleast_2d(imag))

    def part(self, header: Header, skip: bool) -> Any:
        """Read real or imaginary parts. MATLAB may pack them in a smaller type than their class."""
        kind, size, padding = self.tag()
        if kind == mat.DOUBLE and size == 8 and header.flags == 6 and header.shape == (1, 1):
            return self.unpack_double(self.take(8))[0]
        stored = self.stored_type(kind, size)
        if size != header.size * stored.itemsize:
            raise damaged(
                f"a {size_text(header.shape)} array holds {size // stored.itemsize} numbers"
            )
        if skip:
            self.stream.skip(size + padding)
            return Unread(header.shape)
        dtype = "?" if header.flags & mat.LOGICAL else mat.NUMBER_CLASSES[header.kind]
        if size < 4096:
            array = np.frombuffer(self.take(size + padding), stored, header.size).astype(dtype)
        else:
            array = self.stream.take_array(stored, header.size, np.dtype(dtype))
            self.take(padding)
        if dtype == "f8" and header.shape == (1, 1):
            return array.item()
        return array.reshape(header.shape, order="F")

    def sparse(self, header: Header) -> Sparse:
        rows, starts = self.indices(), self.indices()
        if len(header.shape) != 2 or len(starts) != header.size + 1:
            raise damaged("the indices of a sparse matrix do not fit its size")
        count = int(starts[-1])
        data = self.sparse_part(header, count)
        if header.flags & mat.COMPLEX:
            data = mat.join_complex(data, self.sparse_part(header, count))
        return mat.checked_sparse(data, rows, starts, header.shape)

    def sparse_part(self, header: Header, count: int) -> NDArray[np.number]:
        kind, data = self.element()
        logical = header.flags & mat.LOGICAL
        if logical and len(data) < 8 * count:
            kind = mat.UINT8  # MATLAB tags these single bytes as doubles
        values = np.frombuffer(data, self.stored_type(kind, len(data)), count)
        return values.astype(bool if logical else float)
