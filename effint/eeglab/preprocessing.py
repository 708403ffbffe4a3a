"""``pop_epoch`` and ``pop_runica``."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.recordings.decomposition import apply_ica, fit_ica
from effint.recordings.ica_samples import brain_channels
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.dataset.epoching import cut_epochs
from matlab_bridge.matfile.values import as_text

__all__ = ["pop_epoch", "pop_runica"]

_ALGORITHMS = {
    "runica": "infomax",
    "binica": "infomax",
    "infomax": "infomax",
    "picard": "picard",
    "fastica": "fastica",
}


class Epoched(NamedTuple):
    """The outputs of `pop_epoch`. It also stands for its dataset: ``EEG = pop_epoch(...)``."""

    EEG: Dataset
    indices: IntArray

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.EEG, name)


def pop_epoch(
    EEG: Any, types: Any = (), timelim: Any = (-1, 2), *pairs: Any, **keywords: Any
) -> Epoched:
    """Cut epochs around events, as EEGLAB's ``pop_epoch`` does. `EEG` is not changed.

    Parameters
    ----------
    EEG : Dataset
        Continuous, or epoched to cut shorter epochs.
    types : list or str
        A list of event types, or one string that is a regular expression. Empty: all events.
    timelim : (float, float)
        In seconds, as in EEGLAB. The sample at the second limit is not included.
    *pairs, **keywords
        'eventindices' (from 1), 'valuelim' ([min max] or max, in µV) and 'newname'.
        'epochinfo' and 'verbose' are accepted and, as in EEGLAB, change nothing.

    Returns
    -------
    EEG : Dataset
    indices : ndarray
        Which of the selected events gave an epoch, from 1.
    """
    dataset = load_recording(EEG)
    if not isinstance(types, str):
        types = [as_text(kind) for kind in _items(types)]
    given = gather_options(pairs, keywords)
    options = read_options("pop_epoch", given, _EPOCH_OPTIONS)
    limits = read.limits("timelim", (-1, 2) if is_empty(timelim) else timelim)
    # EEGLAB counts 'eventindices' after it has sorted the events.
    order = np.argsort(dataset.event_latencies, kind="stable")
    selected = _has_type(dataset, types)[order]
    if "eventindices" in given:
        numbers = _indices("eventindices", options["eventindices"], len(order), "events")
        selected &= np.isin(np.arange(len(order)), numbers)
        if not selected.any():
            raise InputError("'eventindices' holds no event of the given types.")
    try:
        result, kept = cut_epochs(dataset, order[selected], limits, options["valuelim"])
    except MatlabFileError as error:
        raise InputError(f"{error}.") from None
    default_name = f"{dataset.setname} epochs" if dataset.setname else ""
    result.fields["setname"] = options["newname"] if "newname" in given else default_name
    arguments = [types, limits, *(item for pair in given.items() for item in pair)]
    result.add_history(f"EEG = pop_epoch(EEG, {', '.join(map(_as_matlab, arguments))});")
    return Epoched(result, kept + 1)


def _has_type(dataset: Dataset, types: str | list[str]) -> BoolArray:
    """Tell for each event whether it is of one of the types."""
    present = [kind.rstrip() for kind in dataset.event_types]
    if not present:
        raise InputError("pop_epoch needs events, and the dataset has none.")
    if is_empty(types):
        return np.ones(len(present), dtype=bool)
    if isinstance(types, str):
        try:
            found = [re.search(types, kind) is not None for kind in dataset.event_types]
        except re.error as error:
            raise InputError(
                f"One string is read as a regular expression, and {types!r} is none ({error}). "
                f"To name one event type, put it in a list: [{types!r}]."
            ) from None
    else:
        wanted = {kind.rstrip() for kind in types}
        found = [kind in wanted for kind in present]
    if not any(found):
        known = ", ".join(map(repr, sorted(set(present))))
        raise InputError(f"No event is of type {types!r}. The types, spaces and all: {known}.")
    return np.array(found)


def _value_limits(name: str, value: Any) -> tuple[float, float]:
    numbers = read.matrix(name, value).ravel()
    if numbers.size == 1:
        numbers = np.array([-numbers[0], numbers[0]])
    if numbers.size != 2 or not numbers[0] < numbers[1]:
        raise InputError(f"{name!r} is {value!r}; it must be [min max], or one positive number.")
    return float(numbers[0]), float(numbers[1])


def _indices(name: str, value: Any, count: int, what: str) -> IntArray:
    """Read numbers from 1, and return them from 0."""
    numbers = read.vector(name, value)
    wrong = numbers[(numbers < 1) | (numbers > count) | (numbers % 1 != 0)]
    if wrong.size:
        raise InputError(f"{name!r} holds {wrong[0]:g}, but the {what} count from 1 to {count}.")
    return numbers.astype(np.int64) - 1


def _items(value: Any) -> list[Any]:
    """Return the plain Python items of a list, an array or a scalar."""
    items = [] if value is None else np.array(value, object).ravel().tolist()
    return [item.item() if isinstance(item, np.generic) else item for item in items]


def _as_matlab(value: Any) -> str:
    """Write an argument for the history."""
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    items = _items(value)
    if any(isinstance(item, str) for item in items):
        return "{" + " ".join(map(_as_matlab, items)) + "}"
    return "[" + " ".join(f"{item:.15g}" for item in items) + "]"


def pop_runica(EEG: Any, *pairs: Any, **keywords: Any) -> Any:
    """Run ICA with the options of EEGLAB's ``pop_runica``. `EEG` is not changed.

    Unlike EEGLAB, this fits a 1 Hz high-passed copy of continuous data, and by default leaves out
    EOG, ECG and trigger channels.

    Parameters
    ----------
    EEG : Dataset or list of Dataset
    *pairs, **keywords
        'icatype' ('runica', the default, 'binica', 'picard' or 'fastica'), 'extended', 'pca',
        'chanind' (numbers from 1, or types or labels), 'maxsteps', 'stop', 'dataset',
        'concatenate', 'concatcond', 'options', and effint's 'seed' and 'highpass'.

    Returns
    -------
    Dataset, or a list for a list
    """
    given = _ica_options(pairs, keywords)
    options = read_options("pop_runica", given, _ICA_OPTIONS)
    several = isinstance(EEG, list | tuple) and not isinstance(EEG, Epoched)
    datasets = [load_recording(item) for item in (EEG if several else [EEG])]
    for group in _groups(datasets, options):
        first = datasets[group[0]]
        channels = _channels(first, options["chanind"])
        fit = fit_ica(
            [datasets[index] for index in group],
            algorithm=_ALGORITHMS[options["icatype"]],
            seed=options["seed"],
            channels=channels,
            n_components=_dimensions(options["pca"], first, channels),
            highpass=options["highpass"],
            max_iter=options["maxsteps"],
            tol=options["stop"],
        )
        for index in group:
            datasets[index] = apply_ica(datasets[index], fit)
    return datasets if several else datasets[0]


def _ica_options(pairs: tuple[Any, ...], keywords: Mapping[str, Any]) -> dict[str, Any]:
    if len(pairs) % 2 and str(pairs[0]).lower() in _ALGORITHMS:
        pairs = ("icatype", *pairs)
    given = gather_options(pairs, keywords)
    nested = given.pop("options", ())
    if not isinstance(nested, list | tuple):
        raise InputError(f"'options' is {nested!r}; it must be a list of names and values.")
    given = gather_options(nested, {}) | given
    return {_SYNONYMS.get(name, name): value for name, value in given.items()}


def _groups(datasets: list[Dataset], options: Mapping[str, Any]) -> list[list[int]]:
    """Return the positions of the datasets that share each decomposition."""
    if not datasets:
        raise InputError("pop_runica needs at least one dataset.")
    chosen = list(range(len(datasets)))
    if options["dataset"] is not None:
        chosen = np.unique(_indices("dataset", options["dataset"], len(chosen), "sets")).tolist()
    if not options["concatcond"] or len(chosen) == 1:
        return [chosen] if options["concatenate"] else [[index] for index in chosen]
    groups: dict[tuple[str, str], list[int]] = {}
    for index in chosen:
        subject, session = (as_text(datasets[index].fields.get(n)) for n in ("subject", "session"))
        if not subject:
            raise InputError(f"'concatcond' needs subjects, and dataset {index + 1} names none.")
        groups.setdefault((subject, session), []).append(index)
    return list(groups.values())


def _channels(dataset: Dataset, wanted: Any) -> IntArray | None:
    if wanted is None:
        return None
    items = _items(wanted)
    if not all(isinstance(item, str) for item in items):
        numbers = _indices("chanind", wanted, dataset.nbchan, "channels")
        return np.array(list(dict.fromkeys(numbers)))
    names = np.char.lower(np.char.strip([dataset.channel_types, dataset.channel_labels]))
    for item in items:
        if item.strip().lower() not in names:
            types = ", ".join(sorted(set(dataset.channel_types) - {""})) or "none"
            raise InputError(
                f"'chanind' holds {item!r}, which is no channel's type or label. Types: {types}."
            )
    return np.flatnonzero(np.isin(names, [item.strip().lower() for item in items]).any(axis=0))


def _dimensions(pca: int, dataset: Dataset, channels: IntArray | None) -> int | None:
    """A negative 'pca' counts back from the number of channels, and 0 turns it off."""
    count = len(brain_channels(dataset) if channels is None else channels)
    if not -count < pca <= dataset.nbchan:
        raise InputError(f"'pca' is {pca}, but ICA has {count} channels.")
    return (pca if pca >= 0 else count + pca) or None


def _whole(name: str, value: Any) -> int:
    found = read.number(name, value)
    if not found.is_integer():
        raise InputError(f"{name!r} is {found:g}; it must be a whole number.")
    return int(found)


def _extended(name: str, value: Any) -> bool:
    if not (read.switch(name, value) if isinstance(value, str) else read.number(name, value) > 0):
        raise InputError(f"{name!r} is {value!r}, but effint has only extended ICA; give 1.")
    return True


def _as_given(name: str, value: Any) -> Any:
    return value


_EPOCH_OPTIONS = {
    "eventindices": Option((), read.vector),
    "valuelim": Option((-np.inf, np.inf), _value_limits),
    "newname": Option("", read.text),
    "epochinfo": Option("yes", read.choice("yes", "no")),
    "verbose": Option(True, read.switch),
    "timeunit": Option("points", read.choice("points")),
}

# What EEGLAB's picard and fastica call the same things.
_SYNONYMS = {
    "maxiter": "maxsteps",
    "maxnumiterations": "maxsteps",
    "tol": "stop",
    "epsilon": "stop",
    "lasteig": "pca",
}

_ICA_OPTIONS = {
    "icatype": Option("runica", read.choice(*_ALGORITHMS)),
    "extended": Option(True, _extended),
    "pca": Option(0, _whole),
    "chanind": Option(None, _as_given),
    "maxsteps": Option(None, read.count),
    "stop": Option(None, read.positive),
    "dataset": Option(None, read.vector),
    "concatenate": Option(False, read.switch),
    "concatcond": Option(False, read.switch),
    "seed": Option(0, _whole),
    "highpass": Option(1.0, read.number),
    # EEGLAB writes these into its history, and here they can only describe what happens anyway.
    "reorder": Option("on", read.choice("on")),
    "approach": Option("symm", read.choice("symm")),
    "rndreset": Option("no", read.choice("yes", "no", "on", "off")),
    "interrupt": Option(False, read.switch),
    "interupt": Option(False, read.switch),
    "verbose": Option(False, read.switch),
}
