"""Run a companion method on a whole recording."""

from __future__ import annotations

import inspect
import os
from pathlib import Path

import numpy as np
import pandas as pd

from effint._support import checks as check
from effint.analysis.detected_events import DetectedEvents
from effint.analysis.detectors import DETECTORS, Detector
from effint.errors import InputError
from effint.recordings.choosing import select_companion_signals
from effint.recordings.leads import ecg_lead
from effint.recordings.loading import load_recording
from effint.recordings.run_settings import Settings
from effint.recordings.signals import Signals, choose_channels, choose_components, read_choice
from effint.recordings.stretches import Stretch, each_stretch, stretches_of
from effint.storage import wfdb_files
from matlab_bridge import Dataset


def detect_events(
    source: object,
    kind: str,
    *,
    channels: object = None,
    components: object = None,
    keep_marked: bool = False,
    **options: object,
) -> DetectedEvents:
    """Find one kind of event in a recording's channels or components.

    Epochs, and the stretches between boundaries, are searched apart.

    Parameters
    ----------
    source : path, Dataset, mne.io.Raw or mne.Epochs
        Anything that `load_recording` takes, or a WFDB record.
    kind : {"heartbeats", "ecg_waves", "discharges", "spindles", "patterns", "seizures", "areas"}
        What ``ecg.detect_beats``, ``ecg.delineate``, ``bumps.detect_discharges``,
        ``bumps.detect_spindles``, ``spectral_entropy.locate_pattern``,
        ``spectral_entropy.detect_seizures`` or ``extrema.trace_chains`` finds.
    channels : labels, indices from 0, or "all"; optional
        By default the ECG lead for the first two kinds, and else the good EEG channels.
    components : indices from 0, or "all"; optional
        Components of the recording's ICA, in place of channels.
    keep_marked : bool
        Also search the channels and components that are marked as bad.
    **options
        Go to the kind's function, such as ``method="rules"`` or ``band=(20, 90)``.

    Returns
    -------
    DetectedEvents

    Examples
    --------
    >>> found = effint.detect_events("effint-demo/demo.set", "ecg_waves")
    >>> found.to_frame()["description"].unique().tolist()
    ['effint_P', 'effint_QRS', 'effint_T']
    """
    detector = DETECTORS[check.one_of("kind", kind, tuple(DETECTORS))]
    known = list(inspect.signature(detector.find).parameters)[2:]
    if unknown := [name for name in options if name not in known]:
        raise InputError(
            f"{kind!r} has no option {unknown[0]!r}. It has: {', '.join(known) or 'none'}."
        )
    asked = Settings(
        channels=None if channels is None else read_choice("channels", channels),
        components=None if components is None else read_choice("components", components),
        keep_marked=keep_marked,
    )
    is_path = isinstance(source, str | os.PathLike)
    header = wfdb_files.header_of(Path(str(source)).expanduser()) if is_path else None
    dataset = wfdb_files.read_record(header)[0] if header else load_recording(source)
    signals = _chosen(dataset, detector, asked, header is not None)
    samples, sfreq = signals.end_to_end(dataset), dataset.srate

    def work(stretch: Stretch, column: int) -> pd.DataFrame:
        if detector.pools_signals:
            data, label = stretch.read(samples), ""
        else:
            data = stretch.read(samples.only(slice(column, column + 1)))[0]
            label = signals.labels[column]
        rows = detector.as_events(detector.find(data, sfreq, **options), sfreq)
        # An event must not reach into the next epoch, or across a boundary.
        length = stretch.stop - stretch.first
        first = np.round(rows["onset"] * sfreq).clip(0, length - 1)
        stop = np.round((rows["onset"] + rows["duration"]) * sfreq).clip(first, length)
        lasting = (stop - first) * (rows["duration"] > 0)
        rows = rows.assign(onset=(stretch.first + first) / sfreq, duration=lasting / sfreq)
        rows.insert(3, "signal", label)
        if dataset.is_epoched:
            rows.insert(4, "epoch", stretch.epoch)
            rows.insert(5, "epoch_time", stretch.time + first / sfreq)
        return rows

    columns = 1 if detector.pools_signals else len(signals.labels)
    parts = [rows for *_, rows in each_stretch(work, list(stretches_of(dataset)), columns)]
    table = pd.concat([rows for rows in parts if len(rows)] or parts[:1])
    table = table.sort_values("onset", kind="stable", ignore_index=True)
    return DetectedEvents(dataset, signals, table)


def _chosen(dataset: Dataset, detector: Detector, asked: Settings, is_wfdb: bool) -> Signals:
    if detector.needs_ecg and not (asked.channels or asked.components):
        return choose_channels(dataset, (ecg_lead(dataset, is_wfdb),))
    if asked.components:
        choose_components(dataset)  # says so if there is no ICA, in place of fitting one unasked
    return select_companion_signals(dataset, asked)[1]
