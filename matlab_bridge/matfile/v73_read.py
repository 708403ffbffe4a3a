"""Reads version 7.3 MAT files, which are HDF5 with every array's axes reversed.

This uses h5py's low-level interface: each field of each event is an HDF5 object of its own.
"""

import mmap
import struct
from collections.abc import Iterator
from math import prod
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import h5py
import numpy as np
from h5py import h5a, h5d, h5g, h5l, h5o, h5r, h5s
from numpy.typing import NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import common as mat
from matlab_bridge.matfile import large
from matlab_bridge.matfile import v73_common as hdf
from matlab_bridge.matfile.common import damaged
from matlab_bridge.matfile.limits import MAX_INFLATION, Budget, check_depth, check_shape
from matlab_bridge.matfile.v5_text import decode_chars, decode_name, encode_name
from matlab_bridge.matfile.values import (
    Opaque,
    Shape,
    Sparse,
    Struct,
    Unread,
    cell_array,
    is_cell,
    unset,
)

_TEXT_STORAGE = {1: mat.UINT8, 2: mat.UINT16, 4: mat.UTF32}
_Element = TypeVar("_Element", bound=np.generic)
_HEAP_MARK, _HEAP_ENTRY = b"GCOL\x01", struct.Struct("<H6xQ")
_BUILT_IN_FILTERS = {1, 2, 3}  # deflate, shuffle, checksum; any other would load a plugin


def read_v73(path: Path, file: BinaryIO, *, skip_samples: bool) -> mat.MatFile:
    """Return the variables of the file at `path`, which is open as `file`."""
    variables = mat.MatFile()
    variables.version = "v7.3"
    _check_heaps(file)
    try:
        with h5py.File(path, "r", locking=False) as hdf5:
            root = hdf5["/"].id
            reader = _Reader(root, file, skip_samples)
            for name in root:
                if name == hdf.SUBSYSTEM:
                    variables.subsystem = reader.struct(_member(root, name), 0, ())
                elif name != hdf.REFERENCES:
                    text = decode_name(name)
                    variables[text] = reader.value(_member(root, name), 0, (text,))
    except (OSError, RuntimeError) as error:
        if "truncated file" in str(error) or file.seek(0, 2) < 2 * hdf.USER_BLOCK_BYTES:
            raise mat.cut_off(file.seek(0, 2)) from None
        raise damaged(str(error)) from None
    return variables


def _check_heaps(file: BinaryIO) -> None:
    """Walk the heaps that hold field names, as HDF5 never returns from one with a wrong size."""
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        start = content.find(_HEAP_MARK)
        while 0 <= start <= len(content) - _HEAP_ENTRY.size:
            place, end = start + 16, start + _HEAP_ENTRY.unpack_from(content, start)[1]
            if end > len(content):  # HDF5 refuses that itself, and samples may look like the mark
                end = 0
            while place + _HEAP_ENTRY.size <= end:
                index, size = _HEAP_ENTRY.unpack_from(content, place)
                place += _HEAP_ENTRY.size + size + -size % 8 if index else size
                if place > end or (not index and size < _HEAP_ENTRY.size):
                    raise damaged("a table of field names has wrong sizes")
            start = content.find(_HEAP_MARK, start + 1)


def _member(group: h5g.GroupID, name: bytes) -> hdf.Node | None:
    if b"/" in name or group.links.get_info(name).type != h5l.TYPE_HARD:
        raise damaged(f"{decode_name(name)} is a link, which MATLAB never writes")
    return h5o.open(group, name)


def _attribute(node: hdf.Node, name: bytes) -> Any:
    if not h5a.exists(node, name):
        return None
    attribute = h5a.open(node, name)
    shape = attribute.shape or ()
    if prod(shape) > 1 << 20:
        raise damaged(f"the attribute {name.decode()} claims {prod(shape)} values")
    if attribute.dtype.kind not in "Suif" and not _is_name_table(attribute):
        raise damaged(f"the attribute {name.decode()} has a type that MATLAB never gives it")
    value = np.zeros(shape, attribute.dtype)
    attribute.read(value)
    return value


def _is_name_table(attribute: h5a.AttrID) -> bool:
    """Rows of letters, or a reference to them. HDF5 may crash on converting anything else."""
    if h5py.check_ref_dtype(attribute.dtype) is h5py.Reference:
        return True
    letters = h5py.check_vlen_dtype(attribute.dtype)
    is_sequence = attribute.get_type().encode()[3] & 0x0F == 0
    return isinstance(letters, np.dtype) and letters.itemsize == 1 and is_sequence


