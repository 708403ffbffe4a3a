"""The report's figures: all signals at a glance, and each one's map, ERSP and intervals."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray
from effint.analysis.aligned import pooled_ersp
from effint.errors import InputError
from effint.plots.figures import literal, new_figure
from effint.plots.rasters import ALPHA, draw_raster
from effint.recordings.dataset_intervals import DatasetIntervals
from effint.timefreq.baseline import decibels
from effint.timefreq.trial_ersp import mean_of_finite
from matlab_bridge.dataset.positions import channel_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_coverage(result: DatasetIntervals) -> "Figure":
    """The share of trials whose interval covers each time, with a row for each signal."""
    count, (start, end) = len(result.labels), result.window
    edges = np.linspace(start, end, 201)
    counted = (result.pvalue < ALPHA) | np.isnan(result.pvalue)
    shares = [
        ((result.offset >= left) & (result.onset <= right) & counted).mean(axis=0)
        for left, right in pairwise(edges)
    ]
    figure = new_figure(10, min(0.17 * count + 1.3, 24))
    axes = figure.subplots()
    extent = (1000 * start, 1000 * end, count - 0.5, -0.5)
    image = axes.imshow(
        np.transpose(shares), "viridis", aspect="auto", interpolation="none", extent=extent, vmin=0
    )
    axes.set_yticks(range(count), list(map(literal, result.labels)), fontsize=7)
    axes.axvline(0, color="w", linewidth=0.8, linestyle="--")
    axes.set_xlabel("Time from the event (ms)")
    figure.colorbar(image, label="Share of trials", pad=0.01)
    return figure


def plot_signal(
    result: DatasetIntervals,
    column: int,
    trials: FloatArray,
    first: int,
    reactions: FloatArray | None,
) -> "Figure":
    """One signal's panels; ``trials`` is (trials, samples) from the sample ``first`` on."""
    figure = new_figure(10, 2.7, layout="none")
    boxes = (0.0, 0.08, 0.19, 0.84), (0.25, 0.18, 0.3, 0.72), (0.68, 0.18, 0.3, 0.72)
    scalp, ersp, raster = (figure.add_axes(box) for box in boxes)
    _draw_scalp(scalp, result, column)
    _draw_ersp(figure, ersp, result, trials, first)
    draw_raster(raster, result, column, reactions)
    raster.set_title("Intervals" if reactions is None else "Intervals and responses", fontsize=9)
    raster.set_ylabel("Trial" if reactions is None else "Trial, by reaction time", fontsize=8)
    for axes in (ersp, raster):
        axes.set_xlabel("Time from the event (ms)", fontsize=8)
    return figure


def _draw_scalp(axes: "Axes", result: DatasetIntervals, column: int) -> None:
    positions, index = channel_positions(result.dataset), result.signals[column]
    if result.signal_kind == "component":
        _, mixing, channels = result.dataset.ica()
        weights, positions = mixing[:, index], positions[channels]
    elif len(result.channels):
        weights, positions = result.responses[column].pattern, positions[result.channels]
    else:
        weights = (np.arange(len(positions)) == index).astype(float)
    placed = np.isfinite(positions[:, 0])
    right, front, up = positions[placed].T
    # As in EEGLAB's topoplot: the distance from the centre is the angle from the vertex.
    flat = np.arctan2(np.hypot(right, front), up) / np.pi * np.exp(1j * np.arctan2(front, right))
    points, kept = np.unique(np.column_stack([flat.real, flat.imag]).round(4), True, axis=0)
    if len(points) < 3 or np.linalg.matrix_rank(points - points[0], 1e-3) < 2:
        axes.text(0.5, 0.5, "no electrode\npositions", ha="center", va="center", color="0.5")
        axes.set_axis_off()
        return
    from mne.viz import plot_topomap

    values = weights[placed][kept]
    limit = np.abs(values).max() or 1.0
    style = {"cmap": "RdBu_r", "vlim": (-limit, limit), "contours": 0, "res": 48}
    plot_topomap(values, points / 5, axes=axes, sphere=0.1, show=False, **style)


def _draw_ersp(
    figure: "Figure", axes: "Axes", result: DatasetIntervals, trials: FloatArray, first: int
) -> None:
    try:
        maps = pooled_ersp(trials, result.dataset.srate, first)
    except InputError:
        axes.text(0.5, 0.5, "the trials are too short for an ERSP", ha="center", color="0.5")
        axes.set_axis_off()
        return
    ersp = np.ma.masked_invalid(decibels(mean_of_finite(10 ** (maps.ersp / 10), (0,))[0, 0]))
    limit = max(float(np.quantile(np.abs(ersp.filled(0)), 0.995)), 1.5)
    mesh = axes.pcolormesh(
        1000 * maps.times, maps.freqs, ersp, cmap="RdBu_r", vmin=-limit, vmax=limit
    )
    axes.axvline(0, color="k", linewidth=0.6, linestyle="--")
    axes.set_xlim(1000 * result.window[0], 1000 * result.window[1])
    axes.set_title("ERSP (dB)", fontsize=9)
    axes.set_ylabel("Frequency (Hz)", fontsize=8)
    bar = figure.add_axes((0.56, 0.18, 0.012, 0.72))
    figure.colorbar(mesh, cax=bar)
    for labelled in (axes, bar):
        labelled.tick_params(labelsize=8)
