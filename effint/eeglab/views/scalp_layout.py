"""From values, a montage and ``topoplot``'s options to a map that can be drawn."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray, IntArray
from effint.analysis.scalp_grid import interpolate_scalp
from effint.eeglab.options import matrix
from effint.eeglab.timef.options import Options
from effint.eeglab.views.montage import Montage, read_montage
from effint.eeglab.views.scalp_options import numbers_from_one, read_scalp_options
from effint.errors import InputError
from effint.plots.scalp import RIM, Marker, Scalp
from effint.timefreq.wavelets import spaced

_SKIRT = 1.02  # by default a map reaches this far beyond its outermost electrode
_MOST_DOTS = 64  # with more channels than this, EEGLAB shows no electrodes unless it is asked to
_DOT_SIZES = {32: 10, 64: 7, np.inf: 4}  # below each number of channels, so that dots stay apart
_CORNER_MARK = 10  # the size of a channel's mark on a small head, as in EEGLAB
_NOSE_TURNS = {"+x": 0.0, "+y": 1.5 * np.pi, "-x": np.pi, "-y": 0.5 * np.pi}
_POINTS_PER_SIZE = 0.4  # a dot of MATLAB's size 10 is about 4 of Matplotlib's points wide


class Layout(NamedTuple):
    """A map, and the radius on the head that its rim stands for."""

    scalp: Scalp
    plot_radius: float


def lay_out(given: FloatArray, montage: Montage, options: Options) -> Layout:
    """Choose the electrodes, place them, and interpolate between them."""
    blank = options["style"] == "blank" or not given.size
    values = _marks(given, montage) if blank else _per_channel("values", given, montage, options)
    used = montage.placed[np.isfinite(values[montage.placed])]
    if options["plotchans"] is not None:
        _check_channels("plotchans", options["plotchans"], montage)
        used = np.intersect1d(used, options["plotchans"])
    if len(used) < (1 if blank else 2):
        raise InputError(
            f"{len(used)} of the {len(values)} channels have a place and a value, too few for a "
            "map. Look the places up with pop_chanedit."
        )
    radii = montage.radii[used]
    front, right = radii * np.cos(montage.angles[used]), radii * np.sin(montage.angles[used])
    plot_radius, reach, head_radius = _radii(radii.max(), options)
    squeeze = RIM / plot_radius
    places = (right * squeeze + 1j * front * squeeze) * np.exp(1j * _NOSE_TURNS[options["nosedir"]])
    shown = radii <= plot_radius
    scalp = _head(places[shown], used[shown], head_radius * squeeze, montage, options)
    if blank:
        size = options["emarkersize1chan"] * _POINTS_PER_SIZE
        marked = places[shown & (values[used] != 0)]
        return Layout(replace(scalp, highlighted=marked, highlight=Marker("o", "r", size)), 0.0)

    # EEGLAB's square is open behind and to the left.
    near = (front <= reach) & (right <= reach) if options["intsquare"] else radii <= reach
    if near.sum() < 2:
        raise InputError(f"'intrad' is {reach:g}, which holds too few electrodes for a map.")
    grid = _grid(places[near], reach * squeeze, options)

    def spread(name: str) -> FloatArray:
        own = values if name == "values" else _per_channel(name, options[name], montage, options)
        return interpolate_scalp(places[near], own[used[near]], grid)

    image, style = spread("values"), options["style"]
    contoured = image if options["contourvals"] is None else spread("contourvals")
    smooth = "bilinear" if options["shading"] == "interp" else "nearest"
    scalp = replace(
        scalp,
        grid=grid,
        image=image,
        colour_range=_colour_range(image[np.abs(grid) <= RIM], options["maplimits"]),
        fill={"contour": "none", "fill": "bands"}.get(style, smooth),
        contoured=None if style in ("map", "straight") else contoured,
        dimmed=None if options["pmask"] is None else spread("pmask") <= 0.5,
    )
    return Layout(scalp, plot_radius)


def small_head(values: FloatArray, chanlocs: object, chaninfo: object = None) -> Scalp:
    """The head in another figure's corner: one number marks that channel, and more make a map."""
    style = "blank" if values.size == 1 else "both"
    given = {"style": style, "electrodes": "off", "emarkersize1chan": _CORNER_MARK}
    options = read_scalp_options("topoplot", given | {"chaninfo": chaninfo})
    return lay_out(values, read_montage("chanlocs", chanlocs), options).scalp


