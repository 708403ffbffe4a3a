"""Writes version 7.3 MAT files, laid out as MATLAB lays them out."""

from collections.abc import Collection
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5d, h5g, h5p, h5r, h5s, h5t
from numpy.typing import NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import common as mat
from matlab_bridge.matfile import v73_common as hdf
from matlab_bridge.matfile.limits import check_depth
from matlab_bridge.matfile.v5_text import encode_name
from matlab_bridge.matfile.values import (
    Chars,
    Opaque,
    Shape,
    Sparse,
    Struct,
    Unset,
    encode_text,
    is_cell,
    to_matlab,
    unset,
)

_HEADER = b"MATLAB 7.3 MAT-file, written by effint, HDF5 schema 1.00 .".ljust(116)
_CLASS_NAMES = {code: name for name, code in hdf.NUMBER_CLASSES.items()}
_COMPACT_BYTES = 1024  # smaller arrays lie in their object's header, which saves a seek
_MOST_NAMES_IN_ATTRIBUTE = 4000  # an attribute holds 64 kB


def write_v73(path: Path, variables: mat.MatFile) -> None:
    """Write variables to a new file."""
    with h5py.File(
        path, "w", userblock_size=hdf.USER_BLOCK_BYTES, track_order=True, locking=False
    ) as file:
        writer = _Writer(file.id)
        for name, value in variables.items():
            writer.add(file.id, _link_name(name), value, 0)
        if variables.subsystem is not None:
            store = h5g.create(file.id, hdf.SUBSYSTEM)
            for name, value in variables.subsystem.records[0].items():
                writer.add(store, _link_name(name), value, 1)
    with path.open("rb+") as stream:
        stream.write(_HEADER + bytes(8) + b"\x00\x02IM")


def _link_name(name: str) -> bytes:
    encoded = encode_name(name)
    if "/" in name or encoded in (b"", b".", hdf.REFERENCES, hdf.SUBSYSTEM):
        raise MatlabFileError(f"version 7.3 cannot hold a field named {name!r}; rename it")
    return encoded


@lru_cache(maxsize=256)
def _space(shape: Shape) -> h5s.SpaceID:
    return h5s.create_simple(shape) if shape else h5s.create(h5s.SCALAR)


@lru_cache(maxsize=64)
def _number_type(dtype: np.dtype[np.number]) -> h5t.TypeID:
    return h5t.py_create(dtype)


@lru_cache(maxsize=64)
def _text_type(length: int) -> h5t.TypeID:
    text = h5t.C_S1.copy()
    text.set_size(length)
    return text


def _set_class(node: hdf.Node, class_name: str) -> None:
    text = np.array(encode_name(class_name))
    stored = _text_type(text.itemsize)
    h5a.create(node, hdf.CLASS, stored, _space(())).write(text, stored)


def _set_flag(node: hdf.Node, name: bytes, value: np.generic) -> None:
    stored = _number_type(value.dtype)
    h5a.create(node, name, stored, _space(())).write(np.array(value), stored)


def _storable(array: NDArray[np.number]) -> tuple[NDArray[np.number], str]:
    """Return an array as HDF5 holds it, and its class."""
    real = mat.split_complex(array)[0].dtype
    if real.str[1:] not in _CLASS_NAMES:
        raise MatlabFileError(f"MATLAB has no class for numbers of type {array.dtype}")
    if array.dtype.kind == "c":
        array = array.view([("real", real), ("imag", real)])
    return array.view(np.uint8) if real.kind == "b" else array, _CLASS_NAMES[real.str[1:]]


def _high_level(node: hdf.Node) -> h5py.HLObject:
    return h5py.Group(node) if isinstance(node, h5g.GroupID) else h5py.Dataset(node)


