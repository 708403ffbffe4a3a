"""``eeg_regepochs``."""

from __future__ import annotations

import math

import numpy as np

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import positional_or_named
from effint.eeglab.datasets.calls import edits_dataset
from effint.eeglab.datasets.epochs import pop_epoch
from effint.eeglab.datasets.filtering import pop_rmbase
from effint.eeglab.options import Option, gather_options, read_options
from effint.errors import InputError
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset
from matlab_bridge.dataset.consistency import check_events
from matlab_bridge.matfile.values import records_of, struct_array

_OPTIONS = {
    "recurrence": Option(1.0, read.positive),
    "limits": Option(None, read.limits),
    "rmbase": Option(0.0, lambda name, value: read.matrix(name, value).item()),  # NaN for none
    "eventtype": Option("X", read.text),
    "extractepochs": Option(True, read.switch),
}


@edits_dataset
def eeg_regepochs(EEG: Dataset, *arguments: object, **keywords: object) -> Dataset:
    """Add events at even intervals to continuous data, and cut an epoch at each.

    Parameters
    ----------
    EEG : Dataset
    *arguments, **keywords
        'recurrence' (1), the 'limits' of an epoch (0 to 'recurrence') and 'rmbase', the end of
        the baseline (0; NaN for none), are in seconds, and may come in this order without their
        names. 'eventtype' is 'X'. With 'extractepochs', 'off' only the events are added.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import eeg_regepochs, pop_loadset
    >>> EEG = eeg_regepochs(pop_loadset("effint-demo/demo.set"), "recurrence", 2)
    >>> EEG.pnts / EEG.srate
    2.0
    """
    if arguments and not isinstance(arguments[0], str):
        names = "recurrence", "limits", "rmbase"
        given = positional_or_named(names, arguments, keywords, "eeg_regepochs")
    else:
        given = gather_options(arguments, keywords)
    options = read_options("eeg_regepochs", given, _OPTIONS)
    step, kind, history = options["recurrence"], options["eventtype"], EEG.history
    if EEG.trials > 1:
        raise InputError("eeg_regepochs needs continuous data, and this has epochs.")
    if not 1 / EEG.srate <= step <= EEG.xmax:
        raise InputError(f"'recurrence' is {step:g} s; it must be from a sample to {EEG.xmax:g} s.")
    count = math.floor((EEG.xmax + 1 / EEG.srate) / step)
    _add_events(EEG, kind, (step * np.arange(count) * EEG.srate + 1).tolist())
    if not options["extractepochs"]:
        return EEG
    limits = options["limits"] or (0, step)
    name = f"{EEG.setname} - {step:g}-s epochs"
    result = load_recording(pop_epoch(EEG, [kind], limits, "newname", name))
    if limits[0] < options["rmbase"]:
        result = pop_rmbase(result, [limits[0] * 1000, options["rmbase"] * 1000])
    result.history = history  # the steps must not stand beside this call, or they would run twice
    return result


def _add_events(dataset: Dataset, kind: str, latencies: list[float]) -> None:
    events, originals = (records_of(dataset.fields.get(name)) for name in ("event", "urevent"))
    for event, text in zip(events, dataset.event_types, strict=True):
        event["type"] = text
    new = [{"type": kind, "latency": latency} for latency in latencies]
    linked = [one | {"urevent": float(k)} for k, one in enumerate(new, len(originals) + 1)]
    dataset.fields["urevent"] = struct_array([*originals, *new])
    dataset.fields["event"] = struct_array([*events, *linked])
    check_events(dataset)
