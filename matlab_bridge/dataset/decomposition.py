"""A dataset's ICA matrices, as EEGLAB understands them."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile.limits import size_text
from matlab_bridge.matfile.values import (
    Struct,
    cell_array,
    empty,
    first_record,
    is_cell,
    is_empty,
    is_numeric,
    records_of,
    to_matlab,
)

_RESCALE_TOLERANCE = 1e-4  # EEGLAB rescales only if icawinv is this near the inverse
_RANK_TOLERANCE = 1e-13  # above the rounding of double precision, and below any real signal
_SETTLED = 1e-12  # scales this near 1 are rounding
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


def pseudoinverse(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """Invert as far as the rank goes, which a new reference lowers by one."""
    return np.asarray(np.linalg.pinv(matrix, rtol=_RANK_TOLERANCE), np.float64)


def read_decomposition(fields: dict[str, Any], nbchan: int) -> Decomposition:
    """Return the stored ICA as it is after EEGLAB has loaded it."""
    ica = stored_decomposition(fields, nbchan)
    if len(ica.unmixing) > len(ica.channels):
        raise MatlabFileError(
            f"it has {len(ica.unmixing)} components for {len(ica.channels)} channels"
        )
    scales = _scales(ica)
    if scales is None:
        return ica
    unmixing = (_matrix(fields, "icaweights") * scales) @ _matrix(fields, "icasphere")
    return Decomposition(unmixing, pseudoinverse(unmixing), ica.channels)


def _scales(ica: Decomposition) -> NDArray[np.float64] | None:
    """What gives each map an RMS of 1; None where EEGLAB leaves the scale alone."""
    if np.abs(pseudoinverse(ica.unmixing) - ica.mixing).mean() >= _RESCALE_TOLERANCE:
        return None
    squares = ica.mixing**2
    if len(squares) == 1:  # MATLAB's mean of a single row is one number
        squares = np.full_like(squares, squares.mean())
    return np.sqrt(squares.mean(axis=0))[:, np.newaxis]


def stored_decomposition(fields: dict[str, Any], nbchan: int) -> Decomposition:
    """Return the ICA unscaled. It has more components than channels after one was removed."""
    weights, sphere = _matrix(fields, "icaweights"), _matrix(fields, "icasphere")
    if weights.shape[1] != sphere.shape[0]:
        raise MatlabFileError(
            f"icaweights is {size_text(weights.shape)} but icasphere {size_text(sphere.shape)}"
        )
    channels = _channels(fields, nbchan)
    if sphere.shape[1] != len(channels):
        raise MatlabFileError(f"it is made for {sphere.shape[1]} channels, not {len(channels)}")
    unmixing = weights @ sphere
    missing = is_empty(fields.get("icawinv"))
    mixing = pseudoinverse(unmixing) if missing else _matrix(fields, "icawinv")
    if mixing.shape != unmixing.T.shape:
        raise MatlabFileError(
            f"icawinv is {size_text(mixing.shape)} where {size_text(unmixing.T.shape)} is needed"
        )
    return Decomposition(unmixing, mixing, channels)


def settle_decomposition(fields: dict[str, Any], nbchan: int, checks: int = 1) -> None:
    """Store the ICA as EEGLAB holds it after some `checks`: complete, and its maps' RMS 1.

    Each check rescales. Their number matters once the maps have lost rank, as by a new reference.
    """
    if is_empty(fields.get("icaweights")) or is_empty(fields.get("icasphere")):
        fields.update({name: empty() for name in (*_MATRICES, "icaact")})
        return
    ica = stored_decomposition(fields, nbchan)
    fields.update(icawinv=to_matlab(ica.mixing), icachansind=to_matlab(ica.channels + 1))
    for _ in range(checks):
        scales = _scales(stored_decomposition(fields, nbchan))
        if scales is None or np.abs(scales - 1).max() <= _SETTLED:
            break
        weights = _matrix(fields, "icaweights") * scales
        mixing = pseudoinverse(weights @ _matrix(fields, "icasphere"))
        fields.update(icaweights=to_matlab(weights), icawinv=to_matlab(mixing), icaact=empty())


def store_mixing(fields: dict[str, Any], mixing: NDArray[np.float64], channels: ArrayLike) -> None:
    """Give the same components new maps, on `channels` from 0, and weights that invert those."""
    if not mixing.size:
        remove_decomposition(fields)
        return
    fields.update(icawinv=to_matlab(mixing), icaweights=to_matlab(pseudoinverse(mixing)))
    fields.update(icasphere=to_matlab(np.eye(len(mixing))), icaact=empty())
    fields["icachansind"] = to_matlab(np.ravel(channels) + 1)


def remove_decomposition(fields: dict[str, Any]) -> None:
    """Move the ICA, if there is one, to ``etc.effint_replaced_ica``."""
    if not is_empty(fields.get("icaweights")):
        _retire(fields)
    fields.update({name: empty() for name in (*_MATRICES, "icachansind", "icaact")})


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


def keep_components(fields: dict[str, Any], ica: Decomposition, kept: NDArray[np.int64]) -> None:
    """Keep some components, from 0, with their ICLabel classes and dipoles."""
    weights = _matrix(fields, "icaweights")
    fields.update(icaweights=to_matlab(weights[kept]), icawinv=to_matlab(ica.mixing[:, kept]))
    classes = first_record(first_record(fields.get("etc")).get("ic_classification"))
    labels = first_record(classes.get("ICLabel"))
    if np.shape(labels.get("classifications", ()))[:1] == (len(weights),):
        labels["classifications"] = labels["classifications"][kept]
    dipfit = first_record(fields.get("dipfit"))
    if len(models := records_of(dipfit.get("model"))) == len(weights):
        dipfit["model"] = Struct(dipfit["model"].names, [models[n] for n in kept], (1, len(kept)))
