"""The one way in, for a result, a file or a study."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from effint.analysis.contrasts.subjects import contrast_subjects
from effint.analysis.contrasts.table import Contrast
from effint.analysis.contrasts.trials import contrast_trials
from effint.errors import InputError
from effint.intervals.result import Intervals
from effint.recordings.dataset_intervals import DatasetIntervals
from effint.recordings.loading import load_file
from effint.storage.record import load_result
from effint.storage.study_record import DESIGN, Entry, record_at, study_entries
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import as_text

if TYPE_CHECKING:
    import pandas as pd


def contrast_intervals(
    result: object, by: object, *, levels: object = None, slope: bool | None = None
) -> "pd.DataFrame":
    """Test whether onset, offset, duration and amplitude differ by an event field.

    Parameters
    ----------
    result : Intervals, path, StudyResult, list or dict
        From `find_intervals`, or a .set that holds a result: the trial is the unit. Or a study's
        output, a list of results, or a dict of them by subject: the subject is the unit.
    by : str, or array of shape (trials,)
        An event field; "type" for the trials' event types; or another event type, such as "rt" or
        "time to rt", for the seconds until the next such event. Trials without a value are left
        out. For a group also "group", "condition" or "session", or a dict that gives each subject
        a value, or one for each trial.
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
        A group's rows are for matched responses, G1, G2, ..., and ``members`` shows the match.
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
    if isinstance(source, Mapping | list | tuple):
        return contrast_subjects(_entries(source), by, levels, slope)
    if isinstance(source, str | os.PathLike) and (record := record_at(Path(source).expanduser())):
        return contrast_subjects(study_entries(record), by, levels, slope)
    return contrast_trials(_result(source), by, levels, slope)


def _result(source: object) -> Intervals:
    if isinstance(source, str | os.PathLike):
        return load_result(load_file(Path(source).expanduser()))
    if isinstance(source, Dataset):
        return load_result(source)
    if not isinstance(source, Intervals):
        kind = type(source).__name__
        raise InputError(f"A contrast needs a result of find_intervals or run_study, not {kind}.")
    return source


def _entries(sources: Mapping[object, object] | Sequence[object]) -> Iterator[Entry]:
    if not sources:
        raise InputError("There are no results to compare.")
    are_named, seen = isinstance(sources, Mapping), set()
    for key, source in sources.items() if isinstance(sources, Mapping) else enumerate(sources):
        result, name = _result(source), str(key)
        if isinstance(source, str | os.PathLike):
            if (path := Path(source).expanduser().resolve()) in seen:
                raise InputError(f"{source} is given twice.")
            seen.add(path)
            name = name if are_named else str(source)
        fields = result.dataset.fields if isinstance(result, DatasetIntervals) else {}
        design = {own: as_text(fields.get(own)).strip() for own in DESIGN}
        yield Entry(name, design | {"subject": name} if are_named else design, result)
