"""To and from eegprep's dict, whose fields are EEGLAB's, squeezed, with some indices from 0."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from matlab_bridge.dataset import defaults
from matlab_bridge.dataset.events import rebuild_epoch_table
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.limits import check_depth
from matlab_bridge.matfile.values import (
    Chars,
    Struct,
    as_number,
    cell_array,
    empty,
    is_cell,
    is_empty,
    is_numeric,
    records_of,
    struct_array,
    to_matlab,
)

_TABLES = "event", "urevent", "chanlocs", "urchanlocs", "epoch"
# The fields of each table that eegprep counts from 0.
_LINKS = {"event": "urevent", "chanlocs": "urchan"}
_MATRICES = "icaweights", "icasphere", "icawinv"
_TEXTS = "labels", "type", "ref"


def from_eegprep(source: Mapping[str, Any]) -> Dataset:
    """Return a dataset with a copy of the dict's fields, and its samples."""
    fields = defaults.blank_fields()
    for name, value in source.items():
        if name not in ("data", "icaact") and not is_empty(raw := _to_raw(value, name, 0)):
            fields[name] = raw
    dataset = Dataset(fields)
    if not 0 < dataset.srate < np.inf:
        raise MatlabFileError(f"the dict's srate is {source['srate']!r}; it must be above 0")
    dataset.replace_samples(_samples(source, dataset))
    for table, link in _LINKS.items():
        _shift(fields, table, link, 1)
    for row in records_of(fields["chanlocs"]):
        row.update({name: "" for name in _TEXTS if name in row and is_empty(row[name])})
    if is_numeric(numbers := fields["icachansind"]) and np.size(numbers):
        fields["icachansind"] = to_matlab(np.ravel(numbers) + 1)
    if np.ndim(source.get("icawinv", 0)) == 1 and np.size(source["icawinv"]):  # one component
        fields["icawinv"] = to_matlab(np.reshape(source["icawinv"], (-1, 1)))
    if dataset.trials > 1:
        rebuild_epoch_table(dataset)
    return dataset


def _samples(source: Mapping[str, Any], header: Dataset) -> np.ndarray:
    data = np.asarray(source.get("data"))
    if data.dtype.kind not in "fiu" or not data.size:
        raise MatlabFileError("the dict's data holds no samples")
    claimed = header.nbchan, header.pnts, max(header.trials, 1)
    squeezed = tuple(length for length in claimed if length != 1)
    if data.shape in (squeezed, (claimed[0], claimed[1] * claimed[2])):
        return data.reshape(claimed, order="F")
    return np.atleast_2d(data)


def _to_raw(value: Any, name: str, depth: int) -> Any:
    check_depth(depth)
    if isinstance(value, Mapping):
        return struct_array([{str(k): _to_raw(v, str(k), depth + 1) for k, v in value.items()}])
    if isinstance(value, list | tuple) or (is_cell(value) and value.ndim):
        parts = list(value.ravel(order="F") if isinstance(value, np.ndarray) else value)
        raws = [_to_raw(part, name, depth + 1) for part in parts]
        if parts and all(isinstance(part, Mapping) for part in parts):
            return struct_array(raw.records[0] for raw in raws)
        if all(isinstance(raw, float) for raw in raws) and not isinstance(value, np.ndarray):
            return to_matlab(np.array(raws)) if raws else empty()
        if name == "comments" and all(isinstance(raw, str) for raw in raws):
            return "\n".join(raws)
        return cell_array(raws)
    try:
        raw = to_matlab(value)
    except TypeError as error:
        raise MatlabFileError(f"the dict's field {name!r} cannot be used: {error}") from None
    return empty() if isinstance(raw, np.ndarray) and not raw.size else raw


def _shift(fields: dict[str, Any], table: str, name: str, step: int) -> None:
    for row in records_of(fields.get(table)):
        if np.isfinite(number := as_number(row.get(name))):
            row[name] = number + step


def dataset_as_dict(dataset: Dataset) -> dict[str, Any]:
    """Return the dict that eegprep's ``pop_loadset`` would make of the dataset."""
    fields = defaults.blank_fields() | dataset.copy().fields | {"data": empty(), "icaact": empty()}
    for table, link in _LINKS.items():
        _shift(fields, table, link, -1)
    out = {name: _to_plain(raw) for name, raw in fields.items()}
    for name in _TABLES:
        rows = records_of(fields[name])
        out[name] = _objects([{k: _to_plain(raw) for k, raw in row.items()} for row in rows])
    for row in out["epoch"]:
        row.update({k: list(v) for k, v in row.items() if k.startswith("event") and is_cell(v)})
        row["event"] = [int(number) - 1 for number in np.ravel(row.get("event", ()))]
    out.update(nbchan=dataset.nbchan, pnts=dataset.pnts, trials=dataset.trials)
    out.update(xmin=dataset.xmin, xmax=dataset.xmax, times=dataset.times.flatten())
    out.update({name: out[name] if isinstance(out[name], dict) else {} for name in _STRUCTS})
    out["data"] = np.array(dataset.data if dataset.trials > 1 else dataset.samples)
    out["icachansind"] = np.empty(0, np.int64)
    if dataset.has_ica:
        out.update({name: np.array(getattr(dataset, name)) for name in _MATRICES})
        out["icachansind"] = dataset.icachansind.ravel().astype(np.int64) - 1
    return out


_STRUCTS = "etc", "chaninfo", "reject", "stats"


def _objects(parts: list[Any]) -> np.ndarray:
    return np.fromiter(parts, dtype=object, count=len(parts))


def _to_plain(raw: Any) -> Any:
    if isinstance(raw, Struct):
        rows = [{name: _to_plain(item) for name, item in row.items()} for row in raw.records]
        return rows[0] if len(rows) == 1 else _objects(rows)
    if isinstance(raw, Chars):
        return "\n".join(row.rstrip() for row in raw.rows())
    if is_cell(raw):
        return _objects([_to_plain(item) for item in raw.ravel(order="F")])
    if isinstance(raw, np.ndarray):
        return raw.item() if raw.size == 1 else np.squeeze(raw) if raw.size else np.empty(0)
    return raw
