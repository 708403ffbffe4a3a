"""Run ICLabel's network, by mne-icalabel, on a dataset's components."""

import warnings
from importlib.util import find_spec

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.errors import InputError
from effint.recordings.events import name_of
from effint.recordings.ica_samples import clean_blocks
from effint.recordings.typed import find_label
from matlab_bridge import Dataset
from matlab_bridge.dataset.positions import channel_positions, set_channel_positions
from matlab_bridge.interop.mne_export import to_mne, to_mne_ica

_FEWEST_CHANNELS = 8  # with fewer, a scalp map is mostly interpolation
_LONGEST = 600  # seconds; the spectra and autocorrelations have long settled by then
_HIGHPASS = 1.0  # Hz, as for the data that ICLabel was trained on
_BATCH = 16  # components at a time, at most


def can_classify() -> bool:
    """Whether the extra is installed."""
    return all(find_spec(name) for name in ("mne_icalabel", "onnxruntime"))


def class_probabilities(dataset: Dataset) -> FloatArray:
    """Return (components, 7), in ICLabel's order of classes."""
    if not can_classify():
        raise InputError(
            f"{name_of(dataset)} has no ICLabel classes for its ICA. Run ICLabel in EEGLAB, or "
            'install it here: pip install "effint[iclabel]".'
        )
    from mne_icalabel.iclabel import get_iclabel_features, run_iclabel

    unmixing, mixing, channels = dataset.ica()
    positions = _positions(dataset, channels)
    placed = np.isfinite(positions).all(axis=1)
    maps = mixing[placed] - mixing[placed].mean(axis=0)  # the network knows the average reference
    sources = _sources(dataset, unmixing, channels)
    # mne-icalabel unmixes by the maps' inverse. Re-referenced, only a part of them still has one.
    size, features = min(_BATCH, len(maps) // 2), []
    for first in range(0, len(sources), size):
        own = maps[:, first : first + size]
        data = np.tensordot(own, sources[first : first + size], 1)
        part = Dataset.from_arrays(
            data, round(dataset.srate), labels=list(map(str, range(len(own))))
        )
        set_channel_positions(part, positions[placed])
        part.set_ica(np.linalg.pinv(own), np.eye(len(own)), own, np.arange(len(own)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of a reference and filters that MNE has no record of
            features.append(get_iclabel_features(to_mne(part), to_mne_ica(part)))
    joined = (np.nan_to_num(np.concatenate(kind, axis=-1)) for kind in zip(*features, strict=True))
    return np.asarray(run_iclabel(*joined, backend="onnx"), dtype=np.float64)


def _positions(dataset: Dataset, channels: IntArray) -> FloatArray:
    """The file's own or, if it has too few, those of the 10-05 system by label."""
    positions = channel_positions(dataset)[channels]
    if np.isfinite(positions[:, 0]).sum() < _FEWEST_CHANNELS:
        import mne

        montage = mne.channels.make_standard_montage("spherical_1005")
        labels = [dataset.channel_labels[channel] for channel in channels]
        positions[:] = np.nan
        for name, position in montage.get_positions()["ch_pos"].items():
            if (index := find_label(labels, name)) is not None:
                positions[index] = position
    if (count := np.isfinite(positions[:, 0]).sum()) < _FEWEST_CHANNELS:
        raise InputError(
            f"ICLabel needs the positions or the standard labels of at least {_FEWEST_CHANNELS} "
            f"channels, and the ICA of {name_of(dataset)} has {count}."
        )
    return positions


def _sources(dataset: Dataset, unmixing: FloatArray, channels: IntArray) -> FloatArray:
    """(components, samples), or (components, samples, epochs), without what is marked or NaN."""
    parts, length = [], 0
    for block in clean_blocks(dataset, channels, _HIGHPASS):
        if not dataset.is_epoched or block.shape[1] == dataset.pnts:
            parts.append(unmixing @ block)
            length += block.shape[1]
        if length >= _LONGEST * dataset.srate:
            break
    if length < dataset.srate:
        raise InputError(f"ICLabel needs a second of good data, and {name_of(dataset)} has less.")
    if dataset.is_epoched:
        return np.stack(parts, axis=-1)
    return np.concatenate(parts, axis=1)[:, : round(_LONGEST * dataset.srate)]
