"""``pop_select``, ``eeg_eegrej`` and ``pop_mergeset``."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import channels, indices, items, warn
from effint.eeglab.datasets.calls import (
    as_input_errors,
    as_loaded,
    edits_dataset,
    independent,
    is_several,
    note_call,
)
from effint.eeglab.datasets.workspace import eeg_retrieve, stored_datasets
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset
from matlab_bridge.dataset.consistency import check_events
from matlab_bridge.dataset.decomposition import remove_decomposition
from matlab_bridge.dataset.merging import append_dataset
from matlab_bridge.dataset.selecting import (
    crop_epochs,
    forget_marks,
    keep_channels,
    keep_trials,
    remove_samples,
)


@edits_dataset
def pop_select(EEG: Any, *pairs: Any, **keywords: Any) -> Dataset:
    """Keep or remove times, trials and channels.

    A cut in continuous data gets a 'boundary' event. Removing one of the ICA's channels takes it
    from the maps, and the weights become their pseudoinverse. Rejection marks are cleared.

    Parameters
    ----------
    EEG : Dataset
    *pairs, **keywords
        'time' ([start stop] in seconds; for continuous data a row for each range), 'point' (the
        same in samples from 1), 'trial', 'channel' (numbers from 1, or labels) and 'chantype'
        say what to keep. With 'rm' or 'no' in front, each says what to remove. 'sorttrial',
        'off' keeps the trials in the given order. As in EEGLAB, the channels keep their order,
        and epochs lose the sample at `stop`.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_select
    >>> EEG = pop_select(pop_loadset("effint-demo/demo.set"), "time", [0, 10], "channel", [1, 2])
    >>> EEG.nbchan, EEG.xmax
    (2, 10.0)
    """
    given = gather_options(pairs, keywords)
    given = {_SYNONYMS.get(name, name): value for name, value in given.items()}
    options = read_options("pop_select", given, _SELECT)
    if "trial" in given and is_empty(given["trial"]):
        raise InputError("'trial' is empty, so no trial would be left.")
    kept_channels = _channels(EEG, options)
    trials = _trials(EEG, options)
    epoched = EEG.trials > 1
    if not np.array_equal(trials, np.arange(EEG.trials)):
        keep_trials(EEG, trials)
    _select_times(EEG, options, epoched)
    removes_channels = len(kept_channels) < EEG.nbchan
    if removes_channels:
        keep_channels(EEG, kept_channels)
    forget_marks(EEG, components_too=removes_channels)
    check_events(EEG)
    return EEG


def select_trials(dataset: Dataset, trials: IntArray) -> None:
    """Keep trials, from 0, in place, as `pop_select` does."""
    if not trials.size:
        raise InputError(f"All {dataset.trials} trials would be removed.")
    if len(trials) < dataset.trials:
        keep_trials(dataset, trials)
    forget_marks(dataset)
    check_events(dataset)


def _trials(dataset: Dataset, options: Mapping[str, Any]) -> IntArray:
    trials = np.arange(dataset.trials)
    if options["trial"] is not None:
        trials = indices("trial", options["trial"], dataset.trials, "trials")
    unwanted = indices("rmtrial", options["rmtrial"], dataset.trials, "trials")
    trials = np.array([n for n in dict.fromkeys(trials.tolist()) if n not in unwanted], np.int64)
    if not trials.size:
        raise InputError(f"All {dataset.trials} trials would be removed.")
    return np.sort(trials) if options["sorttrial"] else trials


def _channels(dataset: Dataset, options: Mapping[str, Any]) -> IntArray:
    kept = np.arange(dataset.nbchan)
    for name in ("channel", "chantype", "rmchannel", "rmchantype"):
        if options[name] is not None:
            named = channels(name, options[name], dataset, by_type="type" in name, lenient=True)
            kept = kept[np.isin(kept, named, invert=name.startswith("rm"))]
    if not kept.size:
        raise InputError(f"No channel would be left of: {', '.join(dataset.channel_labels)}.")
    return kept


def _select_times(dataset: Dataset, options: Mapping[str, Any], epoched: bool) -> None:
    given = [name for name in ("time", "point", "rmtime", "rmpoint") if options[name] is not None]
    if not given:
        return
    if len(given) > 1:
        raise InputError(f"Give {given[0]!r} and {given[1]!r} in two calls of pop_select.")
    name, ranges = given[0], options[given[0]]
    xmin, xmax, srate = dataset.xmin, dataset.xmax, dataset.srate
    if name.endswith("point"):
        ranges = np.round((ranges - 1) / srate + xmin, 9)
    if (ranges[:, 0] > xmax + 0.5 / srate).any() or (ranges[:, 1] < xmin - 0.5 / srate).any():
        raise InputError(
            f"{name!r} holds a range outside the data, which has {dataset.pnts} samples from "
            f"{xmin:g} to {xmax:g} s. Times are in seconds."
        )
    ranges = np.clip(ranges, xmin, xmax)
    if epoched:
        crop_epochs(dataset, *_epoch_range(dataset, name, ranges))
        return
    if not name.startswith("rm"):
        ranges = _gaps(ranges, xmin, xmax, 1 / srate)
    if len(ranges):
        remove_samples(dataset, np.minimum((ranges - xmin) * srate + 1, dataset.pnts))


def _epoch_range(dataset: Dataset, name: str, ranges: FloatArray) -> tuple[float, float]:
    start, stop = ranges[0].tolist()
    at_start, at_end = np.abs(ranges[0] - [dataset.xmin, dataset.xmax]) * dataset.srate < 1e-4
    if len(ranges) == 1 and not name.startswith("rm"):
        return start, stop
    if len(ranges) == 1 and (at_start or at_end):
        return (dataset.xmin, start) if at_end else (stop, dataset.xmax)
    raise InputError(f"{name!r} would cut a piece from the middle of each epoch. Keep one range.")


def _gaps(ranges: FloatArray, xmin: float, xmax: float, step: float) -> FloatArray:
    """The ranges of time that lie before, between and after the given ones."""
    ranges = ranges[np.argsort(ranges[:, 0], kind="stable")]
    starts = np.r_[xmin, np.maximum.accumulate(ranges[:, 1]) + step]
    stops = np.r_[ranges[:, 0] - step, xmax]
    return np.column_stack([starts, stops])[stops - starts > -step / 2]


def _ranges(name: str, value: object) -> FloatArray:
    numbers = np.atleast_2d(read.matrix(name, value))
    if numbers.shape == (2, 1) or (name.endswith("point") and len(numbers) == 1):
        numbers = numbers.ravel()[np.newaxis, [0, -1]]  # EEGLAB also takes first:last
    if numbers.shape[1:] != (2,) or not (numbers[:, 0] <= numbers[:, 1]).all():
        raise InputError(f"{name!r} must have a row [start stop] for each range, the lower first.")
    return numbers


@edits_dataset
def eeg_eegrej(EEG: Any, regions: Any) -> Dataset:
    """Cut stretches out of continuous data, as rejecting them in EEGLAB's scroll view does.

    Parameters
    ----------
    EEG : Dataset
    regions : array, shape (stretches, 2)
        The first and last sample of each, from 1. With more columns, they are the third and fourth.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import eeg_eegrej, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> EEG.pnts - eeg_eegrej(EEG, [[101, 200], [501, 550]]).pnts
    150
    """
    if is_empty(regions):
        return EEG
    if EEG.trials > 1:
        raise InputError("eeg_eegrej is for continuous data. For epochs, use pop_rejepoch.")
    table = np.atleast_2d(read.matrix("regions", regions))
    table = _ranges("regions", np.sort(table[:, 2:4] if table.shape[1] > 2 else table, axis=1))
    if table[:, 0].max() > EEG.pnts + 1:
        raise InputError(f"'regions' has a stretch after the last sample, {EEG.pnts}.")
    remove_samples(EEG, table)
    return EEG


def pop_mergeset(INEEG1: Any, INEEG2: Any, keepall: Any = 0) -> Dataset:
    """Append datasets: continuous ones with a boundary between, or the trials of epoched ones.

    Parameters
    ----------
    INEEG1, INEEG2
        Two datasets; or ``ALLEEG`` and the numbers, from 1, of those to merge.
    keepall : int
        1 keeps the first dataset's ICA.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_mergeset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> pop_mergeset(EEG, EEG).pnts == 2 * EEG.pnts
    True
    """
    keep_ica = read.flag("keepall", keepall)
    by_number = is_several(INEEG1) or isinstance(INEEG2, int | float | np.number)
    if by_number:
        first, *others = stored_datasets(INEEG1, INEEG2)
        if keep_ica:
            first = eeg_retrieve([first], 1).EEG
    else:
        first, others = load_recording(INEEG1), [load_recording(INEEG2)]
    if not others:
        return independent(first)
    merged = as_loaded(first)
    with as_input_errors():
        if not keep_ica:
            remove_decomposition(merged.fields)
        forget_marks(merged, components_too=True)
        for other in others:
            _warn_of_differences(first, other)
            append_dataset(merged, other)
    merged.fields["setname"] = "Merged datasets"
    inputs = ("ALLEEG", items(INEEG2)) if by_number else ("ALLEEG, EEG",)
    note_call(merged, "pop_mergeset", *inputs, int(keep_ica))
    return merged


def _warn_of_differences(first: Dataset, other: Dataset) -> None:
    if first.nbchan == other.nbchan and first.channel_labels != other.channel_labels:
        warn("The datasets' channel labels differ. As in EEGLAB, they are merged by position.")
    if min(first.trials, other.trials) > 1 and abs(first.xmin - other.xmin) * first.srate > 0.5:
        warn(f"The epochs start at {first.xmin:g} and {other.xmin:g} s. All now take the first.")


_SYNONYMS = {f"no{name}": f"rm{name}" for name in ("time", "point", "trial", "channel")} | {
    "sort": "sorttrial"
}
_SELECT = {
    **dict.fromkeys(("time", "rmtime", "point", "rmpoint"), Option(None, _ranges)),
    **dict.fromkeys(
        ("trial", "rmtrial", "channel", "rmchannel", "chantype", "rmchantype"),
        Option(None, read.as_given),
    ),
    "sorttrial": Option(True, read.flag),
}
