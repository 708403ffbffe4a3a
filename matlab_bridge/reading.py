"""Opens .set files."""

import os
from pathlib import Path, PureWindowsPath

import numpy as np

from matlab_bridge.dataset import Dataset, Origin
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import read_mat
from matlab_bridge.values import Struct


def read_set(path: str | os.PathLike[str], *, header_only: bool = False) -> Dataset:
    """Read an EEGLAB dataset."""
    path = Path(path).absolute()
    variables = read_mat(path, skip_samples=header_only)
    if isinstance(variables.get("EEG"), Struct):
        layout, fields = "EEG", variables["EEG"].records[0]
        variables["EEG"] = None
    else:
        layout, fields = "", dict(variables)
        variables.clear()
    if "srate" not in fields or "data" not in fields:
        raise MatlabFileError(f"{path}: this MAT file holds no EEGLAB dataset")
    if not isinstance(fields["data"], str):
        return Dataset(fields, Origin(path, None, False, layout, variables))
    names = [PureWindowsPath(fields["data"]).name, path.stem + ".fdt"]
    found = next((path.parent / name for name in names if (path.parent / name).is_file()), None)
    dataset = Dataset(fields, Origin(path, found, True, layout, variables))
    if header_only:
        return dataset
    shape = (dataset.nbchan, dataset.pnts * dataset.trials)
    if found is None or found.stat().st_size != 4 * shape[0] * shape[1]:
        raise MatlabFileError(f"{path}: its data file {names[0]} is missing or of the wrong size")
    samples = np.memmap(
        found, "<f4", "c", shape=shape, order="C" if found.suffix == ".dat" else "F"
    )
    return Dataset(fields, dataset.origin, samples)
