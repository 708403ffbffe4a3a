"""The options of ``topoplot``, which ``spectopo`` and ``pop_topoplot`` pass on."""

from collections.abc import Mapping

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.options import Option, choice, read_options
from effint.eeglab.timef.options import Options, shared_options
from effint.eeglab.views.montage import cell_items, read_chaninfo
from effint.errors import InputError
from effint.plots.scalp import Colour, Marker

_RADII = (0.15, 1.0)  # the part of the head that EEGLAB lets a map show
_GRID_POINTS = (32, 1000)  # EEGLAB's fewest; beyond the most, a dense cap takes gigabytes
_OTHER_NAMES = {
    "headlimits": "interplimits",
    "headcolor": "hcolor",
    "contourcolor": "ccolor",
    "electcolor": "ecolor",
    "emsize": "emarkersize",
    "emarkersizemark": "emarkersize1chan",
    "efsize": "efontsize",
    "whiteback": "whitebk",
    "forprint": "whitebk",
}
# For each value of 'electrodes': whether they get a dot, and what is written beside them.
_ELECTRODES = {
    word: look
    for look, words in {
        (False, ""): "off",
        (True, ""): "on pts",
        (False, "labels"): "labels",
        (False, "numbers"): "numbers nums",
        (True, "labels"): "labelpoint pointlabels ptslabels labelspts ptlabels labelpts",
        (True, "numbers"): "numpoint pointnumbers ptsnumbers numberspts ptnumbers numberpts "
        "ptsnums numspts",
    }.items()
    for word in words.split()
}


def read_scalp_options(function: str, given: Mapping[str, object]) -> Options:
    """Check the options. Those that 'chaninfo' holds count unless they are given themselves."""
    own = {_OTHER_NAMES.get(name, name): value for name, value in given.items()}
    info = read_chaninfo("chaninfo", own.pop("chaninfo", None))
    inherited = {_OTHER_NAMES.get(name, name): value for name, value in info.items()}
    own = {k: value for k, value in own.items() if k not in inherited or not read.is_empty(value)}
    options = read_options(function, inherited | own, _TABLE)
    if "headrad" in own and read.is_empty(own["headrad"]):
        options["headrad"] = 0.0
    if options["intrad"] and options["plotrad"] and options["intrad"] < options["plotrad"]:
        raise InputError("'intrad' must be at least 'plotrad'.")
    return options


def numbers_from_one(name: str, value: object) -> IntArray:
    """Read numbers that count from 1, as indices from 0."""
    return np.array([read.count(name, n) - 1 for n in read.vector(name, value)], dtype=np.int64)


def _radius(name: str, value: object) -> float:
    if not _RADII[0] <= (radius := read.number(name, value)) <= _RADII[1]:
        raise InputError(f"{name!r} is {radius:g}; it must lie from {_RADII[0]} to {_RADII[1]}.")
    return radius


def _head(name: str, value: object) -> float | str:
    if isinstance(value, str):
        return "rim" if choice("rim", "off", "none")(name, value) == "rim" else 0.0
    return _radius(name, value) if read.number(name, value) else 0.0


def _shrink(name: str, value: object) -> float | str | None:
    if isinstance(value, str):
        word = choice("on", "force", "auto", "off", "skirt")(name, value)
        return None if word in ("off", "skirt") else "on"
    if not -1 < (factor := read.number(name, value)) < 1:
        raise InputError(f"{name!r} is {factor:g}; it must lie between -1 and 1.")
    return factor


def _grid_points(name: str, value: object) -> int:
    if not _GRID_POINTS[0] <= (points := read.count(name, value)) <= _GRID_POINTS[1]:
        raise InputError(f"{name!r} is {points}; it must lie in the range {_GRID_POINTS}.")
    return points


def _map_limits(name: str, value: object) -> str | tuple[float, float]:
    words = choice("absmax", "maxmin", "minmax")
    return words(name, value) if isinstance(value, str) else read.limits(name, value)


