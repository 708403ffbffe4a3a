"""``to_eegprep``."""

from typing import Any

from effint.recordings.loading import load_recording
from matlab_bridge.interop.eegprep import dataset_as_dict


def to_eegprep(source: object) -> dict[str, Any]:
    """Return a copy of a recording as the dict that eegprep's functions take.

    The way back needs no call: every function that takes a dataset takes such a dict.

    Parameters
    ----------
    source : Dataset, or anything that `load_recording` reads

    Returns
    -------
    dict
        EEGLAB's fields. As in eegprep, ``icachansind`` and the links to ``urevent`` and
        ``urchanlocs`` count from 0; latencies and epochs count from 1.

    Examples
    --------
    >>> EEG = effint.to_eegprep("effint-demo/demo.set")
    >>> EEG["data"].shape == (EEG["nbchan"], EEG["pnts"])
    True
    """
    return dataset_as_dict(load_recording(source))
