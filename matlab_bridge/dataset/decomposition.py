"""A dataset's ICA matrices, as EEGLAB understands them."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.limits import size_text
from matlab_bridge.matfile.values import (
    cell_array,
    empty,
    is_cell,
    is_empty,
    is_numeric,
    records_of,
    to_matlab,
)

_RESCALE_TOLERANCE = 1e-4
_MATRICES = ("icaweights", "icasphere", "icawinv")
_ARCHIVE = "effint_replaced_ica"
# Fields that describe components by their number, and would mislabel new ones.
_DESCRIPTIONS = {
    "etc": re.compile("ic_classification|icaweights_beforerms|icasphere_beforerms"),
    "dipfit": re.compile("model"),
    "reject": re.compile("gcompreject|icarej(?!.*col$).*"),
    "stats": re.compile("ica.*|comp.*"),
}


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
    inverse: Any = np.linalg.pinv(unmixing)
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
    raw: Any = fields.get(name)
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
    """Store weights, sphere and their inverse, and set aside what described the old components."""
    new = {name: to_matlab(np.asarray(m)) for name, m in zip(_MATRICES, matrices, strict=True)}
    new["icachansind"] = to_matlab(np.ravel(channels) + 1)
    read_decomposition(new, nbchan)
    if not is_empty(fields.get("icaweights")):
        _retire(fields)
    fields.update(new, icaact=empty())
    for reject in records_of(fields.get("reject")):
        if "gcompreject" in reject:
            reject["gcompreject"] = np.zeros((1, len(np.atleast_2d(new["icaweights"]))))


def _retire(fields: dict[str, Any]) -> None:
    """Move the old ICA, with its labels and dipoles, to the end of ``etc.effint_replaced_ica``."""
    old = {name: fields.get(name) for name in (*_MATRICES, "icachansind")}
    if not records_of(fields.get("etc")):
        previous = fields.get("etc")
        fields["etc"] = to_matlab({} if is_empty(previous) else {"previous_etc": previous})
    for table, names in _DESCRIPTIONS.items():
        for record in records_of(fields.get(table))[:1]:
            for name in filter(names.fullmatch, record):
                if not is_empty(record[name]):
                    old[f"{table}_{name}"], record[name] = record[name], empty()
    etc = fields["etc"]
    if "ic_classification" in etc.names:  # ICLabel's users test for the field, not its content
        etc.remove_field("ic_classification")
    etc.add_field(_ARCHIVE)
    earlier = etc.records[0][_ARCHIVE]
    entry = to_matlab({"format": 1, **old}, keep_class=True)
    etc.records[0][_ARCHIVE] = cell_array([*(earlier.flat if is_cell(earlier) else ()), entry])
