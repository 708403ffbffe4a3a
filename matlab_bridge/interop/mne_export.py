"""From a dataset to MNE's ``Raw``, ``Epochs`` and ``ICA``."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from matlab_bridge.dataset.positions import channel_positions
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.matfile.values import as_text, is_empty, is_numeric, records_of, to_python

VOLT_TYPES = ("eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs", "bio")
VOLTS = 107  # FIFF_UNIT_V, without importing the slow part of MNE
MICROVOLTS = "uV"  # in chanlocs.unit
_OLD_BADS_FIELD = "mne_bads"  # in EEG.etc, where the first release kept the bad channels
_TYPE_PATTERNS = {
    "ecog": "ecog",
    "eog": "eog",
    "ecg": "e[ck]g",
    "emg": "emg",
    "stim": "^(trig|stim|status)",
    "eeg": "^(eeg|ref|$)",
}
_EVENT_CORE = ("type", "latency", "duration", "epoch", "urevent")


def to_mne(dataset: Dataset) -> mne.io.RawArray | mne.EpochsArray:
    """Return the dataset as ``mne.io.Raw`` or, if epoched, ``mne.Epochs``.

    Microvolts become volts. Every event becomes an annotation, with its other fields as the
    annotation's extras; the events at the epochs' zeros are also ``events`` and ``metadata``.

    Parameters
    ----------
    dataset : Dataset
        It is not changed.

    Returns
    -------
    mne.io.Raw or mne.Epochs
        With a copy of the samples: (channels, samples) or (epochs, channels, samples).

    Examples
    --------
    >>> raw = effint.to_mne(effint.load_recording("effint-demo/demo.set"))
    >>> raw.info["sfreq"], len(raw.ch_names), len(raw.annotations)
    (250.0, 13, 120)
    """
    info = _info(dataset)
    scale = volts_per_unit(info)[:, None]
    if not dataset.is_epoched:
        raw = mne.io.RawArray(dataset.samples * scale, info, verbose="error")
        return raw.set_annotations(_annotations(dataset), emit_warning=False)
    import pandas as pd

    zero = round(-dataset.xmin * dataset.srate)
    samples = np.arange(dataset.trials) * dataset.pnts + zero
    locking = dataset.locking_events
    types, records = [*dataset.event_types, "epoch"], records_of(dataset.fields.get("event"))
    names = [types[event] or "epoch" for event in locking]
    codes = {name: code for code, name in enumerate(dict.fromkeys(names), 1)}
    metadata = pd.DataFrame([_extras(records[event]) if event >= 0 else {} for event in locking])
    shift = max(-zero, 0)  # MNE allows no event before the first sample
    epochs = mne.EpochsArray(
        dataset.data.transpose(2, 0, 1) * scale,
        info,
        np.column_stack([samples + shift, 0 * samples, [codes[name] for name in names]]),
        dataset.xmin,
        codes,
        metadata=metadata if metadata.size else None,
        verbose="error",
    )
    return epochs.set_annotations(_annotations(dataset, shift), verbose="error")


def to_mne_ica(dataset: Dataset) -> mne.preprocessing.ICA:
    """Return the dataset's ICA as ``mne.preprocessing.ICA``, whose sources are EEGLAB's.

    Parameters
    ----------
    dataset : Dataset
        It must have an ICA.

    Returns
    -------
    mne.preprocessing.ICA
        For what `to_mne` returns. Components that are marked for rejection are its ``exclude``.

    Examples
    --------
    >>> dataset = effint.load_recording("effint-demo/demo.set")
    >>> dataset = effint.eeglab.pop_runica(dataset, "icatype", "picard", "pca", 2)
    >>> effint.to_mne_ica(dataset).get_sources(effint.to_mne(dataset)).ch_names
    ['ICA000', 'ICA001']
    """
    _, mixing, channels = dataset.ica()
    info = mne.pick_info(_info(dataset), channels, verbose="error")
    # MNE's maps and filters share one subspace; on the dataset's own data this loses nothing.
    rotation, strengths, axes = np.linalg.svd(np.linalg.pinv(mixing))
    count = len(strengths)
    ica = mne.preprocessing.ICA(n_components=None, method="infomax", verbose="error")
    ica.info, ica.ch_names, ica.n_components_ = info, info["ch_names"], count
    ica.current_fit, ica.n_samples_ = "eeglab", dataset.pnts * dataset.trials
    ica.pre_whitener_, ica.pca_mean_ = volts_per_unit(info)[:, None], np.zeros(len(channels))
    ica.pca_components_, ica.pca_explained_variance_ = axes, np.ones(len(channels))
    ica.unmixing_matrix_ = rotation * strengths
    ica.mixing_matrix_ = np.linalg.inv(ica.unmixing_matrix_)
    ica.n_iter_, ica.reject_ = 0, None
    # MNE has no public way to name the components.
    ica._ica_names = [f"ICA{index:03d}" for index in range(count)]  # noqa: SLF001
    for marks in records_of(dataset.fields.get("reject"))[:1]:
        if np.size(rejected := marks.get("gcompreject", ())) == count:
            ica.exclude = np.flatnonzero(np.ravel(rejected)).tolist()
    return ica


def volts_per_unit(info: mne.Info) -> NDArray[np.float64]:
    """What each channel's numbers in a dataset must be multiplied by for MNE."""
    types = np.array(info.get_channel_types())
    in_volts = np.array([channel["unit"] == VOLTS for channel in info["chs"]])
    return np.where(np.isin(types, VOLT_TYPES) | (types == "misc") & in_volts, 1e-6, 1.0)


