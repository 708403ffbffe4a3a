"""EEGLAB's ``topoplot`` and ``pop_topoplot``: maps of the scalp."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.checks import as_list
from effint._support.numbers import FloatArray, round_half_away
from effint.eeglab import options as read
from effint.eeglab.timef.options import Options
from effint.eeglab.views.inputs import is_channels, pick_signals
from effint.eeglab.views.montage import read_montage
from effint.eeglab.views.scalp_layout import lay_out, read_values
from effint.eeglab.views.scalp_options import read_scalp_options
from effint.errors import InputError
from effint.plots.scalp import RIM, Scalp, draw_scalp, plot_scalps
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import records_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EMPTY = np.empty((0, 0))


class ScalpResult(NamedTuple):
    """The outputs of `topoplot`."""

    handle: Figure | None
    Zi: FloatArray | float
    grid: FloatArray | float
    Xi: FloatArray
    Yi: FloatArray

    @property
    def figure(self) -> Figure | None:
        """``handle``, by the name that the other functions' results use."""
        return self.handle


class ScalpPages(NamedTuple):
    """The outputs of `pop_topoplot`."""

    figure: Figure
    figures: list[Figure]
    maps: list[FloatArray]


def topoplot(
    values: ArrayLike, chanlocs: object, *pairs: object, **keywords: object
) -> ScalpResult:
    """Interpolate a value for each channel over the scalp as EEGLAB 2024.2 does, and draw it.

    Parameters
    ----------
    values : array, shape (channels,)
        NaN leaves a channel out. With 'style', 'blank', the numbers of the channels to mark.
    chanlocs : EEG.chanlocs, or the path of a file of locations
    *pairs, **keywords
        EEGLAB's options, as name–value pairs or keywords; docs/eeglab-plots.md lists them.
        Ours, ``axes``, draws into Matplotlib axes and not into a new figure.

    Returns
    -------
    handle : Figure or None
    Zi : array, shape (67, 67)
        The map, from back to front and from left to right, with NaN outside its rim.
    grid : float
        The radius on the head at the rim. With 'noplot', [radius angle], ``Zi`` is the value at
        that place, and ``grid`` the map.
    Xi, Yi : arrays, shape (67, 67)
        Each point's distance to the right and to the front; the rim lies at 0.5.

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, topoplot
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> topoplot(EEG.data.std(axis=1), EEG.chanlocs, "electrodes", "labels").Zi.shape
    (67, 67)
    """
    options = read_scalp_options("topoplot", read.gather_options(pairs, keywords))
    given = np.empty(0) if read.is_empty(values) else read_values("values", values)
    scalp, plot_radius = lay_out(given, read_montage("chanlocs", chanlocs), options)
    figure = _draw(scalp, options) if options["noplot"] is False else None
    if scalp.grid is None:
        return ScalpResult(figure, _EMPTY, _EMPTY, _EMPTY, _EMPTY)
    image, place = _inside_rim(scalp), options["noplot"]
    if isinstance(place, bool):
        return ScalpResult(figure, image, plot_radius, scalp.grid.real, scalp.grid.imag)
    return ScalpResult(None, _value_at(image, *place), image, scalp.grid.real, scalp.grid.imag)


def _draw(scalp: Scalp, options: Options) -> Figure:
    if (axes := options["axes"]) is None:
        return plot_scalps([scalp], [""], white=options["whitebk"])
    draw_scalp(axes, scalp)
    return axes.figure


def _inside_rim(scalp: Scalp) -> FloatArray:
    if scalp.grid is None or scalp.image is None:
        return _EMPTY
    return np.where(np.sqrt(scalp.grid.real**2 + scalp.grid.imag**2) <= RIM, scalp.image, np.nan)


def _value_at(image: FloatArray, radius: float, degrees: float) -> float:
    side, angle = len(image), degrees / 360 * 2 * np.pi
    offsets = side * radius * np.array([np.cos(angle), np.sin(angle)])
    row, column = round_half_away(math.ceil(side / 2) + offsets).astype(int) - 1
    if not (0 <= row < side and 0 <= column < side):
        raise InputError(f"'noplot' names a place at the radius {radius:g}, outside the map.")
    return float(image[row, column])


