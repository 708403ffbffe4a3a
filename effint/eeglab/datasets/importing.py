"""``pop_biosig``, ``pop_loadbv`` and ``pop_fileio``, over effint's own readers."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import eeglab_labels, indices
from effint.eeglab.datasets.calls import as_input_errors, note_call
from effint.eeglab.datasets.spatial import pop_reref
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.recordings.loading import load_file
from matlab_bridge import Dataset
from matlab_bridge.dataset.channels import channel_records
from matlab_bridge.dataset.consistency import check_dataset, check_events, make_urevents
from matlab_bridge.dataset.selecting import keep_channels, keep_trials
from matlab_bridge.matfile.values import as_number, as_text, empty, records_of

_FIRST_SEGMENT = re.compile(rb"(?im)^Mk\d+=New Segment,[^,\n]*,1,")


def pop_biosig(filename: Any, *pairs: Any, **keywords: Any) -> Dataset:
    """Read an EDF, BDF or GDF file, or any other that effint reads.

    Parameters
    ----------
    filename : path
    *pairs, **keywords
        'channels' (from 1), 'blockrange' ([start stop] in seconds), 'ref' (channels of the file,
        from 1, to re-reference to) with 'refoptions' (for `pop_reref`; by default they are
        kept), and 'importevent' ('off' leaves events out; with 'rmeventchan', 'off' too, a BDF
        keeps its Status channel). 'importannot', 'off' is only for files with trigger codes.

    Returns
    -------
    Dataset
        Trigger codes are numbers.

    Examples
    --------
    >>> from effint.eeglab import pop_biosig
    >>> pop_biosig("effint-demo/demo.set", "channels", [1, 2]).nbchan
    2
    """
    given = gather_options(pairs, keywords)
    options = read_options("pop_biosig", given, _BIOSIG)
    path = _path(filename)
    dataset = load_file(path)
    if not options["importevent"]:
        dataset.fields.update(event=empty(), urevent=empty())
    elif not _number_types(dataset) and not options["importannot"]:
        raise InputError(
            f"{path.name} names its events in words, so effint's pop_biosig has no numbers for "
            "'importannot', 'off'. Leave that out, or give 'importevent', 'off'."
        )
    samples = None
    if options["blockrange"] is not None:
        first, stop = (round(time * dataset.srate) for time in options["blockrange"])
        samples = [first + 1, min(stop, dataset.pnts)]
    _take_part(dataset, options["channels"], samples)
    if (options["rmeventchan"] or options["importevent"]) and path.suffix.lower() == ".bdf":
        signals = np.flatnonzero([name.lower() != "status" for name in dataset.channel_labels])
        if 0 < len(signals) < dataset.nbchan:
            keep_channels(dataset, signals)
    if options["ref"] is not None:
        history = dataset.fields["history"]
        dataset = pop_reref(dataset, options["ref"], *options["refoptions"])
        dataset.fields["history"] = history
    note_call(dataset, "pop_biosig", "", path, *(item for pair in given.items() for item in pair))
    return dataset


def _number_types(dataset: Dataset) -> bool:
    """Store trigger codes as numbers, as Biosig does. False if some event is named in words."""
    kinds = set(dataset.event_types)
    if not all(re.fullmatch(r"[1-9]\d{0,8}|boundary", kind, re.ASCII) for kind in kinds):
        return False
    for table in () if "boundary" in kinds else ("event", "urevent"):
        for event in records_of(dataset.fields.get(table)):
            event["type"] = float(as_text(event["type"]))
    return True


def _place_segments(dataset: Dataset) -> None:
    """Put BrainVision's segment markers where EEGLAB has them: on their first sample, 1 too."""
    markers = [file for file in dataset.source_files if file.suffix.lower() == ".vmrk"]
    if not markers:
        return
    events = records_of(dataset.fields.get("event"))
    if _FIRST_SEGMENT.search(markers[0].read_bytes()):
        events = [{"type": "boundary", "latency": 0.5, "duration": np.nan}, *events]
    for event in events:
        if event["type"] == "boundary":
            event.update(latency=event["latency"] + 0.5, code="New Segment")
    check_events(dataset, events)
    make_urevents(dataset)


