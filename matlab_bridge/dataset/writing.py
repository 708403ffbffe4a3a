"""Saves .set files, so that at every moment the folder holds the old dataset or the new one."""

from __future__ import annotations

import copy
import os
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from matlab_bridge.atomic import discard, move_into_place, temporary_beside
from matlab_bridge.dataset import defaults, sample_files
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import MatFile
from matlab_bridge.matfile.files import store_mat
from matlab_bridge.matfile.values import Struct, empty, is_empty


def write_set(
    dataset: Dataset,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    two_files: bool | None = None,
    version: str | None = None,
) -> None:
    """Save an EEGLAB dataset, with every field as it is.

    Parameters
    ----------
    dataset : Dataset
        It is not changed.
    path : path
        The .set file.
    overwrite : bool
        Replace files that are there.
    two_files : bool, optional
        Put the samples in a .fdt file, in single precision. By default, as they were stored.
    version : {"v6", "v7", "v7.3"}, optional
        The MAT format. By default that of the file that was read, and "v7.3" if a value is too
        large for it.

    Examples
    --------
    >>> from matlab_bridge import read_set, write_set
    >>> EEG = read_set("effint-demo/demo.set")
    >>> EEG.setname = "a copy"
    >>> write_set(EEG, "copy.set", two_files=True)
    >>> read_set("copy.set").setname
    'a copy'
    """
    targets = target_files(dataset, path, two_files)
    for target in targets:
        if target.is_dir():
            raise MatlabFileError(f"{target} is a folder; give the name of a file")
        if target.exists() and not overwrite:
            raise MatlabFileError(f"{target} exists; choose another name, or allow overwriting")
    with ExitStack() as cleanup:
        moves = []
        for target, content in _steps(dataset, targets):
            temporary = temporary_beside(target)
            cleanup.callback(discard, temporary)
            if isinstance(content, MatFile):
                store_mat(temporary, content, version)
            else:
                sample_files.write_samples(temporary, content)
            moves.append((temporary, target))
        for temporary, target in moves:  # nothing is replaced until everything is written
            move_into_place(temporary, target)


def target_files(
    dataset: Dataset, path: str | os.PathLike[str], two_files: bool | None = None
) -> list[Path]:
    """Return the files that `write_set` would write: the .set, and maybe its .fdt."""
    path = Path(path).expanduser()
    if path.suffix.lower() in (".fdt", ".dat") or not path.name:
        raise MatlabFileError(f"{path} cannot be the name of a dataset; let it end in .set")
    if not (dataset.origin.two_files if two_files is None else two_files):
        return [path]
    shouted = path.with_suffix(".FDT")
    keep_case = path.suffix == ".SET" and shouted.exists()
    return [path, shouted if keep_case else path.with_suffix(".fdt")]


def _steps(dataset: Dataset, targets: list[Path]) -> list[tuple[Path, MatFile | np.ndarray]]:
    """Return each file with its content, in an order that never leaves a mixed pair."""
    path = targets[0]
    if len(targets) == 1:
        return [(path, _variables(dataset, dataset.data))]
    data_file = targets[1]
    if dataset.origin.data_problem and not dataset.has_samples and not data_file.exists():
        return [(path, _variables(dataset, None))]
    header = (path, _variables(dataset, data_file.name))
    if sample_files.holds(data_file, dataset.samples):
        return [header]
    # Two files cannot be replaced at once, so the .set holds the new samples itself meanwhile.
    bridge = [(path, _variables(dataset, dataset.data))] if path.exists() else []
    return [*bridge, (data_file, dataset.samples), header]


def _variables(dataset: Dataset, data: np.ndarray | str | None) -> MatFile:
    """Return what the .set holds, with `data` as its samples or the name of their file."""
    fields = dict(dataset.fields)
    for name in defaults.REQUIRED:
        if name != "data" and name not in fields:
            scalar = name in ("nbchan", "trials", "pnts", "xmin", "xmax")
            fields[name] = (
                float(getattr(dataset, name)) if scalar else defaults.blank_fields()[name]
            )
    if not is_empty(fields.get("icaact")):
        fields["icaact"] = empty()
    variables, layout = copy.copy(dataset.origin.variables), dataset.origin.layout
    beside = variables.get("EEGDATA", False) is None  # the reader took the samples from there
    if isinstance(data, str):
        fields.update(data=data, datfile=data)
        if beside:
            del variables["EEGDATA"]
    elif data is not None:
        fields["data"] = data[:, :, 0] if data.shape[2:] == (1,) else data
        if not is_empty(fields.get("datfile")):
            fields["datfile"] = ""
        if beside:
            variables["EEGDATA"], fields["data"] = fields["data"], "EEGDATA"
    if not layout:
        variables.update(fields)
        return variables
    container = variables.get(layout) or Struct([], [{}], (1, 1))
    others = container.records[1:]
    names = list(dict.fromkeys([*fields, *(name for other in others for name in other)]))
    records = [{name: row.get(name, empty()) for name in names} for row in [fields, *others]]
    variables[layout] = Struct(names, records, container.shape, container.class_name)
    return variables
