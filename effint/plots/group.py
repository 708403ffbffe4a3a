"""A study's summary figure."""

from typing import TYPE_CHECKING

import numpy as np

from effint.analysis.study_responses import GroupResponse, GroupResponses
from effint.analysis.study_summary import BINS, Cell
from effint.plots.figures import literal, new_figure
from effint.plots.patterns import ScalpMaps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CELLS = 20
_MOST_RESPONSES = 8

Key = tuple[str, str, str]


def plot_group(cells: list[Cell], window: tuple[float, float], method: str) -> "Figure":
    """When the intervals occur in each group, condition and event type, and in each subject."""
    shown = cells[:_MOST_CELLS]
    lower = 0.6 * len(shown) + 0.6
    figure = new_figure(9, 3.6 + lower)
    curves, bars = figure.subplots(2, sharex=True, height_ratios=(3, lower))
    _draw_cells(curves, bars, shown, window, [cell.key for cell in shown])
    bars.set_xlabel("Time from the event (ms)")
    bars.set_title("Each subject's median interval", fontsize=10)
    more = f"; the first {len(shown)} of {len(cells)} rows" * (len(cells) > len(shown))
    curves.set_title(f"Intervals by the {method} method: mean ± SEM of subjects{more}", fontsize=10)
    curves.set_ylabel("Share of trials in an interval")
    return figure


def plot_group_responses(group: GroupResponses, window: tuple[float, float]) -> "Figure":
    """`plot_group` in a row for each matched response, beside its mean scalp pattern."""
    shown = group.responses[:_MOST_RESPONSES]
    if not shown:
        figure = new_figure(7, 1.5)
        text = "No response is shared by half of the subjects; matches.csv lists each one's."
        figure.text(0.5, 0.5, text, ha="center", va="center")
        return figure
    keys = sorted({cell.key for own in shown for cell in own.cells})[:_MOST_CELLS]
    figure = new_figure(12, 0.8 + len(shown) * max(1.8, 0.3 * len(keys) + 0.6))
    grid = figure.subplots(len(shown), 3, squeeze=False, width_ratios=(1, 3, 3))
    for (head, curves, bars), own in zip(grid, shown, strict=True):
        _draw_pattern(head, own)
        _draw_cells(curves, bars, [cell for cell in own.cells if cell.key in keys], window, keys)
        doubt = f" (artefact: {own.column.artefact})" * bool(own.column.artefact)
        title = f"{own.column.label}: {own.column.description}{doubt}"
        title += f", in {own.subjects} of {group.subjects} subjects"
        curves.set_title(literal(title), fontsize=10, loc="left")
        curves.set(ylabel="Share of trials", ylim=(0, 1.05))
    grid[0, 2].set_title("Each subject's median interval", fontsize=10)
    for axes in grid[-1, 1:]:
        axes.set_xlabel("Time from the event (ms)")
    more = f"; the first {len(shown)} of {len(group.responses)}" * (
        len(group.responses) > len(shown)
    )
    figure.suptitle(f"Matched responses: mean ± SEM of subjects{more}", fontsize=11)
    return figure


def _draw_cells(
    curves: "Axes", bars: "Axes", cells: list[Cell], window: tuple[float, float], keys: list[Key]
) -> None:
    """A cell's place among the ``keys`` gives it its row and colour."""
    times = 1000 * np.linspace(*window, 2 * BINS + 1)[1::2]
    rows, names = [keys.index(cell.key) for cell in cells], []
    for row, cell in zip(rows, cells, strict=True):
        colour, count = f"C{row}", len(cell.coverage)
        mean = cell.coverage.mean(axis=0)
        error = cell.coverage.std(axis=0, ddof=1) / np.sqrt(count) if count > 1 else 0
        curves.plot(times, mean, color=colour, linestyle="-" if row < 10 else "--")
        curves.fill_between(times, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0)
        places = row + 0.8 * ((np.arange(count) + 0.5) / count - 0.5)
        bars.hlines(places, *cell.medians[:, :2].T, color=colour, linewidth=min(3, 15 / count))
        names.append(f"{literal(', '.join(filter(None, cell.key))[:40] or 'all')} (n = {count})")
    bars.set_yticks(rows, names)
    for row, label in zip(rows, bars.get_yticklabels(), strict=True):
        label.set_color(f"C{row}")
    bars.set_ylim(len(keys) - 0.5, -0.5)
    curves.set_ylim(bottom=0)
    for axes in (curves, bars):
        axes.set_xlim(*1000 * np.array(window))
        axes.axvline(0, color="k", linewidth=0.6, linestyle="--")


def _draw_pattern(axes: "Axes", response: GroupResponse) -> None:
    axes.set_axis_off()
    if maps := ScalpMaps.at(response.positions, np.array([[*response.column.pattern.values()]])):
        maps.draw(axes, 0)
