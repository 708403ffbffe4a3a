"""From ``newtimef``'s results and options to its figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import BoolArray, FloatArray
from effint.eeglab.timef.axes import Epoch
from effint.eeglab.timef.condition import Condition
from effint.eeglab.timef.options import Options, has_baseline
from effint.eeglab.views.scalp_layout import small_head
from effint.errors import InputError
from effint.plots.ersp import Column, Margin, Panel, Style, plot_panels
from effint.plots.scalp import Scalp
from effint.timefreq.coherence import RealOrComplex
from effint.timefreq.warping import Warp

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOWNWARD = ("down", "reverse")


def draw(
    conditions: list[Condition],
    epoch: Epoch,
    options: Options,
    warp: Warp | None,
    interval: tuple[float, float] | None,
) -> "Figure":
    """Draw one condition, or two and their difference."""
    columns = []
    for index, title in enumerate(column_titles(options["title"], len(conditions))):
        condition, is_difference = conditions[index], index == 2
        same_scale = [condition] if is_difference else conditions[:2]
        panels = []
        if options["plotersp"]:
            panels.append(_ersp_panel(condition, same_scale, options, is_difference))
        if options["plotitc"]:
            panels.append(_itc_panel(condition, same_scale, options, is_difference))
        columns.append(Column(title, condition.times, condition.freqs, panels))
    style = Style(
        colormap=options["colormap"],
        linewidth=options["linewidth"],
        log_freqs=options["freqscale"] == "log",
        freqs_downward=options["hzdir"] in _DOWNWARD,
        outline_mask=options["pcontour"],
        dashed_times=options["marktimes"],
        solid_times=options["vert"] + _warp_times(warp, epoch, options),
        interval=interval,
        caption=options["caption"],
        heads=corner_heads(options, 1),
    )
    return plot_panels(columns, style)


def column_titles(given: tuple[str, ...], columns: int) -> tuple[str, ...]:
    """A title for one condition, or for two and their difference."""
    if columns == 1:
        return ("\n".join(given),)
    if len(given) < 2:
        prefix = "".join(f"{title}: " for title in given)
        return f"{prefix}Condition 1", "Condition 2", "Condition 1 − Condition 2"
    return (*given, f"{given[0]} − {given[1]}")[:3]


def corner_heads(options: Options, signals: int) -> list[Scalp]:
    """The heads of 'topovec', which has a channel's number or a map for each of the signals."""
    if (given := options["topovec"]) is None:
        return []
    if options["elocs"] is None:
        raise InputError("'topovec' needs the channels' places, as 'elocs', EEG.chanlocs.")
    rows = np.atleast_2d(given.squeeze()) if given.size > signals else given.reshape(-1, 1)
    if rows.ndim > 2 or len(rows) != signals:
        raise InputError(
            f"'topovec' has the shape {given.shape}. Give {signals} channel numbers, or as many "
            "rows with a value for each channel."
        )
    return [small_head(row, options["elocs"], options["chaninfo"]) for row in rows]


def _warp_times(warp: Warp | None, epoch: Epoch, options: Options) -> tuple[float, ...]:
    if warp is None:
        return ()
    every = np.arange(len(warp.targets)) + 1
    shown = every if options["timewarpidx"] is None else options["timewarpidx"]
    if not np.isin(shown, every).all():
        raise InputError(f"'timewarpidx' must hold columns of 'timewarp', from 1 to {len(every)}.")
    return tuple(epoch.tlimits[0] + warp.targets[np.isin(every, shown)] * 1000 / epoch.srate)


def _ersp_panel(
    condition: Condition, same_scale: list[Condition], options: Options, is_difference: bool
) -> Panel:
    relative = has_baseline(options) or options["trialbase"] != "off"
    in_decibels, zscores = options["scale"] == "log", options["basenorm"] and relative
    linear_unit = "std." if zscores else "× baseline" if relative else "µV²"
    unit = "dB" if in_decibels else linear_unit
    neutral = float(unit == "× baseline" and not is_difference)
    values = _finite([c.ersp for c in same_scale])
    # EEGLAB saturates the upper half of a single condition's range.
    reach = np.abs(values - neutral).max() / (1 if is_difference or neutral else 2)
    centred = (neutral - reach, neutral + reach)
    automatic = centred if relative or is_difference else (values.min(), values.max())
    spectrum = np.broadcast_to(condition.spectrum, condition.freqs.shape)
    bounds = []
    if in_decibels and condition.erspboot.size and condition.erspboot.dtype != bool:
        limits = condition.erspboot.mean(axis=1) if is_difference else condition.erspboot
        bounds = list(limits.T + (spectrum if relative or is_difference else 0))
    envelope = [condition.ersp.min(axis=0), condition.ersp.max(axis=0)]
    return Panel(
        f"ERSP ({unit})",
        condition.ersp,
        (None if is_difference else options["erspmax"]) or automatic,
        condition.erspmask,
        neutral,
        left=Margin([spectrum], "dB" if in_decibels else "power", options["speclim"], bounds),
        below=Margin(envelope, unit, options["erspmarglim"]),
    )


def _itc_panel(
    condition: Condition, same_scale: list[Condition], options: Options, is_difference: bool
) -> Panel:
    itc = condition.itc
    strength = _strength(itc)
    top = np.abs(_finite([c.itc for c in same_scale])).max()
    name, image = "ITC", strength
    colour_range = (None if is_difference else options["itcmax"]) or (-top, top)
    mask: BoolArray | None = condition.itcmask
    if np.iscomplexobj(itc):
        # One trial's coherence is 1 everywhere, so only its phase says anything.
        if options["plotphaseonly"] or len(condition.coefficients) == 1:
            name, image, colour_range = "ITC phase (°)", np.angle(itc, deg=True), (-180, 180)
        elif options["plotphasesign"]:
            image = np.where(itc.imag < 0, -strength, strength)
    limit = condition.itcboot
    bounds = [limit[..., -1].mean(axis=1) if limit.ndim == 3 else limit] if limit.size else []
    return Panel(
        name,
        image,
        colour_range,
        mask,
        0.0,
        left=Margin([strength.mean(axis=1)], "mean", options["itcavglim"], bounds),
        below=Margin(
            [condition.erp], "ERP (µV)", options["erplim"], downward=options["ydir"] in _DOWNWARD
        ),
    )


def _strength(itc: RealOrComplex) -> FloatArray:
    return np.abs(itc) if np.iscomplexobj(itc) else np.real(itc)


def _finite(maps: Sequence[RealOrComplex]) -> FloatArray:
    values = np.concatenate([_strength(own).ravel() for own in maps])
    return values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
