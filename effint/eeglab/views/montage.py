"""Electrodes' places and a dataset's ``chaninfo``, from MATLAB's structs."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray, IntArray
from effint.eeglab import options as read
from effint.errors import InputError
from effint.recordings.electrodes import read_electrodes
from matlab_bridge.matfile.values import View, as_number, as_text, to_python


class Montage(NamedTuple):
    """Each channel's label, its angle from the nose in radians, and its radius; NaN if unknown."""

    labels: list[str]
    angles: FloatArray
    radii: FloatArray

    @property
    def placed(self) -> IntArray:
        """The channels, from 0, that have a place."""
        return np.flatnonzero(np.isfinite(self.angles + self.radii))

    def only(self, channels: IntArray) -> "Montage":
        """Some of the channels."""
        labels = [self.labels[index] for index in channels]
        return Montage(labels, self.angles[channels], self.radii[channels])


def read_montage(name: str, value: object) -> Montage:
    """Read ``EEG.chanlocs``, a part of it, or a file of places."""
    if isinstance(value, Montage):
        return value
    if isinstance(value, str | os.PathLike):
        value = read_electrodes(Path(value).expanduser())
    rows = [_plain(row) for row in as_list(_plain(value))]
    records = [row for row in rows if isinstance(row, Mapping)]
    if len(records) != len(rows):
        raise InputError(f"{name!r} must be EEG.chanlocs, or a file of channel locations.")
    theta, radius = ([as_number(row.get(key)) for row in records] for key in ("theta", "radius"))
    labels = [as_text(row.get("labels")) for row in records]
    return Montage(labels, np.radians(np.array(theta, dtype=float)), np.array(radius, dtype=float))


def read_chaninfo(name: str, value: object) -> dict[str, object]:
    """Read ``EEG.chaninfo`` as the options of `topoplot` that it stands for."""
    info = _plain(value)
    if read.is_empty(info):
        return {}
    if not isinstance(info, Mapping):
        raise InputError(f"{name!r} must be a struct, such as EEG.chaninfo.")
    found = {key: info.get(key) for key in ("nosedir", "shrink", "plotrad", "icachansind")}
    found |= read.gather_options(as_list(info.get("topoplot", [])), {})
    return {key: own for key, own in found.items() if not read.is_empty(own)}


def cell_items(value: object) -> list[object]:
    """The items of a cell array, however it came."""
    items = _plain(value)
    if isinstance(items, np.ndarray) and items.dtype == object:
        return list(items.ravel(order="F"))
    return list(items) if isinstance(items, list | tuple) else [items]


def _plain(value: object) -> object:
    return to_python(value) if isinstance(value, View) else value
