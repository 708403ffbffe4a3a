"""Repeat the calls in a file from make_dataset_exports.m, and compare every field with EEGLAB's.

python -m validation.datasets [FILE]
"""

import argparse
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import chdir
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from effint import EffintWarning, InputError, eeglab
from effint.eeglab.datasets.calls import as_loaded, as_matlab
from matlab_bridge import Dataset
from matlab_bridge.dataset.structure import Origin
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.values import first_record, is_empty, records_of, to_python
from validation.common import print_table

EXPORTS = Path(__file__).parent / "reference" / "datasets.mat"
# EEGLAB holds and sums the samples in single precision.
TOLERANCE = 1e-5
# Those of the fingerprint in make_dataset_exports.m.
_CHIRPS = 0.1, 0.37, 0.71
# Of what these read, only samples, labels and the events' types and times are EEGLAB's.
_IMPORTERS = "pop_biosig", "pop_loadbv", "pop_fileio"
_READERS = "pop_loadset", *_IMPORTERS
_FIELDS = (
    "setname subject condition group session nbchan pnts trials srate xmin xmax ref event urevent "
    "epoch chanlocs icachansind icaweights icasphere icawinv chaninfo.nodatchans "
    "chaninfo.removedchans reject.gcompreject reject.rejthresh reject.rejthreshE "
    "reject.icarejthresh reject.icarejthreshE reject.rejglobal reject.rejglobalE"
)


class Outcome(NamedTuple):
    """One case: its functions, its calls as text, the samples' error, and all that differs."""

    functions: list[str]
    calls: str
    epoched: bool
    error: float
    differences: list[str]


def differences(ours: Any, theirs: Any, where: str) -> Iterator[str]:
    """Describe where two raw values differ. A missing field counts as an empty one."""
    if is_empty(ours) and is_empty(theirs):
        return
    rows = records_of(ours), records_of(theirs)
    if any(rows):
        if len(rows[0]) != len(rows[1]):
            yield f"{where} has {len(rows[0])} entries, and EEGLAB's {len(rows[1])}"
            return
        for number, (one, other) in enumerate(zip(*rows, strict=True), 1):
            for name in one | other:
                yield from differences(one.get(name), other.get(name), f"{where}({number}).{name}")
        return
    one, other = np.squeeze(ours), np.squeeze(theirs)
    if one.shape == other.shape and one.dtype == other.dtype == object:
        for pair in zip(np.ravel(ours), np.ravel(theirs), strict=True):
            yield from differences(*pair, where + "{}")
    elif one.shape != other.shape or not _equal(one, other):
        yield f"{where} is {ours!r:.60}, and EEGLAB's {theirs!r:.60}"


def _equal(one: np.ndarray, other: np.ndarray) -> bool:
    if one.dtype.kind not in "fiub" or other.dtype.kind not in "fiub":
        return bool((one == other).all())
    scale = np.abs(np.nan_to_num(other * 1.0)).max(initial=1)
    return np.allclose(one, other, rtol=0, atol=1e-9 * scale, equal_nan=True)


def sample_error(data: np.ndarray, fingerprint: Mapping[str, Any]) -> float:
    """The worst error of the weighted sums, as a part of the samples' RMS."""
    if (*data.shape, 1)[:3] != (*fingerprint["size"].ravel(), 1)[:3]:
        return np.inf
    rows = data.reshape((len(data), -1), order="F").astype(float)
    squares = np.arange(1.0, rows.shape[1] + 1) ** 2
    sums = rows @ np.cos(np.outer(squares, _CHIRPS)) / np.sqrt(len(squares))
    return float(np.abs(sums - fingerprint["sums"]).max() / max(fingerprint["rms"], 1))


def _field(fields: Mapping[str, Any], path: str) -> Any:
    parent, _, name = path.rpartition(".")
    return (first_record(fields.get(parent)) if parent else fields).get(name)


def _argument(value: Any, known: Mapping[str, Any]) -> Any:
    if not (isinstance(value, str) and value.startswith("@")):
        return value
    name, *path = value[1:].split(".")
    return reduce(getattr, path, known[name])


def _repeat(steps: list[list[Any]], EEG: Any, inputs: Mapping[str, Dataset]) -> tuple[Any, Any]:
    """Return the last step's main output, and the one that make_dataset_exports.m saves with it."""
    ALLEEG: list[Dataset] = []
    for name, *given in steps:
        arguments = [_argument(own, {**inputs, "EEG": EEG, "ALLEEG": ALLEEG}) for own in given]
        if name not in _READERS and not any(own is ALLEEG for own in arguments):
            arguments.insert(0, EEG)
        outputs, second = getattr(eeglab, name)(*arguments), None
        if name in ("eeg_store", "pop_newset"):
            ALLEEG, EEG, second = outputs
        elif isinstance(outputs, tuple) and name != "eeg_retrieve":
            EEG, second = outputs
        else:
            EEG = getattr(outputs, "EEG", outputs)
    return EEG, second