def pop_topoplot(
    EEG: object,
    typeplot: int,
    items: ArrayLike,
    title: str = "",
    rowcols: ArrayLike | None = None,
    *pairs: object,
    **keywords: object,
) -> ScalpPages:
    """Draw a dataset's ERP at some times, or some of its components, as maps.

    Parameters
    ----------
    EEG : dataset
    typeplot : int
        1 for the ERP, 0 for components.
    items : sequence
        Times in ms, or components from 1; a negative one is inverted. NaN leaves a gap.
    title : str
    rowcols : [rows, columns], optional
        Of each figure; by default one figure holds all the maps.
    *pairs, **keywords
        EEGLAB's ``plotdip``, which must be 0 if there are dipoles; then 'colorbar', 'iclabel',
        and the options of `topoplot`.

    Returns
    -------
    figure, figures
        The last figure, and all of them. EEGLAB returns only its command.
    maps : list of arrays, shape (67, 67)
        Each item's ``Zi``, as `topoplot` gives it.

    Examples
    --------
    >>> from effint.eeglab import pop_epoch, pop_topoplot
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-0.2, 0.6]).EEG
    >>> len(pop_topoplot(EEG, 1, [100, 300], "ERP", [1, 2]).maps)
    2
    """
    dataset, of_erp = load_recording(EEG), is_channels("typeplot", typeplot)
    if pairs and not isinstance(pairs[0], str):
        pairs = ("plotdip", *pairs)
    given = read.gather_options(pairs, keywords)
    own = read.read_options("pop_topoplot", {k: given.pop(k) for k in _OWN if k in given}, _OWN)
    if own["plotdip"] and not of_erp and _has_dipoles(dataset):
        raise InputError("effint's pop_topoplot does not draw dipoles; give 0 for 'plotdip'.")
    for name in {"axes", "noplot"} & set(given):
        raise InputError(f"effint's pop_topoplot has no option {name!r}; topoplot has.")
    if not len(wanted := read_values("items", items)):
        raise InputError("'items' is empty; give times in ms, or components.")
    options = read_scalp_options("pop_topoplot", {"chaninfo": dataset.chaninfo} | given)
    montage, chosen = read_montage("EEG.chanlocs", dataset.chanlocs), wanted[~np.isnan(wanted)]
    values = _erp_at(dataset, chosen) if of_erp else _component_maps(dataset, chosen)
    if of_erp and "maplimits" not in given and (placed := values[:, montage.placed]).any():
        top = float(np.nanmax(np.abs(placed)))
        options["maplimits"] = (-top, top)
    rows = iter(values)
    scalps = [None if np.isnan(i) else lay_out(next(rows), montage, options).scalp for i in wanted]
    titles = [f"{item:.0f} ms" if of_erp else f"IC {item:.0f}" for item in wanted]
    if own["iclabel"] and not of_erp:
        titles = [f"{a}\n{b}" for a, b in zip(titles, _classes(dataset, wanted), strict=True)]

    shape = _page_shape(rowcols, len(wanted))
    own_scales = isinstance(options["maplimits"], str) and len(wanted) > 1
    bar = ("µV" if of_erp and not own_scales else "±") if own["colorbar"] else None
    caption, size = "" if read.is_empty(title) else read.text("title", title), math.prod(shape)
    figures = [
        plot_scalps(
            scalps[at:], titles[at:], shape, caption=caption, bar=bar, white=options["whitebk"]
        )
        for at in range(0, len(wanted), size)
    ]
    return ScalpPages(figures[-1], figures, [_inside_rim(s) if s else _EMPTY for s in scalps])


def _has_dipoles(dataset: Dataset) -> bool:
    return any(records_of(fit.get("model")) for fit in records_of(dataset.fields.get("dipfit")))


def _erp_at(dataset: Dataset, times: FloatArray) -> FloatArray:
    """The mean over trials, with the shape (times, channels)."""
    share = (times / 1000 - dataset.xmin) / (dataset.xmax - dataset.xmin)
    samples = round_half_away(share * (dataset.pnts - 1))
    if (outside := ~((samples >= 0) & (samples < dataset.pnts))).any():
        raise InputError(
            f"'items' holds {times[outside][0]:g} ms, but the data last from "
            f"{1000 * dataset.xmin:g} to {1000 * dataset.xmax:g} ms."
        )
    return np.atleast_3d(dataset.data)[:, samples.astype(int)].mean(axis=2, dtype=np.float64).T


def _component_maps(dataset: Dataset, numbers: FloatArray) -> FloatArray:
    """The shape is (numbers, channels), with NaN at the channels that the ICA left out."""
    pick_signals(dataset, False, "items", np.abs(numbers))
    _, mixing, channels = dataset.ica()
    maps = np.full((len(numbers), dataset.nbchan), np.nan)
    maps[:, channels] = (mixing[:, np.abs(numbers).astype(int) - 1] * np.sign(numbers)).T
    return maps


def _classes(dataset: Dataset, numbers: FloatArray) -> list[str]:
    stored = dataset.get_etc("ic_classification")
    if not isinstance(stored, Mapping) or not isinstance(found := stored.get("ICLabel"), Mapping):
        raise InputError("'iclabel' needs the components' classes, which this dataset lacks.")
    names, chances = as_list(found["classes"]), np.atleast_2d(found["classifications"])
    rows = chances[np.nan_to_num(np.abs(numbers), nan=1).astype(int) - 1]
    return [f"{names[row.argmax()]}: {row.max():.1%}" for row in rows]


def _page_shape(rowcols: ArrayLike | None, count: int) -> tuple[int, int]:
    if count == 1 or read.is_empty(rowcols) or not (asked := read.vector("rowcols", rowcols))[0]:
        columns = math.ceil(math.sqrt(count))
        return math.ceil(count / columns), columns
    if len(asked) != 2:
        raise InputError("'rowcols' must be [rows columns], or empty.")
    return read.count("rowcols", asked[0]), read.count("rowcols", asked[1])


_OWN = {
    "plotdip": read.Option(0, read.number),
    "colorbar": read.Option(True, read.switch),
    "iclabel": read.Option(False, read.switch),
}
