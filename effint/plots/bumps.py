"""The figure of ``effint bumps``. ``shift`` is the first sample's time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.untyped import Keywords
from effint.plots.figures import literal, new_figure

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from effint.companions.bumps import BumpModel

_KINDS = {"spike_wave": "C3", "sharp_slow_wave": "C1", "spindle": "C2"}


def plot_bumps(
    signal: FloatArray,
    sfreq: float,
    model: "BumpModel",
    detections: Sequence["pd.DataFrame"],
    view: tuple[float, float],
    shift: float,
    label: str,
) -> "Figure":
    """The signal with what was recognised, its map, the bump model, and the synthesised signal."""
    figure = new_figure(11, 7.5)
    trace, measured, modelled, made = figure.subplots(
        4, sharex=True, height_ratios=(1, 1.6, 1.6, 1)
    )
    samples = np.arange(round(view[0] * sfreq), min(round(view[1] * sfreq), len(signal)))
    columns = slice(*np.searchsorted(model.times, view))
    for axes, values, name in ((trace, signal, label), (made, model.synthesise(), "Synthesised")):
        axes.plot(shift + samples / sfreq, values[samples], "k", linewidth=0.6)
        axes.set_ylabel(f"{literal(name)} (µV)")
    top = max(float(model.map[:, columns].max(initial=0)), 3)
    for axes, image, name in (
        (measured, model.map, "Normalised map"),
        (modelled, model.rebuild(), "Bump model"),
    ):
        mesh = axes.pcolormesh(
            shift + model.times[columns],
            model.freqs,
            image[:, columns],
            vmin=0,
            vmax=top,
            rasterized=True,
        )
        axes.set_ylabel(f"{name}\nFrequency (Hz)")
    figure.colorbar(mesh, ax=[measured, modelled], label="z-score", pad=0.01)
    for table in detections:
        for kind, own in table[table["time"].between(*view)].groupby("kind"):
            style: Keywords = {
                "color": _KINDS[kind],
                "transform": trace.get_xaxis_transform(),
            }
            trace.plot(shift + own["time"], np.full(len(own), 0.95), "v", label=kind, **style)
    if trace.get_legend_handles_labels()[0]:
        trace.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)
    made.set(xlabel="Time (s)", xlim=shift + np.array(view))
    return figure
