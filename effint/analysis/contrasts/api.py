"""The one way in, for a result, a file or a study."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from effint.analysis.contrasts.table import Contrast
from effint.analysis.contrasts.trials import contrast_trials
from effint.errors import InputError
from effint.intervals.result import Intervals
from effint.recordings.loading import load_file
from effint.storage.record import load_result

if TYPE_CHECKING:
    import pandas as pd


def contrast_intervals(
    result: object, by: object, *, levels: object = None, slope: bool | None = None
) -> "pd.DataFrame":
    """Test whether onset, offset, duration and amplitude differ by an event field.

    Parameters
    ----------
    result : Intervals or path
        From `find_intervals`, or a .set that holds a result.
    by : str, or array of shape (trials,)
        An event field; "type" for the trials' event types; or another event type, such as "rt" or
        "time to rt", for the seconds until the next such event. Trials without a value are left
        out.
    levels : list, optional
        Compare only these values, in this order. By default all, sorted.
    slope : bool, optional
        Whether numbers are a quantity and not levels. By default they are if they take more than
        8 values.

    Returns
    -------
    DataFrame
        A row for each of the result's columns (``signal``, ``label``), each pair of levels
        (``first``, ``second``) and each ``measure``. ``difference`` is the second level's mean
        less the first's, or the slope per unit of the field; times are in seconds, with the
        shrinkage of single trials undone. ``low`` and ``high`` are its own 95% interval.
        ``pvalue`` is corrected over all rows. These are NaN for a measure that the method lacks
        or that all trials share. ``artefact`` is empty unless the signal looks like one.
        docs/statistics.md describes the other columns.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Fz"])
    >>> table = effint.contrast_intervals(result, by="time to response")
    >>> list(table.measure)
    ['onset', 'offset', 'duration', 'amplitude']
    """
    return contrast_of(result, by, levels, slope).table


def contrast_of(
    source: object, by: object, levels: object = None, slope: bool | None = None
) -> Contrast:
    """`contrast_intervals`, with the values behind the table."""
    if isinstance(source, str | os.PathLike):
        source = load_result(load_file(Path(source).expanduser()))
    if not isinstance(source, Intervals):
        raise InputError(
            f"A contrast needs a result of find_intervals, not {type(source).__name__}."
        )
    return contrast_trials(source, by, levels, slope)
