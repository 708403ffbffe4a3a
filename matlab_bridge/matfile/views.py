"""Live views that read and edit raw values the way MATLAB does: ``EEG.event[0].type``."""

from collections.abc import Iterator, MutableMapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from matlab_bridge.matfile.values import (
    Chars,
    Shape,
    Struct,
    View,
    is_cell,
    map_cell,
    to_matlab,
    to_python,
)


def view(raw: Any) -> Any:
    """Return what a user sees of a raw value. Arrays are the stored ones, not copies."""
    if isinstance(raw, Struct):
        return StructView(raw)
    if is_cell(raw):
        return CellView(raw)
    if isinstance(raw, Chars):
        return to_python(raw)
    return raw.item() if isinstance(raw, np.ndarray) and raw.size == 1 else raw


class _FieldsAsAttributes(View):
    """Lets ``x.name`` stand for ``x["name"]``."""

    def __getattr__(self: Any, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __setattr__(self: Any, name: str, value: Any) -> None:
        if name.startswith("_"):
            object.__setattr__(self, name, value)
        else:
            self[name] = value

    def __dir__(self: Any) -> list[str]:
        return list(self._struct.names)


class Record(_FieldsAsAttributes, MutableMapping[str, Any]):
    """One element of a struct array. As in MATLAB, all elements gain or lose a field together."""

    def __init__(self, struct: Struct, record: dict[str, Any]) -> None:
        self._struct, self._record = struct, record

    def _unwrap(self) -> Struct:
        return Struct(self._struct.names, [self._record], (1, 1), self._struct.class_name)

    def __getitem__(self, name: str) -> Any:
        if name not in self._record:
            raise KeyError(f"no field {name!r}; the fields are {', '.join(self._struct.names)}")
        return view(self._record[name])

    def __setitem__(self, name: str, value: Any) -> None:
        raw = to_matlab(value)
        self._struct.add_field(name)
        self._record[name] = raw

    def __delitem__(self, name: str) -> None:
        if name not in self._record:
            raise KeyError(name)
        self._struct.remove_field(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._struct.names)

    def __len__(self) -> int:
        return len(self._struct.names)

    def __repr__(self) -> str:
        return repr(dict(self))


class StructView(_FieldsAsAttributes):
    """A struct array: a sequence of `Record`. A 1 x 1 struct also has its fields directly."""

    def __init__(self, struct: Struct) -> None:
        self._struct = struct

    def _unwrap(self) -> Struct:
        return self._struct

    def _only(self, name: str) -> Record:
        if len(self) != 1:
            raise KeyError(f"this struct array has {len(self)} elements; pick one: [0].{name}")
        return self[0]

    def keys(self) -> list[str]:
        """Return the field names."""
        return list(self._struct.names)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return self._only(key)[key]
        if isinstance(key, slice):
            return [Record(self._struct, record) for record in self._struct.records[key]]
        if isinstance(key, tuple):
            key = np.ravel_multi_index(key, self._struct.shape, order="F")
        return Record(self._struct, self._struct.records[key])

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(key, str):
            self._only(key)[key] = value
            return
        record = self[key]
        MutableMapping.update(record, dict.fromkeys(record) | dict(value))

    def __delitem__(self, key: str | int | slice) -> None:
        if isinstance(key, str):
            del self._only(key)[key]
            return
        del self._struct.records[key]
        self._struct.shape = (1, len(self))

    def __contains__(self, name: object) -> bool:
        return name in self._struct.names

    def __iter__(self) -> Iterator[Record]:
        return iter(self[:])

    def __len__(self) -> int:
        return len(self._struct.records)

    def __repr__(self) -> str:
        size = "x".join(map(str, self._struct.shape))
        return f"<{size} struct with fields {', '.join(self._struct.names)}>"


class CellView(View):
    """A cell array. One index counts in MATLAB's (column) order, from 0."""

    def __init__(self, cell: NDArray[np.object_]) -> None:
        self._cell = cell

    def _unwrap(self) -> NDArray[np.object_]:
        return self._cell

    @property
    def shape(self) -> Shape:
        """MATLAB's size."""
        return self._cell.shape

    def _index(self, key: Any) -> Any:
        if isinstance(key, tuple):
            return key
        return np.unravel_index(range(len(self))[key], self.shape, order="F")

    def __getitem__(self, key: Any) -> Any:
        return list(self)[key] if isinstance(key, slice) else view(self._cell[self._index(key)])

    def __setitem__(self, key: int | tuple[int, ...], value: Any) -> None:
        self._cell[self._index(key)] = to_matlab(value)

    def __iter__(self) -> Iterator[Any]:
        return map(view, self._cell.ravel(order="F"))

    def __len__(self) -> int:
        return self._cell.size

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | CellView) and list(self) == list(other)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return map_cell(to_python, self._cell).astype(dtype or object)

    def __repr__(self) -> str:
        return f"<{'x'.join(map(str, self.shape))} cell>" if len(self) > 10 else repr(list(self))
