"""Opens .set files."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from matlab_bridge.dataset.sample_files import candidate_names, find_file, map_samples
from matlab_bridge.dataset.structure import Dataset, Origin
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import MatFile, read_mat
from matlab_bridge.matfile.limits import check_shape
from matlab_bridge.matfile.values import (
    Unread,
    as_number,
    as_text,
    is_empty,
    is_numeric,
    records_of,
)

_NO_NAME = ("", "in set file")


def read_set(path: str | os.PathLike[str], *, header_only: bool = False) -> Dataset:
    """Read an EEGLAB dataset. Samples in a .fdt file are memory-mapped.

    Parameters
    ----------
    path : path
        The .set file.
    header_only : bool
        Leave embedded samples unread, and accept a data file that is missing or damaged.

    Returns
    -------
    Dataset
        Its ``data`` is (channels, samples) or (channels, samples, epochs), as stored.

    Examples
    --------
    >>> from matlab_bridge import read_set
    >>> EEG = read_set("effint-demo/demo.set")
    >>> EEG.data.shape, EEG.srate, EEG.event[0].type
    ((13, 53375), 250.0, 'stimulus')
    """
    path = Path(path).expanduser().absolute()
    fields, origin = _take_dataset(path, read_mat(path, skip_samples=header_only))
    dataset = Dataset(fields, origin)
    _check_header(dataset)
    stored = fields.get("data")
    if is_empty(stored) or isinstance(stored, str):
        return _with_data_file(dataset, path, header_only)
    if not (is_numeric(stored) or isinstance(stored, Unread)):
        raise dataset.error("its data field holds neither real numbers nor a file name")
    if isinstance(stored, float):
        fields["data"] = np.array([[stored]])
    dataset.check_size(fields["data"].shape)
    return dataset


def _take_dataset(path: Path, variables: MatFile) -> tuple[dict[str, Any], Origin]:
    """Move the dataset's fields out of the variables, which keep whatever else the file holds."""
    layout = next((name for name in ("EEG", "ALLEEG") if records_of(variables.get(name))), "")
    names = ", ".join(list(variables)[:8]) or "none"
    if layout:
        records = variables[layout].records
        fields, records[0] = records[0], {}
        if len(records) > 1:
            warnings.warn(
                f"{path} holds {len(records)} datasets. The first is read; saving keeps the rest.",
                stacklevel=3,
            )
    else:
        fields = dict(variables)
        variables.clear()
    if "srate" not in fields or "data" not in fields:
        advice = "; a STUDY is for `effint study`" if "STUDY" in fields else ""
        raise MatlabFileError(
            f"{path}: this MAT file holds no EEGLAB dataset (its variables: {names}){advice}"
        )
    beside = isinstance(fields["data"], str) and fields["data"].upper() == "EEGDATA"
    if beside and layout:
        if "EEGDATA" not in variables:
            raise MatlabFileError(f"{path}: the variable EEGDATA, with the samples, is missing")
        fields["data"], variables["EEGDATA"] = variables["EEGDATA"], None
    return fields, Origin(path, layout=layout, variables=variables)


def _check_header(dataset: Dataset) -> None:
    if not 0 < dataset.srate < np.inf:
        raise dataset.error(f"srate must be one positive number, and it is {dataset.srate:g}")
    for name in ("nbchan", "pnts", "trials"):
        raw = dataset.fields.get(name)
        if not is_empty(raw) and not (as_number(raw) >= 0 and as_number(raw).is_integer()):
            raise dataset.error(f"{name} must be one whole number, and it is {as_text(raw)[:40]!r}")
    try:
        check_shape((dataset.nbchan, dataset.pnts, dataset.trials))
    except MatlabFileError as error:
        raise dataset.error(f"nbchan x pnts x trials: {error}") from None


def _with_data_file(dataset: Dataset, path: Path, header_only: bool) -> Dataset:
    stored = as_text(dataset.fields["data"])
    if stored.lower() in _NO_NAME:
        stored = as_text(dataset.fields.get("datfile"))
    names = candidate_names(path, stored)
    found = find_file(path.parent, names)
    origin = replace(dataset.origin, data_file=found, two_files=True)
    try:
        if not dataset.nbchan * dataset.pnts:
            raise MatlabFileError("the dataset is empty: nbchan or pnts is 0 or missing")
        if found is None:
            raise MatlabFileError(
                f"its data file is missing; put {' or '.join(names)} in the same folder"
            )
        samples = map_samples(found, (dataset.nbchan, dataset.pnts, dataset.trials))
    except MatlabFileError as error:
        if not header_only:
            raise dataset.error(str(error)) from None
        return Dataset(dataset.fields, replace(origin, data_problem=str(error)))
    return Dataset(dataset.fields, origin, samples)
