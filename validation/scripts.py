"""Translate EEGLAB scripts, run the Python, and compare with what EEGLAB left in its workspace."""

import contextlib
import io
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from effint.eeglab import matlab as ml
from effint.eeglab.matlab.values import as_array, flat, is_cell, is_struct
from effint.eeglab.script.translation import translate
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.views import view

REFERENCE = Path(__file__).parent / "reference"
# EEGLAB computes in single precision, which keeps seven digits; a transform loses up to two.
SINGLE_PRECISION = 1e-5
# Octave's resample has another filter than MATLAB's.
LOOSER = {"resample": 0.02}
_EXACT = ("labels", "types", "latencies")


def run_translated(source: str) -> dict[str, Any]:
    """Return the variables of a script, run in a folder that holds the two reference datasets."""
    variables: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for dataset in REFERENCE.glob("*.set"):
            shutil.copy(dataset, folder)
        with contextlib.redirect_stdout(io.StringIO()):
            exec(compile(translate(source).python, "translated", "exec"), variables)
    return variables


def _of_dataset(EEG: Any) -> dict[str, Any]:
    return {
        "samples": EEG.data,
        "srate": EEG.srate,
        "xmin": EEG.xmin,
        "labels": EEG.channel_labels,
        "latencies": EEG.event_latencies,
        "types": EEG.event_types,
        "unmixing": ml.mtimes(EEG.icaweights, EEG.icasphere),
    }


def difference(ours: Any, theirs: Any) -> float:
    """The worst error relative to the largest value; infinite if a shape, class or text differs."""
    one, other = as_array(ours), as_array(theirs)
    if one.shape != other.shape or is_struct(ours) != is_struct(theirs):
        return 0.0 if one.size == other.size == 0 else np.inf
    if is_struct(theirs):
        names = list(flat(as_array(ml.fieldnames(theirs))))
        if names != list(flat(as_array(ml.fieldnames(ours)))):
            return np.inf
        return difference(*([ml.each(own, name) for name in names] for own in (ours, theirs)))
    if is_cell(ours) or is_cell(theirs):
        pairs = map(difference, flat(one), flat(other))
        return max(pairs, default=0.0) if is_cell(ours) and is_cell(theirs) else np.inf
    if {one.dtype.kind, other.dtype.kind} & {"U", "b"}:
        return 0.0 if one.dtype == other.dtype and (one == other).all() else np.inf
    finite = np.isfinite(other)
    if not np.array_equal(one[~finite], other[~finite], equal_nan=True):
        return np.inf
    worst = np.abs(one[finite] - other[finite]).max(initial=0)
    return float(worst / (np.abs(other[finite]).max(initial=0) or 1))


def differences(source: str, export: Mapping[str, Any]) -> dict[str, float]:
    """Return the error of each exported variable, and of each exported part of the final EEG."""
    ours = run_translated(source)
    if "srate" in export and "EEG" in ours:
        ours |= _of_dataset(ours["EEG"])
    found = {name: difference(ours[name], view(raw)) for name, raw in export.items()}
    return found | {name: np.inf for name in _EXACT if found.get(name, 0) > 1e-12}


def check_scripts(folder: str = "scripts") -> Iterator[tuple[str, str, float, float]]:
    """Yield each script's group, its name and worst variable, the error and its tolerance."""
    for path in sorted((REFERENCE / folder).glob("*.m")):
        found = differences(path.read_text("utf-8"), read_mat(path.with_suffix(".mat")))
        worst = max(found, key=found.__getitem__)
        group = f"translated {path.name if path.stem in LOOSER else folder.replace('_', ' ')}"
        yield group, f"{path.name}: {worst}", found[worst], LOOSER.get(path.stem, SINGLE_PRECISION)


def check_statements() -> Iterator[tuple[str, str, float, float]]:
    """Yield the same for each line of ``statements.txt``, which computes ``y`` after the first."""
    setup, *lines = (REFERENCE / "statements.txt").read_text("utf-8").splitlines()
    for line, raw in zip(lines, read_mat(REFERENCE / "statements.mat")["y"].flat, strict=True):
        variables: dict[str, Any] = {}
        exec(translate(f"{setup};\n{line};").python, variables)
        yield "translated statements", line, difference(variables["y"], view(raw)), 1e-12


def main() -> int:
    """Print each group's worst error; return 1 if any case is beyond its tolerance."""
    checks = [*check_scripts(), *check_scripts("longer_scripts"), *check_statements()]
    for group in dict.fromkeys(group for group, *_ in checks):
        errors = [(error, case) for own, case, error, _ in checks if own == group]
        print(f"{group}: {len(errors)} cases, worst {max(errors)[0]:.1e} ({max(errors)[1]})")
    return int(not all(error <= tolerance for *_, error, tolerance in checks))


if __name__ == "__main__":
    raise SystemExit(main())
