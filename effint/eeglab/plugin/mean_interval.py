"""A component's mean interval, and ``newtimef`` around it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import BoolArray, FloatArray, IntArray, nearest_int, round_half_away
from effint.eeglab.options import count, gather_options, is_empty, limits, matrix
from effint.eeglab.plugin.search import chosen_events, is_legacy, warn_of_defects
from effint.eeglab.plugin.tables import SOUND_RATE
from effint.eeglab.timef.ersp import Extras, TimefResult, copy_extras, run_timef
from effint.eeglab.timef.options import warn
from effint.errors import InputError
from effint.intervals.matlab.calls import mixed_units
from effint.recordings.dataset_intervals import DatasetIntervals, signals_of
from effint.recordings.events import event_samples, name_of
from effint.recordings.loading import load_recording
from effint.recordings.signals import Signals, choose_signals
from effint.storage.effints import EffintTable, MatlabStruct, effints_of
from effint.timefreq.coherence import RealOrComplex
from matlab_bridge import Dataset

# The plugin's constants, which it means as ms and applies to samples.
_SHORTEST, _NEAR_AN_END, _NARROWEST_TLIMITS = 20, 10, 256
# What the plugin hands to newtimef.
_DEFAULT_CYCLES = (3.0, 0.5)
_TIMEF_DEFAULTS = {"baseline": 0, "padratio": 1, "timesout": -1}


class _FullOutputs(NamedTuple):
    effint_ersp: FloatArray
    ersp: FloatArray
    itc: RealOrComplex
    powbase: FloatArray
    times: FloatArray
    freqs: FloatArray
    erspboot: FloatArray | BoolArray
    itcboot: FloatArray


class FullResult(_FullOutputs, Extras):
    """The outputs of `effint_newtimef_full`."""


class _IntervalOutputs(NamedTuple):
    ersp: FloatArray
    itc: RealOrComplex
    powbase: FloatArray
    times: FloatArray
    freqs: FloatArray
    erspboot: FloatArray | BoolArray
    itcboot: FloatArray


class IntervalResult(_IntervalOutputs, Extras):
    """The outputs of `effint_newtimef`."""


class _Request(NamedTuple):
    dataset: Dataset
    table: EffintTable
    kind: str
    row: int
    chosen: BoolArray
    legacy: bool
    effints: object


def get_mean_effint_for_component(
    EEG: object,
    EFFINTS: object,
    comp_num: int,
    event_types: object,
    *pairs: object,
    **keywords: object,
) -> MatlabStruct:
    """Average a component's intervals over the events.

    Intervals of 20 or less are left out, and so are the starts and ends within 10 of the outermost.
    All of this counts samples from the epoch's zero. With ``'legacy', 'off'``, or a result of
    `find_intervals` for ``EFFINTS``, it counts milliseconds.

    Parameters
    ----------
    EEG : dataset
    EFFINTS : array of dicts, or a result of `find_intervals`
    comp_num : int
        From 1.
    event_types : list of text or numbers
    *pairs, **keywords
        'legacy', which is 'on' by default.

    Returns
    -------
    dict
        ``left`` and ``right``, which are NaN if no interval is left.

    Examples
    --------
    >>> from effint.eeglab import get_mean_effint_for_component, pop_epoch
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-1, 2]).EEG
    >>> found = effint.find_intervals(EEG, ["stimulus"], channels=[3], min_length=0.2)
    >>> mean = get_mean_effint_for_component(EEG, found, 4, ["stimulus"])
    >>> 0 < mean.left < mean.right < 1500
    True
    """
    given = gather_options(pairs, keywords)
    request = _request("get_mean_effint_for_component", EEG, EFFINTS, comp_num, event_types, given)
    left, right = _mean_interval(request)
    return MatlabStruct(left=left, right=right)


def effint_newtimef_full(
    EEG: object,
    EFFINTS: object,
    comp_num: int,
    event_types: object,
    tlimits: ArrayLike | None = None,
    cycles: object = _DEFAULT_CYCLES,
    *pairs: object,
    **keywords: object,
) -> FullResult:
    """Run ``newtimef`` on a component's epochs, and mark its mean interval in the figure.

    Parameters
    ----------
    EEG : Dataset
        Epoched, with ICA.
    EFFINTS : array of dicts, or a result of `find_intervals`
    comp_num : int
        From 1.
    event_types : list of text or numbers
        The epochs that hold one of these are used.
    tlimits : [start, end], optional
        In ms; by default the whole epoch.
    cycles : float or sequence
    *pairs, **keywords
        The options of `newtimef`, and ``'legacy', 'off'``. 'winsize' is always the baseline's
        length.

    Returns
    -------
    effint_ersp, ersp, itc, powbase, times, freqs, erspboot, itcboot
        ``effint_ersp`` is the columns of ``ersp`` in the mean interval. The named tuple also has
        the attribute ``figure``.

    Examples
    --------
    >>> from effint.eeglab import effint_newtimef_full, pop_epoch
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-1, 2]).EEG
    >>> found = effint.find_intervals(EEG, ["stimulus"], channels=[3], min_length=0.2)
    >>> out = effint_newtimef_full(EEG, found, 4, ["stimulus"], [], 3, freqs=[8, 12], nfreqs=3)
    >>> len(out.effint_ersp), out.effint_ersp.size < out.ersp.size
    (3, True)
    """
    name, given = "effint_newtimef_full", gather_options(pairs, keywords)
    request = _request(name, EEG, EFFINTS, comp_num, event_types, _pop_legacy(given))
    dataset, interval = request.dataset, _needed_interval(request)
    whole = (1000 * dataset.xmin, 1000 * dataset.xmax)
    span = whole if is_empty(tlimits) else limits("tlimits", tlimits)
    options: dict[str, object] = {"title": f"{request.kind.capitalize()} {request.row + 1}"}
    options |= _timef_options(name, request, cycles, given)
    if (winsize := nearest_int(-dataset.xmin * dataset.srate)) > 0:
        options["winsize"] = winsize
    result = _timef(request, span, options, interval)
    first, last = (int(np.argmin(np.abs(result.times - edge))) for edge in interval)
    maps = _maps(result)
    return copy_extras(result, FullResult(maps.ersp[:, first : last + 1], *maps))


def effint_newtimef(
    EEG: object,
    EFFINTS: object,
    comp_num: int,
    event_types: object,
    cycles: object = _DEFAULT_CYCLES,
    *pairs: object,
    **keywords: object,
) -> IntervalResult:
    """Run ``newtimef`` on a component's mean interval alone, widened to at least 256 ms.

    Parameters
    ----------
    EEG, EFFINTS, comp_num, event_types, cycles, *pairs, **keywords
        As for `effint_newtimef_full`. There is no figure unless 'plotersp' or 'plotitc' is 'on'.

    Returns
    -------
    ersp, itc, powbase, times, freqs, erspboot, itcboot
        As for `newtimef`: maps (freqs, times) in dB, over times in ms and frequencies in Hz.

    Examples
    --------
    >>> from effint.eeglab import effint_newtimef, pop_epoch
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-1, 2]).EEG
    >>> found = effint.find_intervals(EEG, ["stimulus"], channels=[3], min_length=0.2)
    >>> effint_newtimef(EEG, found, 4, ["stimulus"], 3, freqs=[20, 30, 40]).freqs.tolist()
    [20.0, 30.0, 40.0]
    """
    name, given = "effint_newtimef", gather_options(pairs, keywords)
    request = _request(name, EEG, EFFINTS, comp_num, event_types, _pop_legacy(given))
    left, right = interval = _needed_interval(request)
    margin = max(math.ceil((_NARROWEST_TLIMITS - (right - left)) / 2), 0)
    options = {"plotersp": "off", "plotitc": "off"} | _timef_options(name, request, cycles, given)
    result = _timef(request, (left - margin, right + margin), options, interval)
    return copy_extras(result, _maps(result))


def read_effints(dataset: Dataset, EFFINTS: object) -> tuple[EffintTable, str]:
    """Return the table for this dataset's events, and whether it is of components or channels."""
    if isinstance(EFFINTS, DatasetIntervals):
        table, kind = effints_of(EFFINTS), EFFINTS.signal_kind
    else:
        table, kind = EffintTable.from_cell(EFFINTS), "component"
    if (columns := table.values.shape[1]) != len(dataset.event_types) + 1:
        raise InputError(
            f"EFFINTS was made for {columns - 1} events, but the dataset has "
            f"{len(dataset.event_types)}. Compute it again on this dataset."
        )
    return table, kind


