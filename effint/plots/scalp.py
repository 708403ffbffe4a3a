"""Scalp maps seen from above, nose up, in the manner of EEGLAB's ``topoplot``."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.plots.figures import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Colormap
    from matplotlib.figure import Figure

Colour = str | tuple[float, float, float]
RIM = 0.5  # the map's radius in the drawing; in EEGLAB's polar places, the level of the ears
BACKGROUND = (0.93, 0.96, 1.0)  # EEGLAB's pale blue
_VIEW = 1.18 * RIM  # room for the nose and the ears
_NOSE = np.array([-0.17 + 0.985j, 1.14j, 0.17 + 0.985j])  # on a head of radius 1
_EAR = 0.985 + 0.1 * np.cos(_ARC := np.linspace(-np.pi / 2, np.pi / 2, 15)) + 0.2j * np.sin(_ARC)
_HULL_MARGIN = 1.04  # keeps the outer electrodes inside a map that is cut to them
_LONE_INCHES, _TILE_INCHES = 4.5, 1.9


class Marker(NamedTuple):
    """How electrodes are drawn; sizes are in points."""

    shape: str = "."
    colour: Colour = "k"
    size: float = 4.0
    linewidth: float = 1.0


HIGHLIGHT = Marker("o", "r", 7.0)


@dataclass(frozen=True)
class Scalp:
    """A map and its electrodes. Points are complex: right + 1j * front, in the drawing's units."""

    electrodes: ComplexArray
    head_radius: float
    grid: ComplexArray | None = None
    image: FloatArray | None = None
    colour_range: tuple[float, float] = (-1.0, 1.0)
    fill: str = "nearest"  # or "bilinear", "bands" between the contours, or "none"
    contoured: FloatArray | None = None
    levels: int | Sequence[float] = 6
    dimmed: BoolArray | None = None
    cut_to_electrodes: bool = False
    names: Sequence[str] = ()
    marker: Marker | None = None
    highlighted: ComplexArray = field(default_factory=lambda: np.empty(0, dtype=complex))
    highlight: Marker = HIGHLIGHT
    colormap: "str | Colormap" = "jet"
    head_colour: Colour = "k"
    contour_colour: Colour = "0.2"
    text_colour: Colour = "k"
    font_size: float = 8.0


def plot_scalps(
    scalps: Sequence[Scalp | None],
    titles: Sequence[str],
    shape: tuple[int, int] = (1, 1),
    *,
    caption: str = "",
    bar: str | None = None,
    white: bool = False,
) -> "Figure":
    """Draw maps in rows and columns. ``bar`` is the colour bar's unit, or "±" for signs alone."""
    side = _LONE_INCHES if shape == (1, 1) else _TILE_INCHES
    width, height = side * shape[1] + 0.9 * (bar is not None), side * shape[0] + 0.4
    figure = new_figure(width, height, facecolor="w" if white else BACKGROUND)
    tiles = list(figure.subplots(*shape, squeeze=False).flat)
    colours = None
    for axes in tiles:
        axes.set_axis_off()
    for axes, scalp, title in zip(tiles, scalps, titles, strict=False):
        if scalp:
            colours = draw_scalp(axes, scalp)
            axes.set_title(title, fontsize=10, parse_math=False)
    if colours and bar is not None:
        add_colour_bar(figure, colours, tiles, bar)
    if caption:
        figure.suptitle(caption, fontweight="bold", fontsize=11, parse_math=False)
    return figure


def add_colour_bar(
    figure: "Figure", colours: "ScalarMappable", beside: Sequence["Axes"], unit: str
) -> None:
    """Add a colour bar with a unit, or with "±" one that shows signs alone."""
    bar = figure.colorbar(colours, ax=list(beside), shrink=0.6, aspect=15)
    low, high = colours.get_clim()
    if unit == "±" and low < 0 < high:
        bar.set_ticks([low, 0, high], labels=["−", "0", "+"])
    elif unit != "±":
        bar.ax.set_title(unit, fontsize=9)


