"""Which trials meet a condition on their event fields."""

import operator
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np

from effint._support.numbers import BoolArray, FloatArray
from effint._support.text import folded
from effint.errors import InputError
from effint.recordings.tsv import MISSING, as_number
from effint.recordings.where_syntax import Comparison, Condition, Term, parse_where
from matlab_bridge.dataset.field_names import RESERVED, matlab_names
from matlab_bridge.matfile.values import as_text

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_TRUTHS = {"true": 1.0, "false": 0.0}
# With a missing value a comparison is neither true nor false, and so is its opposite. Halfway
# between 0 and 1, "and" is the minimum, "or" the maximum, and "not" the complement.
_UNKNOWN = 0.5
_SAME_NUMBER = 2e-7  # relative; a field may have been stored in single precision
_MOST_VALUES_LISTED = 12


def trials_where(where: str, fields: Mapping[str, np.ndarray]) -> tuple[BoolArray, list[str]]:
    """Mark the trials that meet the condition, and list what the user may have overlooked."""
    judge = _Judge(fields)
    met = judge.truth(parse_where(where))
    if not (met == 1).any():
        values = " ".join(_values_of(name, fields[name]) for name in judge.used)
        raise InputError(f"None of the {len(met)} trials has {where!r}. {values}")
    if unknown := int((met == _UNKNOWN).sum()):
        judge.doubts.append(f"{unknown} trials lack a value for {where!r}, and are left out.")
    return met == 1, list(dict.fromkeys(judge.doubts))


class _Judge:
    def __init__(self, fields: Mapping[str, np.ndarray]) -> None:
        self.fields = fields
        self.used: dict[str, None] = {}
        self.doubts: list[str] = []

    def truth(self, tree: Condition) -> FloatArray:
        if isinstance(tree, Comparison):
            return self._compare(*tree)
        parts = np.array([self.truth(part) for part in tree.parts])
        if tree.word == "not":
            return 1 - parts[0]
        return parts.min(axis=0) if tree.word == "and" else parts.max(axis=0)

    def _compare(self, left: Term, sign: str, right: Term) -> FloatArray:
        if sign == "!=":
            return 1 - self._compare(left, "==", right)
        name, other = self._field(left), self._field(right)
        if name is None:
            if other is None:
                raise self._no_field(right if left.kind in ("number", "text") else left)
            return self._compare(right, _MIRRORED.get(sign, sign), left)
        if other is None and right.kind == "name":
            raise self._no_field(right)
        self.used[name] = None
        column = self.fields[name]
        if sign == "is true":
            numbers = self._numbers(name)
            return np.where(np.isnan(numbers), _UNKNOWN, numbers != 0)
        # A bare word that is one of the field's values means that value, as in "cue == position".
        if other is not None and not (right.kind == "word" and right.text in column.tolist()):
            return self._compare_fields(name, sign, other)
        if sign == "==" and column.dtype == object:
            return self._has_text(name, right)
        if sign == "==" and right.text.lower() in MISSING:
            return np.isnan(column).astype(float)
        if (number := _number(right.text)) is None:
            raise InputError(
                f"where compares {name} with {right.text!r}, which is neither a number nor a "
                f"field. {_values_of(name, column)}"
            )
        return _in_order(self._numbers(name), sign, np.float64(number))

    def _compare_fields(self, name: str, sign: str, other: str) -> FloatArray:
        if sign == "==" and object in (self.fields[name].dtype, self.fields[other].dtype):
            one, two = (np.array(_texts(self.fields[key])) for key in (name, other))
            return np.where((one == "") | (two == ""), _UNKNOWN, one == two)
        return _in_order(self._numbers(name), sign, self._numbers(other))

    def _has_text(self, name: str, value: Term) -> FloatArray:
        """An exact match wins. Without one, case does not count, and 1 is also "1.0" or "true"."""
        column, text = self.fields[name], value.text
        present = set(column) - {""}
        if text not in present and text.lower() in MISSING:
            return (column == "").astype(float)
        alike = {
            own
            for own in present
            if folded(own) == folded(text) or _number(own) == _number(text) is not None
        }
        matches = {text} & present or alike
        for own in sorted(alike - matches):
            count = (column == own).sum()
            self.doubts.append(f"{count} trials have the {name} {own!r}, which is not {text!r}.")
        if not matches:
            self.doubts.append(f"No trial has the {name} {text!r}. {_values_of(name, column)}")
        return np.where(column == "", _UNKNOWN, [own in matches for own in column])

    def _numbers(self, name: str) -> FloatArray:
        """Text among numbers, such as "miss" among reaction times, is a missing value."""
        column = self.fields[name]
        if column.dtype != object:
            return column
        numbers = np.array([_number(text) for text in column], dtype=float)
        if np.isnan(numbers).all():
            raise InputError(f"where needs numbers in {name}. {_values_of(name, column)}")
        return numbers

    def _field(self, term: Term) -> str | None:
        """Also by the name that it had in a table, or has in ours."""
        if term.kind not in ("word", "name"):
            return None
        # A user's own "duration" or "type" is stored with an x, and comes before EEGLAB's.
        own = matlab_names([term.text]) if term.text in RESERVED else []
        for spelling in *own, term.text, term.text.removeprefix("event_"):
            alike = [name for name in self.fields if _plain(name) == _plain(spelling)]
            if spelling in self.fields or len(alike) == 1:
                return spelling if spelling in self.fields else alike[0]
        return None

    def _no_field(self, term: Term) -> InputError:
        close = get_close_matches(term.text, self.fields, 1)
        advice = f" Did you mean {close[0]!r}?" if close else ""
        return InputError(
            f"where needs an event field, and there is none called {term.text!r}.{advice} "
            f"There are: {', '.join(self.fields) or 'none'}."
        )


def _plain(name: str) -> str:
    return name.lower() if name.lower() in RESERVED else matlab_names([name])[0].lower()


def _number(text: str) -> float | None:
    return _TRUTHS.get(text.lower(), None if "," in text else as_number(text))


def _in_order(one: FloatArray, sign: str, two: FloatArray | np.float64) -> FloatArray:
    whole = (np.floor(one) == one) & (np.floor(two) == two)
    same = (one == two) | (np.isclose(one, two, rtol=_SAME_NUMBER, atol=0) & ~whole)
    met = same if sign == "==" else np.where(same, "=" in sign, _ORDERS[sign](one, two))
    return np.where(np.isnan(one) | np.isnan(two), _UNKNOWN, met)


def _texts(column: np.ndarray) -> list[str]:
    return [as_text(value) if value == value else "" for value in column.tolist()]


def _values_of(name: str, column: np.ndarray) -> str:
    present = [text for text in _texts(np.unique(column)) if text]
    if len(present) > _MOST_VALUES_LISTED and column.dtype != object:
        return f"{name} runs from {np.nanmin(column):g} to {np.nanmax(column):g}."
    shown = ", ".join(present[:_MOST_VALUES_LISTED]) or "none"
    return f"The values of {name} are: {shown}{', …' * (len(present) > _MOST_VALUES_LISTED)}."
