"""Recompute what MATLAB exported, and say whether, where and why it differs."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from effint._support import checks as check
from effint._support.numbers import BoolArray, FloatArray
from effint.eeglab.plugin.tables import search_corrected, search_legacy
from effint.eeglab.timef.ersp import newtimef
from effint.errors import EffintWarning, InputError
from effint.intervals.matlab.calls import PluginCall
from effint.recordings.events import event_samples, events_of_types, type_names
from effint.recordings.loading import load_recording
from effint.recordings.signals import Signals, choose_components
from effint.storage.effints import FIELDS, EffintTable
from effint.storage.exports import Export, read_export
from effint.timefreq.coherence import RealOrComplex
from matlab_bridge import Dataset

VARIANTS = ("mean", "max", "union", "ampl")
TOLERANCE = 0.05  # of the negentropy; single precision moves it by up to 1.4% on real EEG
# In dB for power. They pass single precision, and no change of a setting.
_TIMEF_TOLERANCES = {"ersp": 0.01, "itc": 0.001, "powbase": 0.01, "times": 1e-6, "freqs": 1e-6}
_ICA_TOLERANCE = 1e-3  # of 1 − |cos| between two unmixing rows
_DOUBLE_PRECISION = 1e-7  # a smaller relative error cannot come from single precision
_WORST_CASES = 3  # listed for each quantity: enough to see a pattern
_FEW = 0.1  # of the entries: more than near ties explain, so that a setting must differ
_NEARLY_NONE = 0.05  # of the entries: what may still differ once the right setting is found
_DECIMALS = 9  # of a setting in ms, which drops what turning seconds into ms added
_CALL_ARGUMENTS = 7  # of calceffectiveintervals, between EEG and its options


@dataclass(frozen=True)
class Quantity:
    """How one quantity agrees. Each of the ``worst`` cases has its place, and both values."""

    name: str
    compared: int
    differing: int
    largest_error: float
    tolerance: float
    worst: list[dict[str, object]] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    """What `compare_export` returns: the ``quantities``, and likely ``causes`` of differences."""

    quantities: list[Quantity]
    causes: list[str]
    made_by: dict[str, object]

    @property
    def agrees(self) -> bool:
        """Whether everything is within its tolerance."""
        return not any(quantity.differing for quantity in self.quantities)


def compare_export(
    source: object,
    export: str | os.PathLike[str],
    events: object = None,
    window: tuple[float, float] = (-0.5, 1.5),
    *,
    variant: str = "mean",
    min_length: float = 0.005,
    constraint: tuple[float, float] = (0, 0),
    superiority: float = 1,
    legacy: bool = True,
    variable: str | None = None,
    tolerance: float = TOLERANCE,
) -> Comparison:
    """Check results from MATLAB against effint's own on the same dataset.

    Parameters
    ----------
    source : path or Dataset
    export : path
        A MAT file from ``effint_export.m``, which brings its settings, or with a bare EFFINTS.
    events, window, variant, min_length, constraint, superiority, legacy
        How a bare EFFINTS was made, in seconds. ``variant`` is "mean", "max", "union" or "ampl".
        By default the events are those that have intervals in it.
    variable : str, optional
        Its name, if the file has several.
    tolerance : float
        For the negentropy, relative. Positions must be equal.

    Returns
    -------
    Comparison
        ``agrees``; each of the ``quantities`` with its worst cases; and likely ``causes``.

    Examples
    --------
    >>> from scipy.io import savemat
    >>> from effint.eeglab import calceffectiveintervals, pop_editset, pop_select
    >>> EEG = pop_select("effint-demo/demo.set", "time", [0, 12])
    >>> EEG = pop_editset(EEG, "icaweights", np.eye(13)[:2], "icasphere", np.eye(13))
    >>> EFFINTS = calceffectiveintervals(EEG, ["stimulus"], 500, 1500, legacy="off")
    >>> savemat("export.mat", {"EFFINTS": EFFINTS})  # as MATLAB's save would
    >>> effint.compare_export(EEG, "export.mat", legacy=False).agrees
    True
    """
    dataset, theirs = load_recording(source), read_export(Path(export), variable)
    times = [
        1000 * t for t in (*check.span("window", window), *check.numbers("constraint", constraint))
    ]
    numbers = [-times[0], *times[1:], superiority, 1000 * check.finite("min_length", min_length)]
    if theirs.inputs:
        (events, *numbers), variant = theirs.inputs[:_CALL_ARGUMENTS], theirs.variant or variant
        legacy = "off" not in [
            item for item in theirs.inputs[_CALL_ARGUMENTS:] if isinstance(item, str)
        ]
    if not 2 <= len(numbers) < _CALL_ARGUMENTS:
        raise InputError("The settings must be those of calceffectiveintervals, after EEG.")
    numbers = [round(check.finite("a setting", number), _DECIMALS) for number in numbers]
    call = PluginCall(check.one_of("variant", variant, VARIANTS), *numbers)
    signals, quantities, causes = _signals(dataset, theirs)
    shape = len(signals.labels), len(dataset.event_types) + 1
    if (found := theirs.table.values.shape[:2]) != shape:
        worst: list[dict[str, object]] = [
            {"where": "components x (events + 1)", "matlab": found, "effint": shape}
        ]
        cause = "The export is of another dataset, or events or components changed since."
        return Comparison([Quantity("size", 1, 1, 1, 0, worst)], [cause], theirs.made_by)
    their_types = tuple(np.array(dataset.event_types)[theirs.table.found[:, 1:].any(axis=0)])
    wanted = type_names(their_types if events is None else events)
    run = _Run(dataset, signals, events_of_types(dataset, wanted, need_all=False), call, legacy)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EffintWarning)
        intervals = _interval_quantities(
            theirs.table, run.table(), check.positive("tolerance", tolerance)
        )
        causes += _causes(run, theirs, intervals, their_types)
        timef = list(_timef_quantities(run, theirs.newtimef)) if theirs.newtimef else []
    if any(quantity.differing for quantity in timef):
        causes.append("newtimef differs: another EEGLAB than 2024.2, or the samples changed since.")
    return Comparison([*quantities, *intervals, *timef], causes, theirs.made_by)


@dataclass(frozen=True)
class _Run:
    dataset: Dataset
    signals: Signals
    chosen: BoolArray
    call: PluginCall
    legacy: bool

    def table(self) -> EffintTable:
        if self.legacy:
            return search_legacy(self.dataset, self.signals, self.chosen, self.call)[0]
        return search_corrected(self.dataset, self.signals, self.chosen, self.call)


def _signals(dataset: Dataset, theirs: Export) -> tuple[Signals, list[Quantity], list[str]]:
    """The components to recompute: the export's own if it has them, checked against the file's."""
    from scipy.optimize import linear_sum_assignment

    if theirs.unmixing is None or theirs.channels is None:
        return choose_components(dataset), [], []
    count, channels = len(theirs.unmixing), theirs.channels
    if (
        theirs.unmixing.shape[1] != len(channels)
        or not np.isin(channels, range(dataset.nbchan)).all()
    ):
        raise InputError(f"The export's ICA does not fit the dataset's {dataset.nbchan} channels.")
    signals = Signals(
        "component", np.arange(count), ("",) * count, count, channels, theirs.unmixing
    )
    if not dataset.has_ica:
        return signals, [], ["The dataset has no ICA, so the export's is used unchecked."]
    ours, _, used = dataset.ica()
    errors = np.ones(max(count, len(ours)))
    if np.array_equal(used, channels):
        units = [
            rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in (theirs.unmixing, ours)
        ]
        distances = 1 - np.abs(units[0] @ units[1].T)
        rows, partners = linear_sum_assignment(distances)
        errors[rows] = distances[rows, partners].clip(0)
    quantity = _quantity(
        "ica", errors, _ICA_TOLERANCE, 1 - errors, np.ones(len(errors)), "component {}"
    )
    cause = "The ICAs differ beyond order and sign: one was run again. The rest uses the export's."
    return signals, [quantity], [cause] * bool(quantity.differing)


def _quantity(
    name: str,
    errors: FloatArray,
    tolerance: float,
    theirs: RealOrComplex,
    ours: RealOrComplex,
    place: str,
) -> Quantity:
    """``place`` words a position that counts from 1."""
    both_nan = np.isnan(theirs) & np.isnan(ours)
    errors = np.where(
        both_nan | (theirs == ours), 0, np.nan_to_num(errors, nan=np.inf, posinf=np.inf)
    )
    worst: list[dict[str, object]] = []
    for flat in np.argsort(-errors, axis=None, kind="stable")[:_WORST_CASES]:
        at = np.unravel_index(flat, errors.shape)
        if errors[at] > tolerance:
            values = [float(abs(v[at]) if np.iscomplexobj(v) else v[at]) for v in (theirs, ours)]
            where = place.format(*(index + 1 for index in at))
            worst.append({"where": where, "matlab": values[0], "effint": values[1]})
    differing = int((errors > tolerance).sum())
    return Quantity(name, errors.size, differing, float(errors.max(initial=0)), tolerance, worst)


def _interval_quantities(
    theirs: EffintTable, ours: EffintTable, tolerance: float
) -> list[Quantity]:
    quantities, searched = [], int((theirs.found | ours.found).sum())
    for index, name in enumerate(FIELDS):
        one, other = theirs.values[..., index], ours.values[..., index]
        errors = np.abs(one - other) / (
            1 if index else np.maximum(np.abs(other), np.finfo(float).tiny)
        )
        own = _quantity(name, errors, 0 if index else tolerance, one, other, "EFFINTS{{{}, {}}}")
        quantities.append(replace(own, compared=max(searched, own.differing)))
    return quantities


def _timef_quantities(run: _Run, theirs: dict[str, Any]) -> Iterator[Quantity]:
    dataset, row = run.dataset, check.whole("component", theirs["component"]) - 1
    signal = run.signals.end_to_end(dataset).only(slice(row, row + 1))
    axis = dataset.pnts, (1000 * dataset.xmin, 1000 * dataset.xmax), dataset.srate
    data = signal.read(0, 0, int(signal.last[0]))
    ours = newtimef(data, *axis, *theirs["inputs"], plotersp="off", plotitc="off")
    for name, tolerance in _TIMEF_TOLERANCES.items():
        one, other = np.ravel(theirs[name], "F"), np.ravel(getattr(ours, name), "F")
        if one.size != other.size:
            yield Quantity(
                name, 1, 1, np.inf, 0, [{"where": "size", "matlab": one.size, "effint": other.size}]
            )
        else:
            yield _quantity(name, np.abs(one - other), tolerance, one, other, name + "({})")


def _causes(
    run: _Run, theirs: Export, found: list[Quantity], their_types: tuple[str, ...]
) -> list[str]:
    negentropy, left, right, offset = found
    moved = max(left.differing, right.differing)
    if not (moved or offset.differing or negentropy.differing):
        rounded = negentropy.largest_error > _DOUBLE_PRECISION
        return ["The negentropies differ a little, as they do in single precision."] * rounded
    has_interval = theirs.table.found[:, 1:].any(axis=0)
    if (has_interval & ~run.chosen).any() or 2 * has_interval.sum() < run.chosen.sum():
        types = ", ".join(map(repr, map(str, dict.fromkeys(their_types))))
        return [f"Other settings: the export has intervals for the events {types}."]
    if 2 * offset.differing > offset.compared:
        leads = (event_samples(run.dataset) - theirs.table.values[0, 1:, 3])[has_interval]
        start = -1000 * leads.max() / run.dataset.srate
        return [f"Other settings: the export's windows start at about {start:.0f} ms."]
    if max(moved, offset.differing, negentropy.differing) <= max(_FEW * left.compared, 1):
        return ["A few entries differ: single precision can tip a near tie, or they were edited."]
    for cause, other in _suspects(run):
        try:
            differing = [
                q.differing for q in _interval_quantities(theirs.table, other.table(), TOLERANCE)
            ]
        except InputError:
            continue
        if max(differing) <= _NEARLY_NONE * left.compared:
            return [cause]
    if not moved:
        return ["Only the negentropies differ: rescaled weights, or data in another unit."]
    return [
        "Other settings (the window's end, the minimum length), another ICA, or changed samples."
    ]


def _suspects(run: _Run) -> Iterator[tuple[str, _Run]]:
    """Other ways in which the export may have been made."""
    for variant in (name for name in VARIANTS if name != run.call.variant):
        flag = "--method amplitude" if variant == "ampl" else f"--combine {variant}"
        cause = f"Other settings: the export agrees with the {variant} variant ({flag})."
        yield cause, replace(run, call=replace(run.call, variant=variant))
    state = "off" if run.legacy else "on"
    yield (
        f"Other settings: the export agrees with --legacy {state}.",
        replace(run, legacy=not run.legacy),
    )
    if (
        run.dataset.has_ica
        and len(stored := run.dataset.icaweights @ run.dataset.icasphere) == run.signals.available
    ):
        cause = "Rescaled weights: the export agrees with the stored ones, which EEGLAB rescales."
        yield cause, replace(run, signals=replace(run.signals, unmixing=stored.astype(float)))
