"""Cuts a dataset into epochs, by the rules of EEGLAB's ``pop_epoch``."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.dataset.consistency import set_times
from matlab_bridge.dataset.events import boundary_flags, store_events
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.matfile.values import (
    Chars,
    copy_tree,
    empty,
    encode_text,
    is_empty,
    is_numeric,
    records_of,
)

_TRIAL_MARK = re.compile(r"(ica)?rej(jp|kurt|manual|thresh|const|freq|global)E?")
_TRIAL_STATISTIC = re.compile(r"(ica)?(jp|kurt)E?")


def cut_epochs(
    dataset: Dataset,
    events: NDArray[np.int64],
    limits: tuple[float, float],
    value_limits: tuple[float, float] = (-np.inf, np.inf),
) -> tuple[Dataset, NDArray[np.int64], int]:
    """Return a new dataset with an epoch around each usable event.

    An epoch is dropped if it leaves the data or its parent epoch, holds a boundary event,
    or reaches one of `value_limits`. As in EEGLAB, a single epoch is stored as continuous data.

    Parameters
    ----------
    dataset
        Continuous or epoched. It is not changed.
    events
        The time-locking events, from 0, in order of latency.
    limits
        Seconds from the event. The sample at the second limit is not included.
    value_limits
        In the data's unit.

    Returns
    -------
    epochs : Dataset
    kept : ndarray
        The positions in `events`, from 0, that gave an epoch.
    broken : int
        How many epochs held a boundary.
    """
    span = limits[0] * dataset.srate, limits[1] * dataset.srate
    first = round_half_away(span[0])
    pnts = round_half_away(span[1] - 1) - first + 1
    if pnts < 1:
        raise dataset.error(
            f"the epoch limits {limits[0]:g} to {limits[1]:g} s hold no sample at "
            f"{dataset.srate:g} Hz; widen them"
        )
    latencies = dataset.event_latencies
    is_boundary = boundary_flags(records_of(dataset.fields.get("event")), numeric=True)
    anchors = _skip_removed_data(dataset, latencies[events], is_boundary, span)
    order = np.argsort(latencies, kind="stable")
    edges = np.searchsorted(latencies[order], np.floor(anchors)[:, None] + span)
    members = [order[low:high] for low, high in edges]
    starts = np.floor(anchors) + first - 1

    samples, length = dataset.samples, dataset.pnts
    inside = (starts >= 0) & (starts + pnts <= samples.shape[1])
    inside[inside] = starts[inside] // length == (starts[inside] + pnts - 1) // length
    whole = inside & ~np.array([is_boundary[own].any() for own in members], bool)
    kept = np.array(
        [
            index
            for index in np.flatnonzero(whole)
            if _within(samples[:, int(starts[index]) : int(starts[index]) + pnts], value_limits)
        ],
        dtype=np.int64,
    )
    if not kept.size:
        raise dataset.error(
            f"no epoch from {limits[0]:g} to {limits[1]:g} s is left: of {len(events)} events, "
            f"{np.sum(~inside)} lie too near an end of the data, {np.sum(inside & ~whole)} too "
            f"near a boundary, and {whole.sum()} pass the value limits. The limits are in seconds"
        )

    result = dataset.copy()
    result.replace_samples(_gather(samples, starts[kept].astype(np.int64), pnts))
    origin = first if len(kept) > 1 else 0
    set_times(result, origin / dataset.srate, (origin + pnts - 1) / dataset.srate)
    old = records_of(dataset.fields.get("event"))
    new = [
        {name: copy_tree(raw) for name, raw in old[event].items()}
        | {
            "latency": float(latencies[event] - anchors[index] - first + 1 + pnts * trial),
            "epoch": trial + 1.0,
        }
        for trial, index in enumerate(kept)
        for event in members[index]
    ]
    store_events(result, new)
    _follow_trials(result, dataset.trials, (starts[kept] // length).astype(np.int64))
    _note_parent(result)
    result.fields["saved"] = "no"
    return result, kept, int(np.sum(inside & ~whole))


def round_half_away(value: float) -> int:
    """Round as MATLAB does."""
    return int(math.copysign(math.floor(abs(value) + 0.5), value))


def _skip_removed_data(
    dataset: Dataset,
    anchors: NDArray[np.float64],
    is_boundary: NDArray[np.bool_],
    span: tuple[float, float],
) -> NDArray[np.float64]:
    """Keep an epoch that does not hold its event at its true distance from that event.

    Data cut out between the two brings the epoch nearer; NaN means that the cut reached into it.
    """
    distance = span[0] if span[0] > 0 else min(span[1], 0)
    if not distance:
        return anchors
    cuts = dataset.event_latencies[is_boundary]
    lengths = dataset.event_numbers("duration")[is_boundary]
    moved = anchors.copy()
    for index, anchor in enumerate(anchors):
        low, high = sorted((anchor, anchor + distance))
        removed = lengths[(cuts > low) & (cuts < high)].sum()
        moved[index] -= math.copysign(removed, distance) if removed <= abs(distance) else np.nan
    return moved


def _within(epoch: NDArray[np.number], limits: tuple[float, float]) -> bool:
    if np.isinf(limits).all():
        return True
    low, high = np.fmin.reduce(epoch, axis=None), np.fmax.reduce(epoch, axis=None)  # skip NaN
    return bool(limits[0] < low and high < limits[1])


def _gather(
    samples: NDArray[np.number], starts: NDArray[np.int64], pnts: int
) -> NDArray[np.number]:
    dtype = np.float32 if samples.dtype == np.float32 else np.float64
    data = np.empty((len(samples), pnts, len(starts)), dtype, order="F")
    for trial, start in enumerate(starts):
        data[:, :, trial] = samples[:, start : start + pnts]
    return data


def _follow_trials(dataset: Dataset, old_trials: int, parents: NDArray[np.int64]) -> None:
    """Give each epoch its parent's rejection marks, and drop what was measured on the parents."""
    for marks in records_of(dataset.fields.get("reject")):
        for name in filter(_TRIAL_MARK.fullmatch, marks):
            raw = marks[name]
            if not is_empty(raw):
                fits = is_numeric(raw) and np.shape(raw)[1:] == (old_trials,)
                marks[name] = raw[:, parents] if fits else empty()
    for statistics in records_of(dataset.fields.get("stats")):
        statistics.update(
            {name: empty() for name in statistics if _TRIAL_STATISTIC.fullmatch(name)}
        )
    for name in ("specdata", "specicaact"):
        if not is_empty(dataset.fields.get(name)):
            dataset.fields[name] = empty()


def _note_parent(dataset: Dataset) -> None:
    """Put the parent's name above the comments, which are a blank-padded char matrix."""
    old = dataset.fields.get("comments")
    if not dataset.setname or not (is_empty(old) or isinstance(old, str | Chars)):
        return
    lines = [f"Parent dataset: {dataset.setname}", " "]
    if not is_empty(old):
        lines.append(f'Parent dataset "{dataset.setname}": ----------')
        lines += old.rows() if isinstance(old, Chars) else [str(old)]
    rows = [encode_text(line) for line in lines]
    width = max(map(len, rows))
    padded = [np.pad(row, (0, width - len(row)), constant_values=ord(" ")) for row in rows]
    dataset.fields["comments"] = Chars(np.array(padded, dtype=np.uint16))
