"""The plugin's searches: on one row of numbers, and on a whole dataset."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from effint._support.numbers import BoolArray, FloatArray, nearest_int
from effint.eeglab.options import Option, gather_options, matrix, number, read_options, switch
from effint.eeglab.plugin.tables import (
    defects_in_effect,
    search_corrected,
    search_legacy,
)
from effint.errors import EffintWarning, InputError
from effint.intervals.matlab.calls import PluginCall, plugin_rules
from effint.intervals.negentropy.vnd import negentropy, search_one_pass, search_rows, search_rules
from effint.intervals.scan import warn_of_faults
from effint.recordings.events import type_names, unknown_type
from effint.recordings.loading import load_recording
from effint.recordings.signals import choose_channels, choose_components
from effint.recordings.typed import match_types
from effint.storage.effints import MatlabStruct
from matlab_bridge import Dataset

_TIMES = ("left_ms", "right_ms", "constraint_left_ms", "constraint_right_ms")


def calcnegentropy(x: ArrayLike) -> float:
    """Return m3²/12 + (m4 − 3·m2²)²/48, where the m are the raw moments of ``x``.

    Parameters
    ----------
    x : array, shape (samples,)
        It is not standardised, so the result depends on its mean and its unit.

    Returns
    -------
    float

    Examples
    --------
    >>> from effint.eeglab import calcnegentropy
    >>> round(48 * calcnegentropy([1, -1]))
    4
    """
    return float(negentropy(_row(x)))


def effectiveinterval(
    x: ArrayLike,
    limit: float = 0,
    offset: float = 0,
    constraint_left: float = 0,
    constraint_right: float = 0,
    superiority: float = 1,
    min_len: float = 3,
) -> MatlabStruct:
    """Search the first ``limit`` samples of ``x`` by VND for the interval of highest negentropy.

    Parameters
    ----------
    x : array, shape (samples,)
    limit : int
        0 for all the samples.
    offset : float
        Where ``x`` begins in the recording; it is only handed back.
    constraint_left, constraint_right : int
        The preferred samples, from 1.
    superiority : float
        An interval outside the constraints yields to any with 1/``superiority`` of its negentropy.
    min_len : int
        In samples.

    Returns
    -------
    dict
        ``negentropy``, ``left`` and ``right`` (samples from 1), and ``offset``.

    Examples
    --------
    >>> from effint.eeglab import effectiveinterval
    >>> found = effectiveinterval(np.repeat([0, 5, 0], [30, 20, 50]))
    >>> 31 <= found.left < found.right <= 50
    True
    """
    row = _row(x)
    zone = (
        _samples("constraint_left", constraint_left) - 1,
        _samples("constraint_right", constraint_right) - 1,
    )
    factor, shortest = number("superiority", superiority), int(number("min_len", min_len))
    rules = plugin_rules(len(row), _samples("limit", limit), zone, factor, shortest)
    return _interval(search_rows(row[None], rules)[0], offset)


def effectiveinterval2(x: ArrayLike, limit: float = 0, offset: float = 0) -> MatlabStruct:
    """Find the interval of highest negentropy by the plugin's earlier search, in one pass.

    Parameters
    ----------
    x, limit, offset
        As for `effectiveinterval`.

    Returns
    -------
    dict
        ``negentropy``, ``left`` and ``right`` (samples from 1), and ``offset``.

    Examples
    --------
    >>> from effint.eeglab import effectiveinterval2
    >>> effectiveinterval2(np.repeat([0, 5, 0], [30, 20, 50])).left
    31
    """
    row = _row(x)
    top = search_rules(len(row), 0, limit=_samples("limit", limit)).top
    return _interval(search_one_pass(row, top), offset)


def _row(x: ArrayLike) -> FloatArray:
    values = matrix("x", x)
    if not values.size or values.squeeze().ndim > 1:
        raise InputError(f"'x' has the shape {values.shape}; it must be one row of numbers.")
    return values.ravel()


def _samples(name: str, value: object) -> int:
    return nearest_int(number(name, value))


def _interval(best: Sequence[float] | FloatArray, offset: float) -> MatlabStruct:
    left, right = int(best[1]) + 1, int(best[2]) + 1
    return MatlabStruct(negentropy=float(best[0]), left=left, right=right, offset=offset)


class _Calculation(Protocol):
    def __call__(
        self,
        EEG: object,
        eventtypes: object,
        left_ms: float,
        right_ms: float,
        constraint_left_ms: float = ...,
        constraint_right_ms: float = ...,
        superiority: float = ...,
        min_len_ms: float = ...,
        *pairs: object,
        **keywords: object,
    ) -> NDArray[np.object_]: ...


def _variant(name: str, variant: str, summary: str) -> _Calculation:
    def calculate(
        EEG: object,
        eventtypes: object,
        left_ms: float,
        right_ms: float,
        constraint_left_ms: float = 0,
        constraint_right_ms: float = 0,
        superiority: float = 1,
        min_len_ms: float = 5,
        *pairs: object,
        **keywords: object,
    ) -> NDArray[np.object_]:
        """{summary}

        Parameters
        ----------
        EEG : Dataset
            With ICA.
        eventtypes : list of text or numbers
        left_ms, right_ms : float
            How far the window reaches before and after each event.
        constraint_left_ms, constraint_right_ms, superiority : float
            The preferred part of the window; see `effectiveinterval`.
        min_len_ms : float
        *pairs, **keywords
            ``'legacy', 'off'`` removes the plugin's defects.

        Returns
        -------
        EFFINTS : object array of dicts, shape (components, events + 1)
            ``offset + left`` and ``offset + right`` are samples of the data laid end to end,
            from 1. Events of other types have a ``negentropy`` of −1.

        Examples
        --------
        >>> from effint.eeglab import {name}, pop_editset, pop_select
        >>> EEG = pop_select("effint-demo/demo.set", "time", [0, 12])
        >>> EEG = pop_editset(EEG, "icaweights", np.eye(13)[:2], "icasphere", np.eye(13))
        >>> EFFINTS = {name}(EEG, ["stimulus"], 500, 1500, legacy="off")
        >>> EFFINTS.shape == (2, len(EEG.event) + 1)
        True
        """
        given = (
            left_ms,
            right_ms,
            constraint_left_ms,
            constraint_right_ms,
            superiority,
            min_len_ms,
        )
        names = (*_TIMES, "superiority", "min_len_ms")
        call = PluginCall(variant, *map(number, names, given))
        return _calculate(name, EEG, eventtypes, call, gather_options(pairs, keywords))

    calculate.__name__ = calculate.__qualname__ = name
    calculate.__doc__ = (calculate.__doc__ or "").format(summary=summary, name=name)
    return calculate


_MEAN = "Find each event's interval in each component's ERSP: the mean over the best frequencies."
calceffectiveintervals = _variant("calceffectiveintervals", "mean", _MEAN)
calceffectiveintervals_ersp_mean = _variant("calceffectiveintervals_ersp_mean", "mean", _MEAN)
calceffectiveintervals_ersp_max = _variant(
    "calceffectiveintervals_ersp_max", "max", "Find each event's interval at its best frequency."
)
calceffectiveintervals_ersp_union = _variant(
    "calceffectiveintervals_ersp_union", "union", "Find what the best frequencies' intervals span."
)
calceffectiveintervals_ampl = _variant(
    "calceffectiveintervals_ampl", "ampl", "Find each event's interval in the activations."
)


def lazorenko_calceffectiveintervals(
    EEG: object,
    eventtypes: object,
    left_ms: float,
    right_ms: float,
    *pairs: object,
    **keywords: object,
) -> NDArray[np.object_]:
    """Find each event's interval in the channels, in a window that ends at the next event.

    Parameters
    ----------
    EEG, eventtypes, left_ms, right_ms, *pairs, **keywords
        As for `calceffectiveintervals_ampl`, but no ICA is needed.

    Returns
    -------
    EFFINTS : object array of dicts, shape (channels, events + 1)

    Examples
    --------
    >>> from effint.eeglab import lazorenko_calceffectiveintervals, pop_select
    >>> EEG = pop_select("effint-demo/demo.set", "time", [0, 12])
    >>> len(lazorenko_calceffectiveintervals(EEG, ["stimulus"], 0, 500, legacy="off"))
    13
    """
    call = PluginCall("lazorenko", number("left_ms", left_ms), number("right_ms", right_ms))
    given = gather_options(pairs, keywords)
    return _calculate("lazorenko_calceffectiveintervals", EEG, eventtypes, call, given)


def _calculate(
    name: str, EEG: object, eventtypes: object, call: PluginCall, given: Mapping[str, object]
) -> NDArray[np.object_]:
    legacy = is_legacy(name, given)
    dataset = load_recording(EEG)
    if max(call.left_ms, 0) + call.right_ms <= 0:
        raise InputError(
            f"left_ms is {call.left_ms:g} and right_ms {call.right_ms:g}, which leaves no window. "
            "Both count away from the event: 500, 1500 is −500 to 1500 ms."
        )
    chosen = chosen_events(dataset, eventtypes)
    signals = (choose_channels if call.variant == "lazorenko" else choose_components)(dataset)
    if not legacy:
        return search_corrected(dataset, signals, chosen, call).to_dicts()
    table, faults = search_legacy(dataset, signals, chosen, call)
    warn_of_faults(faults, "a placeholder or NaN")
    warn_of_defects(name, defects_in_effect(dataset, chosen, call))
    return table.to_dicts()


def is_legacy(function: str, given: Mapping[str, object]) -> bool:
    """Read options of which 'legacy' is the only one."""
    return bool(read_options(function, given, {"legacy": Option(True, switch)})["legacy"])


def chosen_events(dataset: Dataset, types: object) -> BoolArray:
    """Mark the events of these types. Scripts often list types that some of their files lack."""
    chosen, missing = match_types(dataset.event_types, type_names(types))
    if not chosen.any():
        raise unknown_type(dataset, missing)
    if missing:
        warnings.warn(str(unknown_type(dataset, missing)), EffintWarning, stacklevel=4)
    return chosen


def warn_of_defects(function: str, defects: Sequence[str]) -> None:
    """Say in one warning how the plugin's defects changed a result."""
    if defects:
        warnings.warn(
            f"{function} keeps the defects of the 2015 plugin, and they change this result: "
            f"{'; '.join(defects)}. Pass 'legacy', 'off' to remove them.",
            EffintWarning,
            stacklevel=4,
        )
