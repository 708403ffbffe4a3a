"""From ``erpimage``'s results and options to its figure."""

from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.eeglab.timef.options import Options
from effint.eeglab.views.image_numbers import Rhythm, Rows
from effint.eeglab.views.image_order import Order, Trials
from effint.errors import InputError
from effint.plots.trial_image import Image, Line, Strip, plot_trial_image
from effint.timefreq.baseline import decibels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADROOM = 0.15  # of a curve's range, above and below it
_AMPLITUDE_SATURATION = 0.8  # the share of the largest change in dB at which EEGLAB's colours end
_MOST_TICK_GAPS = 6  # more labels would crowd an image that shares its height with curves
_SORTED = {"phasesort": "phase", "ampsort": "amplitude", "valsort": "voltage"}


class Picture(NamedTuple):
    """What is drawn. The rows' weights are those of all trials, in the order they were given."""

    image: FloatArray
    rows: Rows
    values: FloatArray
    marks: list[FloatArray]
    trials: Trials
    order: Order
    erps: FloatArray
    erp_chance: FloatArray
    rhythm: Rhythm


def draw(picture: Picture, options: Options, *, in_frames: bool) -> tuple["Figure", FloatArray]:
    """Return the figure, and the limits of its ERP, amplitude and ITC; NaN if not drawn."""
    times, limits = picture.trials.times, options["limits"][:-1].reshape(-1, 2).copy()
    strips = _strips(picture, options, limits[1:])
    start, end = np.where(np.isnan(limits[0]), times[[0, -1]], limits[0].clip(*times[[0, -1]]))
    label, ticks, horizontal, row_range = _trial_axis(picture, options)
    image = Image(
        picture.image,
        picture.rows.places,
        _colour_range(picture.image, options),
        _lines(picture, options),
        label,
        ticks,
        horizontal,
        row_range,
        _plain(options["cbar_title"] or "dB" * options["plotamps"]) if options["cbar"] else None,
    )
    spectrum = None
    if options["spec"]:
        freqs, power = picture.trials.band("spec", *options["spec"])
        spectrum = (freqs, decibels(power), options["specaxis"] == "log")
    figure = plot_trial_image(
        times,
        image,
        strips,
        time_range=(start, end),
        time_label="" if options["noxlabel"] else "Frames" if in_frames else "Time (ms)",
        title=options["title"],
        head=options["topo"],
        spectrum=spectrum,
    )
    return figure, limits[1:].ravel()


def _colour_range(image: FloatArray, options: Options) -> tuple[float, float]:
    if isinstance(options["caxis"], tuple):
        return options["caxis"]
    top = np.abs(image[np.isfinite(image)]).max(initial=0) or 1.0
    top *= options["caxis"] * (_AMPLITUDE_SATURATION if options["plotamps"] else 1)
    return -top, top


def _lines(picture: Picture, options: Options) -> list[Line]:
    """The times that are marked in each row. Aligning moves them as it moves the samples."""
    weights, target = picture.rows.weights, picture.trials.aligned_at
    still = np.zeros(len(weights))
    lines = [Line(still, "k"), *(Line(marks, "k") for marks in picture.marks)]
    if (vertical := options["vert"]) is not None:
        if vertical.ndim == 2 and len(vertical) == weights.shape[1]:
            lines += [Line(own, "k--") for own in _each_row(weights, vertical.T)]
        else:
            lines += [Line(still + time, "k--") for time in vertical.ravel()]
    if options["auxvar"]:
        traces, styles = options["auxvar"]
        if weights.shape[1] not in traces.shape or traces.ndim > 2:
            raise InputError(f"'auxvar' must hold values for each of {weights.shape[1]} trials.")
        rows = _each_row(weights, traces if traces.shape[1] == weights.shape[1] else traces.T)
        lines += [Line(own, style) for own, style in zip(rows, cycle(styles)) if style]
    shift = 0 if target is None else target - picture.values
    return [line._replace(times=line.times + shift) for line in lines]


