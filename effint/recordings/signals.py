"""From a user's choice of components or channels to the signals themselves."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from effint._support.checks import as_list, whole
from effint._support.numbers import FloatArray, IntArray
from effint._support.text import folded
from effint.errors import EffintWarning, InputError
from effint.intervals.trials import Trials
from effint.recordings.classes import (
    CLASSES,
    class_named,
    component_classes,
    describe_classes,
    with_classes,
)
from effint.recordings.decomposition import apply_ica, fit_ica
from effint.recordings.events import Places, event_gaps, name_of
from effint.recordings.ica_samples import brain_channels
from effint.recordings.marks import bad_channels
from effint.recordings.typed import find_label, list_items
from matlab_bridge import Dataset, MatlabFileError

ALL = "all"
_MOST_SIGNALS = 100_000  # in a range; more is a slip, and would fill the memory
_OTHER_SENSOR = re.compile(
    r"eog|e[ck]g|emg|эог|экг|эмг|^\W*(trig|status|sti\b|stim|marker|event|misc|resp|gsr|eda\b|ppg"
    r"|pleth|s[ap]o2|temp(erature)?\W*\d*$|acc|gyro|photo|audio|pupil|eye|aux|bio\b|sysclock)",
    re.IGNORECASE,
)
Choice = str | tuple[int | str, ...]


@dataclass(frozen=True, eq=False)
class Signals:
    """Some of a dataset's components or channels."""

    kind: str  # "component" or "channel"
    indices: IntArray
    labels: tuple[str, ...]
    available: int
    channels: IntArray
    unmixing: FloatArray | None

    def trials(self, dataset: Dataset, places: Places) -> Trials:
        """These signals at these places."""
        pieces = np.zeros(len(places.anchors), dtype=np.int64)
        source = dataset.samples[None], dataset.srate, self.channels, self.unmixing
        gaps = event_gaps(dataset, places.events)
        return Trials(*source, pieces, places.anchors, places.first, places.last, gaps=gaps)

    def end_to_end(self, dataset: Dataset) -> Trials:
        """These signals as one trial that holds all samples."""
        zero = np.zeros(1, dtype=np.int64)
        last = zero + dataset.pnts * dataset.trials - 1
        return self.trials(dataset, Places(zero - 1, zero, zero, last))


def read_choice(name: str, value: object) -> Choice:
    """Return ALL, or indices from 0 with channels' labels or components' classes."""
    if value is True or (isinstance(value, str) and value == ALL):
        return ALL
    if not (items := as_list(value)):
        raise InputError(f"{name} is empty; name at least one, or give 'all'.")
    if name == "components":
        items = [own for item in items for own in _components_named(item)]
    return tuple(item if isinstance(item, str) else whole(name, item, 0) for item in items)


def _components_named(item: object) -> list[object]:
    """Read "IC3" and "brain", also from a list in one text."""
    if not isinstance(item, str):
        return [item]
    found: list[object] = []
    for word in list_items(item):
        if label := re.fullmatch(r"ic ?([1-9]\d{0,8})", folded(word)):
            found.append(int(label[1]) - 1)
        elif name := class_named(word):
            found.append(name)
        else:
            raise InputError(
                f"components has {word!r}; give numbers, a range such as 1-5 on the command line, "
                f"or ICLabel's classes: {', '.join(CLASSES)}."
            )
    return found


def choose_channels(dataset: Dataset, choice: Choice = ALL) -> Signals:
    """Pick channels by index or label."""
    labels = [label or f"channel {i + 1}" for i, label in enumerate(dataset.channel_labels)]
    indices = _indices(dataset, "channel", choice, labels)
    return Signals(
        "channel", indices, tuple(labels[i] for i in indices), len(labels), indices, None
    )


def good_brain_channels(dataset: Dataset, keep_marked: bool = False) -> IntArray:
    """The channels, from 0, that record the brain and are not marked as bad.

    Many files give no types, so a label such as "VEOG" counts too. If nothing looks like EEG, as
    in a recording whose channels are all typed MISC, all good channels are taken.
    """
    good = np.setdiff1d(np.arange(dataset.nbchan), [] if keep_marked else [*bad_channels(dataset)])
    texts = list(zip(dataset.channel_types, dataset.channel_labels, strict=True))
    brain = [
        channel
        for channel in np.intersect1d(good, brain_channels(dataset))
        if not any(_OTHER_SENSOR.search(text) for text in texts[channel])
    ]
    return np.array(brain or good, dtype=np.int64)