def effint_signals(dataset: Dataset, EFFINTS: object, rows: IntArray) -> Signals:
    """The components, channels or pooled responses that these rows of the table are for."""
    if not isinstance(EFFINTS, DatasetIntervals):
        return choose_signals(dataset, "component", rows)
    if not len(EFFINTS.channels):
        return choose_signals(dataset, EFFINTS.signal_kind, rows)
    labels = tuple(EFFINTS.labels[row] for row in rows)
    filters = np.array([EFFINTS.responses[row].filter for row in rows])
    return replace(signals_of(EFFINTS), indices=rows, labels=labels, unmixing=filters)


def _maps(result: TimefResult) -> IntervalResult:
    """All of one condition's outputs but the last, its trials' transforms."""
    return IntervalResult._make(result[:-1])


def _pop_legacy(given: dict[str, object]) -> dict[str, object]:
    return {"legacy": given.pop("legacy", None)}


def _request(
    name: str,
    EEG: object,
    EFFINTS: object,
    comp_num: object,
    event_types: object,
    given: Mapping[str, object],
) -> _Request:
    legacy = is_legacy(name, given) and not isinstance(EFFINTS, DatasetIntervals)
    dataset = load_recording(EEG)
    table, kind = read_effints(dataset, EFFINTS)
    if isinstance(EFFINTS, DatasetIntervals):
        dataset = EFFINTS.dataset  # which has the ICA, if the search had to run one
    if (number := count("comp_num", comp_num)) > len(table.values):
        raise InputError(f"'comp_num' is {number}, but EFFINTS has {len(table.values)} {kind}s.")
    chosen = chosen_events(dataset, event_types)
    return _Request(dataset, table, kind, number - 1, chosen, legacy, EFFINTS)


