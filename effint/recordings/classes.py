"""What each component is, by ICLabel: from the dataset, or from mne-icalabel."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray
from effint._support.text import folded
from effint.errors import InputError
from effint.recordings.events import name_of
from effint.recordings.iclabel import class_probabilities
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import as_text, is_numeric, records_of, to_matlab

CLASSES = ("brain", "muscle", "eye", "heart", "line noise", "channel noise", "other")
_SPELLINGS = {name.replace(" ", ""): name for name in CLASSES} | {
    "muscleartifact": "muscle", "eyeblink": "eye", "eyes": "eye", "heartbeat": "heart",
    "line": "line noise", "channel": "channel noise",
}  # fmt: skip
_FIELD = "ic_classification"
_NEW_ICA = re.compile(r"pop_runica|pop_runamica|pop_loadmodout|icaweights\s*=|effint: ica by")


class ComponentClasses(NamedTuple):
    """ICLabel's verdict on all components of a dataset."""

    probabilities: FloatArray  # (components, CLASSES)

    @property
    def names(self) -> np.ndarray:
        """Each component's likeliest class."""
        return np.array(CLASSES, dtype=object)[self.probabilities.argmax(axis=1)]

    @property
    def probability(self) -> FloatArray:
        """The probability of that class."""
        return self.probabilities.max(axis=1)


def class_named(word: str) -> str | None:
    """The class that a word means, in EEGLAB's spelling or MNE's."""
    return _SPELLINGS.get(re.sub(r"[\s_-]", "", folded(word)))


def describe_classes(names: Iterable[str]) -> str:
    """Count classes, as in "20 brain, 2 eye"."""
    return ", ".join(f"{count} {name}" for name, count in Counter(names).most_common())


def component_classes(dataset: Dataset) -> ComponentClasses | None:
    """The classes in ``EEG.etc.ic_classification``, unless they were made for an earlier ICA.

    `with_classes` makes them for a dataset that has none.
    """
    stored = _stored(dataset, _FIELD, "ICLabel")
    if not (dataset.has_ica and is_numeric(stored.get("classifications"))):
        return None
    table = np.array(stored["classifications"], dtype=np.float64, ndmin=2)
    names = [class_named(as_text(name)) for name in as_list(stored.get("classes", CLASSES))]
    if table.shape != (len(dataset.icaweights), len(names)) or not np.isfinite(table).all():
        return None
    history = as_text(dataset.fields.get("history")).lower()
    since = history.rpartition("iclabel")[2] if "iclabel" in history else ""
    if None in names or _NEW_ICA.search(since):
        return None
    # ICLabel's lighter networks may lack classes.
    columns = [table[:, [own == name for own in names]].sum(axis=1) for name in CLASSES]
    return ComponentClasses(np.column_stack(columns))


def with_classes(dataset: Dataset) -> Dataset:
    """Return the dataset if it has classes, else a copy with ICLabel's, as EEGLAB stores them."""
    if component_classes(dataset) is not None:
        return dataset
    if not dataset.has_ica:
        raise InputError(f"{name_of(dataset)} has no ICA, so it has no components to classify.")
    verdict = {
        "classes": [name.title() for name in CLASSES],
        "classifications": class_probabilities(dataset),
        "version": "default",
    }
    result = dataset.copy()
    others = dict(_stored(result, _FIELD))
    if "ICLabel" in others:
        others["effint_replaced_ICLabel"] = others["ICLabel"]
    result.set_etc(_FIELD, to_matlab(others | {"ICLabel": to_matlab(verdict)}, keep_class=True))
    result.add_history("% effint: ICLabel, by mne-icalabel")
    return result


def _stored(dataset: Dataset, *path: str) -> dict[str, object]:
    """The raw fields of a struct below ``EEG.etc``; none if it is not there."""
    record = dataset.fields
    for name in ("etc", *path):
        record = next(iter(records_of(record.get(name))), {})
    return record
