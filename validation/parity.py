"""Check every reference export, and print the worst error of each function.

python -m validation.parity [--newtimef FILE]
"""

import argparse
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from effint import EffintWarning, eeglab
from effint.storage.effints import EffintTable
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.values import to_python
from validation import views

REFERENCE = Path(__file__).parent / "reference"
TOLERANCE = 1e-8
ORIGIN = "The exports were made by EEGLAB 2024.2 and the 2015 plugin under GNU Octave, not MATLAB."
VARIANTS = ("ampl", "ersp_mean", "ersp_max", "ersp_union")


class Check(NamedTuple):
    """One call's worst error: relative for negentropy and values above 1, else absolute."""

    function: str
    case: str
    error: float


def load(path: Path) -> dict[str, Any]:
    """A MAT file as plain Python."""
    return {name: to_python(raw) for name, raw in read_mat(path).items()}


def error_of(ours: Any, theirs: Any) -> float:
    """The worst difference; infinite if the shapes or the places of NaN differ."""
    if isinstance(ours, list | tuple):
        pairs = zip(ours, theirs, strict=True)
        return max(error_of(*pair) for pair in pairs) if len(ours) == len(theirs) else np.inf
    one, other = np.squeeze(ours), np.squeeze(theirs)
    if one.shape != other.shape or (np.isfinite(one) != np.isfinite(other)).any():
        return np.inf
    one, other = one[np.isfinite(other)], other[np.isfinite(other)]
    return float(np.max(np.abs(one - other) / np.maximum(np.abs(other), 1), initial=0))


def interval_error(ours: Any, theirs: Any) -> float:
    """The relative error of (negentropy, positions ...); infinite if a position differs."""
    ours, theirs = np.asarray(ours, float), np.asarray(theirs, float)
    if ours.shape != theirs.shape or (ours[..., 1:] != theirs[..., 1:]).any():
        return np.inf
    return float(np.max(np.abs(ours - theirs)[..., 0] / np.maximum(np.abs(theirs[..., 0]), 1e-300)))


def check_kernels() -> Iterator[Check]:
    """The negentropy and both searches, on 240 rows."""
    export = load(REFERENCE / "kernels.mat")
    for index, (row, (limit, *rest)) in enumerate(
        zip(export["rows"], export["settings"], strict=True)
    ):
        found = {
            "calcnegentropy": [eeglab.calcnegentropy(row)],
            "effectiveinterval": list(eeglab.effectiveinterval(row, limit, 0, *rest).values())[:3],
            "effectiveinterval2": list(eeglab.effectiveinterval2(row, limit, 0).values())[:3],
        }
        for name, values in found.items():
            yield Check(name, f"row {index + 1}", interval_error(values, export[name][index]))


def check_newtimef(path: Path) -> Iterator[Check]:
    """Every case in a file of ``newtimef`` exports."""
    export = load(path)
    for number, case in enumerate(export["cases"], 1):
        names = case["data"]
        data = export[names] if isinstance(names, str) else [export[name] for name in names]
        axes = (case[name] for name in ("frames", "tlimits", "srate", "cycles"))
        try:
            ours = eeglab.newtimef(data, *axes, *case["options"], plotersp="off", plotitc="off")
        except ValueError as error:
            yield Check(f"newtimef ({path.name})", f"case {number}: {error}", np.inf)
            continue
        outputs = ("ersp", "itc", "powbase", "times", "freqs")
        worst = max(error_of(getattr(ours, name), case[name]) for name in outputs)
        yield Check(f"newtimef ({path.name})", f"case {number}", worst)


def check_plugin(name: str) -> Iterator[Check]:
    """The plugin's functions on one of the datasets."""
    export, dataset = (
        load(REFERENCE / f"{name}_plugin.mat"),
        eeglab.pop_loadset(REFERENCE / f"{name}.set"),
    )
    for variant in VARIANTS:
        function = f"calceffectiveintervals_{variant}"
        both = getattr(eeglab, function)(dataset, *export["args"]), export[variant]
        yield Check(
            function, name, interval_error(*(EffintTable.from_cell(e).values for e in both))
        )
    for number, call in enumerate(export.get("calls", ()), 1):
        inputs = dataset, export["ersp_mean"], *call["args"]
        same = eeglab.get_mean_effint_for_component(*inputs[:4]) == call["mean_effint"]
        yield Check("get_mean_effint_for_component", f"call {number}", 0 if same else np.inf)
        outputs = getattr(eeglab, call["name"])(*inputs)
        yield Check(call["name"], f"call {number}", error_of(outputs, call["outputs"]))


def all_checks() -> Iterator[Check]:
    """Everything in the folder of references."""
    yield from check_kernels()
    for name in ("newtimef.mat", "newtimef_mixed.mat"):
        yield from check_newtimef(REFERENCE / name)
    for name in ("epoched", "continuous"):
        yield from check_plugin(name)


def main(argv: list[str] | None = None) -> int:
    """Print the table, and return 1 if anything is beyond the tolerance."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--newtimef", type=Path, help="only this file from make_newtimef_exports.m")
    path = parser.parse_args(argv).newtimef
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EffintWarning)  # the quirks are what is being checked
        checks = list(check_newtimef(path) if path else all_checks())
    if not path:
        checks += [Check(own.function, own.call, own.error) for own in views.outcomes()]
    print(f"| {'function':<36} | cases | worst error |\n|{'-' * 38}|------:|------------:|")
    for function in dict.fromkeys(check.function for check in checks):
        errors = [check.error for check in checks if check.function == function]
        print(f"| {function:<36} | {len(errors):>5} | {max(errors):>11.1e} |")
    failed = [check for check in checks if not check.error <= TOLERANCE]
    for check in failed:
        print("DIFFERS:", *check)
    print(f"{len(checks) - len(failed)} of {len(checks)} are within {TOLERANCE:g}.\n{ORIGIN}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
