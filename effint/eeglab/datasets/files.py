"""``pop_loadset`` and ``pop_saveset``."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import channels, items, warn
from effint.eeglab.datasets.calls import as_loaded, independent, is_several
from effint.eeglab.options import Option, gather_options, read_options
from effint.errors import InputError
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset, MatlabFileError, read_set, write_set
from matlab_bridge.dataset.consistency import check_events
from matlab_bridge.dataset.decomposition import remove_decomposition, settle_decomposition
from matlab_bridge.dataset.selecting import keep_channels
from matlab_bridge.dataset.writing import target_files
from matlab_bridge.matfile.values import as_text


def pop_loadset(*arguments: Any, **keywords: Any) -> Dataset:
    """Read a .set file: ``pop_loadset(path)``, ``(filename, filepath)`` or name–value pairs.

    Every field is as it was stored, but ``filename`` and ``filepath`` name the file. EEGLAB also
    rescales the ICA on loading; here `eeg_checkset` and each other function does that.

    Parameters
    ----------
    *arguments, **keywords
        'filename' (a list of names gives a list of datasets), 'filepath', and 'loadmode': 'all',
        'info' for the header alone, or the numbers of the channels to read.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_loadset
    >>> pop_loadset("filename", "demo.set", "filepath", "effint-demo").filename
    'demo.set'
    """
    options = _file_options("pop_loadset", arguments, keywords, _LOAD_OPTIONS)
    if not options["filename"]:
        raise InputError("pop_loadset needs the name of a .set file.")
    if isinstance(options["filename"], list):
        several: Any = [pop_loadset(**options | {"filename": n}) for n in options["filename"]]
        return several
    path, mode = Path(options["filepath"], options["filename"]), options["loadmode"]
    if isinstance(mode, str):
        mode = read.choice("all", "info")("loadmode", mode)
    dataset = read_set(path, header_only=isinstance(mode, str) and mode == "info")
    dataset.origin = replace(dataset.origin, names_file=True)
    if not isinstance(mode, str):
        remove_decomposition(dataset.fields)
        keep_channels(dataset, channels("loadmode", mode, dataset))
    return dataset


def pop_saveset(EEG: Any, *arguments: Any, **keywords: Any) -> Dataset:
    """Save a dataset, over any file of that name, and return it as that file's dataset.

    Parameters
    ----------
    EEG : Dataset
    *arguments, **keywords
        The file is named as for `pop_loadset`; 'filepath' alone keeps ``EEG.filename``.
        'savemode' is 'onefile', 'twofiles', or 'resave' for the file that it was last read from
        or saved to; 'version' is '6', '7' or '7.3'. By default both are as they were. 'check',
        'on' first makes the events consistent, as `eeg_checkset` does.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_saveset
    >>> pop_saveset(pop_loadset("effint-demo/demo.set"), "filename", "copy.set").filename
    'copy.set'
    """
    if is_several(EEG):
        if len(EEG) > 1 and "filename" in _given(arguments, keywords, _SAVE_OPTIONS):
            raise InputError("Several datasets cannot be saved under one 'filename'.")
        several: Any = [pop_saveset(one, *arguments, **keywords) for one in EEG]
        return several
    dataset = load_recording(EEG)
    options = _file_options("pop_saveset", arguments, keywords, _SAVE_OPTIONS)
    path = _target(dataset, options)
    if options["check"] or dataset.origin.checked:
        dataset = _checked(dataset, events_too=options["check"])
    two_files = {"onefile": False, "twofiles": True}.get(options["savemode"])
    write_set(dataset, path, overwrite=True, two_files=two_files, version=options["version"])
    header, *samples = (own.absolute() for own in target_files(dataset, path, two_files))
    saved = independent(dataset)
    saved.origin = replace(
        dataset.origin,
        path=header,
        data_file=next(iter(samples), None),
        two_files=bool(samples),
        names_file=True,
        edited=False,
    )
    return saved


def _checked(dataset: Dataset, *, events_too: bool) -> Dataset:
    """Rescale as EEGLAB does before saving. Fields that disagree are saved as they are."""
    copy = as_loaded(dataset)
    try:
        if events_too:
            check_events(copy)
        if copy.has_ica:
            settle_decomposition(copy.fields, copy.nbchan)
    except MatlabFileError as error:
        if events_too:
            warn(f"The check failed, so the dataset is saved as it is: {error}.")
        return dataset
    return copy


def _target(dataset: Dataset, options: dict[str, Any]) -> Path:
    name, folder, origin = options["filename"], options["filepath"], dataset.origin
    if not name and (folder or options["savemode"] == "resave"):
        # The names stored in a file may be those of another file, so they count only once set.
        if origin.renamed and not origin.names_file:
            name, folder = as_text(dataset.filename), folder or as_text(dataset.filepath)
        elif origin.path and origin.path.suffix.lower() == ".set":
            name, folder = origin.path.name, folder or origin.path.parent
    if not name:
        raise InputError(
            "pop_saveset needs a file name, or 'savemode', 'resave' for a loaded .set."
        )
    path = Path(folder, name)
    return path if path.suffix.lower() == ".set" else path.with_name(f"{path.name}.set")


def _file_options(
    function: str, arguments: tuple[Any, ...], keywords: dict[str, Any], table: dict[str, Option]
) -> dict[str, Any]:
    return read_options(function, _given(arguments, keywords, table), table)


def _given(
    arguments: tuple[Any, ...], keywords: dict[str, Any], table: dict[str, Option]
) -> dict[str, Any]:
    named = 0
    for argument in arguments[:2]:
        if isinstance(argument, str) and argument.lower() in table:
            break
        named += 1
    leading = dict(zip(("filename", "filepath"), arguments[:named], strict=False))
    return leading | gather_options(arguments[named:], keywords)


def _path(name: str, value: Any) -> str:
    return read.text(name, os.fspath(value) if isinstance(value, os.PathLike) else value)


def _paths(name: str, value: object) -> str | list[str]:
    names = [_path(name, one) for one in items(value)]
    return names[0] if len(names) == 1 else names


def _version(name: str, value: Any) -> str:
    return f"v{read.choice('6', '7', '7.3')(name, str(value).lstrip('-v'))}"


_FILE = {"filename": Option("", _path), "filepath": Option("", _path)}
_LOAD_OPTIONS = _FILE | {
    "loadmode": Option("all", read.as_given),
    "filename": Option("", _paths),
    "check": Option(True, read.switch),
    "verbose": Option(True, read.switch),
}
_SAVE_OPTIONS = _FILE | {
    "savemode": Option("", read.choice("resave", "onefile", "twofiles")),
    "version": Option(None, _version),
    "check": Option(False, read.switch),
}
