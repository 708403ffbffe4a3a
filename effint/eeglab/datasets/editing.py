"""``pop_editset``."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import items, struct_rows
from effint.eeglab.datasets.calls import edits_dataset
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.recordings.electrodes import read_electrodes
from matlab_bridge import Dataset
from matlab_bridge.dataset.consistency import check_dataset, check_events
from matlab_bridge.dataset.events import Record
from matlab_bridge.matfile.values import (
    empty,
    struct_array,
    to_matlab,
)

_DESCRIPTIONS = "setname", "subject", "condition", "group", "run", "session", "comments", "ref"
_ICA = "icachansind", "icaweights", "icasphere"


@edits_dataset
def pop_editset(EEG: Any, *pairs: Any, **keywords: Any) -> Dataset:
    """Set a dataset's description, or replace its samples, positions or ICA.

    Parameters
    ----------
    EEG : Dataset
    *pairs, **keywords
        'setname', 'subject', 'condition', 'group', 'run', 'session', 'comments' and 'ref' (a
        note: use `pop_reref` to change it). 'srate' (Hz), 'xmin' (s), 'pnts' and 'nbchan' say
        what the samples are, and change none. 'chanlocs' takes entries or a file. 'data',
        'icaweights', 'icasphere' and 'icachansind' take arrays, and not the names of variables.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_editset, pop_loadset
    >>> pop_editset(pop_loadset("effint-demo/demo.set"), "subject", "S03", "session", 2).subject
    'S03'
    """
    given = gather_options(pairs, keywords)
    options = read_options("pop_editset", given, _EDITS)
    fields = EEG.fields
    fields.update({name: to_matlab(given[name]) for name in _DESCRIPTIONS if name in given})
    if options["data"] is not None:
        EEG.replace_samples(np.array(options["data"]))
    if options["nbchan"] not in (None, 0, EEG.nbchan):
        raise InputError(f"'nbchan' is {options['nbchan']:g}, and the data has {EEG.nbchan}.")
    if options["pnts"] not in (None, 0, EEG.pnts):
        if EEG.samples.shape[1] % options["pnts"]:
            raise InputError(f"The {EEG.samples.shape[1]} samples make no epochs of 'pnts'.")
        shape = EEG.nbchan, int(options["pnts"]), -1
        EEG.replace_samples(EEG.samples.reshape(shape, order="F"))
    fields.update({name: options[name] for name in ("srate", "xmin") if options[name] is not None})
    if "chanlocs" in given:
        fields["chanlocs"] = struct_array(options["chanlocs"] or ())
    for name in (name for name in _ICA if name in given):
        fields.update({name: to_matlab(options[name]), "icaact": empty()})
        if name != "icachansind":
            fields["icawinv"] = empty()
    if EEG.has_ica and is_empty(fields.get("icasphere")):
        fields["icasphere"] = np.eye(np.shape(EEG.icaweights)[1])
    moves_epochs = EEG.trials > 1 and given.keys() & {"srate", "xmin", "pnts", "data"}
    (check_events if moves_epochs else check_dataset)(EEG)
    return EEG


def _array(name: str, value: object) -> np.ndarray:
    if isinstance(value, str | os.PathLike):
        raise InputError(f"{name!r} is {value!r}. Give the array itself, not its name or file.")
    single = isinstance(value, np.ndarray) and value.dtype == np.float32 and name == "data"
    return np.asarray(value) if single else read.matrix(name, value)


def channel_entries(name: str, value: object) -> list[Record]:
    """Read entries like those of ``EEG.chanlocs``, or a file of them with its 'filetype'."""
    if rows := struct_rows(value):
        return rows
    path, *pairs = items(value)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name!r} must be a file's name, or entries like EEG.chanlocs.")
    table = {"filetype": Option("", read.text)}
    options = read_options(f"reader of {name!r}", gather_options(pairs, {}), table)
    return read_electrodes(Path(path).expanduser(), options["filetype"])


_EDITS = {
    **dict.fromkeys(_DESCRIPTIONS, Option(None, read.as_given)),
    **dict.fromkeys((*_ICA, "data"), Option(None, _array)),
    **dict.fromkeys(("xmin", "pnts", "nbchan"), Option(None, read.number)),
    "srate": Option(None, read.positive),
    "chanlocs": Option(None, channel_entries),
    "dataformat": Option("array", read.choice("array")),
}
