"""Intervals drawn as a bar for each trial."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray
from effint.analysis.reaction_times import reaction_times
from effint.errors import InputError
from effint.intervals.registry import get_method
from effint.intervals.responses import ALPHA
from effint.intervals.result import Intervals
from effint.plots.figures import literal, new_figure
from effint.plots.responses import ResponseRows
from effint.recordings.dataset_intervals import DatasetIntervals
from effint.recordings.events import EventTypes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure

RISE, FALL, NEUTRAL, DOUBTFUL = "#c8402e", "#2b6cb0", "#3d7f6f", "#c9c9c9"
_MOST_PANELS = 64


def plot_intervals(
    result: Intervals,
    signals: Sequence[int] | None = None,
    *,
    response_events: EventTypes | None = None,
) -> Figure:
    """Draw a panel for each signal, with a bar for each trial's interval.

    A result of the joint method gets a row for each response: its scalp pattern, its trials sorted
    by latency, and their average before and after alignment. The signals need a dataset's result;
    that of `find_intervals_array` shows the intervals and the fitted course in their place.

    Parameters
    ----------
    result : Intervals
    signals : list of int, optional
        Columns of the result; by default the first 64.
    response_events : str or list, optional
        Mark the subject's responses, and sort the bars by them. It needs a dataset's result.

    Returns
    -------
    matplotlib.figure.Figure
        Its times are in ms.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Fz"])
    >>> effint.plot_intervals(result, response_events="response").savefig("intervals.png")
    """
    count = result.onset.shape[1]
    columns = list(range(min(count, _MOST_PANELS))) if signals is None else as_list(signals)
    if not columns or any(column not in range(count) for column in columns):
        raise InputError(f"signals must be columns of the result, from 0 to {count - 1}.")
    reactions = None
    if response_events is not None:
        if not isinstance(result, DatasetIntervals):
            raise InputError("response_events needs a result of find_intervals.")
        reactions = reaction_times(result, response_events)
    if get_method(result.method).pools_signals:
        columns = list(map(int, columns))
        return ResponseRows(result, columns, reactions).figure(columns)
    across = min(len(columns), max(4, math.ceil(math.sqrt(len(columns)))))
    down = math.ceil(len(columns) / across)
    figure = new_figure(max(2.3 * across + 0.6, 7), 1.8 * down + 1.2)
    panels = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).ravel()
    labels = getattr(result, "labels", [f"signal {column}" for column in range(count)])
    for axes, column in zip(panels, map(int, columns), strict=False):
        draw_raster(axes, result, column, reactions)
        axes.set_title(literal(labels[column]), fontsize=9)
    for index in range(len(columns), len(panels)):
        panels[index].set_visible(False)
        panels[index - across].tick_params(labelbottom=True)
    figure.supxlabel("Time from the event (ms)", fontsize=10)
    figure.supylabel("Trial" if reactions is None else "Trial, by reaction time", fontsize=10)
    notes = [f"Effective intervals by the {result.method} method"]
    if get_method(result.method).is_tested:
        notes.append(f"red: ERS, blue: ERD, grey: p ≥ {ALPHA}")
    if reactions is not None:
        notes.append("dots: responses")
    if signals is None and count > len(columns):
        notes.append(f"the first {len(columns)} of {count} signals")
    figure.suptitle("; ".join(notes), fontsize=10)
    return figure


def draw_raster(axes: Axes, result: Intervals, column: int, reactions: FloatArray | None) -> None:
    """Draw one signal's intervals, sorted by reaction time if there is one."""
    count = len(result.onset)
    axes.add_collection(raster_bars(result, column, reactions))
    if reactions is not None:
        axes.plot(1000 * np.sort(reactions), np.arange(1, count + 1), "k.", markersize=2)
    axes.axvline(0, color="k", linewidth=0.6, linestyle="--")
    low = np.fmin.reduce(result.onset, axis=None, initial=result.window[0])
    high = np.fmax.reduce(result.offset, axis=None, initial=result.window[1])
    axes.set(xlim=(1000 * low, 1000 * high), ylim=(0.5, count + 0.5))
    axes.tick_params(labelsize=8)


def raster_bars(result: Intervals, column: int, reactions: FloatArray | None) -> PolyCollection:
    """The bars of `draw_raster`."""
    from matplotlib.collections import PolyCollection

    count = len(result.onset)
    order = np.arange(count) if reactions is None else np.argsort(reactions, kind="stable")
    rows = np.arange(1, count + 1)
    onset, offset = 1000 * result.onset[order, column], 1000 * result.offset[order, column]
    colours = np.full(count, NEUTRAL)
    if get_method(result.method).is_tested:
        direction = result.direction[order, column]
        colours = np.select([direction > 0, direction < 0], [RISE, FALL], NEUTRAL)
        colours = np.where(result.pvalue[order, column] < ALPHA, colours, DOUBTFUL)
    corners = np.array(
        [(onset, rows - 0.45), (offset, rows - 0.45), (offset, rows + 0.45), (onset, rows + 0.45)]
    ).transpose(2, 0, 1)
    found = np.isfinite(onset)
    # The outline keeps an interval of a few samples visible.
    return PolyCollection(list(corners[found]), color=colours[found].tolist(), linewidth=0.4)
