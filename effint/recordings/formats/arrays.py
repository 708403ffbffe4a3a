"""Recordings that come as labelled arrays of numbers: XDF, FieldTrip and tables."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np

from effint._support.numbers import FloatArray
from effint.recordings.formats.common import TRIGGER_LABEL, Opened, tell, volts_in
from matlab_bridge.interop.mne_triggers import Event

_LEAST_MICROVOLTS = 0.005  # no EEG varies by less than this in µV, or by more in volts
_PROBE = 10_000  # samples, which is enough to tell the size of a signal


def continuous(
    data: FloatArray, sfreq: float, labels: Sequence[str], units: Sequence[str], events: list[Event]
) -> Opened:
    """A recording of (channels, samples). A unit of "" is not known."""
    info, gains = _described(data, sfreq, labels, units)
    return Opened(mne.io.RawArray(data, info), events=events, gains=gains)


def epoched(
    data: FloatArray,
    sfreq: float,
    tmin: float,
    labels: Sequence[str],
    units: Sequence[str],
    types: Sequence[str],
) -> Opened:
    """A recording of (epochs, channels, samples), with the type of each epoch's event."""
    info, gains = _described(data[0], sfreq, labels, units)
    codes = {name: code for code, name in enumerate(dict.fromkeys(types), 1)}
    events = np.array([[at * data.shape[2], 0, codes[name]] for at, name in enumerate(types)])
    return Opened(mne.EpochsArray(data, info, events, tmin, codes), gains=gains)


def _described(
    data: FloatArray, sfreq: float, labels: Sequence[str], units: Sequence[str]
) -> tuple[mne.Info, dict[str, float]]:
    types = [
        "stim"
        if TRIGGER_LABEL.fullmatch(label)
        else "misc"
        if unit and not volts_in(unit)
        else "eeg"
        for label, unit in zip(labels, units, strict=True)
    ]
    bare = [row for row, unit in enumerate(units) if not unit and types[row] == "eeg"]
    assumed = 1e-6
    if bare and 0 < np.nanmedian(np.nanstd(data[bare, :_PROBE], axis=1)) < _LEAST_MICROVOLTS:
        assumed = 1.0
        tell("Its numbers have no unit, and are so small that they are taken to be volts.")
    names = [label or f"E{number}" for number, label in enumerate(labels, 1)]
    info = mne.create_info(names, sfreq, types)
    described = zip(info.ch_names, units, types, strict=True)
    return info, {name: volts_in(u) or assumed for name, u, kind in described if kind == "eeg"}
