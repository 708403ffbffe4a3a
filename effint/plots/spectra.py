"""Power spectra with scalp maps above them, in the manner of EEGLAB's ``spectopo``."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.plots.figures import new_figure
from effint.plots.scalp import BACKGROUND, RIM, Scalp, add_colour_bar, draw_scalp

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH_INCHES, _MAP_INCHES = (
    7.0,
    1.25,
)  # a figure grows beyond the first to give each map the second
_HEADROOM = 1 / 7  # of the curves' range, above and below them, as in EEGLAB


class Curves(NamedTuple):
    """Spectra (curves, freqs) in dB. Without a colour, each gets its own."""

    decibels: FloatArray
    colour: str | None = None
    linewidth: float = 1.2


class Callout(NamedTuple):
    """A map, and the point (Hz, dB) of the spectra that a line joins it to."""

    scalp: Scalp
    title: str
    point: tuple[float, float]
    colour: str = "k"


def plot_spectra(
    freqs: FloatArray,
    curves: Sequence[Curves],
    callouts: Sequence[Callout],
    limits: FloatArray,
    *,
    title: str,
    bar: str,
) -> "Figure":
    """Draw spectra within ``limits``: two in Hz, and two in dB that may be NaN."""
    from matplotlib.patches import ConnectionPatch

    width = max(_WIDTH_INCHES, _MAP_INCHES * len(callouts) + 1)
    figure = new_figure(width, 6 if callouts else 4.5, facecolor=BACKGROUND)
    rows = figure.add_gridspec(2, 1, height_ratios=(1, 2.2)) if callouts else None
    axes = figure.add_subplot(rows[1]) if rows else figure.add_subplot()
    for group in curves:
        axes.plot(freqs, group.decibels.T, color=group.colour, linewidth=group.linewidth)
    first, last = sorted(int(np.abs(freqs - limit).argmin()) for limit in limits[:2])
    shown = np.concatenate([group.decibels[:, first : last + 1].ravel() for group in curves])
    if (shown := shown[np.isfinite(shown)]).size:
        room = np.ptp(shown) * _HEADROOM or 1
        fitted = [shown.min() - room, shown.max() + room]
        axes.set_ylim(*np.where(np.isnan(limits[2:4]), fitted, limits[2:4]))
    axes.set_xlim(*(freqs[[first, last]] if first < last else limits[:2]))
    axes.set(xlabel="Frequency (Hz)", ylabel="Power spectral density (dB of µV²/Hz)")
    axes.spines[["top", "right"]].set_visible(False)
    if rows:
        cells = rows[0].subgridspec(1, len(callouts))
        heads = [figure.add_subplot(cells[index]) for index in range(len(callouts))]
        for head, callout in zip(heads, callouts, strict=True):
            colours = draw_scalp(head, callout.scalp)
            head.set_title(callout.title, fontsize=10, color=callout.colour, parse_math=False)
            line = ConnectionPatch(callout.point, (0, -RIM), axes.transData, head.transData)
            line.set(color=callout.colour, linewidth=0.8, in_layout=False)
            figure.add_artist(line)
            axes.axvline(callout.point[0], color="k", linewidth=0.6, linestyle=":")
        add_colour_bar(figure, colours, heads, bar)
    if title:
        figure.suptitle(title, parse_math=False)
    return figure
