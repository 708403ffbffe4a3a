"""What trials are compared by: the levels of a field, or its numbers."""

import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from itertools import combinations
from typing import NamedTuple

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray, IntArray
from effint._support.text import folded
from effint.analysis.contrasts.inference import FEWEST_FOR_SLOPE, FEWEST_PER_LEVEL
from effint.analysis.reaction_times import reaction_times
from effint.errors import EffintWarning, InputError
from effint.intervals.result import Intervals
from effint.recordings.dataset_intervals import DatasetIntervals, places_of
from effint.recordings.events import list_types, name_of
from effint.recordings.fields import field_names, trial_fields
from effint.recordings.tsv import as_number
from effint.recordings.typed import list_items, match_typed
from matlab_bridge.dataset.field_names import RESERVED, matlab_names

TIME_TO = "time to "
_TYPE_NAMES = ("type", "event_type")
_MOST_NUMBERED_LEVELS = 8  # the codes of a 2 × 2 × 2 design; more numbers are a quantity
_MOST_LEVELS = 12  # 66 pairs


class Field(NamedTuple):
    """A value for each trial: floats with NaN for a missing one, or text with ""."""

    name: str
    values: np.ndarray
    unit: str = ""  # "s" for the time to an event

    @property
    def known(self) -> np.ndarray:
        """Which trials have a value."""
        return self.values != "" if self.values.dtype == object else np.isfinite(self.values)

    @property
    def varies(self) -> bool:
        """Whether the trials have different values."""
        return len(set(self.values[self.known])) > 1


class Predictor(NamedTuple):
    """A field as a test takes it. Without ``levels`` it is a quantity, and gives a slope."""

    field: Field
    levels: tuple[str, ...]
    values: FloatArray  # the quantity, or the level's index; NaN for a trial that is left out

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The levels that are compared: first, second."""
        return list(combinations(range(len(self.levels)), 2))


def field_of(result: Intervals, by: object) -> Field:
    """The field that ``by`` names, or that it is."""
    if not isinstance(by, str):
        return given_field(by, len(result.onset))
    if not isinstance(result, DatasetIntervals):
        raise InputError(
            f"A result of find_intervals_array has no field {by!r}. Give by a value for each trial."
        )
    if field := find_field(result, by):
        return field
    raise unknown_field(name_of(result.dataset), by, choices_of(result), list_types(result.dataset))


def find_field(result: DatasetIntervals, name: str) -> Field | None:
    """An event field; else the trials' types; else the time to the next event of a type."""
    places_of(result)  # refuses a stale result, whose events are not known
    fields = trial_fields(result) | dict.fromkeys(_TYPE_NAMES, np.array(result.event_types, object))
    plain = {folded(own): own for own in fields}
    # As in `where`, a user's own "latency" or "duration" comes before EEGLAB's.
    if name in RESERVED and name not in _TYPE_NAMES and (own := matlab_names([name])[0]) in fields:
        return Field(name, fields[own])
    meant = (name, plain.get(folded(name)), name.removeprefix("event_"))
    if found := next((own for own in meant if own in fields), None):
        return Field(found, fields[found])
    kind = name[len(TIME_TO) :] if name.lower().startswith(TIME_TO) else name
    chosen, _ = match_typed(result.dataset.event_types, [kind])
    return Field(TIME_TO + kind, reaction_times(result, kind), "s") if chosen.any() else None


def choices_of(result: DatasetIntervals) -> list[str]:
    """The fields that are worth offering."""
    return ["type", *field_names(result.dataset)]


def unknown_field(owner: str, name: str, fields: Collection[str], types: str) -> InputError:
    """The error that lists what could have been meant."""
    close = "".join(f" Did you mean {own!r}?" for own in get_close_matches(name, list(fields), 1))
    return InputError(
        f"{owner} has no field or event type {name!r}.{close} The fields are "
        f"{', '.join(map(repr, fields))}. An event type stands for the time to it. {types}"
    )


