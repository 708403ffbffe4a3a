"""From MNE's ``Raw``, ``Epochs`` and ``ICA``, and the files that MNE reads, to a dataset."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from matlab_bridge.dataset.events import event_fields
from matlab_bridge.dataset.positions import set_channel_positions
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.interop.mne_export import volts_per_unit
from matlab_bridge.matfile import large
from matlab_bridge.matfile.files import check_is_content
from matlab_bridge.matfile.values import struct_array

Event = dict[str, Any]
_BLOCK_VALUES = 1 << 22
_BREAKS = ("boundary", "BAD boundary", "EDGE boundary", "New Segment/", "BAD_ACQ_SKIP")
_BIOSEMI_TRIGGER_BITS = 0xFFFF  # the higher bits report the amplifier's state
_TYPES_BY_LABEL = {"EOG": r"\b[vhlr]?eog", "ECG": r"\be[ck]g", "EMG": r"\bemg"}


def from_mne(recording: Any, ica: Any = None) -> Dataset:
    """Return ``mne.io.Raw`` or ``mne.Epochs`` as a dataset, in microvolts.

    Annotations, triggers on stim channels, and the events of epochs all become events.

    Parameters
    ----------
    recording
        It is not changed.
    ica : mne.preprocessing.ICA, optional
        A fitted decomposition of these channels, to store with them.
    """
    return _convert(recording, ica, np.dtype(np.float64))


def read_with_mne(path: Path) -> Dataset:
    """Read an EDF, BDF, BrainVision, Neuroscan or FIF file, in single precision as EEGLAB does."""
    check_is_content(path)
    try:
        with mne.use_log_level("warning"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*naming conventions")
            recording = _open(path)
            dataset = _convert(recording, None, np.dtype(np.float32))
    except Exception as error:  # MNE's readers raise anything at all on a damaged file
        cause = str(error).strip() or type(error).__name__
        raise MatlabFileError(f"{path}: it cannot be read as {path.suffix}: {cause}") from error
    for row in dataset.fields["chanlocs"].records:
        # These formats call every channel EEG.
        kinds = [k for k, text in _TYPES_BY_LABEL.items() if re.search(text, row["labels"], re.I)]
        row["type"] = kinds[0] if kinds and row["type"] == "EEG" else row["type"]
    dataset.fields["setname"] = path.stem
    data_file = next((Path(name) for name in getattr(recording, "filenames", ()) if name), None)
    dataset.origin = replace(dataset.origin, path=path.absolute(), data_file=data_file)
    return dataset


def _open(path: Path) -> Any:
    if path.name.lower().endswith((".fif", ".fif.gz")):
        return mne.read_epochs(path) if mne.what(path) == "epochs" else mne.io.read_raw_fif(path)
    reader = {"vhdr": "brainvision"}.get(suffix := path.suffix.lower()[1:], suffix)
    return getattr(mne.io, f"read_raw_{reader}")(path)


def _convert(recording: Any, ica: Any, dtype: np.dtype[Any]) -> Dataset:
    if not isinstance(recording, mne.io.BaseRaw | mne.BaseEpochs):
        raise MatlabFileError(f"expected mne.io.Raw or mne.Epochs, not {type(recording).__name__}")
    info, scale = recording.info, volts_per_unit(recording.info)[:, None]
    if isinstance(recording, mne.io.BaseRaw):
        data, xmin = _continuous(recording, scale, dtype), 0.0
        events = _raw_events(recording, data)
    else:
        epochs = recording if recording.preload else recording.copy().drop_bad(verbose="error")
        if not len(epochs):
            raise MatlabFileError("all of the epochs were dropped")
        data = (epochs.get_data(verbose="error") / scale).astype(dtype).transpose(1, 2, 0)
        xmin, events = epochs.tmin, _epoch_events(epochs)
    types = [kind.upper() for kind in info.get_channel_types()]
    dataset = Dataset.from_arrays(data, info["sfreq"], xmin=xmin, labels=info.ch_names, types=types)
    set_channel_positions(dataset, np.array([channel["loc"][:3] for channel in info["chs"]]))
    _store_events(dataset, events)
    if info["bads"]:
        dataset.fields["chanlocs"].add_field("status")
        for row in dataset.fields["chanlocs"].records:
            row["status"] = "bad" if row["labels"] in info["bads"] else "good"
    if ica is not None:
        _store_ica(dataset, ica, scale[:, 0])
    return dataset


def _continuous(raw: Any, scale: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    step = max(1, _BLOCK_VALUES // len(scale))
    blocks = (
        (raw.get_data(start=start, stop=start + step) / scale).ravel(order="F")
        for start in range(0, raw.n_times, step)
    )
    flat = large.collect(blocks, dtype, len(scale) * int(raw.n_times))
    return flat.reshape((len(scale), -1), order="F")


def _raw_events(raw: Any, data: NDArray[Any]) -> list[Event]:
    sfreq, notes = raw.info["sfreq"], raw.annotations
    suffixes = {Path(name).suffix.lower() for name in raw.filenames if name}
    events: list[Event] = []
    breaks: set[int] = set()
    for index, text in enumerate(map(str, notes.description)):
        sample = _snapped((notes.onset[index] - raw.first_time) * sfreq)
        event: Event = event_fields(notes.extras[index]) | {"type": text, "latency": sample + 1}
        event["duration"] = _snapped(notes.duration[index] * sfreq)
        if text in _BREAKS:
            edges = [sample, sample + event["duration"]] if text == "BAD_ACQ_SKIP" else [sample]
            breaks |= {int(np.ceil(edge)) for edge in edges}
            if text != "BAD_ACQ_SKIP":
                continue
        if text.lower().startswith("bad interval/"):  # BrainVision's
            event["code"], reason = text.split("/", 1)
            event["type"] = f"BAD_{reason or 'interval'}"
        elif ".eeg" in suffixes and "/" in text:  # as EEGLAB's BrainVision importer names them
            event["code"], event["type"] = text.split("/", 1)
        events.append(event | {"type": event["type"] or text})
    cuts = sorted(cut for cut in breaks if 0 < cut < raw.n_times)
    events += [{"type": "boundary", "latency": cut + 0.5, "duration": np.nan} for cut in cuts]
    return events + _triggers(raw, data, ".bdf" in suffixes)


def _triggers(raw: Any, data: NDArray[Any], biosemi: bool) -> list[Event]:
    names = [raw.ch_names[index] for index in mne.pick_types(raw.info, stim=True, exclude=())]
    combined = [name for name in names if name in ("STI 014", "STI101")]  # the rest are its bits
    events = []
    for name in combined[:1] or names:
        codes = np.rint(np.nan_to_num(data[raw.ch_names.index(name)])).astype(np.int64)
        codes = codes & _BIOSEMI_TRIGGER_BITS if biosemi else codes
        # A Biosemi line may rest at a level other than zero.
        changes = np.diff(codes, prepend=codes[0] if biosemi else 0) != 0
        starts = np.flatnonzero(changes & (codes != 0))
        events += [{"type": str(codes[start]), "latency": start + 1.0} for start in starts]
    return events


def _epoch_events(epochs: Any) -> list[Event]:
    sfreq, pnts = epochs.info["sfreq"], len(epochs.times)
    names = {code: name for name, code in epochs.event_id.items()}
    clock = float(getattr(epochs, "_raw_sfreq", sfreq))  # which differs after decimation
    table = epochs.metadata
    rows = (
        [] if table is None else table.astype(object).where(table.notna(), None).to_dict("records")
    )
    annotated = epochs.get_annotations_per_epoch(with_extras=True)
    events = []
    for trial, (sample, _, code) in enumerate(epochs.events):
        name, others = names[code], list(annotated[trial])
        twin = [n for n in others if n[2] == name and abs(n[0]) * sfreq < 1][:1]
        duration, extras = (twin[0][1], twin[0][3]) if twin else (0.0, {})
        locking = (0.0, duration, name, {**extras, **(rows[trial] if rows else {})})
        for onset, duration, text, extras in [locking, *(n for n in others if n not in twin)]:
            within = _snapped((onset - epochs.tmin) * sfreq)
            if within < 0 < within + duration * sfreq and str(text).lower().startswith("bad"):
                onset, within, duration = epochs.tmin, 0.0, duration + within / sfreq
            if -0.5 <= within < pnts - 0.5:
                event = {"type": "boundary" if text in _BREAKS else str(text)}
                numbers = {
                    "latency": trial * pnts + within + 1,
                    "duration": _snapped(duration * sfreq),
                    "epoch": trial + 1,
                    "urevent": round((sample / clock + onset) * sfreq + 1, 3),
                }
                events.append(event_fields(extras) | event | numbers)
    return events


def _store_events(dataset: Dataset, events: list[Event]) -> None:
    """An epoch's event comes with its latency in the recording in place of a urevent number."""
    end = dataset.pnts * dataset.trials + 0.5
    events = sorted((e for e in events if 0.5 <= e["latency"] <= end), key=lambda e: e["latency"])
    keys = [(event.get("urevent", event["latency"]), event["type"]) for event in events]
    if not dataset.is_epoched:
        keys = [(*key, index) for index, key in enumerate(keys)]  # type: ignore[misc]
    originals = dict(sorted(dict(zip(keys, events, strict=True)).items()))
    numbers = {key: number for number, key in enumerate(originals, 1)}
    if originals:
        dataset.fields["urevent"] = struct_array(
            (
                {n: v for n, v in event.items() if n not in ("epoch", "urevent")}
                | {"latency": k[0]}
                for k, event in originals.items()
            ),
            ("type", "latency"),
        )
    first = dict.fromkeys(("type", "latency", "duration"))
    dataset.add_events(
        first | event | {"urevent": numbers[key]} for key, event in zip(keys, events, strict=True)
    )


def _snapped(samples: float) -> float:
    """MNE keeps times in microseconds, which moves whole samples by a hair."""
    return float(round(samples) if abs(samples - round(samples)) < 0.01 else samples)


def _store_ica(dataset: Dataset, ica: Any, scale: NDArray[Any]) -> None:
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