def choose_components(dataset: Dataset, choice: Choice = ALL) -> Signals:
    """Pick components of the dataset's ICA."""
    if not dataset.has_ica:
        raise InputError(f"{name_of(dataset)} has no ICA. Run it first, with pop_runica.")
    unmixing, _, channels = dataset.ica()
    labels = [f"IC{number}" for number in range(1, len(unmixing) + 1)]
    indices = _indices(dataset, "component", _with_classes_listed(dataset, choice), labels)
    chosen = tuple(labels[i] for i in indices)
    return Signals("component", indices, chosen, len(labels), channels, unmixing[indices])


def choose_signals(dataset: Dataset, kind: str, indices: Sequence[int] | IntArray) -> Signals:
    """Pick components or channels by index."""
    choose = choose_channels if kind == "channel" else choose_components
    return choose(dataset, tuple(map(int, indices)))


def needs_ica(dataset: Dataset, algorithm: str | None, replace: bool) -> bool:
    """Tell whether ICA must be run, or the dataset's own will do."""
    if replace or not dataset.has_ica:
        return True
    try:
        dataset.ica()
    except MatlabFileError as error:
        if algorithm:
            warnings.warn(f"{error}. A new one is fitted.", EffintWarning, stacklevel=2)
            return True
        raise MatlabFileError(
            f"{error} (--new-ica, or new_ica=True in Python), or analyse channels (--channels)."
        ) from None
    if algorithm:
        warnings.warn(
            f"{name_of(dataset)} has an ICA of its own, which is used. To run {algorithm} in its "
            "place, add --new-ica (new_ica=True in Python).",
            EffintWarning,
            stacklevel=2,
        )
    return False


def with_ica(
    dataset: Dataset, algorithm: str | None, replace: bool, seed: int, keep_marked: bool = False
) -> Dataset:
    """Return the dataset if its ICA will do, else a copy with a new one."""
    if not needs_ica(dataset, algorithm, replace):
        return dataset
    fit = fit_ica(dataset, algorithm=algorithm or "picard", seed=seed, skip_marked=not keep_marked)
    return apply_ica(dataset, fit)


def names_classes(choice: Choice | None) -> bool:
    """Whether a choice of components needs ICLabel's classes."""
    return isinstance(choice, tuple) and any(isinstance(item, str) for item in choice)


def _with_classes_listed(dataset: Dataset, choice: Choice) -> Choice:
    """Put its components in the place of each class."""
    if not names_classes(choice) or (classes := component_classes(with_classes(dataset))) is None:
        return choice
    names = classes.names
    of_classes = [index for index, name in enumerate(names) if name in choice]
    if listed := (*(item for item in choice if not isinstance(item, str)), *of_classes):
        return listed
    raise InputError(
        f"{name_of(dataset)} has no component of the class {' or '.join(map(str, choice))}. "
        f"ICLabel finds: {describe_classes(names)}."
    )


def _unlisted(choice: Choice, labels: list[str]) -> Iterator[int | str]:
    """Split "fz,CZ" or "Fz Cz" unless it is a label. Numbers in such a text count from 1."""
    for item in choice:
        if not isinstance(item, str) or find_label(labels, item) is not None:
            yield item
            continue
        words = list_items(item)
        if words == [item] and all(find_label(labels, w) is not None for w in item.split()):
            words = item.split() or words
        for word in words:
            is_label = len(words) == 1 or find_label(labels, word) is not None
            yield from [word] if is_label else numbered("channels", word) or [word]


def numbered(name: str, word: str) -> list[int | str]:
    """The indices that numbers from 1 stand for, as in "1,4-7" or "[1:5]"; none for other text."""
    parts = [part for item in list_items(word) for part in item.split()]
    if not all(re.fullmatch(r"\d{1,9}([-:]\d{1,9})?", part) for part in parts):
        return []
    indices: list[int | str] = []
    for part in parts:
        ends = [whole(name, int(end)) for end in re.split("[-:]", part)]
        if not ends[0] <= ends[-1] <= _MOST_SIGNALS:
            raise InputError(f"{name} has {part}, which is no rising range of {name}.")
        indices += range(ends[0] - 1, ends[-1])
    return indices


def _indices(dataset: Dataset, kind: str, choice: Choice, labels: list[str]) -> IntArray:
    if choice == ALL:
        return np.arange(len(labels))
    indices = []
    for item in _unlisted(choice, labels):
        if not isinstance(item, str):
            if item >= len(labels):
                raise InputError(
                    f"{name_of(dataset)} has {len(labels)} {kind}s, so there is no number "
                    f"{item + 1} (index {item} in Python)."
                )
            indices.append(item)
        elif (index := find_label(labels, item)) is not None:
            indices.append(index)
        else:
            raise InputError(
                f"{name_of(dataset)} has no {kind} {item!r}. It has: {', '.join(labels)}."
            )
    return np.array(list(dict.fromkeys(indices)), dtype=np.int64)