class _Writer:
    def __init__(self, file: h5py.File) -> None:
        self.references = h5g.create(file, hdf.REFERENCES)
        self.numbers = count()
        self.compact = h5p.create(h5p.DATASET_CREATE)
        self.compact.set_layout(h5d.COMPACT)
        self.compact.set_obj_track_times(False)
        self.name_tables: dict[tuple[str, ...], tuple[NDArray[np.object_], h5t.TypeID]] = {}
        self.add(self.references, b"a", unset(), 0)  # MATLAB's first, shared by all unset cells

    def add(self, group: h5g.GroupID, name: bytes, value: Any, depth: int) -> None:
        node, class_name = self.contents(group, name, value, depth)
        _set_class(node, class_name)

    def contents(
        self, group: h5g.GroupID, name: bytes, value: Any, depth: int
    ) -> tuple[hdf.Node, str]:
        """Store a value, and return its node and its class."""
        if isinstance(value, str | Chars):
            return self.text(group, name, value), "char"
        if isinstance(value, Struct):
            node = self.struct(group, name, value, depth)
            if value.class_name:
                _set_flag(node, hdf.OBJECT_DECODE, np.int32(hdf.OLD_OBJECT))
            return node, value.class_name or "struct"
        if is_cell(value):
            check_depth(depth)
            cell = np.atleast_2d(value)
            return self.refer(group, name, cell.ravel(order="F"), cell.shape, depth), "cell"
        if isinstance(value, np.ndarray | float):
            array, class_name = _storable(np.atleast_2d(value))
            node = self.array(group, name, array)
            if class_name == "logical" and array.size:
                _set_flag(node, hdf.INT_DECODE, np.int32(1))
            return node, hdf.UNSET_CLASS if isinstance(value, Unset) else class_name
        if isinstance(value, Sparse):
            return self.sparse(group, name, value)
        if isinstance(value, Opaque):
            node, _ = self.contents(group, name, value.content, depth + 1)
            kind = hdf.OPAQUE if value.system else hdf.FUNCTION
            _set_flag(node, hdf.OBJECT_DECODE, np.int32(kind))
            return node, value.class_name
        return self.contents(group, name, to_matlab(value), depth)

    def text(self, group: h5g.GroupID, name: bytes, value: str | Chars) -> h5d.DatasetID:
        if isinstance(value, str):
            codes = encode_text(value).reshape((1, -1) if value else (0, 0))
        else:
            codes = value.codes
        node = self.array(group, name, codes)
        if codes.size:
            _set_flag(node, hdf.INT_DECODE, np.int32(2))
        return node

    def empty(self, group: h5g.GroupID, name: bytes, shape: Shape) -> h5d.DatasetID:
        node = self.dataset(group, name, np.array(shape, np.uint64))
        _set_flag(node, hdf.EMPTY, np.uint8(1))
        return node

    def array(self, group: h5g.GroupID, name: bytes, array: NDArray[np.number]) -> h5d.DatasetID:
        if not array.size:
            return self.empty(group, name, array.shape)
        return self.dataset(group, name, array)

    def dataset(self, group: h5g.GroupID, name: bytes, array: NDArray[np.number]) -> h5d.DatasetID:
        stored, flipped = _number_type(array.dtype), array.T
        layout = self.compact if array.nbytes <= _COMPACT_BYTES else None
        node = h5d.create(group, name, stored, _space(flipped.shape), layout)
        if flipped.flags.c_contiguous or array.nbytes <= mat.BLOCK_BYTES:
            node.write(h5s.ALL, h5s.ALL, np.ascontiguousarray(flipped), stored)
            return node
        target, step = h5py.Dataset(node), max(1, mat.BLOCK_BYTES // flipped[0].nbytes)
        for start in range(0, len(flipped), step):
            target[start : start + step] = flipped[start : start + step]
        return node

    def refer(
        self, group: h5g.GroupID, name: bytes, values: Collection[object], shape: Shape, depth: int
    ) -> h5d.DatasetID:
        """Store values under #refs#, and an array of references to them under `name`."""
        if not len(values):
            return self.empty(group, name, shape)
        targets = np.empty(len(values), h5py.ref_dtype)
        for index, value in enumerate(values):
            link = b"a"
            if not isinstance(value, Unset):
                link = b"r%07x" % next(self.numbers)
                self.add(self.references, link, value, depth + 1)
            targets[index] = h5r.create(self.references, link, h5r.OBJECT)
        node = h5d.create(group, name, h5t.STD_REF_OBJ, _space(shape[::-1]))
        node.write(h5s.ALL, h5s.ALL, targets.reshape(shape[::-1]))
        return node

    def struct(self, group: h5g.GroupID, name: bytes, value: Struct, depth: int) -> hdf.Node:
        check_depth(depth)
        mat.check_struct(value)
        if not value.records or not value.names:
            node = self.empty(group, name, value.shape)
        else:
            node = h5g.create(group, name)
            for field in value.names:
                column = [record[field] for record in value.records]
                if value.shape == (1, 1):
                    self.add(node, _link_name(field), column[0], depth + 1)
                else:
                    self.refer(node, _link_name(field), column, value.shape, depth)
        if value.names:
            self.set_field_names(node, tuple(value.names))
        return node

    def set_field_names(self, node: hdf.Node, names: tuple[str, ...]) -> None:
        if names not in self.name_tables:
            table = np.empty(len(names), h5py.vlen_dtype(np.dtype("S1")))
            for index, name in enumerate(names):
                table[index] = np.frombuffer(encode_name(name), "S1")
            self.name_tables[names] = table, h5t.py_create(table.dtype, logical=True)
        table, stored = self.name_tables[names]
        if len(names) <= _MOST_NAMES_IN_ATTRIBUTE:
            h5a.create(node, hdf.FIELDS, stored, _space(table.shape)).write(table)
            return
        link = b"r%07x" % next(self.numbers)
        h5d.create(self.references, link, stored, _space(table.shape)).write(
            h5s.ALL, h5s.ALL, table
        )
        _high_level(node).attrs[hdf.FIELDS] = h5r.create(self.references, link, h5r.OBJECT)

    def sparse(self, group: h5g.GroupID, name: bytes, matrix: Sparse) -> tuple[hdf.Node, str]:
        node = h5g.create(group, name)
        data, class_name = _storable(matrix.data)
        _set_flag(node, hdf.SPARSE, np.uint64(matrix.shape[0]))
        if class_name == "logical":
            _set_flag(node, hdf.INT_DECODE, np.int32(1))
        if data.size:
            self.dataset(node, b"data", data)
            self.dataset(node, b"ir", matrix.indices.astype(np.uint64))
        self.dataset(node, b"jc", matrix.indptr.astype(np.uint64))
        return node, class_name
