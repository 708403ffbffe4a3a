"""Repeat the calls in a file from make_view_exports.m, and compare the outputs with EEGLAB's.

python -m validation.views [FILE]
"""

import argparse
import sys
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from effint import EffintWarning, InputError, eeglab
from effint.eeglab.datasets.calls import as_matlab
from effint.plots.figures import for_files
from matlab_bridge import Dataset
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.values import first_record, to_python
from validation.common import print_table

EXPORTS = Path(__file__).parent / "reference" / "views.mat"
TOLERANCE = 1e-8
# Limits of chance are random. Among a hundred of them, chance passes this many standard errors
# about once in fifty files.
MOST_STANDARD_ERRORS = 4.5
_CHIRPS = np.array([1, 37, 71]) / 128  # those of the fingerprint in make_view_exports.m
_LONGEST_ARGUMENT = 30  # characters that name a case


class Outcome(NamedTuple):
    """One call: each output's error, and for random ones the gap in standard errors."""

    function: str
    call: str
    errors: dict[str, float]
    gaps: dict[str, float]

    @property
    def error(self) -> float:
        """The worst error; infinite if a random output is further off than chance allows."""
        by_chance = all(gap <= MOST_STANDARD_ERRORS for gap in self.gaps.values())
        return max(self.errors.values()) if by_chance else np.inf


def fingerprint_error(ours: Any, theirs: Any) -> float:
    """The weighted sums' worst error as a part of the largest value; infinite for another shape."""
    if isinstance(theirs, list):
        alike = isinstance(ours, list) and len(ours) == len(theirs)
        return max(map(fingerprint_error, ours, theirs)) if alike else np.inf
    values, size = np.asarray(ours), np.ravel(theirs["size"])
    if not values.size and not size.prod():
        return 0.0
    flat = values.ravel(order="F")
    missing = ~np.isfinite(flat)
    if values.squeeze().shape != tuple(size[size != 1]) or missing.sum() != theirs["missing"]:
        return np.inf
    weights = np.cos(np.outer(np.arange(1.0, flat.size + 1) ** 2, _CHIRPS)) / np.sqrt(flat.size)
    sums = np.where(missing, 0, flat) @ weights
    return float(np.abs(sums - np.ravel(theirs["sums"])).max() / (theirs["top"] or 1))


def _argument(value: Any, sets: Mapping[str, Dataset]) -> Any:
    if isinstance(value, list):
        return [_argument(item, sets) for item in value]
    if not (isinstance(value, str) and value.startswith("@")):
        return value
    name, _, part = value[1:].partition(".")
    if (channel := part.removesuffix(":")).isdigit():
        trials = sets[name].data[int(channel) - 1]
        return trials if channel == part else trials.ravel(order="F")
    return getattr(sets[name], part) if part else sets[name]


def run_case(case: Mapping[str, Any], sets: Mapping[str, Dataset]) -> Outcome:
    """Repeat one case."""
    name, arguments = case["name"], _argument(case["args"], sets)
    call = f"{name}({', '.join(as_matlab(own)[:_LONGEST_ARGUMENT] for own in case['args'])})"
    function = getattr(eeglab, name)
    try:
        ours = function(*arguments)
    except InputError as error:
        return Outcome(name, call, {f"refused ({error})": np.inf}, {})
    errors = {k: fingerprint_error(getattr(ours, k), own) for k, own in case["outputs"].items()}
    runs = max(map(np.size, case["chance"].values()), default=0)
    repeats, gaps = [function(*arguments, seed=seed) for seed in range(runs)], {}
    for output, theirs in case["chance"].items():
        means = np.array([np.abs(getattr(own, output)).mean() for own in repeats])
        standard_error = np.sqrt((means.var(ddof=1) + theirs.var(ddof=1)) / runs)
        gaps[output] = float(abs(means.mean() - theirs.mean()) / standard_error)
    return Outcome(name, call, errors, gaps)


def read_exports(path: Path = EXPORTS) -> tuple[list[dict[str, Any]], dict[str, Dataset]]:
    """Return a file's cases, and the datasets that they name."""
    export = read_mat(path)
    sets = {n: eeglab.pop_loadset(EXPORTS.with_name(f"{n}.set")) for n in ("epoched", "continuous")}
    return to_python(export["cases"]), sets | {"cap": Dataset(first_record(export["cap"]))}


def outcomes(path: Path = EXPORTS) -> Iterator[Outcome]:
    """Repeat every case in a file."""
    cases, sets = read_exports(path)
    for case in cases:
        with warnings.catch_warnings(), for_files():
            warnings.simplefilter("ignore", EffintWarning)  # the quirks are what is being checked
            outcome = run_case(case, sets)
        yield outcome


def main(argv: list[str] | None = None) -> int:
    """Print each function's worst error and every difference, and return 1 if there is one."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=EXPORTS)
    found = list(outcomes(parser.parse_args(argv).file))
    names = dict.fromkeys(own.function for own in found)
    errors = {name: [own.error for own in found if own.function == name] for name in names}
    rows = ((name, len(own), f"{max(own):.1e}") for name, own in errors.items())
    print_table(("function", "cases", "worst error"), rows)
    if gaps := [gap for own in found for gap in own.gaps.values()]:
        print(f"\n{len(gaps)} limits of chance differ by up to {max(gaps):.1f} standard errors.")
    failed = [own for own in found if not own.error <= TOLERANCE]
    for own in failed:
        beyond = {k: f"{error:.1e}" for k, error in own.errors.items() if not error <= TOLERANCE}
        print("DIFFERS:", own.call, beyond, own.gaps or "")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
