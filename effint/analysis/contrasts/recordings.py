"""A group's recordings, each cut down to what a contrast needs, since all must fit in memory."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.text import folded
from effint.analysis.contrasts import predictors
from effint.analysis.contrasts.columns import Column, amplitude_unit, columns_of, measures_of
from effint.analysis.contrasts.predictors import Field
from effint.errors import EffintWarning, InputError
from effint.intervals.result import Intervals
from effint.recordings.dataset_intervals import DatasetIntervals
from effint.recordings.events import list_types
from effint.recordings.tsv import as_number
from effint.storage.study_record import DESIGN, Entry


class Recording(NamedTuple):
    """One result of a group."""

    name: str
    design: Mapping[str, str]
    columns: list[Column]
    values: FloatArray  # (trials, columns, MEASURES)
    field: Field | None

    @property
    def subject(self) -> str:
        """A recording that names no subject is its own."""
        return self.design.get("subject") or self.name


class Group(NamedTuple):
    """The recordings, and the field of all their trials in a row."""

    recordings: list[Recording]
    field: Field
    amplitude_unit: str
    method: str


def gather(entries: Iterable[Entry], by: object) -> Group:
    """Read the results one at a time, and find ``by`` in their events or in the design."""
    recordings: list[Recording] = []
    methods, choices, types, unit = set(), dict.fromkeys(DESIGN[1:]), "", ""
    method = ""
    for name, design, result in entries:
        field = _own_field(result, by, design.get("subject") or name)
        recordings.append(Recording(name, design, columns_of(result), measures_of(result), field))
        kind = result.signal_kind if isinstance(result, DatasetIntervals) else "signal"
        methods.add(f"{result.method} on {kind}s")
        unit, method = unit or amplitude_unit(result), result.method
        if field is None and isinstance(result, DatasetIntervals):
            choices |= dict.fromkeys(predictors.choices_of(result))
            types = list_types(result.dataset)
    if len(methods) > 1:
        raise InputError(
            f"The results are not alike: {', '.join(sorted(methods))}. Use one method."
        )
    if isinstance(by, str) and _is_of_design(recordings, folded(by)):
        recordings = [own._replace(field=_design_field(own, folded(by))) for own in recordings]
        if folded(by) != "group" and not any(own.design.get("subject") for own in recordings):
            message = "No recording names its subject (EEG.subject), so each counts as another one."
            warnings.warn(message, EffintWarning, stacklevel=2)
    lacking = [own.name for own in recordings if own.field is None or not own.field.known.any()]
    if isinstance(by, str) and all(own.field is None for own in recordings):
        raise predictors.unknown_field("The study", by, choices, types)
    field = _joined(recordings)
    if 0 < len(lacking) < len(recordings):
        message = f"Left out, as {field.name!r} is not known there: {', '.join(lacking)}."
        warnings.warn(message, EffintWarning, stacklevel=2)
    return Group(recordings, field, unit, method)


def _own_field(result: Intervals, by: object, subject: str) -> Field | None:
    if isinstance(by, str):
        return predictors.find_field(result, by) if isinstance(result, DatasetIntervals) else None
    if not isinstance(by, Mapping):
        raise InputError("For a group, by must be a field's name, or a dict by subject.")
    own = {str(key): value for key, value in by.items()}.get(subject, np.nan)
    count = len(result.onset)
    return predictors.given_field(own if np.ndim(own) else [own] * count, count)


def _is_of_design(recordings: Sequence[Recording], name: str) -> bool:
    """Events may have a "condition" too. Theirs is meant if it varies, or the design's does not."""
    own = [recording.field for recording in recordings if recording.field]
    if name not in DESIGN[1:] or any(field.varies for field in own):
        return False
    return not own or len({recording.design.get(name, "") for recording in recordings} - {""}) > 1


def _design_field(recording: Recording, name: str) -> Field:
    text = recording.design.get(name, "")
    number = as_number(text) if text else np.nan
    is_plain = number is not None and text in ("", f"{number:g}")  # "01" stays as it is written
    value = np.array(number, float) if is_plain else np.array(text, object)
    return Field(name, np.full(len(recording.values), value))


def _joined(recordings: Sequence[Recording]) -> Field:
    first = next(own.field for own in recordings if own.field)
    fields = [own.field or Field("", np.full(len(own.values), np.nan)) for own in recordings]
    is_text = any(field.values.dtype == object for field in fields)
    parts = [predictors.as_text(field) if is_text else field.values for field in fields]
    return first._replace(values=np.concatenate(parts))
