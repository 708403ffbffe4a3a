"""Loading and saving, and the plugin's small helpers."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from effint.eeglab import options as read
from effint.eeglab.options import Option, gather_options, read_options
from effint.errors import InputError
from effint.recordings.events import segments
from effint.recordings.loading import load_recording
from effint.recordings.signals import choose_components
from matlab_bridge import Dataset, read_set, write_set


def pop_loadset(*arguments: Any, **keywords: Any) -> Dataset:
    """Read a .set file: ``pop_loadset(path)``, ``(filename, filepath)`` or name–value pairs.

    The options are 'filename', 'filepath' and 'loadmode' ('all', or 'info' for the header alone).
    """
    options = _file_options("pop_loadset", arguments, keywords, _LOAD_OPTIONS)
    if not options["filename"]:
        raise InputError("pop_loadset needs the name of a .set file.")
    path = Path(options["filepath"], options["filename"])
    return read_set(path, header_only=options["loadmode"] == "info")


def pop_saveset(EEG: Any, *arguments: Any, **keywords: Any) -> Dataset:
    """Save a dataset, over any file of that name, and return it.

    The file is named as for `pop_loadset`. 'savemode' is 'onefile', 'twofiles', or 'resave' for
    the file that it came from; 'version' is '6', '7' or '7.3'. By default both are as they were.
    """
    dataset = load_recording(EEG)
    options = _file_options("pop_saveset", arguments, keywords, _SAVE_OPTIONS)
    if options["filename"]:
        path = Path(options["filepath"], options["filename"])
        path = path if path.suffix.lower() == ".set" else path.with_name(f"{path.name}.set")
    elif options["savemode"] == "resave" and dataset.path and dataset.path.suffix.lower() == ".set":
        path = dataset.path
    else:
        raise InputError(
            "pop_saveset needs a file name, or 'savemode', 'resave' for a loaded .set."
        )
    two_files = {"onefile": False, "twofiles": True}.get(options["savemode"])
    write_set(dataset, path, overwrite=True, two_files=two_files, version=options["version"])
    return dataset


def getintervals(EEG: Any) -> NDArray[np.object_]:
    """Cut the activations at the events: an array (components, events + 1) of rows of samples."""
    dataset = load_recording(EEG)
    activations = choose_components(dataset).end_to_end(dataset)
    starts, stops, _ = segments(dataset)
    cell = np.empty((activations.n_signals, len(starts)), dtype=object)
    for column, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        for row, samples in enumerate(activations.read(0, start, stop - 1)):
            cell[row, column] = samples
    return cell


def getalleventtypes(EEG: Any) -> list[str]:
    """Return the event types as text, in order of first appearance."""
    return list(dict.fromkeys(load_recording(EEG).event_types))


def getallchannelnames(EEG: Any) -> list[str]:
    """Return the channels' labels."""
    return load_recording(EEG).channel_labels


def _file_options(
    function: str, arguments: tuple[Any, ...], keywords: dict[str, Any], table: dict[str, Option]
) -> dict[str, Any]:
    named = 0
    for argument in arguments[:2]:
        if isinstance(argument, str) and argument.lower() in table:
            break
        named += 1
    leading = dict(zip(("filename", "filepath"), arguments[:named], strict=False))
    return read_options(function, leading | gather_options(arguments[named:], keywords), table)


def _path(name: str, value: Any) -> str:
    return read.text(name, os.fspath(value) if isinstance(value, os.PathLike) else value)


def _version(name: str, value: Any) -> str:
    return f"v{read.choice('6', '7', '7.3')(name, str(value).lstrip('-v'))}"


_FILE = {"filename": Option("", _path), "filepath": Option("", _path)}
_LOAD_OPTIONS = _FILE | {
    "loadmode": Option("all", read.choice("all", "info")),
    "check": Option(True, read.switch),
    "verbose": Option(True, read.switch),
}
_SAVE_OPTIONS = _FILE | {
    "savemode": Option("", read.choice("resave", "onefile", "twofiles")),
    "version": Option(None, _version),
    "check": Option(False, read.switch),
}