def given_field(by: object, count: int) -> Field:
    """A user's own values, one for each of ``count`` trials."""
    import pandas as pd

    values = np.asarray(by, dtype=object)
    if values.shape != (count,):
        raise InputError(
            f"by must be a field's name, or one value for each of the {count} trials; it has the "
            f"shape {values.shape}."
        )
    name, missing = str(getattr(by, "name", None) or "value"), pd.isna(values)
    if all(isinstance(value, int | float | np.number | np.bool_) for value in values[~missing]):
        return Field(name, np.where(missing, np.nan, values).astype(np.float64))
    return Field(name, np.where(missing, "", values.astype(str)).astype(object))


def as_text(field: Field) -> np.ndarray:
    """Each trial's value as the name of a level."""
    if field.values.dtype == object:
        return field.values
    return np.array([f"{v + 0:.15g}" if np.isfinite(v) else "" for v in field.values], dtype=object)


def predictor_of(field: Field, levels: object = None, slope: bool | None = None) -> Predictor:
    """Decide between levels and a slope, and refuse a field that gives neither."""
    known, is_numeric = field.values[field.known], field.values.dtype != object
    if not field.varies:
        what = f"is {as_text(field)[field.known][0]} in every" if len(known) else "is known in no"
        raise InputError(f"{field.name!r} {what} trial, so there is nothing to compare.")
    if slope and levels is not None:
        raise InputError("Ask for levels or for a slope, not both.")
    if slope is None:
        count = len(set(known))
        many = count > _MOST_NUMBERED_LEVELS or count > max(2, len(known) / FEWEST_PER_LEVEL)
        slope = levels is None and is_numeric and (many or bool(field.unit))
    if not slope:
        names, codes = _levels(field, levels)
        return Predictor(field, names, np.where(codes < 0, np.nan, codes))
    if not is_numeric:
        text = next((value for value in known if as_number(value) is None), known[0])
        raise InputError(f"{field.name!r} holds text, such as {text!r}, so it has no slope.")
    if len(known) < FEWEST_FOR_SLOPE:
        raise InputError(
            f"{field.name!r} is known in {len(known)} trials; a slope needs {FEWEST_FOR_SLOPE}."
        )
    return Predictor(field, (), np.where(field.known, field.values, np.nan))


def _levels(field: Field, wanted: object) -> tuple[tuple[str, ...], IntArray]:
    texts = as_text(field)
    counts = Counter(texts[field.known][np.argsort(field.values[field.known], kind="stable")])
    names = list(counts) if wanted is None else _chosen(field.name, list(counts), wanted)
    usable = [name for name in names if counts[name] >= FEWEST_PER_LEVEL]
    if not 2 <= len(usable) <= _MOST_LEVELS:
        raise InputError(
            f"A contrast takes 2 to {_MOST_LEVELS} levels with at least {FEWEST_PER_LEVEL} trials "
            f"each; {field.name!r} has {len(usable)}, of {_listed(names)}. Choose another field, "
            "or name the levels (--levels, or levels= in Python)."
        )
    if rare := [name for name in names if name not in usable]:
        message = f"Levels of {field.name!r} with a single trial are left out: {_listed(rare)}."
        warnings.warn(message, EffintWarning, stacklevel=2)
    return tuple(usable), np.array([usable.index(t) if t in usable else -1 for t in texts])


def _chosen(name: str, present: list[str], wanted: object) -> list[str]:
    chosen = []
    for level in as_list(wanted):
        text = f"{level:.15g}" if isinstance(level, int | float) else str(level)
        for item in [text] if text in present else list_items(text):
            matches = np.flatnonzero(match_typed(present, [item])[0])
            if not len(matches):
                raise InputError(f"{name!r} has no level {item!r}; it has {_listed(present)}.")
            chosen += [present[match] for match in matches]
    return list(dict.fromkeys(chosen))


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LEVELS
    return ", ".join(map(repr, names[:_MOST_LEVELS])) + f" and {more} more" * (more > 0)
