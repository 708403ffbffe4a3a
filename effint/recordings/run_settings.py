"""The settings of a run on a dataset, in Python's units and in those that users type and store."""

import os
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches

import numpy as np

from effint._support import checks as check
from effint._support.untyped import Keywords
from effint.errors import InputError
from effint.intervals.registry import method_for
from effint.intervals.settings import Search
from effint.recordings.decomposition import ALGORITHMS
from effint.recordings.event_times import UNIT_NAMES
from effint.recordings.events import type_names
from effint.recordings.signals import ALL, Choice, numbered, read_choice
from effint.recordings.typed import list_items
from effint.recordings.where_syntax import parse_where

_IN_MILLISECONDS = ("window", "min_length", "baseline")
AVERAGE = "average"


@dataclass(frozen=True)
class Settings(Search):
    """A search, with the trials and signals that it is for; see `find_intervals`."""

    events: tuple[str, ...] | None = None
    channels: Choice | None = None
    components: Choice | None = None
    ica: str | None = None
    new_ica: bool = False
    seed: int = 0
    # These are None unless given, so that settings without them are stored as they always were.
    where: str | None = None
    keep_marked: bool | None = None
    classify: bool | None = None
    event_table: str | None = None
    event_column: str | None = None
    event_unit: str | None = None
    highpass: float | None = None
    lowpass: float | None = None
    notch: tuple[float, ...] | None = None
    resample: float | None = None
    reference: Choice | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        method_for(self)
        if self.events is not None:
            self._settle("events", type_names(self.events))
        for name in ("channels", "components"):
            value = getattr(self, name)
            self._settle(
                name, None if value is None or value is False else read_choice(name, value)
            )
        if self.ica is not None:
            check.one_of("ica", self.ica, ALGORITHMS)
        self._settle("new_ica", switch("new_ica", self.new_ica))
        self._settle("seed", check.whole("seed", self.seed, 0))
        self._settle_choices()
        self._settle_steps()
        if self.channels and (self.components or self.ica or self.new_ica):
            raise InputError("channels skips ICA, so leave out components, ica and new_ica.")
        if self.channels and self.classify:
            raise InputError("channels skips ICA, so there are no components to classify.")

    def _settle_choices(self) -> None:
        if isinstance(self.event_table, os.PathLike):
            self._settle("event_table", os.fspath(self.event_table))
        for name in ("where", "event_table", "event_column"):
            if not isinstance(value := getattr(self, name), str | None):
                what = "a file's path" if name == "event_table" else "text"
                raise InputError(f"{name} is {reprlib.repr(value)}; it must be {what}.")
        if self.where is not None:
            parse_where(self.where)
        if self.event_unit is not None:
            check.one_of("event_unit", self.event_unit, tuple(UNIT_NAMES))
        for name in ("keep_marked", "classify"):
            if (value := getattr(self, name)) is not None:
                self._settle(name, switch(name, value) or None)

    def _settle_steps(self) -> None:
        for name in ("highpass", "lowpass", "resample"):
            if (value := getattr(self, name)) is not None:
                self._settle(name, check.positive(name, value))
        if self.highpass and self.lowpass and self.highpass >= self.lowpass:
            raise InputError(
                f"highpass is {self.highpass:g} Hz; it must lie below lowpass, {self.lowpass:g} Hz."
            )
        if self.notch is not None:
            lines = {check.positive("notch", line) for line in check.as_list(self.notch)}
            self._settle("notch", tuple(sorted(lines)) or None)
        if self.reference is not None:
            words = [str(word).strip().lower() for word in check.as_list(self.reference)]
            if not words or isinstance(self.reference, bool):
                raise InputError(f"reference must be {AVERAGE!r}, or name at least one channel.")
            is_average = words in ([AVERAGE], [ALL])
            self._settle(
                "reference", AVERAGE if is_average else read_choice("channels", self.reference)
            )

    def search_alone(self) -> "Settings":
        """The same search without the choice of trials and signals, for another dataset."""
        search = {field.name: getattr(self, field.name) for field in fields(Search)}
        return replace(Settings(**search), seed=self.seed)

    @classmethod
    def from_user(cls, given: Mapping[str, object]) -> "Settings":
        """Read settings that count from 1 and are in ms, under the names of `USER_KEYS`."""
        reject_unknown(given, USER_KEYS)
        values: Keywords = {}
        for key, value in given.items():
            name = key.removesuffix("_ms")
            if name in ("window", "baseline"):
                value = tuple(end / 1000 for end in check.span(key, value, "ms"))
            elif name == "min_length":
                value = check.finite(key, value) / 1000
            elif name in ("channels", "components"):
                value = from_numbers(name, value)
            elif name == "reference" and check.as_list(value):
                value = from_numbers("channels", value)
            values[name] = value
        return cls(**values)

    def to_user(self) -> dict[str, object]:
        """The inverse of `from_user`, without what is None."""
        return self.user_form({k: value for k, value in vars(self).items() if value is not None})

    @staticmethod
    def user_form(values: Mapping[str, object]) -> dict[str, object]:
        """Turn some of Python's arguments into what `from_user` reads, with lists for tuples."""
        reject_unknown(values, tuple(field.name for field in fields(Settings)))
        user = {}
        for name, value in values.items():
            value = os.fspath(value) if isinstance(value, os.PathLike) else value
            items = check.as_list(value)
            if name in _IN_MILLISECONDS:
                items = [round(1000 * check.finite(name, item), 9) for item in items]
            elif name in ("channels", "components", "reference"):
                items = [item + 1 if type(item) in (int, float) else item for item in items]
            key = name + "_ms" * (name in _IN_MILLISECONDS)
            user[key] = items[0] if np.isscalar(value) else items
        return user


USER_KEYS = tuple(f.name + "_ms" * (f.name in _IN_MILLISECONDS) for f in fields(Settings))


def switch(name: str, value: object) -> bool:
    """Read true or false, which MATLAB may have stored as 1 or 0."""
    if not isinstance(value, bool | int | float) or value not in (0, 1):
        raise InputError(f"{name} is {value!r}; it must be true or false.")
    return bool(value)


def reject_unknown(given: Mapping[str, object], known: tuple[str, ...]) -> None:
    """Refuse a misspelt key, and suggest the right one."""
    for key in given:
        if key not in known:
            close = get_close_matches(key.lower(), known, 1)
            advice = f"Did you mean {close[0]!r}?" if close else f"There are: {', '.join(known)}."
            raise InputError(f"There is no setting {key!r}. {advice}")


def from_numbers(name: str, value: object) -> object:
    """Turn numbers from 1, and ranges such as 1-5 or 1:5, into indices. Labels stay."""
    words = check.as_list(value)
    if isinstance(value, bool) or [str(w).lower() for w in words] in ([], [ALL]):
        return value if isinstance(value, bool) else ALL
    items: list[int | str] = []
    for word in words:
        if not isinstance(word, str):
            items.append(check.whole(name, word) - 1)
        elif name == "channels":
            items += numbered(name, word) or [word]
        else:
            items += [own for part in list_items(word) for own in numbered(name, part) or [part]]
    return items