def _no_plot(name: str, value: object) -> bool | FloatArray:
    if isinstance(value, str | bool):
        return read.switch(name, value)
    if len(place := read.vector(name, value)) != 2:
        raise InputError(f"{name!r} must be 'on', 'off', or a place as [radius angle].")
    return place


def _contours(name: str, value: object) -> int | list[float]:
    levels = read.vector(name, value)
    return levels.tolist() if len(levels) > 1 else read.count(name, value) if levels[0] else 0


def _colour(name: str, value: object) -> Colour:
    from matplotlib.colors import is_color_like

    if isinstance(value, str):
        if is_color_like(value):
            return value
    elif len(rgb := read.vector(name, value)) == 3 and is_color_like(rgb):
        return float(rgb[0]), float(rgb[1]), float(rgb[2])
    raise InputError(f"{name!r} must hold a colour's name, or its [red green blue] from 0 to 1.")


def _shape(name: str, value: object) -> object:
    shapes = {"p": "*", "*": (8, 2, 0), "square": "s", "diamond": "D", "d": "D"}
    word = choice(*".o+x*sd^v<>ph", "square", "diamond")(name, value)
    return shapes.get(word, word)


def _marker(name: str, parts: list[object]) -> dict[str, object]:
    readers = (_shape, _colour, read.positive, read.positive)
    if len(parts) > len(readers):
        raise InputError(f"{name!r} takes a marker, a colour, a size and a line width at most.")
    given = zip(Marker._fields, readers, parts, strict=False)
    return {key: reader(name, part) for key, reader, part in given if not read.is_empty(part)}


def _second_marker(name: str, value: object) -> tuple[IntArray, dict[str, object]]:
    channels, *look = cell_items(value)
    return numbers_from_one(name, np.abs(read.matrix(name, channels))), _marker(name, look)


def _axes(name: str, value: object) -> object:
    from matplotlib.axes import Axes

    if not isinstance(value, Axes):
        raise InputError(f"{name!r} must be Matplotlib axes.")
    return value


_TABLE = shared_options("colormap verbose") | {
    # What is interpolated
    "plotchans": Option(None, numbers_from_one),
    "icachansind": Option(None, numbers_from_one),
    "nosedir": Option("+x", choice("+x", "-x", "+y", "-y")),
    "plotrad": Option(None, _radius),
    "intrad": Option(None, _radius),
    "headrad": Option(None, _head),
    "shrink": Option(None, _shrink),
    "intsquare": Option(True, read.switch),
    "interplimits": Option("head", choice("head", "electrodes")),
    "gridscale": Option(67, _grid_points),
    "noplot": Option(False, _no_plot),
    # How it looks
    "style": Option("both", choice("both", "map", "straight", "contour", "fill", "blank")),
    "maplimits": Option("absmax", _map_limits),
    "shading": Option("flat", choice("flat", "interp")),
    "numcontour": Option(6, _contours),
    "contourvals": Option(None, read.vector),
    "pmask": Option(None, read.vector),
    "conv": Option(False, read.switch),
    "electrodes": Option(None, lambda name, value: _ELECTRODES[choice(*_ELECTRODES)(name, value)]),
    "emarker": Option({}, lambda name, value: _marker(name, cell_items(value))),
    "emarker2": Option(None, _second_marker),
    "emarkersize": Option(None, read.positive),
    "emarkersize1chan": Option(20.0, read.positive),
    "efontsize": Option(8.0, read.positive),
    "hcolor": Option("k", _colour),
    "ccolor": Option("0.2", _colour),
    "ecolor": Option("k", _colour),
    "whitebk": Option(False, read.switch),
    "axes": Option(None, _axes),
    # It hides a map while MATLAB draws its neighbours. Nothing is shown here before all is drawn.
    "masksurf": Option(False, read.switch),
}
NAMES = frozenset({*_TABLE, *_OTHER_NAMES, "chaninfo"})