def _dataset_differences(ours: Dataset, theirs: dict[str, Any], steps: list[Any]) -> Iterator[str]:
    names = {step[0] for step in steps}
    paths = _FIELDS.split()
    if not ours.has_ica or "pop_interp" in names:
        paths.remove("icachansind")  # EEGLAB leaves the old numbers behind
    if not ours.has_ica:
        paths.remove("icawinv")
    if is_empty(theirs["reject"]):  # until EEGLAB's next check
        paths.remove("reject.gcompreject")
    if ours.trials == 1:  # after a cut, EEGLAB's end lies up to half a sample off the last one
        paths.remove("xmax")
        if not abs(ours.xmax - theirs["xmax"]) * ours.srate <= 0.5:
            yield f"xmax is {ours.xmax}, and EEGLAB's {theirs['xmax']}"
    else:
        yield from differences(ours.times[0, [0, -1]], theirs["times"], "times")
    if names & set(_IMPORTERS):
        paths = ["srate", "xmin"]
        other = Dataset(theirs)
        for name in ("channel_labels", "event_types", "event_latencies"):
            yield from differences(
                np.array(getattr(ours, name)), np.array(getattr(other, name)), name
            )
    for path in paths:
        yield from differences(_field(ours.fields, path), _field(theirs, path), path)


def run_case(case: Mapping[str, Any], inputs: Mapping[str, Dataset]) -> Outcome:
    """Repeat one case."""
    steps, source = to_python(case["steps"]), inputs[case["input"]]
    calls = "; ".join(f"{name}({', '.join(map(as_matlab, rest))})" for name, *rest in steps)
    about = [step[0] for step in steps], f"{case['input']}: {calls}", source.trials > 1
    try:
        first, second = _repeat(steps, source, inputs)
    except InputError as error:
        return Outcome(*about, np.inf, [f"refused: {error}"])
    theirs = first_record(case["first"])
    if steps[-1][0] == "eeg_getepochevent":
        found = [*differences(first, case["first"], "epochval")]
        for pair in zip(second, case["second"].flat, strict=True):
            found += differences(pair[0], np.array(to_python(pair[1]), float), "allepochval")
        return Outcome(*about, 0, found)
    found = [*differences(second, case["second"], "the second output")]
    if steps[-1][0] == "eeg_getdatact":
        return Outcome(*about, sample_error(first, theirs), found)
    if steps[-1][0] == "pop_loadset":  # which here leaves the ICA as it was stored
        first = as_loaded(first)
    found += _dataset_differences(first, theirs, steps)
    return Outcome(*about, sample_error(first.data, first_record(theirs["data"])), found)


def run_cases(path: Path = EXPORTS) -> list[Outcome]:
    """Repeat every case in a file, in a folder that holds the files that EEGLAB read."""
    export = read_mat(path)
    inputs = {
        name: Dataset(first_record(raw), Origin(checked=True))
        for name, raw in first_record(export["inputs"]).items()
    }
    with tempfile.TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore", EffintWarning)
        for file in map(first_record, export["files"].flat if "files" in export else ()):
            Path(file["name"]).write_bytes(file["bytes"].astype(np.uint8).tobytes())
        for file_path in EXPORTS.parent.glob("*.set"):
            loaded = eeglab.pop_loadset(shutil.copy(file_path, folder))
            inputs[f"reference_{file_path.stem}"] = as_loaded(loaded)
        return [run_case(first_record(case), inputs) for case in export["cases"].flat]


def main(argv: list[str] | None = None) -> int:
    """Print a row for each function, and return 1 if any case differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=EXPORTS)
    outcomes = run_cases(parser.parse_args(argv).file)
    rows = []
    for function in sorted({name for outcome in outcomes for name in outcome.functions}):
        own = [outcome for outcome in outcomes if function in outcome.functions]
        epoched = sum(outcome.epoched for outcome in own)
        rows.append([function, len(own) - epoched, epoched, f"{max(o.error for o in own):.0e}"])
    print_table(["function", "continuous", "epoched", "worst error of the samples"], rows)
    failed = [own for own in outcomes if own.differences or not own.error <= TOLERANCE]
    for outcome in failed:
        print(f"DIFFERS: {outcome.calls} (samples: {outcome.error:.0e})")
        print("".join(f"    {line}\n" for line in outcome.differences[:3]), end="")
    print(f"{len(outcomes) - len(failed)} of {len(outcomes)} agree.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