def pop_loadbv(path: Any, hdrfile: Any = "", srange: Any = None, chans: Any = None) -> Dataset:
    """Read a BrainVision recording.

    Parameters
    ----------
    path, hdrfile : path
        The folder, and the .vhdr file in it.
    srange : (int, int)
        The first and last sample, from 1; or only the first.
    chans : list of int
        From 1.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_loadbv
    >>> pop_loadbv("effint-demo", "demo.set", [1, 500]).pnts
    500
    """
    file = _path(path or ".") / _path(hdrfile or ".")
    dataset = load_file(file)
    _place_segments(dataset)
    _take_part(dataset, chans, srange)
    note_call(dataset, "pop_loadbv", "", path, hdrfile, srange, chans)
    return dataset


def pop_fileio(filename: Any, *pairs: Any, **keywords: Any) -> Dataset:
    """Read a recording of any format that effint reads.

    Parameters
    ----------
    filename : path
        For BrainVision, any of its three files.
    *pairs, **keywords
        'channels', 'samples' ([first last]) and 'trials' ([first last]), all from 1.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_fileio
    >>> pop_fileio("effint-demo/demo.set", "samples", [101, 300]).pnts
    200
    """
    given = gather_options(pairs, keywords)
    options = read_options("pop_fileio", given, _FILEIO)
    path = _path(filename)
    header = path.with_suffix(".vhdr")
    dataset = load_file(header if path.suffix in (".eeg", ".vmrk") and header.exists() else path)
    _place_segments(dataset)
    if options["trials"] is not None:
        ends = indices("trials", options["trials"], dataset.trials, "trials")
        keep_trials(dataset, np.arange(ends.min(), ends.max() + 1))
        check_events(dataset)
    _take_part(dataset, options["channels"], options["samples"])
    note_call(dataset, "pop_fileio", "", path, *(item for pair in given.items() for item in pair))
    return dataset


def _path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"Expected the name of one file or folder, but found {value!r}.")
    return Path(value).expanduser()


def _take_part(dataset: Dataset, channels: object, samples: object) -> None:
    """Keep what was asked for, as if nothing else had been read."""
    for row, label in zip(
        channel_records(dataset), eeglab_labels(dataset.channel_labels), strict=False
    ):
        row["labels"] = label
    with as_input_errors():
        if not is_empty(channels):
            rows = indices("channels", channels, dataset.nbchan, "channels")
            keep_channels(dataset, np.array(list(dict.fromkeys(rows.tolist()))))
        if not is_empty(samples):
            ends = indices("samples", samples, dataset.pnts, "samples").tolist()
            first, last = ends[0], ends[-1] if len(ends) > 1 else dataset.pnts - 1
            if dataset.trials > 1 or last < first:
                raise InputError("The samples must be [first last] of a continuous recording.")
            events = [
                event | {"latency": latency}
                for event in records_of(dataset.fields.get("event"))
                if 0.5 <= (latency := as_number(event.get("latency")) - first) <= last - first + 1
            ]
            dataset.replace_samples(np.array(dataset.samples[:, first : last + 1]))
            dataset.fields["urevent"] = empty()
            check_events(dataset, events)
        if is_empty(dataset.fields.get("urevent")):
            make_urevents(dataset)
        check_dataset(dataset)


_BIOSIG = {
    "channels": Option(None, read.as_given),
    "blockrange": Option(None, read.limits),
    "ref": Option(None, read.as_given),
    "refoptions": Option(("keepref", "on"), read.as_given),
    **dict.fromkeys(("importevent", "importannot", "rmeventchan"), Option(True, read.flag)),
    # Scripts often spell out these defaults.
    **dict.fromkeys(("blockepoch", "memorymapped", "overflow"), Option("off", read.choice("off"))),
}
_FILEIO = {
    **dict.fromkeys(("channels", "samples", "trials"), Option(None, read.as_given)),
    "dataformat": Option("auto", read.choice("auto")),
    "memorymapped": Option("off", read.choice("off")),
}
