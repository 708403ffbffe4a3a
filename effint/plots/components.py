"""The report's figures: all signals at a glance, and each one's map, ERSP and intervals."""

from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.analysis.aligned import pooled_ersp
from effint.errors import InputError
from effint.intervals.responses import ALPHA
from effint.plots.figures import literal, new_figure
from effint.plots.patterns import COLOURS, ScalpMaps
from effint.plots.rasters import draw_raster, raster_bars
from effint.plots.rows import ROW_HEIGHT, WIDTH, row_boxes
from effint.recordings.dataset_intervals import DatasetIntervals
from effint.timefreq.baseline import decibels
from effint.timefreq.trial_ersp import mean_of_finite

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLUMN_SECONDS = 0.025  # the shortest wavelet is six times as long
_LEAST_LIMIT = 1.5  # dB; a finer scale would make noise look like a response


class _Power(NamedTuple):
    values: np.ma.MaskedArray  # (freqs, times) in dB, both evenly spaced
    extent: tuple[float, float, float, float]


def plot_coverage(result: DatasetIntervals) -> "Figure":
    """The share of trials whose interval covers each time, with a row for each signal."""
    count, (start, end) = len(result.labels), result.window
    edges = np.linspace(start, end, 201)
    counted = (result.pvalue < ALPHA) | np.isnan(result.pvalue)
    shares = [
        ((result.offset >= left) & (result.onset <= right) & counted).mean(axis=0)
        for left, right in pairwise(edges)
    ]
    height = min(0.17 * count + 1.3, 24)
    figure = new_figure(WIDTH, height, layout="none")  # a layout engine would draw it twice
    axes = figure.add_axes((0.1, 0.55 / height, 0.8, 1 - 0.7 / height))
    extent = (1000 * start, 1000 * end, count - 0.5, -0.5)
    image = axes.imshow(
        np.transpose(shares), "viridis", aspect="auto", interpolation="none", extent=extent, vmin=0
    )
    axes.set_yticks(range(count), [literal(own[:16]) for own in result.labels], fontsize=7)
    axes.axvline(0, color="w", linewidth=0.8, linestyle="--")
    axes.set_xlabel("Time from the event (ms)")
    figure.colorbar(image, axes.inset_axes((1.01, 0, 0.02, 1)), label="Share of trials")
    return figure


class SignalRows:
    """Draws each signal's map, ERSP and intervals as pixels.

    Ticks and labels take most of Matplotlib's time and are the same for all signals. So they are
    drawn once, and each signal only paints over a copy of them.
    """

    def __init__(self, result: DatasetIntervals, reactions: FloatArray | None, dpi: float) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        self.result, self.reactions, self.maps = result, reactions, ScalpMaps.of(result)
        self.figure = new_figure(WIDTH, ROW_HEIGHT, layout="none", dpi=dpi)
        self.canvas = FigureCanvasAgg(self.figure)
        self.scalp, self.ersp, self.raster = map(self.figure.add_axes, row_boxes())
        self.background: object = None

    def pixels(self, column: int, trials: FloatArray, first: int) -> np.ndarray:
        """RGB bytes for a signal's (trials, samples), which start at the sample ``first``."""
        power = _mean_power(trials, self.result.dataset.srate, first)
        if self.background is None:
            self._draw_frame(column, power)
        self.canvas.restore_region(self.background)
        if self.maps:
            self.scalp.images[0].set_data(self.maps.image(column))
            self.figure.draw_artist(self.scalp)
        if power and self.ersp.images:
            limit = max(np.quantile(np.abs(power.values.filled(0)), 0.995), _LEAST_LIMIT)
            self.ersp.images[0].set(data=power.values, clim=(-limit, limit))
            self.limits[0].set_text(f"−{limit:.1f}")
            self.limits[1].set_text(f"+{limit:.1f}")
            self._paint(self.ersp, self.ersp.images[0], *self.limits)
        bars = raster_bars(self.result, column, self.reactions)
        self._paint(self.raster, self.raster.add_collection(bars, autolim=False))
        bars.remove()
        return np.array(self.canvas.buffer_rgba())[..., :3]

    def _paint(self, axes: "Axes", *artists: "Artist") -> None:
        for artist in (*artists, *axes.lines, *axes.spines.values()):
            self.figure.draw_artist(artist)

    def _draw_frame(self, column: int, power: _Power | None) -> None:
        is_sorted = self.reactions is not None
        draw_raster(self.raster, self.result, column, self.reactions)
        self.raster.collections[0].remove()
        self.raster.set_title("Intervals" + " and reactions" * is_sorted, fontsize=9)
        self.raster.set_ylabel("Trial" + ", by reaction time" * is_sorted, fontsize=8)
        for axes in (self.ersp, self.raster):
            axes.set_xlabel("Time from the event (ms)", fontsize=8)
        if self.maps:
            self.maps.draw(self.scalp, column)
            self.scalp.set_animated(True)
        else:
            _say(self.scalp, "too few electrode\npositions for a map")
        if power:
            self._draw_ersp_frame(power)
        else:
            _say(self.ersp, "the trials are too short for an ERSP")
        self.canvas.draw()
        self.background = self.canvas.copy_from_bbox(self.figure.bbox)

    def _draw_ersp_frame(self, power: _Power) -> None:
        axes, nothing = self.ersp, np.full((1, 1), np.nan)
        image = axes.imshow(nothing, COLOURS, aspect="auto", origin="lower", extent=power.extent)
        image.set(clim=(-1, 1), interpolation="bilinear")
        axes.axvline(0, color="k", linewidth=0.6, linestyle="--")
        axes.set_xlim(1000 * self.result.window[0], 1000 * self.result.window[1])
        axes.set_title("ERSP (dB)", fontsize=9)
        axes.set_ylabel("Frequency (Hz)", fontsize=8)
        axes.tick_params(labelsize=8)
        bar = axes.inset_axes((1.02, 0, 0.035, 1))
        bar.imshow(np.linspace(1, -1, 64)[:, None], COLOURS, aspect="auto")
        bar.set(xticks=[], yticks=[])
        self.limits = [
            bar.text(1.3, height, "", va=side, fontsize=7, transform=bar.transAxes)
            for height, side in ((0, "bottom"), (1, "top"))
        ]


def _say(axes: "Axes", text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color="0.5", fontsize=9)
    axes.set_axis_off()


def _mean_power(trials: FloatArray, srate: float, first: int) -> _Power | None:
    try:
        maps = pooled_ersp(trials, srate, first, _COLUMN_SECONDS)
    except InputError:
        return None
    power = np.exp(maps.ersp.astype(np.float32) * np.float32(np.log(10) / 10))  # quicker than **
    values = np.ma.masked_invalid(decibels(mean_of_finite(power, (0,))[0, 0]))
    return _Power(values, (*_outer_edges(1000 * maps.times), *_outer_edges(maps.freqs)))


def _outer_edges(centres: FloatArray) -> tuple[float, float]:
    half = np.ptp(centres) / max(len(centres) - 1, 1) / 2 or 0.5
    return centres[0] - half, centres[-1] + half
