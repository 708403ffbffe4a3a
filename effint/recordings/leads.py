"""Which channel of a recording is its ECG."""

import re

from effint.errors import InputError
from effint.recordings.events import name_of
from effint.recordings.marks import bad_channels
from matlab_bridge import Dataset

_ECG = re.compile(r"e[ck]g|экг|cardi|heart", re.I)
# Those that show P waves best come first.
_LEADS = ("ii", "mlii", "i", "mli", "iii", "mliii", "v5", "v2", "v1", "v4", "v3", "v6", "avf")


def ecg_lead(dataset: Dataset, all_are_leads: bool = False) -> int:
    """The likeliest channel, from 0, by type and label. One that is marked as bad comes last."""
    labels = [label.strip().lower() for label in dataset.channel_labels]
    found = [
        index
        for names in (dataset.channel_types, labels)
        for index, name in enumerate(names)
        if _ECG.search(name)
    ]
    found += [labels.index(lead) for lead in _LEADS if lead in labels]
    found += range(dataset.nbchan) if all_are_leads or dataset.nbchan == 1 else ()
    if not found:
        raise InputError(
            f"{name_of(dataset)} has no channel whose type or label says ECG. Name one with "
            f"--channel (channels= in Python); there are: {', '.join(dataset.channel_labels)}."
        )
    return min(found, key=bad_channels(dataset).__contains__)
