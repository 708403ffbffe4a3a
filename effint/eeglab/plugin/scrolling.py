"""``ploteffectiveintervals``."""

from typing import TYPE_CHECKING

import numpy as np

from effint._support.checks import whole
from effint.eeglab import options as read
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.eeglab.plugin.mean_interval import effint_signals, read_effints
from effint.errors import InputError
from effint.plots.scroll import Page, Scroller
from effint.recordings.dataset_intervals import DatasetIntervals
from effint.recordings.loading import load_recording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EPOCHS, _SECONDS = 5, 10  # on a page, by default: few enough to tell short intervals apart
_OPTIONS = {
    "winlength": Option(None, read.positive),
    "time": Option(0.0, read.number),
    "spacing": Option(None, read.positive),
    "title": Option("Effective intervals", read.text),
    "legacy": Option(True, read.switch),  # the picture shows EFFINTS as it is, either way
}


def ploteffectiveintervals(
    EEG: object, EFFINTS: object, components: object = None, *pairs: object, **keywords: object
) -> "Figure":
    """Shade each interval on the scrolling activations, with the events marked.

    The slider and the arrow keys scroll, and + and − change the scale.

    Parameters
    ----------
    EEG : Dataset
    EFFINTS : array of dicts, or a result of `find_intervals`
    components : list of int, optional
        From 1; by default all.
    *pairs, **keywords
        'winlength' (how much to show; by default 5 epochs or 10 s) and 'time' (how much to skip),
        both in epochs or else seconds; 'spacing' (µV between rows); 'title'.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from effint.eeglab import ploteffectiveintervals, pop_epoch
    >>> EEG = pop_epoch("effint-demo/demo.set", ["stimulus"], [-1, 2]).EEG
    >>> found = effint.find_intervals(EEG, ["stimulus"], channels=[3], min_length=0.2)
    >>> figure = ploteffectiveintervals(EEG, found, [], "winlength", 3)
    """
    options = read_options("ploteffectiveintervals", gather_options(pairs, keywords), _OPTIONS)
    dataset = load_recording(EEG)
    table, kind = read_effints(dataset, EFFINTS)
    rows = np.arange(len(table.values))
    if isinstance(EFFINTS, DatasetIntervals):
        dataset, rows = EFFINTS.dataset, EFFINTS.signals
    if not is_empty(components):
        rows = np.array([whole("components", n) for n in read.vector("components", components)]) - 1
        if rows.max() >= len(table.values):
            raise InputError(
                f"There is no {kind} {rows.max() + 1}; EFFINTS has {len(table.values)}."
            )
    signals = effint_signals(dataset, EFFINTS, rows)
    _, starts, ends = table.of_events(signals.indices, np.arange(len(dataset.event_types)))
    page = Page(
        signals.end_to_end(dataset),
        signals.labels,
        starts.T,
        ends.T,
        dataset.event_latencies - 1,
        dataset.event_types,
        dataset.pnts if dataset.is_epoched else None,
        dataset.xmin,
    )
    unit, usual = (dataset.pnts, _EPOCHS) if dataset.is_epoched else (dataset.srate, _SECONDS)
    width = max(round((options["winlength"] or usual) * unit), 2)
    start = max(round(options["time"] * unit), 0)
    return Scroller(page, width, start, options["spacing"], options["title"]).figure
