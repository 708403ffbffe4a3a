"""A contrast: the data behind its clearest effect, and every effect with its interval."""

from collections.abc import Sequence
from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray
from effint.analysis.contrasts import sentences
from effint.analysis.contrasts.columns import MEASURES
from effint.analysis.contrasts.inference import known_mean
from effint.analysis.contrasts.sentences import Row
from effint.analysis.contrasts.table import WITHIN, Contrast
from effint.intervals.responses import ALPHA
from effint.plots.figures import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ROWS = 10  # in each list of effects
_FOUND, _NOT_FOUND, _POINTS = "C3", "0.45", "C0"
_LONGEST_NAME = 24  # characters of a level


def plot_contrast(contrast: Contrast) -> "Figure":
    """Draw it. A filled red mark is a finding; an artefact never is one."""
    effects = sentences.distinct_effects(contrast.table)
    if not effects:
        figure = new_figure(7, 1.5)
        text = fill(sentences.contrast_sentences(contrast.table)[0], 70)
        figure.text(0.5, 0.5, text, ha="center", va="center")
        return figure
    ranked = sorted(effects, key=lambda rows: (bool(rows[0].artefact), rows[0].pvalue))
    lists = [
        sorted(
            [rows for rows in ranked if (rows[0].unit == "s") == is_time][:_MOST_ROWS], key=_place
        )
        for is_time in (True, False)
    ]
    lists = [own for own in lists if own]
    figure = new_figure(11, max(4.4, 2 + 0.27 * sum(map(len, lists))))
    left, right = figure.subfigures(1, 2, squeeze=False)[0]
    found = ranked[0][0].pvalue < ALPHA
    _draw_data(left.subplots(), contrast, ranked[0][0] if found else lists[0][0][0])
    heights = [len(own) + 1 for own in lists]
    panels = right.subplots(len(lists), squeeze=False, height_ratios=heights)[:, 0]
    for axes, own in zip(panels, lists, strict=True):
        _draw_effects(axes, own, len(contrast.predictor.pairs) > 1)
    more = len(effects) - sum(map(len, lists))
    title = "95% intervals and corrected p" + f"; {more} with larger p not shown" * (more > 0)
    panels[0].set_title(title, fontsize=10)
    return figure


def _place(rows: Sequence[Row]) -> int:
    return int(rows[0].Index)


def _draw_effects(axes: "Axes", effects: Sequence[Sequence[Row]], name_pairs: bool) -> None:
    rows = [own[0] for own in effects]
    factor, unit, step = sentences.display_scale(rows[0])
    ends = factor * np.array([[row.low, row.difference, row.high] for row in rows])
    held = np.append(ends[np.isfinite(ends)], 0)
    room = 0.1 * (np.ptp(held) or 1)
    limits = held.min() - room, held.max() + room
    names = []
    for place, (own, (low, value, high)) in enumerate(zip(effects, ends, strict=True)):
        row = own[0]
        found = row.pvalue < ALPHA and not row.artefact
        colour = _FOUND if found else _NOT_FOUND
        axes.hlines(place, *np.clip([low, high], *limits), color=colour)
        axes.plot(value, place, "o", color=colour, markerfacecolor=colour if found else "w")
        for end, limit, arrow in zip((low, high), limits, "<>", strict=True):
            if np.isinf(end):
                axes.plot(limit, place, arrow, color=colour, clip_on=False)
        name = f"{sentences.labels_text(own)} {sentences.measure_name(row)}"
        name += f" ({row.artefact})" * bool(row.artefact)
        names.append(literal(name + f", {_pair(row)}" * name_pairs))
    axes.axvline(0, color="k", linewidth=0.6)
    axes.set_yticks(range(len(rows)), names)
    beside = axes.secondary_yaxis("right")
    beside.set_yticks(range(len(rows)), [sentences.pvalue_text(row.pvalue) for row in rows])
    beside.tick_params(length=0)
    what = f"Slope per {step} of {rows[0].by}" if step else f"Difference by {rows[0].by}"
    what += "" if step or name_pairs else f", {_pair(rows[0])}"
    axes.set(xlim=limits, ylim=(len(rows) - 0.4, -0.6), xlabel=_with_unit(what, unit))