def _mean_interval(request: _Request) -> tuple[float, float]:
    dataset = request.dataset
    _, left, right, offset = request.table.values[request.row, 1:][request.chosen].T
    if request.legacy:
        starts, lengths = (offset + left) % dataset.pnts, right - left
        zero = dataset.xmin * dataset.srate
    else:
        origins = (dataset.event_epochs - 1) * dataset.pnts
        origins = origins if dataset.is_epoched else event_samples(dataset)
        starts = (offset + left - 1 - origins[request.chosen]) * 1000 / dataset.srate
        lengths = (right - left) * 1000 / dataset.srate
        zero = 1000 * dataset.xmin * dataset.is_epoched
    starts, ends = starts[lengths > _SHORTEST], (starts + lengths)[lengths > _SHORTEST]
    starts = starts[starts > starts.min(initial=np.inf) + _NEAR_AN_END]
    ends = ends[ends < ends.max(initial=-np.inf) - _NEAR_AN_END]
    means = [float(round_half_away(e.mean() + zero)) if e.size else np.nan for e in (starts, ends)]
    if means[0] > means[1]:
        warn(
            f"The mean interval starts at {means[0]:g} and ends at {means[1]:g}, so it is empty. "
            "As in the plugin, the earliest starts and the latest ends are dropped, which can "
            "reverse it. Use more trials or a longer minimum length."
        )
    return means[0], means[1]


def _needed_interval(request: _Request) -> tuple[float, float]:
    if not request.dataset.is_epoched:
        raise InputError(f"{name_of(request.dataset)} is continuous. Cut it with pop_epoch first.")
    interval = _mean_interval(request)
    if np.isnan(interval).any():
        found = request.table.found[request.row, 1:][request.chosen].sum()
        unit = "samples" if request.legacy else "ms"
        raise InputError(
            f"{request.kind.capitalize()} {request.row + 1} has no mean interval. It has {found} "
            f"intervals for these events, and none is left once those of {_SHORTEST} {unit} or "
            f"less, and the edges within {_NEAR_AN_END} {unit} of the outermost, are dropped. Use "
            "more trials or a longer minimum length" + ", or 'legacy', 'off'." * request.legacy
        )
    return interval


def _timef_options(
    name: str, request: _Request, cycles: object, given: Mapping[str, object]
) -> dict[str, object]:
    defects = []
    if request.legacy and request.dataset.srate != SOUND_RATE:
        defects.append(mixed_units(request.dataset.srate))
    if is_empty(cycles):
        cycles = _DEFAULT_CYCLES
    if (
        request.legacy
        and not given
        and not np.array_equal(matrix("cycles", cycles).ravel(), _DEFAULT_CYCLES)
    ):
        defects.append("cycles is replaced by [3 0.5], as no option is given")
        cycles = _DEFAULT_CYCLES
    warn_of_defects(name, defects)
    return {"cycles": cycles, **_TIMEF_DEFAULTS, **given}


def _timef(
    request: _Request,
    tlimits: tuple[float, float],
    options: Mapping[str, object],
    interval: tuple[float, float],
) -> TimefResult:
    dataset = request.dataset
    start, end = ((limit / 1000 - dataset.xmin) * dataset.srate for limit in tlimits)
    early = int(request.legacy)  # the plugin takes these counts from 0 for counts from 1
    first = max(nearest_int(start) - early, 0)
    last = min(nearest_int(end) - early, dataset.pnts - 1)
    if last <= first:
        raise InputError(
            f"{tlimits[0]:g} to {tlimits[1]:g} ms lies outside the epoch, "
            f"{1000 * dataset.xmin:g} to {1000 * dataset.xmax:g} ms."
        )
    if not request.legacy:
        tlimits = (
            1000 * (dataset.xmin + first / dataset.srate),
            1000 * (dataset.xmin + last / dataset.srate),
        )
    signal = effint_signals(dataset, request.effints, np.array([request.row])).end_to_end(dataset)
    origins = (np.unique(dataset.event_epochs[request.chosen]) - 1) * dataset.pnts
    data = np.concatenate([signal.read(0, origin + first, origin + last) for origin in origins])
    return run_timef(data.T, data.shape[1], tlimits, dataset.srate, options, interval)
