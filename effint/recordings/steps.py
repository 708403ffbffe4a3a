"""The filtering, resampling and re-referencing that a run's settings ask for."""

import warnings

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.errors import EffintWarning, InputError
from effint.preprocessing.filters import design_filter
from effint.recordings.events import name_of
from effint.recordings.ica_samples import has_numbers
from effint.recordings.preparing import filter_dataset, rereference_dataset, resample_dataset
from effint.recordings.run_settings import AVERAGE, Settings
from effint.recordings.signals import choose_channels, good_brain_channels
from effint.recordings.stretches import stretch_edges
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.dataset.decomposition import remove_decomposition
from matlab_bridge.dataset.events import write_events
from matlab_bridge.matfile.values import as_number, as_text, records_of

_STEPS = "highpass", "lowpass", "notch", "resample", "reference"
# From a notch's middle to each edge of the pass band, in Hz: EEGLAB users' usual 48 to 52.
_NOTCH_REACH = 2.0
# Marks the history's lines, so that a second run with the same settings does not filter twice.
_SIGNATURE = " % by effint"
# A map that a new reference leaves this much of, relative to the largest, is gone.
_LOST = 1e-7


def asked_steps(settings: Settings) -> list[str]:
    """The names of the steps that the settings hold."""
    return [name for name in _STEPS if getattr(settings, name) is not None]


def with_steps(dataset: Dataset, settings: Settings) -> Dataset:
    """Return the dataset filtered, then resampled, then re-referenced; itself if none is asked for.

    Every channel and event stays, under its number. For a header alone, the steps are only checked.
    """
    if not asked_steps(settings):
        return dataset
    filters = _filters(dataset, settings)
    if isinstance(settings.reference, tuple):
        choose_channels(dataset, settings.reference)
    if not dataset.has_samples:
        return dataset
    dataset = dataset.copy()
    for line, taps in filters.items():
        if dataset.is_epoched and len(taps) > dataset.pnts:
            _warn(
                f"A filter of {len(taps) / dataset.srate:.3g} s is longer than the epochs, and "
                "distorts them. Filter the continuous recording instead."
            )
        filter_dataset(dataset, taps, stretch_edges(dataset).tolist())
        dataset.add_history(line)
    if settings.resample not in (None, dataset.srate):
        _resample(dataset, settings.resample)
    if settings.reference is not None:
        _rereference(dataset, settings)
    return dataset


def _filters(dataset: Dataset, settings: Settings) -> dict[str, FloatArray]:
    """The taps of each filter that the dataset has not had, under its line for the history."""
    bands = [(line - _NOTCH_REACH, line + _NOTCH_REACH, True) for line in settings.notch or ()]
    if any(low <= 0 for low, _, _ in bands):
        raise InputError(f"A notch must lie above {_NOTCH_REACH:g} Hz. Use highpass instead.")
    history, filters = as_text(dataset.fields.get("history")), {}
    for low, high, invert in [(settings.highpass, settings.lowpass, False), *bands]:
        given = {"locutoff": low, "hicutoff": high, "revfilt": invert}
        pairs = ", ".join(f"'{name}', {value:.15g}" for name, value in given.items() if value)
        line = f"EEG = pop_eegfiltnew(EEG, {pairs});{_SIGNATURE}"
        if pairs and line not in history:
            filters[line] = design_filter(dataset.srate, low, high, invert=invert)
    return filters


def _resample(dataset: Dataset, rate: float) -> None:
    originals, old_rate = dataset.fields.get("urevent"), dataset.srate
    edges = stretch_edges(dataset)
    if dataset.trials > 1:  # all epochs must come out equally long
        edges = np.arange(dataset.trials + 1) * dataset.pnts
    resample_dataset(dataset, rate, edges.tolist())
    if dataset.trials > 1 and records_of(originals):  # which EEGLAB would drop
        for event in records_of(originals):
            event["latency"] = (as_number(event.get("latency")) - 1) * rate / old_rate + 1
        dataset.fields["urevent"] = originals
    if dataset.is_epoched:
        write_events(dataset, records_of(dataset.fields.get("event")))
    dataset.add_history(f"EEG = pop_resample(EEG, {rate:.15g});{_SIGNATURE}")


def _rereference(dataset: Dataset, settings: Settings) -> None:
    if settings.new_ica:
        remove_decomposition(dataset.fields)
    uses_ica = dataset.has_ica and not settings.channels
    before = dataset.ica() if uses_ica else None
    is_average = settings.reference == AVERAGE
    if isinstance(settings.reference, tuple):
        reference = np.unique(choose_channels(dataset, settings.reference).indices)
    else:
        reference = good_brain_channels(dataset, bool(settings.keep_marked))
        reference = reference if before is None else np.intersect1d(reference, before.channels)
        reference = reference[has_numbers(dataset, reference)]
    if not reference.size or not has_numbers(dataset, reference).all():
        raise InputError(f"{name_of(dataset)}: a reference channel holds no numbers.")
    if before is not None and not np.isin(reference, before.channels).all():
        raise InputError(
            f"The ICA of {name_of(dataset)} was made without the reference channels, so it cannot "
            "follow the new reference. Add new_ica (--new-ica), or search channels."
        )
    targets = np.union1d(good_brain_channels(dataset, keep_marked=True), reference)
    try:
        rereference_dataset(dataset, reference, targets, is_average=is_average)
    except MatlabFileError as error:
        raise InputError(f"The ICA of {name_of(dataset)} does not fit: {error}.") from None
    if before is not None and _rank(dataset.icawinv) < _rank(before.mixing):
        _warn(
            "The new reference takes one dimension from the data, so the stored components are "
            "now slightly mixed, as in EEGLAB. For separate ones, add new_ica (--new-ica)."
        )
    dataset.add_history(_reference_line(dataset, reference, targets))


def _rank(mixing: FloatArray) -> int:
    return int(np.linalg.matrix_rank(mixing, rtol=_LOST))


def _reference_line(dataset: Dataset, reference: IntArray, targets: IntArray) -> str:
    def row(channels: IntArray) -> str:
        return f"[{' '.join(map(str, channels + 1))}]"

    options = "[]" if np.array_equal(reference, targets) else f"{row(reference)}, 'keepref', 'on'"
    if len(targets) < dataset.nbchan:
        options += f", 'exclude', {row(np.setdiff1d(np.arange(dataset.nbchan), targets))}"
    return f"EEG = pop_reref(EEG, {options});{_SIGNATURE}"


def _warn(message: str) -> None:
    warnings.warn(message, EffintWarning, stacklevel=4)
