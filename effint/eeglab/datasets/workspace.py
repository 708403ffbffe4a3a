"""``eeg_checkset``, and ``ALLEEG``: a list of datasets, with None where a place is empty."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import indices, items
from effint.eeglab.datasets.calls import (
    as_input_errors,
    as_loaded,
    independent,
    is_several,
    stands_for_dataset,
)
from effint.eeglab.datasets.files import pop_saveset
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.recordings.loading import load_file, load_recording
from matlab_bridge import Dataset
from matlab_bridge.dataset.channels import channel_records, has_position
from matlab_bridge.dataset.consistency import (
    check_dataset,
    check_events,
    make_urevents,
    sort_urevents,
)

# EEGLAB's own limit on the length of ALLEEG.
_MOST_DATASETS = 10_000
_REPAIRS = {"eventconsistency": check_events, "makeur": make_urevents, "checkur": sort_urevents}
_NEEDS = {
    "data": ("samples", lambda dataset: dataset.has_samples),
    "contdata": ("continuous data", lambda dataset: dataset.trials == 1),
    "epoch": ("epochs", lambda dataset: dataset.trials > 1),
    "ica": ("an ICA", lambda dataset: dataset.has_ica),
    "event": ("events", lambda dataset: bool(dataset.event_types)),
    **dict.fromkeys(
        ("chanloc", "chanlocs_homogeneous"),
        ("positions", lambda dataset: any(map(has_position, channel_records(dataset)))),
    ),
}
# Every check does this one, so it only has to be known.
_TABLE_SIZE = "chanlocsize"


class Stored(NamedTuple):
    """The outputs of `eeg_store` and `pop_newset`."""

    ALLEEG: list[Dataset | None]
    EEG: Any  # a dataset, or a list if several were given
    CURRENTSET: int | list[int]


@stands_for_dataset
class Retrieved(NamedTuple):
    """The outputs of `eeg_retrieve`. It also stands for its dataset."""

    EEG: Any
    ALLEEG: list[Dataset | None]
    CURRENTSET: int | list[int]


def eeg_checkset(EEG: Any, *checks: Any) -> Dataset:
    """Bring a dataset's fields into agreement, after some were set by hand.

    Sizes, times and the channel table are completed, and components are scaled as EEGLAB does.
    Where EEGLAB would discard a channel table or an ICA that does not fit, this is an error.

    Parameters
    ----------
    EEG : Dataset
    *checks : str
        'eventconsistency' sorts the events, drops those outside the data and rebuilds
        ``EEG.epoch``. 'makeur' remakes ``urevent``, and 'checkur' sorts it. 'loaddata' reads the
        samples after 'loadmode', 'info'. 'data', 'contdata', 'epoch', 'ica', 'event' and
        'chanloc' (or 'chanlocs_homogeneous') fail if the dataset lacks that. 'chanlocsize' is
        always checked.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import eeg_checkset, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> EEG.event[0].latency = -5
    >>> len(EEG.event) - len(eeg_checkset(EEG, "eventconsistency").event)
    1
    """
    if is_several(EEG):
        checked: Any = [eeg_checkset(one, *checks) for one in EEG]
        return checked
    dataset = independent(as_loaded(EEG))
    known = read.choice(*_REPAIRS, *_NEEDS, _TABLE_SIZE, "loaddata")
    words = [known("check", word) for word in checks]
    with as_input_errors():
        if "loaddata" in words and not dataset.has_samples and dataset.path:
            dataset.data = load_file(dataset.path).data
        if "eventconsistency" not in words:
            check_dataset(dataset)
        for word in words:
            if word in _REPAIRS:
                _REPAIRS[word](dataset)
            elif word in _NEEDS and not _NEEDS[word][1](dataset):
                raise InputError(f"This step needs {_NEEDS[word][0]}, which the dataset lacks.")
    return dataset


def _places(ALLEEG: object) -> list[Dataset | None]:
    if isinstance(ALLEEG, Stored):
        return list(ALLEEG.ALLEEG)
    given: Any = ALLEEG if is_several(ALLEEG) else [] if ALLEEG is None else [ALLEEG]
    given = given.ravel(order="F") if isinstance(given, np.ndarray) else given
    return [None if is_empty(one) else load_recording(one) for one in given]


def stored_datasets(ALLEEG: object, numbers: object) -> list[Dataset]:
    """Return the datasets with these numbers, from 1."""
    places = _places(ALLEEG)
    chosen = [places[n] for n in indices("index", numbers, len(places), "datasets in ALLEEG")]
    if not chosen or any(dataset is None for dataset in chosen):
        raise InputError(f"ALLEEG does not hold the datasets {items(numbers)}.")
    return [dataset for dataset in chosen if dataset is not None]


def eeg_store(ALLEEG: Any, EEG: Any, index: Any = 0) -> Stored:
    """Check a dataset, and put a copy of it into a new ``ALLEEG``.

    Parameters
    ----------
    ALLEEG : list of Dataset
    EEG : Dataset or list of Dataset
    index : int or list of int
        Its place, from 1. With 0, the first that is free.

    Returns
    -------
    ALLEEG : list of Dataset
    EEG : Dataset
    CURRENTSET : int
        The place that it got.

    Examples
    --------
    >>> from effint.eeglab import eeg_store, pop_loadset
    >>> ALLEEG, EEG, CURRENTSET = eeg_store([], pop_loadset("effint-demo/demo.set"), 0)
    >>> len(ALLEEG), CURRENTSET
    (1, 1)
    """
    places = _places(ALLEEG)
    datasets = [eeg_checkset(one) for one in (EEG if is_several(EEG) else [EEG])]
    wanted = items(index)
    if any(wanted) and len(wanted) != len(datasets):
        raise InputError(f"'index' names {len(wanted)} places for {len(datasets)} datasets.")
    numbers = []
    for position, dataset in enumerate(datasets):
        place = [*places, None].index(None)
        if any(wanted):
            place = int(indices("index", wanted[position], _MOST_DATASETS, "places")[0])
        places += [None] * (place + 1 - len(places))
        places[place] = independent(dataset)
        numbers.append(place + 1)
    if is_several(EEG):
        return Stored(places, datasets, numbers)
    return Stored(places, datasets[0], numbers[0])


def eeg_retrieve(ALLEEG: Any, index: Any) -> Retrieved:
    """Return a copy of a dataset in ``ALLEEG``.

    Parameters
    ----------
    ALLEEG : list of Dataset
    index : int or list of int
        From 1.

    Returns
    -------
    EEG : Dataset, or a list for several
    ALLEEG : list of Dataset
    CURRENTSET : int or list of int

    Examples
    --------
    >>> from effint.eeglab import eeg_retrieve, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> eeg_retrieve([EEG], 1).EEG.pnts == EEG.pnts
    True
    """
    datasets = [eeg_checkset(one, "loaddata") for one in stored_datasets(ALLEEG, index)]
    datasets = [eeg_checkset(one) for one in datasets]  # EEGLAB stores them again
    numbers = [int(number) for number in items(index)]
    if len(datasets) == 1:
        return Retrieved(datasets[0], _places(ALLEEG), numbers[0])
    return Retrieved(datasets, _places(ALLEEG), numbers)


def pop_newset(ALLEEG: Any, EEG: Any, CURRENTSET: Any, *pairs: Any, **keywords: Any) -> Stored:
    """Name a changed dataset, store it in ``ALLEEG``, and save it if asked.

    Parameters
    ----------
    ALLEEG : list of Dataset
    EEG : Dataset
    CURRENTSET : int
        The place, from 1, of the dataset that it came from.
    *pairs, **keywords
        'setname', 'comments', 'overwrite' ('on' stores it at `CURRENTSET`, and not in a new
        place), 'savenew' and 'saveold' (a file for it, and for the one it came from), and
        'retrieve' (store nothing, and return that dataset). 'gui' and 'study' concern EEGLAB's
        window.

    Returns
    -------
    ALLEEG : list of Dataset
    EEG : Dataset
    CURRENTSET : int

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_newset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> ALLEEG, EEG, CURRENTSET = pop_newset([EEG], EEG, 1, "setname", "second", "gui", "off")
    >>> ALLEEG[1].setname, CURRENTSET
    ('second', 2)
    """
    given = gather_options(pairs, keywords)
    given = {_SYNONYMS.get(name, name): value for name, value in given.items()}
    options = read_options("pop_newset", given, _NEW_SET)
    places = _places(ALLEEG)
    current = [int(number) for number in read.vector("CURRENTSET", items(CURRENTSET)) if number]
    if options["retrieve"] is not None:
        found = eeg_retrieve(places, options["retrieve"])
        return Stored(places, found.EEG, found.CURRENTSET)
    if is_several(EEG):
        if named := {"setname", "comments", "savenew", "saveold"} & set(given):
            raise InputError(f"{named.pop()!r} is for one dataset, and pop_newset got several.")
        return eeg_store(places, EEG, current if options["overwrite"] else 0)
    dataset = load_recording(EEG).copy()
    for name in ("setname", "comments"):
        if options[name] is not None:
            setattr(dataset, name, options[name])
    if _names_file(options["saveold"]):
        places[current[0] - 1] = _save(stored_datasets(places, current)[0], options["saveold"])
    if _names_file(options["savenew"]):
        dataset = _save(dataset, options["savenew"])
    elif not options["overwrite"] and dataset.origin.edited:
        dataset.filename = dataset.filepath = ""  # so that 'resave' spares the file it came from
    return eeg_store(places, dataset, current if options["overwrite"] else 0)


def _names_file(value: object) -> bool:
    return value is not None and value != "off"


def _save(dataset: Dataset, name: str | Path) -> Dataset:
    return pop_saveset(dataset, *(("savemode", "resave") if name == "on" else ("filename", name)))


_SYNONYMS = {"save": "savenew", "name": "setname"}
_NEW_SET = {
    "setname": Option(None, read.text),
    "comments": Option(None, read.as_given),
    "overwrite": Option(False, read.flag),
    "savenew": Option(None, read.as_given),
    "saveold": Option(None, read.as_given),
    "retrieve": Option(None, read.as_given),
    "gui": Option(False, read.flag),
    "study": Option(False, read.flag),
}


def pop_delset(ALLEEG: object, set_in: object) -> list[Dataset | None]:
    """Empty places of ``ALLEEG``. The other datasets keep their numbers.

    Parameters
    ----------
    ALLEEG : list of Dataset
    set_in : int or list of int
        The places, from 1.

    Returns
    -------
    list of Dataset, with None at a free place

    Examples
    --------
    >>> from effint.eeglab import pop_delset, pop_loadset
    >>> pop_delset([pop_loadset("effint-demo/demo.set")] * 2, 1)[0] is None
    True
    """
    places = _places(ALLEEG)
    gone = indices("set_in", set_in, len(places), "datasets in ALLEEG")
    return [None if place in gone else dataset for place, dataset in enumerate(places)]
