"""From MNE's ``Raw``, ``Epochs`` and ``ICA`` to a dataset."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from matlab_bridge.dataset.events import event_fields
from matlab_bridge.dataset.field_names import remember_names
from matlab_bridge.dataset.positions import set_channel_positions
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.errors import ConversionWarning, MatlabFileError
from matlab_bridge.interop import mne_events, mne_triggers
from matlab_bridge.interop.mne_export import MICROVOLTS, volts_per_unit
from matlab_bridge.interop.mne_triggers import Event
from matlab_bridge.matfile import large
from matlab_bridge.matfile.values import to_matlab

_BLOCK_VALUES = 1 << 22  # 32 MB of doubles at a time
_COMBINED_TRIGGERS = ("STI 014", "STI101")  # beside one of these, the others are its bits
_EGI_CLOCKS = ("sync", "TREV")  # channels of ticks, which MNE takes for no events either


def from_mne(
    recording: mne.io.BaseRaw | mne.BaseEpochs, ica: mne.preprocessing.ICA | None = None
) -> Dataset:
    """Return ``mne.io.Raw`` or ``mne.Epochs`` as a dataset, in microvolts.

    Annotations, triggers on stim channels, and the events of epochs all become events, with
    extras and metadata as their fields. Bad channels get the ``status`` "bad".

    Parameters
    ----------
    recording : mne.io.Raw or mne.Epochs
        It is not changed.
    ica : mne.preprocessing.ICA, optional
        A fitted decomposition of these channels, to store with them. The components that it
        excludes are marked for rejection.

    Returns
    -------
    Dataset
        Its ``data`` is (channels, samples), or (channels, samples, epochs).

    Examples
    --------
    >>> raw = effint.to_mne(effint.load_recording("effint-demo/demo.set"))
    >>> raw.info["bads"] = raw.ch_names[:1]
    >>> effint.from_mne(raw).chanlocs[0].status
    'bad'
    """
    if not isinstance(recording, mne.io.BaseRaw | mne.BaseEpochs):
        raise MatlabFileError(f"expected mne.io.Raw or mne.Epochs, not {type(recording).__name__}")
    names = getattr(recording, "filenames", ())
    biosemi = any(Path(name).suffix.lower() == ".bdf" for name in names if name)
    dataset = to_dataset(recording, np.float64, biosemi=biosemi)
    if ica is not None:
        _store_ica(dataset, ica, volts_per_unit(recording.info))
    return dataset


def to_dataset(
    recording: mne.io.BaseRaw | mne.BaseEpochs,
    dtype: type[np.floating],
    *,
    events: list[Event] | None = None,
    gains: Mapping[str, float] | None = None,
    biosemi: bool = False,
) -> Dataset:
    """Convert ``Raw`` or ``Epochs``, with a file reader's corrections.

    Parameters
    ----------
    events
        For ``Raw``, these stand in for the annotations.
    gains
        By channel, the factor that makes MNE's numbers what they should have been.
    biosemi
        A channel "Status" has BioSemi's bits.
    """
    info = recording.info
    units = volts_per_unit(info)
    scale = (units / [(gains or {}).get(name, 1.0) for name in info.ch_names])[:, None]
    types = [kind.upper() for kind in info.get_channel_types()]
    if isinstance(recording, mne.io.BaseRaw):
        data, xmin = _continuous(recording, scale, np.dtype(dtype)), 0.0
        events = mne_events.annotation_events(recording) if events is None else events
        triggers, analog = _triggers(recording, data, events, biosemi)
        events = events + triggers
        types = ["MISC" if index in analog else kind for index, kind in enumerate(types)]
    else:
        recording = recording if recording.preload else recording.copy().drop_bad(verbose="error")
        if not len(recording):
            raise MatlabFileError("all of the epochs were dropped")
        data = (recording.get_data(verbose="error") / scale).astype(dtype).transpose(1, 2, 0)
        xmin, events = recording.tmin, mne_events.epoch_events(recording)
    dataset = Dataset.from_arrays(data, info["sfreq"], xmin=xmin, labels=info.ch_names, types=types)
    set_channel_positions(dataset, np.array([channel["loc"][:3] for channel in info["chs"]]))
    if info["bads"]:
        states = ["bad" if name in info["bads"] else "good" for name in info.ch_names]
        _set_column(dataset, "chanlocs", "status", states)
    if (np.array(types)[units != 1] == "MISC").any():  # the type alone does not tell their unit
        _set_column(dataset, "chanlocs", "unit", [MICROVOLTS * (u != 1) for u in units.tolist()])
    if outside := mne_events.store_imported_events(dataset, events):
        warnings.warn(
            f"{outside} events lie outside the samples, and are left out.",
            ConversionWarning,
            stacklevel=3,
        )
    if dataset.is_epoched and (dataset.locking_events < 0).any():  # epochs without a time zero
        rows = list(map(event_fields, mne_events.metadata_rows(recording)))
        for name in rows[0] if rows else ():
            _set_column(dataset, "epoch", name, [row[name] for row in rows])
    if getattr(recording, "metadata", None) is not None:
        remember_names(dataset, recording.metadata.columns)
    return dataset


def _set_column(dataset: Dataset, table: str, name: str, values: Sequence[object]) -> None:
    dataset.fields[table].add_field(name)
    for record, value in zip(dataset.fields[table].records, values, strict=True):
        record[name] = to_matlab(value)


def _continuous(
    raw: mne.io.BaseRaw, scale: NDArray[np.float64], dtype: np.dtype[np.floating]
) -> NDArray[np.floating]:
    step = max(1, _BLOCK_VALUES // len(scale))
    blocks = (
        (raw.get_data(start=start, stop=start + step) / scale).ravel(order="F")
        for start in range(0, raw.n_times, step)
    )
    flat = large.collect(blocks, dtype, len(scale) * int(raw.n_times))
    return flat.reshape((len(scale), -1), order="F")


def _triggers(
    raw: mne.io.BaseRaw, data: NDArray[np.floating], annotated: list[Event], biosemi: bool
) -> tuple[list[Event], list[int]]:
    """The triggers that no annotation repeats, and the channels that turn out to be analog."""
    known = {(event["type"], round(event["latency"])) for event in annotated}
    # EGI's reader gives each type of event as a channel too.
    repeated = {*_EGI_CLOCKS, *(event["type"] for event in annotated)}
    names = [raw.ch_names[index] for index in mne.pick_types(raw.info, stim=True, exclude=())]
    names = [name for name in names if name in _COMBINED_TRIGGERS][:1] or names
    events, analog = [], []
    for name in (name for name in names if name not in repeated):
        index, status = raw.ch_names.index(name), biosemi and name.lower() == "status"
        codes = mne_triggers.trigger_codes(data[index], status)
        if codes is None:
            analog.append(index)
            warnings.warn(
                f"The channel {name} holds an analog signal, not trigger codes. It is kept, with "
                "the type MISC, and gives no events.",
                ConversionWarning,
                stacklevel=4,
            )
            continue
        source = {"code": name} if len(names) > 1 else {}
        found = mne_triggers.trigger_events(codes, status)
        events += [e | source for e in found if (e["type"], e["latency"]) not in known]
        if status:
            events += map(mne_events.boundary, mne_triggers.biosemi_pauses(data[index]))
    return events, analog


def _store_ica(dataset: Dataset, ica: mne.preprocessing.ICA, scale: NDArray[np.float64]) -> None:
    if getattr(ica, "current_fit", "unfitted") == "unfitted":
        raise MatlabFileError("ica must be a fitted mne.preprocessing.ICA")
    labels = dataset.channel_labels
    if missing := [name for name in ica.ch_names if name not in labels]:
        raise MatlabFileError(f"the ICA uses channels that the data lack: {', '.join(missing)}")
    channels = np.array([labels.index(name) for name in ica.ch_names])
    whitener = np.diag(1 / ica.pre_whitener_[:, 0]) if ica.noise_cov is None else ica.pre_whitener_
    whitener = whitener * scale[channels]
    axes = ica.pca_components_[: ica.n_components_]
    weights = ica.unmixing_matrix_ @ axes @ whitener
    maps = np.linalg.pinv(whitener) @ axes.T @ ica.mixing_matrix_
    sizes = np.sqrt(np.mean(maps**2, axis=0))  # EEGLAB's convention: activations in microvolts
    dataset.set_ica(weights * sizes[:, None], np.eye(len(channels)), maps / sizes, channels)
    if ica.exclude:
        marks = np.isin(np.arange(ica.n_components_), ica.exclude).astype(float)
        dataset.reject = {"gcompreject": marks}