def _draw_data(axes: "Axes", contrast: Contrast, row: Row) -> None:
    predictor = contrast.predictor
    column = row.Index // (len(MEASURES) * max(len(predictor.pairs), 1))
    factor, unit = (1000, "ms") if row.unit == "s" else (1, row.unit)
    y = factor * contrast.values[:, column, MEASURES.index(row.measure)]
    known = np.isfinite(y) & np.isfinite(predictor.values)
    x, y = predictor.values[known], y[known]
    subjects = None if contrast.subjects is None else contrast.subjects[known]
    if predictor.levels:
        _draw_levels(axes, x, y, subjects, predictor.levels)
        axes.set_xlabel(literal(row.by))
    else:
        per = 1000 if row.by_unit else 1
        _draw_slope(axes, per * x, y, subjects, row.design == WITHIN, factor * row.difference / per)
        axes.set_xlabel(_with_unit(row.by, "ms" if row.by_unit else ""))
    stretched = ", shrinkage undone" * bool(np.isfinite(row.tracking))
    each = "trial" if subjects is None else "subject"
    name = f"{row.label} ({row.response})" if row.response else row.label
    name += f", artefact: {row.artefact}" * bool(row.artefact)
    axes.set_title(literal(f"{name}: each {each}"), fontsize=10)
    axes.set_ylabel(_with_unit(row.measure.capitalize() + stretched, unit))
    axes.spines[["top", "right"]].set_visible(False)


def _draw_levels(
    axes: "Axes", x: FloatArray, y: FloatArray, subjects: np.ndarray | None, levels: Sequence[str]
) -> None:
    places = np.arange(len(levels))
    points = np.where(x[:, None] == places, y[:, None], np.nan)
    if subjects is not None:
        points = np.array(
            [known_mean(points[subjects == name]) for name in dict.fromkeys(subjects)]
        )
    offsets = np.random.default_rng(0).uniform(-0.12, 0.12, len(points))
    style = "o" if subjects is None else "o-"
    axes.plot(places[:, None] + offsets, points.T, style, color=_POINTS, alpha=0.5, ms=4, lw=0.8)
    axes.hlines(known_mean(points), places - 0.25, places + 0.25, color="k", linewidth=2, zorder=3)
    names = [literal(level[:_LONGEST_NAME]) for level in levels]
    axes.set_xticks(places, names, rotation=30 if sum(map(len, names)) > 2 * _LONGEST_NAME else 0)
    axes.set_xlim(-0.6, len(levels) - 0.4)


def _draw_slope(
    axes: "Axes",
    x: FloatArray,
    y: FloatArray,
    subjects: np.ndarray | None,
    within: bool,
    slope: float,
) -> None:
    each = [] if subjects is None else [subjects == name for name in dict.fromkeys(subjects)]
    if within:
        for own in (own for own in each if np.ptp(x[own])):
            line = np.polynomial.Polynomial.fit(x[own], y[own], 1)
            axes.plot(*line.linspace(2), color=_POINTS, alpha=0.5, linewidth=0.8)
    else:
        if each:
            x, y = np.transpose([[x[own].mean(), y[own].mean()] for own in each])
        axes.plot(x, y, "o", color=_POINTS, alpha=0.5, markersize=4)
    ends = np.array([x.min(), x.max()])
    axes.plot(ends, y.mean() + slope * (ends - x.mean()), color="k", linewidth=2)


def _pair(row: Row) -> str:
    return f"{row.second[:_LONGEST_NAME]} − {row.first[:_LONGEST_NAME]}"


def _with_unit(text: str, unit: str) -> str:
    return literal(f"{text} ({unit})" if unit else text)
