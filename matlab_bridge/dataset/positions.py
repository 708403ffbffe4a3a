"""Electrode positions, between EEGLAB's axes and MNE's (right, front, up, in metres)."""

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.matfile.values import as_number, as_text, records_of

HEAD_RADIUS = 0.095
_NOSE_ANGLES = {"+X": 0, "+Y": 90, "-X": 180, "-Y": 270}


def channel_positions(dataset: Dataset) -> NDArray[np.float64]:
    """Return (channels, 3) in MNE's axes; NaN for a channel without a position."""
    rows = records_of(dataset.fields.get("chanlocs"))[: dataset.nbchan]
    table = np.full((dataset.nbchan, 5), np.nan)
    for index, row in enumerate(rows):
        table[index] = [as_number(row.get(name)) for name in ("X", "Y", "Z", "theta", "radius")]
    xyz = table[:, :3]
    lengths = np.linalg.norm(xyz, axis=1)
    known = np.isfinite(lengths) & (lengths > 0)
    if known.any():
        # EEGLAB stores no unit. A head's size tells metres, centimetres and millimetres apart.
        radius = np.median(lengths[known])
        fitting = [unit for unit in (1, 0.01, 0.001) if 0.05 < radius * unit < 0.15]
        xyz *= fitting[0] if fitting else HEAD_RADIUS / radius
    azimuth, tilt = np.radians(-table[~known, 3]), np.pi * table[~known, 4]
    xyz[~known] = HEAD_RADIUS * np.column_stack(
        [np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth), np.cos(tilt)]
    )
    nose = [as_text(info.get("nosedir")) for info in records_of(dataset.fields.get("chaninfo"))]
    turn = np.radians(90 - _NOSE_ANGLES.get("".join(nose).upper(), 0))
    flat = (xyz[:, 0] + 1j * xyz[:, 1]) * np.exp(1j * turn)
    positions = np.column_stack([flat.real, flat.imag, xyz[:, 2]])
    return np.where(np.isfinite(positions).all(axis=1, keepdims=True), positions, np.nan)


def set_channel_positions(dataset: Dataset, positions: NDArray[np.float64]) -> None:
    """Fill in all three of EEGLAB's coordinate systems, in mm, from positions in MNE's axes."""
    for row, (right, front, up) in zip(
        records_of(dataset.fields["chanlocs"]), 1000 * positions, strict=True
    ):
        length = float(np.linalg.norm([right, front, up]))
        if length > 0:
            azimuth = float(np.degrees(np.arctan2(-right, front)))
            elevation = float(np.degrees(np.arcsin(up / length)))
            row.update(X=float(front), Y=float(-right), Z=float(up))
            row.update(sph_theta=azimuth, sph_phi=elevation, sph_radius=length)
            row.update(theta=-azimuth, radius=0.5 - elevation / 180)
