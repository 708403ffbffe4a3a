"""A study's summary figure."""

from typing import TYPE_CHECKING

import numpy as np

from effint.analysis.study_summary import BINS, Cell
from effint.plots.figures import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CELLS = 20


def plot_group(cells: list[Cell], window: tuple[float, float], method: str) -> "Figure":
    """When the intervals occur in each group, condition and event type, and in each subject."""
    shown = cells[:_MOST_CELLS]
    lower = 0.6 * len(shown) + 0.6
    figure = new_figure(9, 3.6 + lower)
    curves, bars = figure.subplots(2, sharex=True, height_ratios=(3, lower))
    times = 1000 * np.linspace(*window, 2 * BINS + 1)[1::2]
    names = [literal(", ".join(filter(None, cell.key))[:40] or "all") for cell in shown]
    for row, cell in enumerate(shown):
        colour, count = f"C{row}", len(cell.coverage)
        mean = cell.coverage.mean(axis=0)
        error = cell.coverage.std(axis=0, ddof=1) / np.sqrt(count) if count > 1 else 0
        curves.plot(times, mean, color=colour, linestyle="-" if row < 10 else "--")
        curves.fill_between(times, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0)
        places = row + 0.8 * ((np.arange(count) + 0.5) / count - 0.5)
        bars.hlines(places, *cell.medians[:, :2].T, color=colour, linewidth=min(4, 25 / count))
    bars.set_yticks(
        range(len(shown)),
        [f"{n} (n = {len(c.medians)})" for n, c in zip(names, shown, strict=True)],
    )
    for row, label in enumerate(bars.get_yticklabels()):
        label.set_color(f"C{row}")
    bars.set(ylim=(len(shown) - 0.5, -0.5), xlabel="Time from the event (ms)")
    bars.set_title("Each subject's median interval", fontsize=10)
    more = f"; the first {len(shown)} of {len(cells)} rows" * (len(cells) > len(shown))
    curves.set_title(f"Intervals by the {method} method: mean ± SEM of subjects{more}", fontsize=10)
    curves.set(ylabel="Share of trials in an interval", xlim=1000 * np.array(window))
    curves.set_ylim(bottom=0)
    for axes in (curves, bars):
        axes.axvline(0, color="k", linewidth=0.6, linestyle="--")
    return figure
