"""Each column's row of panels, as separate images so that a narrow page can stack them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.progress import progress_bar
from effint.analysis.surrogates import surrounding_span
from effint.intervals.registry import get_method
from effint.intervals.responses import ALPHA
from effint.plots.components import SignalRows
from effint.plots.figures import pixels_of
from effint.plots.report.markup import Markup, image, tag
from effint.plots.responses import ResponseRows
from effint.plots.rows import PANEL_EDGES
from effint.recordings.dataset_intervals import DatasetIntervals, trials_of

_DPI = 130  # sharp on a phone
_SINGLE_DPI = 100  # there may be hundreds of these rows
_POOLED_PANELS = ("scalp pattern", "trials by latency", "average before and after alignment")
_SINGLE_PANELS = ("scalp map", "ERSP", "each trial's interval")


def row_pictures(result: DatasetIntervals, reactions: FloatArray | None) -> list[Markup]:
    """A row for each column."""
    is_pooled = get_method(result.method).pools_signals
    names, rows = _POOLED_PANELS if is_pooled else _SINGLE_PANELS, []
    drawn = (_pooled if is_pooled else _single)(result, reactions)
    with progress_bar(len(result.labels), "figures", True) as advance:
        for label, pixels in zip(result.labels, drawn, strict=True):
            panels = []
            for name, ends in zip(names, pairwise(PANEL_EDGES), strict=True):
                left, right = (round(end * pixels.shape[1]) for end in ends)
                share = f"--share: {ends[1] - ends[0]:.0%}"
                panels.append(image(pixels[:, left:right], f"{label}: {name}", style=share))
            rows.append(tag("div", *panels, class_="row"))
            advance(1)
    return rows


def row_caption(result: DatasetIntervals, has_reactions: bool) -> str:
    """What the panels show."""
    method = get_method(result.method)
    if method.pools_signals:
        return (
            "For each response: its scalp pattern; its trials, sorted by latency and averaged with "
            "their neighbours; and their average as recorded and after each was moved by its "
            "latency, with the typical interval shaded. Each trial is seen through a spatial "
            "filter that was fitted without it."
        )
    text = f"For each {result.signal_kind}: its scalp map, its ERSP, and each trial's interval."
    if method.is_tested:
        text += f" Red intervals are increases and blue ones decreases; grey ones lack p < {ALPHA}."
    return text + " Dots are the reactions." * has_reactions


def _pooled(result: DatasetIntervals, reactions: FloatArray | None) -> Iterator[np.ndarray]:
    columns = range(len(result.labels))
    rows = ResponseRows(result, columns, reactions)
    return (pixels_of(rows.figure([column], headings=False), _DPI) for column in columns)


def _single(result: DatasetIntervals, reactions: FloatArray | None) -> Iterator[np.ndarray]:
    first, last = surrounding_span(result)
    rows = SignalRows(result, reactions, _SINGLE_DPI)
    for column, trials in enumerate(trials_of(result).each_signal(first, last)):
        yield rows.pixels(column, trials, first)