def _flag(node: hdf.Node, name: bytes) -> int:
    value = _attribute(node, name)
    return 0 if value is None else int(value.item())


def _matlab_shape(stored: Shape) -> Shape:
    shape = (*stored[::-1], 1, 1)[: max(2, len(stored))]
    check_shape(shape)
    return shape


def _type_system(class_name: str, content: Any) -> str:
    """Version 7 names who owns an object; here only the form of its content tells."""
    if is_cell(content):
        return "MCOS" if class_name == "FileWrapper__" else "handle"
    return "java" if getattr(content, "dtype", None) == np.uint8 else "MCOS"


class _Reader:
    def __init__(self, root: h5g.GroupID, file: BinaryIO, skip_samples: bool) -> None:
        self.root, self.file, self.skip_samples = root, file, skip_samples
        self.budget = Budget()
        self.bytes_left = file.seek(0, 2) * MAX_INFLATION
        self.containers: set[int] = set()

    def value(self, node: hdf.Node, depth: int, trail: tuple[str, ...] = ()) -> Any:
        stored_class = _attribute(node, hdf.CLASS)
        if stored_class is None:
            raise damaged("an array has no MATLAB class")
        class_name = decode_name(stored_class.item())
        if class_name in hdf.NUMBER_CLASSES or class_name in ("char", "cell", "struct"):
            return self.plain(node, class_name, depth, trail)
        if class_name == hdf.UNSET_CLASS:
            return unset()
        kind = _flag(node, hdf.OBJECT_DECODE)
        if kind not in (hdf.FUNCTION, hdf.OLD_OBJECT, hdf.OPAQUE):
            raise damaged(f"an array has the unknown class {class_name!r}")
        content = self.plain(node, self.content_class(node), depth + (kind != hdf.OLD_OBJECT), ())
        if kind == hdf.OLD_OBJECT:
            content.class_name = class_name
            return content
        system = "" if kind == hdf.FUNCTION else _type_system(class_name, content)
        return Opaque(class_name, content, system)

    def content_class(self, node: hdf.Node) -> str:
        if isinstance(node, h5g.GroupID) or _flag(node, hdf.EMPTY):
            return "struct"
        return "cell" if node.dtype.kind == "O" else str(node.dtype.name)

    def plain(self, node: hdf.Node, class_name: str, depth: int, trail: tuple[str, ...]) -> Any:
        if isinstance(node, h5g.GroupID):
            if class_name == "struct":
                return self.struct(node, depth, trail)
            return self.sparse(node, class_name)
        if _flag(node, hdf.EMPTY):
            return self.empty(node, class_name)
        shape = _matlab_shape(node.shape)
        if class_name == "cell":
            self.enter(node, depth)
            return cell_array(self.follow(node, depth), shape)
        if class_name == "char":
            codes = self.read(node, node.dtype.newbyteorder("<"))
            return decode_chars(_TEXT_STORAGE[codes.itemsize], codes.tobytes(), shape, "<")
        if self.skip_samples and mat.holds_samples(trail) and prod(shape) > 1:
            return Unread(shape)
        array = self.numbers(node, class_name).reshape(shape, order="F")
        return array.item() if shape == (1, 1) and array.dtype == float else array

    def enter(self, node: hdf.Node, depth: int) -> None:
        """Refuse shared structs and cells: a loop or a doubling chain of them has no end."""
        check_depth(depth)
        address = h5o.get_info(node).addr
        if address in self.containers:
            raise damaged("a struct or cell is referred to twice")
        self.containers.add(address)

    def follow(self, node: hdf.Node, depth: int, trail: tuple[str, ...] = ()) -> list[Any]:
        if h5py.check_ref_dtype(node.dtype) is not h5py.Reference:
            raise damaged("a struct or cell holds something other than arrays")
        self.budget.spend(prod(node.shape))
        targets = self.read(node, node.dtype)
        return [self.value(h5r.dereference(at, self.root), depth + 1, trail) for at in targets]

    def field_names(self, node: hdf.Node) -> list[str]:
        names = _attribute(node, hdf.FIELDS)
        if names is None:  # MATLAB leaves it out where the order is alphabetical anyway
            return list(map(decode_name, node)) if isinstance(node, h5g.GroupID) else []
        if h5py.check_ref_dtype(names.dtype):
            table = h5r.dereference(names.item(), self.root)
            names = self.read(table, table.dtype)
        return [decode_name(letters.tobytes()) for letters in names.flat]

    def struct(self, group: h5g.GroupID, depth: int, trail: tuple[str, ...]) -> Struct:
        self.enter(group, depth)
        names = self.field_names(group)
        if len(set(names)) != len(group) or len(names) != len(group):
            raise damaged("the field names of a struct do not fit its fields")
        self.budget.spend(len(names) + 1)
        shapes, columns = set(), []
        for name in names:
            node = _member(group, encode_name(name))
            below = (*trail, name) if depth == 0 else ()
            if isinstance(node, h5d.DatasetID) and not h5a.exists(node, hdf.CLASS):
                shapes.add(_matlab_shape(node.shape))
                columns.append(self.follow(node, depth, below))
            else:
                shapes.add((1, 1))
                columns.append([self.value(node, depth + 1, below)])
        if len(shapes) > 1:
            raise damaged("the fields of a struct array differ in size")
        records = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
        return Struct(names, records, shapes.pop()) if names else Struct([], [{}], (1, 1))

    def empty(self, node: hdf.Node, class_name: str) -> Any:
        """Read an array without contents, which is stored as its size."""
        shape = tuple(self.read(node, np.dtype(np.int64)).tolist())
        size = check_shape(shape)
        if class_name == "struct":
            names = self.field_names(node)
            if not (size and names):
                self.budget.spend_on_struct(size, 0)
                return Struct(names, [{} for _ in range(size)], shape)
        if size:
            raise damaged("an array is marked as empty, and is not")
        if class_name == "char":
            return decode_chars(mat.UINT16, b"", shape, "<")
        return np.empty(shape, object if class_name == "cell" else hdf.NUMBER_CLASSES[class_name])

    def sparse(self, group: h5g.GroupID, class_name: str) -> Sparse:
        starts = self.read(_member(group, b"jc"), np.dtype(np.int64))
        data = np.empty(0, hdf.NUMBER_CLASSES[class_name])
        rows = np.empty(0, np.int64)
        if starts[-1]:
            data = self.numbers(_member(group, b"data"), class_name)
            rows = self.read(_member(group, b"ir"), rows.dtype)
        shape = (_flag(group, hdf.SPARSE), len(starts) - 1)
        return mat.checked_sparse(data, rows, starts, shape)

    def numbers(self, node: hdf.Node, class_name: str) -> NDArray[np.number]:
        dtype = np.dtype(hdf.NUMBER_CLASSES[class_name])
        if node.dtype.names == ("real", "imag"):
            pairs = self.read(node, np.dtype([("real", dtype), ("imag", dtype)]))
            return mat.join_complex(pairs["real"], pairs["imag"])
        if dtype.kind == "b":
            return self.read(node, np.dtype(np.uint8)).astype(bool)
        return self.read(node, dtype)

    def read(self, node: hdf.Node, dtype: np.dtype[_Element]) -> NDArray[_Element]:
        """Return a dataset's elements, flat and in MATLAB's order."""
        shape = node.shape
        count = prod(shape)
        size = count * dtype.itemsize
        self.bytes_left -= size
        if self.bytes_left < 0 or size > node.get_storage_size() * MAX_INFLATION:
            raise damaged(f"an array claims {size} bytes, more than the file can hold")
        storage = node.get_create_plist()
        filters = {storage.get_filter(index)[0] for index in range(storage.get_nfilters())}
        if storage.get_external_count() or storage.get_layout() == h5d.VIRTUAL:
            raise damaged("an array is kept in another file, which MATLAB never does")
        if filters - _BUILT_IN_FILTERS:
            raise MatlabFileError("an array is compressed in a way that MATLAB does not use")
        if size < large.MAP_BYTES or dtype.kind == "O":
            array = np.zeros(shape, dtype)
            node.read(h5s.ALL, h5s.ALL, array)
            return array.ravel()
        offset = node.get_offset()
        if offset is not None and node.dtype == dtype and large.can_map(dtype, count, offset):
            return large.map_array(self.file, dtype, count, offset)
        return large.collect(_slabs(h5py.Dataset(node)), dtype, count)


def _slabs(dataset: h5py.Dataset) -> Iterator[NDArray[np.number]]:
    """Yield whole chunks along the slowest axis, so that none is inflated twice."""
    rows = dataset.chunks[0] if dataset.chunks else 1
    rows *= max(1, mat.BLOCK_BYTES * len(dataset) // (dataset.nbytes * rows))
    for start in range(0, len(dataset), rows):
        yield dataset[start : start + rows].ravel()