def draw_scalp(axes: "Axes", scalp: Scalp) -> "ScalarMappable":
    """Draw one map into ``axes``, and return its colour scale."""
    from matplotlib import cm, colors

    colours = cm.ScalarMappable(colors.Normalize(*scalp.colour_range), scalp.colormap)
    if scalp.grid is not None and scalp.image is not None:
        _draw_map(axes, scalp, scalp.grid, scalp.image, colours)
    if scalp.head_radius:
        outline = np.exp(2j * np.pi * np.linspace(0, 1, 120))
        for line in (scalp.head_radius * part for part in (outline, _NOSE, _EAR, -_EAR)):
            axes.plot(line.real, line.imag, color=scalp.head_colour, linewidth=1.3)
    for points, marker in ((scalp.electrodes, scalp.marker), (scalp.highlighted, scalp.highlight)):
        if marker:
            look = {"color": marker.colour, "ms": marker.size, "mew": marker.linewidth}
            axes.plot(points.real, points.imag, ls="", marker=marker.shape, **look)  # type: ignore[arg-type]
    for point, name in zip(scalp.electrodes, scalp.names, strict=False):
        axes.annotate(
            name,
            (point.real, point.imag),
            (3 if scalp.marker else 0, 0),
            textcoords="offset points",
            ha="left" if scalp.marker else "center",
            va="center",
            color=scalp.text_colour,
            fontsize=scalp.font_size,
            parse_math=False,
        )
    axes.set(xlim=(-_VIEW, _VIEW), ylim=(-_VIEW, _VIEW), aspect="equal")
    axes.set_axis_off()
    return colours


def _draw_map(
    axes: "Axes", scalp: Scalp, grid: ComplexArray, image: FloatArray, colours: "ScalarMappable"
) -> None:
    from matplotlib.artist import Artist
    from matplotlib.patches import Circle, Polygon

    x, y, layers = grid.real, grid.imag, list[Artist]()
    if scalp.fill == "bands":
        levels = _levels(image, grid, scalp.levels)
        bands = np.concatenate([[image.min() - 1], levels, [image.max() + 1]])
        middles = (bands[1:] + bands[:-1]).clip(*2 * np.array(scalp.colour_range)) / 2
        layers.append(axes.contourf(x, y, image, np.sort(bands), colors=colours.to_rgba(middles)))
    elif scalp.fill != "none":
        shading = "gouraud" if scalp.fill == "bilinear" else "nearest"
        look = {"cmap": colours.cmap, "norm": colours.norm, "shading": shading, "rasterized": True}
        layers.append(axes.pcolormesh(x, y, image, **look))  # type: ignore[arg-type]
    if scalp.dimmed is not None and scalp.dimmed.any():
        layers.append(axes.contourf(x, y, 1.0 * scalp.dimmed, [0.5, 2], colors="w", alpha=0.6))
    if scalp.contoured is not None and len(at := _levels(scalp.contoured, grid, scalp.levels)):
        ink = [scalp.contour_colour]
        layers.append(
            axes.contour(x, y, scalp.contoured, at, colors=ink, linewidths=0.6, linestyles="solid")
        )
    edge = Polygon(_hull(scalp.electrodes)) if scalp.cut_to_electrodes else Circle((0, 0), RIM)
    edge.set_transform(axes.transData)
    for layer in layers:
        layer.set_clip_path(edge)


def _levels(image: FloatArray, grid: ComplexArray, asked: int | Sequence[float]) -> FloatArray:
    if not isinstance(asked, int):
        return np.unique(asked)
    shown = image[np.abs(grid) <= RIM]
    return np.unique(np.linspace(shown.min(), shown.max(), asked + 2))[1:-1]


def _hull(electrodes: ComplexArray) -> FloatArray:
    from scipy.spatial import ConvexHull

    points = np.column_stack([electrodes.real, electrodes.imag])
    return _HULL_MARGIN * points[ConvexHull(points, qhull_options="QJ").vertices]