def read_values(name: str, value: object) -> FloatArray:
    """Read a row or a column of numbers, in which NaN leaves a channel out."""
    values = matrix(name, value)
    if values.squeeze().ndim > 1 and values.size:
        raise InputError(f"{name!r} has the shape {values.shape}; give a value for each channel.")
    return values.ravel()


def _check_channels(name: str, channels: IntArray, montage: Montage) -> None:
    if channels.size and channels.max() >= len(montage.labels):
        raise InputError(
            f"{name!r} names channel {channels.max() + 1}, but there are {len(montage.labels)}."
        )


def _marks(given: FloatArray, montage: Montage) -> FloatArray:
    """A blank head takes a value for each channel, or the numbers of those to mark."""
    if len(given) == len(montage.labels):
        return given
    _check_channels("values", marked := numbers_from_one("values", given), montage)
    return np.isin(np.arange(len(montage.labels)), marked).astype(float)


def _per_channel(name: str, given: FloatArray, montage: Montage, options: Options) -> FloatArray:
    """A value for each channel, from those of all, of the ICA's, or of all but the last ones."""
    values, of_ica = np.full(len(montage.labels), np.nan), options["icachansind"]
    if len(given) != len(values) and of_ica is not None and len(given) == len(of_ica):
        _check_channels("icachansind", of_ica, montage)
        values[of_ica] = given
    elif min(len(values) - 1, montage.placed.max(initial=0) + 1) <= len(given) <= len(values):
        values[: len(given)] = given
    else:
        raise InputError(
            f"{name!r} holds {len(given)} numbers for {len(values)} channel locations. Give one "
            "for each; for a component of some channels, add 'chaninfo', EEG.chaninfo."
        )
    return values


def _radii(outermost: float, options: Options) -> tuple[float, float, float]:
    """How far from the vertex the map is drawn, electrodes count, and the head's outline runs."""
    whole = min(1.0, outermost * _SKIRT)
    plot_radius = min(options["plotrad"] or max(whole, RIM), options["intrad"] or 1.0)
    head_radius = options["headrad"]
    if head_radius is None:
        head_radius = RIM if plot_radius >= RIM else 0.0
    if isinstance(options["shrink"], float):
        plot_radius = RIM / (1 - options["shrink"])
    if head_radius == "rim" or options["shrink"] is not None:
        head_radius = plot_radius
    return plot_radius, options["intrad"] or whole, head_radius


def _grid(places: ComplexArray, reach: float, options: Options) -> ComplexArray:
    """Rows run from back to front, and columns from left to right."""

    def axis(own: FloatArray) -> FloatArray:
        if options["intrad"]:
            low, high = -reach, reach
        elif options["interplimits"] == "head":
            low, high = min(-RIM, own.min()), max(RIM, own.max())
        else:
            low, high = max(-RIM, own.min()), min(RIM, own.max())
        return spaced(low, high, options["gridscale"])

    return axis(places.real) + 1j * axis(places.imag)[:, None]


def _colour_range(shown: FloatArray, limits: str | tuple[float, float]) -> tuple[float, float]:
    if not isinstance(limits, str):
        return limits
    top = float(np.abs(shown).max()) or 1.0
    spans = limits != "absmax" and shown.min() < shown.max()
    return (float(shown.min()), float(shown.max())) if spans else (-top, top)


def _head(
    places: ComplexArray, channels: IntArray, radius: float, montage: Montage, options: Options
) -> Scalp:
    dots, names = options["electrodes"] or (len(montage.labels) <= _MOST_DOTS, "")
    crowded = next(size for below, size in _DOT_SIZES.items() if len(channels) < below)
    marker = Marker(".", options["ecolor"], options["emarkersize"] or crowded)
    marker = marker._replace(**options["emarker"])
    if marker.shape == ".":
        marker = marker._replace(size=marker.size * _POINTS_PER_SIZE)
    second, look = options["emarker2"] or (channels[:0], {})
    _check_channels("emarker2", second, montage)
    texts = {"labels": [montage.labels[i] for i in channels], "numbers": map(str, channels + 1)}
    return Scalp(
        places,
        radius,
        levels=options["numcontour"],
        cut_to_electrodes=options["conv"] and len(channels) > 2,
        names=list(texts.get(names, ())),
        marker=marker if dots else None,
        highlighted=places[np.isin(channels, second)],
        highlight=Scalp.highlight._replace(**look),
        colormap=options["colormap"],
        head_colour=options["hcolor"],
        contour_colour=options["ccolor"],
        text_colour=marker.colour,
        font_size=options["efontsize"],
    )
