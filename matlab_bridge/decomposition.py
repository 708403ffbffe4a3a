"""A dataset's ICA matrices, as EEGLAB understands them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.limits import size_text
from matlab_bridge.values import Struct, empty, is_empty, is_numeric, records_of, to_matlab

_RESCALE_TOLERANCE = 1e-4


class Decomposition(NamedTuple):
    """An ICA. The activations are ``unmixing @ samples[channels]``."""

    unmixing: NDArray[np.float64]  # (components, channels)
    mixing: NDArray[np.float64]  # (channels, components)
    channels: NDArray[np.int64]  # 0-based


def read_decomposition(fields: dict[str, Any], nbchan: int) -> Decomposition:
    """Return the stored ICA as it is after EEGLAB has loaded it."""
    weights, sphere = _matrix(fields, "icaweights"), _matrix(fields, "icasphere")
    if weights.shape[1] != sphere.shape[0]:
        raise MatlabFileError(
            f"icaweights is {size_text(weights.shape)} but icasphere {size_text(sphere.shape)}"
        )
    channels = _channels(fields, nbchan)
    if sphere.shape[1] != len(channels):
        raise MatlabFileError(f"it is made for {sphere.shape[1]} channels, not {len(channels)}")
    if len(weights) > len(channels):
        raise MatlabFileError(f"it has {len(weights)} components for {len(channels)} channels")
    unmixing = weights @ sphere
    inverse = np.linalg.pinv(unmixing)
    mixing = inverse if is_empty(fields.get("icawinv")) else _matrix(fields, "icawinv")
    if mixing.shape != inverse.shape:
        raise MatlabFileError(
            f"icawinv is {size_text(mixing.shape)} where {size_text(inverse.shape)} is needed"
        )
    if np.abs(inverse - mixing).mean() < _RESCALE_TOLERANCE:
        unmixing = (weights * np.sqrt((mixing**2).mean(axis=0))[:, np.newaxis]) @ sphere
        mixing = np.linalg.pinv(unmixing)
    return Decomposition(unmixing, mixing, channels)


def _matrix(fields: dict[str, Any], name: str) -> NDArray[np.float64]:
    raw = fields.get(name)
    if is_empty(raw) or not is_numeric(raw) or np.ndim(raw) > 2:
        raise MatlabFileError(f"{name} is not a matrix of real numbers")
    matrix = np.array(raw, dtype=float, ndmin=2)
    if not np.isfinite(matrix).all():
        raise MatlabFileError(f"{name} holds NaN or infinity")
    return matrix


def _channels(fields: dict[str, Any], nbchan: int) -> NDArray[np.int64]:
    if is_empty(fields.get("icachansind")):
        return np.arange(nbchan)
    numbers = _matrix(fields, "icachansind").ravel(order="F")
    wrong = numbers[(numbers < 1) | (numbers > nbchan) | (numbers % 1 != 0)]
    if wrong.size:
        raise MatlabFileError(f"icachansind names channel {wrong[0]:g}, and the data has {nbchan}")
    return numbers.astype(np.int64) - 1


def store_decomposition(
    fields: dict[str, Any],
    nbchan: int,
    matrices: tuple[ArrayLike, ArrayLike, ArrayLike],
    channels: ArrayLike,
) -> None:
    """Store weights, sphere and their inverse, and drop what described the old components."""
    names = ("icaweights", "icasphere", "icawinv")
    new = {name: to_matlab(np.asarray(m)) for name, m in zip(names, matrices, strict=True)}
    new["icachansind"] = to_matlab(np.ravel(channels) + 1)
    read_decomposition(new, nbchan)
    fields.update(new, icaact=empty())
    for reject in records_of(fields.get("reject")):
        if isinstance(fields["reject"], Struct) and "gcompreject" in reject:
            reject["gcompreject"] = np.zeros((1, len(np.atleast_2d(new["icaweights"]))))
