"""``pop_runica``."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from effint._support.numbers import IntArray
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import indices, items
from effint.eeglab.datasets.calls import independent, is_several
from effint.eeglab.options import Option, gather_options, read_options
from effint.errors import InputError
from effint.recordings.decomposition import apply_ica, fit_ica
from effint.recordings.ica_samples import brain_channels
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import as_text

_ALGORITHMS = {
    "runica": "infomax",
    "binica": "infomax",
    "infomax": "infomax",
    "picard": "picard",
    "fastica": "fastica",
}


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

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_runica
    >>> EEG = pop_runica(pop_loadset("effint-demo/demo.set"), "icatype", "picard", "pca", 2)
    >>> len(EEG.icaweights)
    2
    """
    given = _ica_options(pairs, keywords)
    options = read_options("pop_runica", given, _ICA_OPTIONS)
    several = is_several(EEG)
    datasets = [independent(load_recording(item)) for item in (EEG if several else [EEG])]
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
        chosen = np.unique(indices("dataset", options["dataset"], len(chosen), "sets")).tolist()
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
    names = items(wanted)
    if not all(isinstance(item, str) for item in names):
        numbers = indices("chanind", wanted, dataset.nbchan, "channels")
        return np.array(list(dict.fromkeys(numbers)))
    known = np.char.lower(np.char.strip([dataset.channel_types, dataset.channel_labels]))
    for item in names:
        if item.strip().lower() not in known:
            types = ", ".join(sorted(set(dataset.channel_types) - {""})) or "none"
            raise InputError(
                f"'chanind' holds {item!r}, which is no channel's type or label. Types: {types}."
            )
    return np.flatnonzero(np.isin(known, [item.strip().lower() for item in names]).any(axis=0))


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
    "chanind": Option(None, read.as_given),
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
