"""PhysioNet's WFDB records and annotations."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from effint.errors import InputError
from matlab_bridge import Dataset

if TYPE_CHECKING:
    import pandas as pd

_MICROVOLTS = {"v": 1e6, "mv": 1e3}
_SYMBOLS = {"P": "p", "QRS": "N", "T": "t"}


def need_wfdb() -> ModuleType:
    """Return the wfdb package, or say how to get it."""
    try:
        import wfdb
    except ImportError:
        raise InputError("WFDB files need the wfdb package: pip install 'effint[ecg]'.") from None
    return wfdb


def header_of(path: Path) -> Path | None:
    """The header of the record that a path names, with or without a suffix."""
    stem = path.with_suffix("") if path.suffix.lower() in (".hea", ".dat") else path
    header = stem.with_name(f"{stem.name}.hea")
    return header if header.is_file() and (stem != path or not path.is_file()) else None


def read_record(header: Path) -> tuple[Dataset, list[Path]]:
    """Return a record as a dataset in microvolts, and all of the files that belong to it."""
    wfdb, header = need_wfdb(), header.absolute()
    try:
        record = wfdb.rdrecord(str(header.with_suffix("")), return_res=32)
        scales = np.array([_MICROVOLTS.get(unit.lower(), 1) for unit in record.units], np.float32)
        data = (record.p_signal * scales).T
    except Exception as error:  # wfdb raises anything at all on a damaged record
        raise InputError(f"{header} cannot be read as a WFDB record: {error}") from error
    labels = [name or "" for name in record.sig_name]
    dataset = Dataset.from_arrays(data, record.fs, labels=labels, setname=header.stem)
    dataset.origin = replace(dataset.origin, path=header)
    return dataset, [header.with_name(name) for name in record.file_name or ()]


def write_annotations(path: Path, waves: "pd.DataFrame", sfreq: float, with_waves: bool) -> None:
    """Write each beat as N or, as LUDB does, each wave as "(", its symbol and ")"."""
    if with_waves:
        samples = waves[["onset", "peak", "offset"]].to_numpy().ravel()
        symbols = np.array([("(", _SYMBOLS[wave], ")") for wave in waves["wave"]]).ravel()
    else:
        samples = waves["peak"][waves["wave"] == "QRS"].to_numpy()
        symbols = np.full(len(samples), "N")
    if not len(samples):
        path.write_bytes(bytes(2))  # the end mark alone; wfdb refuses to write that
        return
    order = np.argsort(samples, kind="stable")
    with tempfile.TemporaryDirectory() as folder:  # wfdb is strict about names
        need_wfdb().wrann(
            "beats", "ann", samples[order], list(symbols[order]), fs=sfreq, write_dir=folder
        )
        shutil.copyfile(Path(folder, "beats.ann"), path)
