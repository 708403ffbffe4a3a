"""Trials as the rows of an image, with curves below, in the manner of EEGLAB's ``erpimage``."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.errors import InputError
from effint.plots.figures import new_figure
from effint.plots.scalp import BACKGROUND, Scalp, draw_scalp

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH_INCHES, _IMAGE_INCHES, _STRIP_INCHES, _LABEL_INCHES = 6.4, 3.6, 1.1, 0.8
_GROUP_COLOURS = ("tab:blue", "tab:purple", "tab:orange", "tab:red")  # from the bottom row up
_CHANCE_COLOUR = (0.66, 0.76, 1.0)


class Line(NamedTuple):
    """A time in each row, and its style as Matplotlib and MATLAB write it, such as "k--"."""

    times: FloatArray
    style: str


class Image(NamedTuple):
    """Values (rows, times), with each row's place on the axis of trials."""

    values: FloatArray
    places: FloatArray
    colour_range: tuple[float, float]
    lines: Sequence[Line]
    label: str
    ticks: Mapping[float, float] | None
    horizontal: FloatArray
    row_range: tuple[float, float] | None
    bar: str | None  # the colour bar's title, if there is one


class Strip(NamedTuple):
    """Curves (groups, times) below the image. ``band`` is what chance reaches."""

    label: str
    curves: FloatArray
    limits: FloatArray
    band: tuple[FloatArray | float, FloatArray | float] | None = None
    note: str = ""
    dashed: Sequence[FloatArray] = ()
    window: tuple[float, float] | None = None
    ticks: FloatArray | None = None
    grid: bool = False


def plot_trial_image(
    times: FloatArray,
    image: Image,
    strips: Sequence[Strip],
    *,
    time_range: tuple[float, float],
    time_label: str,
    title: str,
    head: Scalp | None,
    spectrum: tuple[FloatArray, FloatArray, bool] | None,
) -> "Figure":
    """Draw the image. ``spectrum`` is Hz, dB, and whether its axis is logarithmic."""
    above = int(head is not None or spectrum is not None)
    heights = [_STRIP_INCHES] * above + [_IMAGE_INCHES] + [_STRIP_INCHES] * len(strips)
    figure = new_figure(_WIDTH_INCHES, sum(heights) + _LABEL_INCHES, facecolor=BACKGROUND)
    cells = figure.add_gridspec(len(heights), 4, height_ratios=heights)
    last = main = figure.add_subplot(cells[above, :])
    _draw_image(figure, main, times, image)
    main.set_title(title, parse_math=False)
    for row, strip in enumerate(strips, above + 1):
        last.tick_params(labelbottom=False)
        last = figure.add_subplot(cells[row, :], sharex=main)
        _draw_strip(last, times, strip, image.lines)
    last.set(xlabel=time_label, xlim=time_range)
    if head:
        draw_scalp(figure.add_subplot(cells[0, 0]), head)
    if spectrum:
        corner = figure.add_subplot(cells[0, -1], xscale="log" if spectrum[2] else "linear")
        corner.plot(*spectrum[:2], linewidth=1)
        corner.xaxis.set_major_formatter("{x:g} Hz")
        corner.tick_params(which="minor", labelbottom=False)
        corner.tick_params(labelsize=7)
        corner.set_ylabel("dB", fontsize=8)
    return figure


def _draw_image(figure: "Figure", axes: "Axes", times: FloatArray, image: Image) -> None:
    low, high = image.colour_range
    pixels = axes.imshow(
        image.values,
        "jet",
        vmin=low,
        vmax=high,
        aspect="auto",
        origin="lower",
        interpolation="nearest",
        extent=(*_outer_edges(times), *_outer_edges(image.places)),
    )
    for line in image.lines:
        try:
            axes.plot(line.times, image.places, line.style, linewidth=1.5)
        except ValueError:
            raise InputError(f"{line.style!r} is not a line's style, such as 'r--'.") from None
    for place in image.horizontal[np.isfinite(image.horizontal)]:
        axes.axhline(place, color="k", linewidth=1.2)
    if image.ticks is not None:
        axes.set_yticks(list(image.ticks), [f"{value:g}" for value in image.ticks.values()])
    axes.set_ylim(*(image.row_range or _outer_edges(image.places)))
    axes.set_ylabel(image.label, parse_math=False)
    if image.bar is not None:
        figure.colorbar(pixels, ax=axes, pad=0.02).ax.set_title(image.bar, size=9, parse_math=False)


def _outer_edges(centres: FloatArray) -> tuple[float, float]:
    half = np.ptp(centres) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return centres[0] - half, centres[-1] + half


def _draw_strip(axes: "Axes", times: FloatArray, strip: Strip, lines: Sequence[Line]) -> None:
    if strip.window:
        axes.axvspan(*strip.window, color="gold", alpha=0.3, linewidth=0)
    if strip.band:
        axes.fill_between(times, *strip.band, color=_CHANCE_COLOUR, linewidth=0)
    axes.axhline(0, color="k", linewidth=0.6)
    for line in lines:
        if np.ptp(line.times) < np.ptp(times) / len(times):  # only times that all trials share
            axes.axvline(line.times[0], color="k", lw=1, ls="--" if "--" in line.style else "-")
    for curve in strip.dashed:
        axes.plot(times, curve, "r--", linewidth=0.8)
    groups = len(strip.curves)
    for rank, (curve, colour) in enumerate(zip(strip.curves, _GROUP_COLOURS, strict=False)):
        axes.plot(
            times, curve, color=colour, label=f"{rank / groups:.0%}–{(rank + 1) / groups:.0%}"
        )
    if groups > 1:
        axes.legend(fontsize=7, ncols=groups, loc="upper left", frameon=False, columnspacing=1)
    if strip.ticks is not None:
        axes.set_yticks(strip.ticks)
    axes.grid(strip.grid, axis="y")
    axes.set_ylim(*strip.limits)
    axes.set_ylabel(strip.label, parse_math=False)
    axes.text(0.99, 0.95, strip.note, transform=axes.transAxes, ha="right", va="top", size=8)
