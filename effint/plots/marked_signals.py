"""Signals one above the other, with a companion's events drawn on them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from effint._support import checks as check
from effint._support.numbers import FloatArray
from effint.analysis.detected_events import DetectedEvents
from effint.errors import InputError
from effint.plots.figures import literal, new_figure

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PAGE = 10  # seconds: the page that EEG and ECG are read by
_LEAD_IN = 2  # seconds drawn before the first event, to show what it stands out from
_ROW_HEIGHT, _HEIGHTS = 0.4, (3.0, 14.0)  # inches: a label fits, and the figure stays a page
_SPAN = (0.5, 99.5)  # percentiles that fill a row, so that one artefact does not flatten it
_HALF_ROW = 0.45  # of the distance between rows, which leaves a line between shaded events
_BAR = 0.08  # of that distance: a bar fits in the line between two rows


def plot_events(found: DetectedEvents, view: tuple[float, float] | None = None) -> Figure:
    """Draw the searched signals, each at its own scale, with the events on them.

    Parameters
    ----------
    found : DetectedEvents
        From `detect_events`.
    view : (float, float), optional
        The part to draw, in seconds as the events' ``onset``; by default 10 s that hold the first
        event. Of epoched data, only the epoch in which it starts is drawn.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> waves = effint.detect_events("effint-demo/demo.set", "ecg_waves")
    >>> effint.plot_events(waves, view=(10, 15)).savefig("waves.png")
    """
    if not isinstance(found, DetectedEvents):
        raise InputError(f"found must come from detect_events, and is {type(found).__name__}.")
    dataset, events, srate = found.dataset, found.table, found.dataset.srate
    total = dataset.pnts * dataset.trials
    if view is None:
        sample = round(events["onset"].min() * srate) if len(events) else 0
        epoch, within = divmod(sample, dataset.pnts)
        first = max(min(within - round(_LEAD_IN * srate), dataset.pnts - round(PAGE * srate)), 0)
        stop = first + round(PAGE * srate)
    else:
        start, end = check.span("view", view)
        if end <= 0 or round(start * srate) >= total:
            raise InputError(f"view lies outside the data, which last {total / srate:g} s.")
        epoch, first = divmod(max(round(start * srate), 0), dataset.pnts)
        stop = max(math.ceil(min(end * srate, total)) - epoch * dataset.pnts, first + 1)
    origin, zero = epoch * dataset.pnts, dataset.xmin * dataset.is_epoched
    samples = found.signals.end_to_end(dataset)
    data = samples.read(0, origin + first, origin + min(stop, dataset.pnts) - 1)
    events = events[np.round(events["onset"] * srate) // dataset.pnts == epoch]
    events = events.assign(onset=events["onset"] + zero - origin / srate)
    figure = _plot_marked(data, srate, zero + first / srate, found.signals.labels, events)
    if dataset.is_epoched:
        figure.axes[0].set_xlabel(f"Time (s) in epoch {epoch + 1} of {dataset.trials}")
    return figure


def _plot_marked(
    data: FloatArray, sfreq: float, start: float, labels: Sequence[str], events: pd.DataFrame
) -> Figure:
    """Draw (signals, samples) from the time ``start``, each row at its own scale.

    ``events`` has ``onset`` and ``duration`` in seconds, ``description`` and ``signal``. An event
    with a duration is shaded and one without is a dot; one of no signal crosses all rows. A type
    whose events hold others is a bar below its row, since shades on shades match no legend.
    """
    from matplotlib.patches import Patch

    figure = new_figure(12, float(np.clip(_ROW_HEIGHT * len(labels) + 1.4, *_HEIGHTS)))
    axes, times = figure.subplots(), start + np.arange(data.shape[1]) / sfreq
    traces = np.array([_fitted(signal) - row for row, signal in enumerate(data)])
    axes.plot(times, traces.T, "k", linewidth=0.6)
    shown = events[(events["onset"] <= times[-1]) & (events["onset"] + events["duration"] >= start)]
    handles = []
    for number, (kind, own) in enumerate(shown.groupby("description")):
        colour = f"C{number % 10}"
        handles.append(Patch(color=colour, alpha=0.6, label=literal(str(kind))))
        as_bar = _holds_any(own, shown[shown["description"] != kind])
        for label, here in own.groupby("signal"):
            rows = [labels.index(label)] if label in labels else list(range(len(labels)))
            lasting, instants = here[here["duration"] > 0], here["onset"][here["duration"] == 0]
            foot, height = -rows[-1] - _HALF_ROW, rows[-1] - rows[0] + 2 * _HALF_ROW
            axes.broken_barh(
                lasting[["onset", "duration"]].to_numpy(),
                (foot - _BAR, _BAR) if as_bar else (foot, height),
                color=colour,
                alpha=0.6 if as_bar else 0.25,
                linewidth=0,
            )
            for row in rows:
                heights = np.interp(instants, times, traces[row])
                axes.plot(instants, heights, "o", color=colour, markersize=4)
    axes.set_yticks(-np.arange(len(labels)), [literal(label) for label in labels])
    axes.set(xlabel="Time (s)", xlim=(start, start + len(times) / sfreq))
    axes.set_ylim(0.2 - len(labels), 0.8)
    if handles:
        axes.legend(
            handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False
        )
    else:
        axes.set_title("No events here", loc="right", fontsize=10)
    return figure


def _holds_any(events: pd.DataFrame, others: pd.DataFrame) -> bool:
    """Whether one of the others that last lies wholly in one of the events, on the same signal."""
    others = others[others["duration"] > 0]
    signals, onsets = others["signal"].to_numpy(), others["onset"].to_numpy()
    ends = onsets + others["duration"].to_numpy()
    return any(
        np.any((signals == signal) & (onsets >= onset) & (ends <= onset + duration))
        for signal, onset, duration in events[["signal", "onset", "duration"]].to_numpy()
    )


def _fitted(signal: FloatArray) -> FloatArray:
    finite = signal[np.isfinite(signal)]
    low, high = np.percentile(finite, _SPAN) if len(finite) else (0.0, 0.0)
    return (signal - (low + high) / 2) * 2 * _HALF_ROW / ((high - low) or 1.0)