def _info(dataset: Dataset) -> mne.Info:
    names, seen = [], Counter[str]()
    for index, label in enumerate(dataset.channel_labels):
        name = label or str(index + 1)
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}-{seen[name]}")
    types = list(map(_mne_type, dataset.channel_types))
    info = mne.create_info(names, dataset.srate, types, verbose="error")
    positions = channel_positions(dataset)
    placed = {
        name: position
        for name, kind, position in zip(names, types, positions, strict=True)
        if kind in ("eeg", "seeg", "ecog", "dbs") and np.isfinite(position).all()
    }
    if placed:
        montage = mne.channels.make_dig_montage(placed, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")
    for channel, position in zip(info["chs"], positions, strict=True):
        channel["loc"][:3] = position  # a montage skips EOG and the like
    for channel, row in zip(info["chs"], records_of(dataset.fields.get("chanlocs")), strict=False):
        if as_text(row.get("unit")) == MICROVOLTS:
            channel["unit"] = VOLTS
    info["bads"] = _bad_names(dataset, names)
    return info


def _bad_names(dataset: Dataset, names: list[str]) -> list[str]:
    states = [as_text(row.get("status")) for row in records_of(dataset.fields.get("chanlocs"))]
    if any(states):
        return [n for n, state in zip(names, states, strict=False) if state.lower() == "bad"]
    listed = dataset.get_etc(_OLD_BADS_FIELD)
    return [name for name in names if isinstance(listed, list) and name in listed]


def _mne_type(kind: str) -> str:
    kind = kind.strip().lower()
    if kind in mne.io.get_channel_type_constants():
        return kind
    # Some files number their channels in this field.
    fallback = "misc" if re.match("[a-z]", kind) else "eeg"
    return next((name for name, text in _TYPE_PATTERNS.items() if re.search(text, kind)), fallback)


def _extras(record: dict[str, Any]) -> dict[str, Any]:
    return {
        name: to_python(raw) if is_numeric(raw) and np.size(raw) == 1 else as_text(raw)
        for name, raw in record.items()
        if name not in (*_EVENT_CORE, "onset", "description", "ch_names") and not is_empty(raw)
    }


def _annotations(dataset: Dataset, shift: int = 0) -> mne.Annotations:
    last = dataset.pnts * dataset.trials - 1
    samples = dataset.event_latencies - 1
    kept = np.flatnonzero(np.isfinite(samples))
    lengths = np.nan_to_num(dataset.event_numbers("duration"), posinf=0).clip(0)
    types, records = dataset.event_types, records_of(dataset.fields.get("event"))
    # A boundary's duration is that of the data which was cut out, not of what follows it.
    lengths[[kind == "boundary" for kind in types]] = 0
    return mne.Annotations(
        (samples[kept].clip(0, last) + shift) / dataset.srate,
        lengths[kept] / dataset.srate,
        [types[event] for event in kept],
        extras=[_extras(records[event]) for event in kept],
    )
