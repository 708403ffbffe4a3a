"""``pop_comments``."""

from collections.abc import Mapping
from typing import Any

from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import items
from effint.eeglab.datasets.calls import independent
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset


def pop_comments(comments: Any, plottitle: Any, newcomments: Any, concat: Any = 0) -> Any:
    r"""Replace a dataset's comments, or add to them.

    The result is one text with line breaks, where EEGLAB pads the lines into a matrix.

    Parameters
    ----------
    comments : str, list of str or Dataset
    plottitle : str
        The title of EEGLAB's window, which is not opened.
    newcomments : str or list of str
    concat : int
        1 keeps the old comments before the new.

    Returns
    -------
    str, or a Dataset if one was given

    Examples
    --------
    >>> from effint.eeglab import pop_comments
    >>> pop_comments("Recorded in May.", "", "Filtered.", 1)
    'Recorded in May.\nFiltered.'
    """
    if isinstance(comments, Dataset | Mapping) or hasattr(comments, "EEG"):
        dataset = independent(load_recording(comments))
        dataset.comments = pop_comments(dataset.comments, plottitle, newcomments, concat)
        return dataset
    kept = items(comments) if read.flag("concat", concat) else []
    lines = (read.text("comments", line).rstrip(" ") for line in [*kept, *items(newcomments)])
    return "\n".join(filter(None, lines))
