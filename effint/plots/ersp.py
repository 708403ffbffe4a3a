"""Time–frequency images with marginal plots, laid out as EEGLAB's ``newtimef`` does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.plots.figures import new_figure
from effint.plots.scalp import BACKGROUND, Scalp, draw_scalp

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap
    from matplotlib.figure import Figure
    from matplotlib.gridspec import SubplotSpec

_LOG_TICKS = 7  # as many as fit beside a panel
# Room for the labels at their point sizes.
_COLUMN_INCHES, _PANEL_INCHES, _TITLE_INCHES, _SCALP_INCHES = 6.4, 3.2, 0.75, 1.2


@dataclass(frozen=True)
class Margin:
    """The curves beside or below an image. ``bounds`` are significance limits."""

    curves: Sequence[FloatArray]
    label: str
    limits: tuple[float, float] | None = None
    bounds: Sequence[FloatArray] = ()
    downward: bool = False


@dataclass(frozen=True)
class Panel:
    """An image (freqs, times). Points outside ``mask`` are drawn as ``neutral``."""

    name: str
    image: FloatArray
    colour_range: tuple[float, float]
    mask: BoolArray | None
    neutral: float
    left: Margin | None = None
    below: Margin | None = None
    lowest_shown: float | None = None  # on the colour bar, if no value lies below it


@dataclass(frozen=True)
class Column:
    """One condition's panels, over times in ms and frequencies in Hz."""

    title: str
    times: FloatArray
    freqs: FloatArray
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Style:
    """What all panels share. Times are in ms."""

    colormap: "str | Colormap" = "jet"
    linewidth: float = 2.0
    log_freqs: bool = False
    freqs_downward: bool = False
    outline_mask: bool = False
    dashed_times: Sequence[float] = ()
    solid_times: Sequence[float] = ()
    interval: tuple[float, float] | None = None
    caption: str = ""
    heads: Sequence[Scalp] = ()  # one for the top left corner, and a second for the right


def plot_panels(columns: Sequence[Column], style: Style) -> "Figure":
    """Draw the columns side by side in a new pyplot figure, which needs no display."""
    rows = len(columns[0].panels)
    above = _SCALP_INCHES + _TITLE_INCHES / 2 if style.heads else _TITLE_INCHES
    width, height = _COLUMN_INCHES * len(columns), _PANEL_INCHES * rows + above
    figure = new_figure(width, height, facecolor=BACKGROUND, layout="none")
    grid = figure.add_gridspec(
        rows,
        len(columns),
        left=0.75 / width,
        right=1 - 0.7 / width,
        bottom=0.55 / height,
        top=1 - above / height,
        wspace=0.29,
        hspace=0.3,
    )
    for index, column in enumerate(columns):
        for row, panel in enumerate(column.panels):
            image = _draw_panel(figure, grid[row, index], panel, column, style)
            if row == 0:
                image.set_title(column.title, fontsize=11, parse_math=False, pad=18)
                _label_interval(image, style)
    wide, high = _SCALP_INCHES / width, _SCALP_INCHES / height
    for left, head in zip((0, 1 - wide), style.heads, strict=False):
        draw_scalp(figure.add_axes((left, 1 - high, wide, high), label="head"), head)
    if style.caption:
        figure.suptitle(style.caption, y=1 - 0.05 / height, fontweight="bold", parse_math=False)
    return figure


def _draw_panel(
    figure: "Figure", place: "SubplotSpec", panel: Panel, column: Column, style: Style
) -> "Axes":
    cells = place.subgridspec(
        2, 4, width_ratios=(1.2, 8, 0.25, 0.3), height_ratios=(3.3, 1), wspace=0, hspace=0
    )
    image = figure.add_subplot(cells[0, 1], label=panel.name)
    bar = figure.add_subplot(cells[0, 3])

    # Sorted, and each once: nearest FFT bins and samples repeat, and users' lists may be unordered.
    times, across = np.unique(column.times, return_index=True)
    freqs, down = np.unique(column.freqs, return_index=True)
    values = panel.image[np.ix_(down, across)]
    time_edges, freq_edges = _edges(times, False), _edges(freqs, style.log_freqs)
    if panel.mask is not None:
        mask = panel.mask[np.ix_(down, across)]
        if style.outline_mask:
            _outline(image, mask, time_edges, freq_edges)
        else:
            values = np.where(mask, values, panel.neutral)
    low, high = panel.colour_range
    mesh = image.pcolormesh(
        time_edges, freq_edges, values, cmap=style.colormap, vmin=low, vmax=high, rasterized=True
    )
    figure.colorbar(mesh, cax=bar)
    bar.set_title(panel.name, fontsize=9)
    bar.set_ylim(bottom=panel.lowest_shown)

    left = below = image
    if panel.left:
        left = figure.add_subplot(cells[0, 0], sharey=image)
        _draw_left(left, panel.left, freqs, down, style)
        image.tick_params(which="both", left=False, labelleft=False)
    if panel.below:
        below = figure.add_subplot(cells[1, 1], sharex=image)
        _draw_below(below, panel.below, times, across, style)
        _mark_times(below, style)
        image.tick_params(which="both", bottom=False, labelbottom=False)
    _mark_times(image, style)
    _label_freqs(left, freqs, style)
    below.set_xlabel("Time (ms)", fontsize=9)
    image.set_xlim(time_edges[0], time_edges[-1])
    image.set_ylim(*freq_edges[[-1, 0] if style.freqs_downward else [0, -1]])
    for axes in (left, below, bar):
        axes.tick_params(labelsize=8)
    return image


