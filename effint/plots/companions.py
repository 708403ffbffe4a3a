"""The companions' figures, after those of their papers. ``shift`` is the first sample's time."""

from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.untyped import Keywords
from effint.plots.figures import literal, new_figure

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from effint.companions.extrema import Chains

_AREAS = {"initial": "C2", "final": "C3", "intermediate": "C0"}
_WAVES = {"P": "C0", "QRS": "C3", "T": "C2"}
_RHYTHMS = {"other": "0.3", "fibrillation": "C1", "flutter": "C4"}
_FEW_OCTAVES = 16  # a ratio of frequencies, below which three ticks a decade are too few


def plot_chains(found: "Chains", view: tuple[float, float], shift: float, label: str) -> "Figure":
    """Chains of maxima in grey and of minima in black, with the areas circled."""
    from matplotlib.ticker import LogLocator

    figure = new_figure(11, 5.5)
    axes = figure.subplots()
    points = found.points[found.points["time"].between(*view)]
    kinds = found.chains["kind"].to_numpy()[points["chain"]]
    for kind, colour, name in (("maximum", "0.65", "maxima"), ("minimum", "k", "minima")):
        own = points[kinds == kind]
        axes.plot(shift + own["time"], own["freq"], ".", color=colour, markersize=2, label=name)
    areas = found.areas[found.areas["time"].between(*view)]
    for kind, colour in _AREAS.items():
        own = areas[areas["kind"] == kind]
        style: Keywords = {"facecolors": "none", "edgecolors": colour, "linewidths": 0.9}
        axes.scatter(shift + own["time"], own["freq"], 45, label=f"{kind} areas", zorder=3, **style)
    if len(points):
        axes.set_yscale("log")
        is_narrow = points["freq"].max() < _FEW_OCTAVES * points["freq"].min()
        ticks = (1, 1.5, 2, 3, 4, 6, 8) if is_narrow else (1, 2, 5)
        axes.yaxis.set_major_locator(LogLocator(subs=ticks))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    axes.set(xlabel="Time (s)", ylabel="Frequency (Hz)", xlim=shift + np.array(view))
    axes.set_title(literal(label), loc="left")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, markerscale=1.5)
    return figure


def plot_ecg(
    lead: FloatArray,
    sfreq: float,
    waves: "pd.DataFrame",
    view: tuple[int, int],
    shift: float,
    rr_ms: "pd.Series",
    label: str,
) -> "Figure":
    """The samples in ``view`` with their waves, and all RR intervals, coloured by their rhythm."""
    figure = new_figure(12, 5.5)
    trace, rhythm = figure.subplots(2, height_ratios=(2, 1))
    zero = shift - view[0] / sfreq
    trace.plot(zero + np.arange(*view) / sfreq, lead[slice(*view)], "k", linewidth=0.7)
    for wave, colour in _WAVES.items():
        own = waves[(waves["wave"] == wave) & waves["peak"].between(view[0], view[1] - 1)]
        trace.plot(zero + own["peak"] / sfreq, lead[own["peak"]], ".", color=colour, label=wave)
        for onset, offset in zip(own["onset"] / sfreq, own["offset"] / sfreq, strict=True):
            trace.axvspan(zero + onset, zero + offset, color=colour, alpha=0.15, linewidth=0)
    trace.set(
        xlabel="Time (s)", ylabel=f"{literal(label)} (µV)", xlim=zero + np.array(view) / sfreq
    )
    trace.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, markerscale=2)
    numbers, rhythms = np.arange(len(rr_ms)) + 1, waves["rhythm"][waves["wave"] == "QRS"].to_numpy()
    for name, colour in _RHYTHMS.items():
        if (chosen := rhythms == name).any():
            rhythm.plot(numbers[chosen], rr_ms[chosen], ".", color=colour, markersize=3, label=name)
    if (rhythms != "other").any():
        rhythm.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, markerscale=4
        )
    rhythm.set(xlabel="Beat", ylabel="RR interval (ms)")
    return figure
