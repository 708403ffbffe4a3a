"""``effint info``."""

import argparse
from collections import Counter
from collections.abc import Iterator

from effint.cli.run import summary
from effint.errors import InputError
from effint.recordings import marks
from effint.recordings.classes import component_classes, describe_classes
from effint.recordings.events import describe_type
from effint.recordings.fields import field_names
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
    if classes := component_classes(dataset):
        yield "ICLabel", describe_classes(classes.names)
    yield "Events", str(len(dataset.event_types))
    for kind, count in Counter(dataset.event_types).items():
        yield "", f"{count:>6} x {describe_type(kind)}"
    if fields := field_names(dataset):
        yield "Fields", ", ".join(fields)
    if marked := list(_marks(dataset)):
        yield "Marked", "; ".join(marked)
    yield from _results(dataset)


def _marks(dataset: Dataset) -> Iterator[str]:
    labels = dataset.channel_labels
    for noun, names in (
        ("channels", [labels[index] or index + 1 for index in marks.bad_channels(dataset)]),
        ("components", [index + 1 for index in marks.rejected_components(dataset)]),
        ("epochs", [index + 1 for index in sorted(marks.rejected_epochs(dataset))]),
    ):
        if names:
            yield f"{noun if names[1:] else noun[:-1]} {', '.join(map(str, names))}"
    if count := len(marks.bad_stretches(dataset)[0]):
        yield f"{count} bad stretch{'es' * (count > 1)}"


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