def _edges(centres: FloatArray, log: bool) -> FloatArray:
    if log:
        return np.exp(_edges(np.log(centres), False))
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _outline(axes: "Axes", mask: BoolArray, x: FloatArray, y: FloatArray) -> None:
    padded = np.pad(mask, 1)
    row, step = np.nonzero(padded[1:-1, 1:] != padded[1:-1, :-1])
    axes.vlines(x[step], y[row], y[row + 1], color="k", linewidth=0.6, zorder=2)
    step, time = np.nonzero(padded[1:, 1:-1] != padded[:-1, 1:-1])
    axes.hlines(y[step], x[time], x[time + 1], color="k", linewidth=0.6, zorder=2)


def _draw_left(
    axes: "Axes", margin: Margin, freqs: FloatArray, order: IntArray, style: Style
) -> None:
    from matplotlib import ticker

    for curve in margin.curves:
        axes.plot(curve[order], freqs, color="tab:blue", linewidth=style.linewidth)
    for bound in margin.bounds:
        axes.plot(bound[order], freqs, color="limegreen", linewidth=style.linewidth)
        axes.plot(bound[order], freqs, "k:", linewidth=style.linewidth / 2)
    axes.margins(x=0.15)
    if margin.limits:
        axes.set_xlim(*margin.limits)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(2, min_n_ticks=2))
    axes.tick_params(axis="x", labelrotation=90)
    axes.set_xlabel(margin.label, fontsize=8, labelpad=2)


def _label_freqs(axes: "Axes", freqs: FloatArray, style: Style) -> None:
    from matplotlib import ticker

    if style.log_freqs:
        axes.set_yscale("log")
        ticks = np.geomspace(freqs[0], freqs[-1], _LOG_TICKS)
        axes.set_yticks(np.unique([float(f"{tick:.2g}") for tick in ticks]))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    axes.set_ylabel("Frequency (Hz)", fontsize=9)


def _draw_below(
    axes: "Axes", margin: Margin, times: FloatArray, order: IntArray, style: Style
) -> None:
    from matplotlib import ticker

    for curve, colour in zip(margin.curves, ("tab:blue", "tab:green"), strict=False):
        axes.plot(times, curve[order], color=colour, linewidth=style.linewidth * 0.6)
    axes.margins(y=0.2)
    if margin.limits:
        axes.set_ylim(*margin.limits)
    if margin.downward:
        axes.invert_yaxis()
    if style.interval:
        axes.axvspan(*style.interval, color="gold", alpha=0.4, linewidth=0, zorder=0)
    axes.yaxis.set_major_locator(ticker.MaxNLocator(3))
    axes.yaxis.tick_right()
    axes.yaxis.set_label_position("right")
    axes.set_ylabel(margin.label, fontsize=8)


def _mark_times(axes: "Axes", style: Style) -> None:
    axes.axvline(0, color="m", linestyle="--", linewidth=style.linewidth)
    for time in style.dashed_times:
        axes.axvline(time, color="k", linestyle="--", linewidth=style.linewidth)
    for time in style.solid_times:
        axes.axvline(time, color="m", linewidth=1)
    for time in style.interval or ():
        axes.axvline(time, color="k", linewidth=style.linewidth * 0.75, label="effective interval")


def _label_interval(axes: "Axes", style: Style) -> None:
    if style.interval:
        start, end = style.interval
        first, last = axes.get_xlim()
        place = float(np.clip(((start + end) / 2 - first) / (last - first), 0.3, 0.62))
        text = f"effective interval: {start:.0f} to {end:.0f} ms"
        axes.text(place, 1.02, text, transform=axes.transAxes, ha="center", va="bottom", size=8)
