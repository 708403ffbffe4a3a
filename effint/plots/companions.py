"""The companions' figures, after those of their papers. ``shift`` is the first sample's time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from effint._support.numbers import FloatArray
from effint.plots.figures import literal, new_figure

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from effint.companions.bumps import BumpModel
    from effint.companions.extrema import Chains
    from effint.companions.spectral_entropy import Pattern

_KINDS = {"spike_wave": "C3", "sharp_slow_wave": "C1", "spindle": "C2"}
_AREAS = {"initial": "C2", "final": "C3", "intermediate": "C0"}
_WAVES = {"P": "C0", "QRS": "C3", "T": "C2"}


def plot_pattern(pattern: "Pattern", shift: float) -> "Figure":
    """h(f) with the band, and Γ with the epoch, beside the single leads' wide-band Γ."""
    figure = new_figure(11, 3.8)
    entropy, narrow, wide = figure.subplots(1, 3)
    middles = shift + pattern.times + (pattern.stop - pattern.start) / 2
    entropy.plot(pattern.freqs, pattern.h, "k", linewidth=1)
    entropy.set(title="Entropy across epochs (eq. 12)", xlabel="Frequency (Hz)", ylabel="h(f)")
    narrow.plot(middles, pattern.gamma, "k", linewidth=1)
    narrow.set_title("All leads, in the band (eq. 15)")
    wide.plot(middles, pattern.gamma_wide.T, color="0.5", linewidth=0.6)
    wide.set_title("Each lead, wide band (eq. 4)")
    colour = "gold" if pattern.found else "0.85"
    entropy.axvspan(*pattern.band, color=colour, alpha=0.5, zorder=0)
    for axes in (narrow, wide):
        axes.axvspan(shift + pattern.start, shift + pattern.stop, color=colour, alpha=0.5, zorder=0)
        axes.set(xlabel="Middle of the epoch (s)", ylabel="Γ")
    verdict = "A pattern" if pattern.found else "Nothing found; the likeliest place is"
    figure.suptitle(
        f"{verdict} at {pattern.band[0]:.0f}–{pattern.band[1]:.0f} Hz, p = {pattern.pvalue:.2g}"
    )
    return figure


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
            style: dict[str, Any] = {
                "color": _KINDS[kind],
                "transform": trace.get_xaxis_transform(),
            }
            trace.plot(shift + own["time"], np.full(len(own), 0.95), "v", label=kind, **style)
    if trace.get_legend_handles_labels()[0]:
        trace.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)
    made.set(xlabel="Time (s)", xlim=shift + np.array(view))
    return figure


def plot_chains(found: "Chains", view: tuple[float, float], shift: float, label: str) -> "Figure":
    """Chains of maxima in grey and of minima in black, with the areas circled."""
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
        style: dict[str, Any] = {"facecolors": "none", "edgecolors": colour, "linewidths": 0.9}
        axes.scatter(shift + own["time"], own["freq"], 45, label=f"{kind} areas", zorder=3, **style)
    if len(points):
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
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
    rr_ms: Any,
    label: str,
) -> "Figure":
    """The samples in ``view`` with their waves, and all RR intervals."""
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
    rhythm.plot(np.arange(len(rr_ms)) + 1, rr_ms, ".", color="0.3", markersize=3)
    rhythm.set(xlabel="Beat", ylabel="RR interval (ms)")
    return figure