def _each_row(weights: FloatArray, traces: FloatArray) -> FloatArray:
    """Smooth (traces, trials) as the image is smoothed, without the trials that hold NaN."""
    total = ~np.isnan(traces) @ weights.T
    return np.nan_to_num(traces) @ weights.T / np.where(total > 0, total, np.nan)


def _trial_axis(
    picture: Picture, options: Options
) -> tuple[str, dict[float, float] | None, FloatArray, tuple[float, float] | None]:
    """Its label, its ticks as values by place, the places of 'horz', and its range."""
    label, ticks, places = (
        options["img_trialax_label"],
        options["img_trialax_ticks"],
        picture.rows.places,
    )
    in_values = label.lower() != "trials" and options["order"] == "sortvar"
    if options["order"] in _SORTED:
        label = f"Trials, by {_SORTED[options['order']]}"
    scale = picture.values if in_values else places
    if ticks is None and in_values:
        from matplotlib.ticker import MaxNLocator

        ticks = np.asarray(MaxNLocator(_MOST_TICK_GAPS).tick_values(scale[0], scale[-1]))

    def place(values: FloatArray) -> FloatArray:
        return np.interp(values, scale, places, left=np.nan, right=np.nan)

    marked = None
    if ticks is not None:
        marked = {at: own for at, own in zip(place(ticks), ticks, strict=True) if np.isfinite(at)}
    shown = None
    if options["sortvar_limits"]:
        low, high = (float(np.interp(v, picture.values, places)) for v in options["sortvar_limits"])
        shown = (low, high) if low < high else None
    return _plain(label), marked, place(options["horz"]), shown


def _strips(picture: Picture, options: Options, limits: FloatArray) -> list[Strip]:
    """The ERP, the amplitude and the ITC. Their ``limits`` (3, 2) are filled in where NaN."""
    erps, rhythm, strips = picture.erps, picture.rhythm, []
    if erps.size:
        chance, samples = picture.erp_chance, picture.trials.samples
        deviation = samples.std(axis=0, ddof=1) if options["erpstd"] else None
        around = (
            [] if deviation is None else [samples.mean(axis=0) + s * deviation for s in (1, -1)]
        )
        band = (-chance, chance) if chance.size else None
        strips.append(
            Strip(
                _plain(options["yerplabel"]),
                erps,
                _fit(limits[0], [*erps, *around, *(band or ())]),
                band,
                dashed=around,
                window=picture.order.window_ms if options["showwin"] else None,
                ticks=options["erp_vltg_ticks"],
                grid=options["erp_grid"],
            )
        )
    if rhythm.itc.size:
        tested = bool(rhythm.amplitude_limits.size)
        reach = np.ptp(rhythm.amplitude_limits) / 2 if tested else 0.0
        span = _fit(limits[1], [rhythm.amplitude, reach, -reach])
        note = "" if np.isnan(rhythm.baseline_db) else f"baseline {rhythm.baseline_db:.3g} dB"
        usual = (-reach, reach) if tested else None
        strips.append(Strip("ERSP (dB)", rhythm.amplitude[None], span, usual, note))
        top = min(1.0, (1 + _HEADROOM) * np.append(rhythm.itc, rhythm.itc_limit).max()) or 1.0
        limits[2] = np.where(np.isnan(limits[2]), (0, top), limits[2])
        usual = (0.0, float(rhythm.itc_limit)) if tested else None
        strips.append(Strip("ITC", rhythm.itc[None], limits[2], usual, f"{rhythm.freq:.4g} Hz"))
    return strips


def _fit(limits: FloatArray, curves: list[FloatArray | float]) -> FloatArray:
    values = np.hstack(curves)
    low, high = (end(values[np.isfinite(values)], initial=0) for end in (np.min, np.max))
    room = (high - low) * _HEADROOM or 1
    limits[:] = np.where(np.isnan(limits), (low - room, high + room), limits)
    return limits


def _plain(label: str) -> str:
    """The dialog writes microvolts in TeX."""
    return label.replace("\\\\", "\\").replace("\\mu", "µ")
