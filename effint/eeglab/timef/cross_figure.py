"""From ``newcrossf``'s results and options to its figure."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from effint.eeglab.timef.cross_condition import Coupling
from effint.eeglab.timef.figure import column_titles, corner_heads
from effint.eeglab.timef.options import Options, has_baseline
from effint.plots.ersp import Column, Margin, Panel, Style, plot_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HALF_TURNS = {"deg": 180.0, "rad": np.pi}
_NAMES = {
    "phasecoher": ("Event-related phase coherence", "coh."),
    "phasecoher2": ("Event-related phase coherence, weighted by amplitude", "coh."),
    "coher": ("Event-related coherence", "coh."),
    "amp": ("Event-related amplitude correlation", "r"),
    "crossspec": ("Event-related cross-spectrum", "µV²"),
}


def draw(found: list[Coupling], options: Options) -> "Figure":
    """Draw one condition, or two and their difference."""
    given = options["title"] or _NAMES[options["type"]][:1] * (len(found) == 1)
    columns: list[Column] = []
    for own, title in zip(found, column_titles(given, len(found)), strict=True):
        if own.values.ndim == 3:
            own = replace(own, values=own.values.mean(axis=-1))
        panels = [_strength(own, options, len(columns) == 2)] if options["plotamp"] else []
        if options["plotphase"]:
            panels.append(_phase(own, options))
        columns.append(Column(title, own.times, own.freqs, panels))
    style = Style(
        linewidth=options["linewidth"],
        log_freqs=options["freqscale"] == "log",
        dashed_times=options["marktimes"] + options["vert"],
        heads=corner_heads(options, 2),
    )
    return plot_panels(columns, style)


def _strength(own: Coupling, options: Options, is_difference: bool) -> Panel:
    signed = not np.iscomplexobj(own.values)
    raw = np.real(own.values) if signed else np.abs(own.values)
    relative = has_baseline(options) and not signed and not is_difference
    image = raw - own.baseline[:, None] if relative else raw
    top = options["maxamp"] or float(np.nanmax(np.abs(image))) or 1.0
    bounds = []
    if own.limits.size:
        sides = own.limits.reshape(len(raw), -1, 2 if is_difference else 1)
        bounds = list(sides.mean(axis=1).T)
    unit = _NAMES[options["type"]][1]
    return Panel(
        f"{unit} − baseline" if relative else unit,
        image,
        (-top, top),
        own.mask,
        0.0,
        left=Margin([raw.mean(axis=1) if is_difference else own.baseline], "mean", None, bounds),
        below=Margin([image.min(axis=0), image.max(axis=0)], unit),
        lowest_shown=None if signed or relative else 0.0,
    )


def _phase(own: Coupling, options: Options) -> Panel:
    radians, unit = np.angle(own.values), options["angleunit"]
    if options["type"] == "amp" and len(options["amplag"]) > 1:
        reach = float(np.abs(options["amplag"]).max())
        lags = np.arctan(np.tan(radians)) * reach  # a negative r adds half a turn
        return Panel("lag (output times)", lags, (-reach, reach), own.mask, 0.0)
    half_turn = 500 / own.freqs[:, None] if unit == "ms" else np.array(_HALF_TURNS[unit])
    reach = float(np.max(half_turn))
    return Panel(f"phase ({unit})", radians / np.pi * half_turn, (-reach, reach), own.mask, 0.0)
