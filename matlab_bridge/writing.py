"""Saves .set files."""

import copy
import os
from pathlib import Path

from matlab_bridge.atomic import atomic_output
from matlab_bridge.dataset import Dataset
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.common import column_blocks
from matlab_bridge.matfile.files import store_mat
from matlab_bridge.values import Struct


def write_set(
    dataset: Dataset,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    two_files: bool | None = None,
    version: str | None = None,
) -> None:
    """Save an EEGLAB dataset."""
    path = Path(path)
    two_files = dataset.origin.two_files if two_files is None else two_files
    data_file = path.with_suffix(".fdt")
    for target in [path, data_file][: 1 + two_files]:
        if target.exists() and not overwrite:
            raise MatlabFileError(f"{target} exists; choose another name, or allow overwriting")
    fields = dict(dataset.fields)
    fields["data"] = data_file.name if two_files else dataset.data
    fields["datfile"] = data_file.name if two_files else ""
    variables = copy.copy(dataset.origin.variables)
    if dataset.origin.layout:
        variables["EEG"] = Struct(list(fields), [fields], (1, 1))
    else:
        variables.update(fields)
    with atomic_output(path) as temporary:
        store_mat(temporary, variables, version)
        if two_files:
            with atomic_output(data_file) as staged, staged.open("wb") as file:
                file.writelines(column_blocks(dataset.samples, "<f4"))
