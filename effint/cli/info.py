"""``effint info``."""

import argparse
from collections import Counter
from collections.abc import Iterator

from effint.cli.run import summary
from effint.errors import InputError
from effint.recordings.events import describe_type
from effint.recordings.loading import load_file
from effint.storage.companions import NAMES
from effint.storage.record import FIELD, load_result, stored_record
from matlab_bridge import Dataset, MatlabFileError


def run(args: argparse.Namespace) -> int:
    """Describe a recording from its header."""

    for name, text in _lines(load_file(args.input, header_only=True)):
        # A file's text must not be able to steer the terminal.
        shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
        print(f"{name:<10}{shown}")
    return 0


def _lines(dataset: "Dataset") -> Iterator[tuple[str, str]]:

    origin = dataset.origin
    yield "File", str(dataset.path)
    if dataset.setname:
        yield "Name", dataset.setname
    if origin.data_problem:
        yield "Samples", f"not usable: {origin.data_problem}"
    elif origin.two_files:
        yield "Samples", f"in {origin.data_file}"
    shape = f"continuous, {dataset.pnts} samples ({dataset.pnts / dataset.srate:.1f} s)"
    if dataset.is_epoched:
        span = f"{1000 * dataset.xmin:g} to {1000 * dataset.xmax:g} ms"
        shape = f"{dataset.trials} epochs of {dataset.pnts} samples, {span}"
    yield "Data", f"{shape}, at {dataset.srate:g} Hz"
    labels = [
        label if kind.upper() in ("", "EEG") else f"{label} ({kind})"
        for label, kind in zip(dataset.channel_labels, dataset.channel_types, strict=True)
    ]
    yield "Channels", f"{dataset.nbchan}: {', '.join(filter(None, labels)) or 'no labels'}"
    yield "ICA", _ica(dataset)
    yield "Events", str(len(dataset.event_types))
    for kind, count in Counter(dataset.event_types).items():
        yield "", f"{count:>6} x {describe_type(kind)}"
    yield from _results(dataset)


def _ica(dataset: "Dataset") -> str:

    if not dataset.has_ica:
        return "none"
    try:
        unmixing = dataset.ica().unmixing
    except MatlabFileError as error:
        return str(error).removeprefix(f"{dataset.path}: ")
    return f"{len(unmixing)} components of {unmixing.shape[1]} channels"


def _results(dataset: "Dataset") -> Iterator[tuple[str, str]]:

    if stored_record(dataset, FIELD):
        try:
            result = load_result(dataset)
            yield "Result", summary(result).partition("\n")[0]
            if result.stale:
                yield "", f"It is stale: {result.stale}."
        except InputError as error:
            yield "Result", str(error)
    for name in NAMES:
        if stored_record(dataset, f"{FIELD}_{name}"):
            yield "Result", f"of effint {name}, in EEG.etc.{FIELD}_{name}"
