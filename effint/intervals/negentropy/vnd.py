"""The negentropy of an interval, and the searches for the interval where it is highest.

Indices are 0-based and inclusive. ``sums`` has shape (samples + 1, 3, lanes): the running sums of
x², x³ and x⁴, from which any interval's moments take three subtractions.
"""

from typing import NamedTuple

import numpy as np

from effint._support.jit import kernel
from effint._support.numbers import FloatArray

SHORTEST_MIN_LENGTH = 3


class SearchRules(NamedTuple):
    """What a search may return; made by `search_rules`."""

    top: int  # only the first `top` samples are searched
    min_length: int  # right − left must exceed this
    zone_left: int  # the preferred zone; negative when there is none
    zone_right: int
    superiority: float
    exhaustive: bool


def search_rules(
    n_samples: int,
    min_length: int,
    *,
    limit: int = 0,
    zone: tuple[int, int] | None = None,
    superiority: float = 1.0,
    exhaustive: bool = False,
) -> SearchRules:
    """Bring the settings into range. A limit outside the row means no limit."""
    zone_left, zone_right = zone or (-1, -1)
    return SearchRules(
        int(limit if 0 < limit < n_samples else n_samples),
        int(max(min_length, SHORTEST_MIN_LENGTH)),
        int(zone_left),
        int(zone_right),
        float(max(superiority, 1.0)),
        bool(exhaustive),
    )


@kernel
def _from_sums(squares: float, cubes: float, fourths: float, count: int) -> float:
    """J = m3²/12 + (m4 − 3·m2²)²/48, with raw moments."""
    share = 1.0 / count
    m2, m3, m4 = squares * share, cubes * share, fourths * share
    return m3 * m3 * (1 / 12) + (m4 - 3 * m2 * m2) ** 2 * (1 / 48)


@kernel
def _between(sums: FloatArray, lane: int, left: int, right: int) -> float:
    return _from_sums(
        sums[right + 1, 0, lane] - sums[left, 0, lane],
        sums[right + 1, 1, lane] - sums[left, 1, lane],
        sums[right + 1, 2, lane] - sums[left, 2, lane],
        right + 1 - left,
    )


@kernel
def _running_sums(row: FloatArray) -> FloatArray:
    sums = np.zeros((row.size + 1, 3, 1))
    for index in range(row.size):
        square = row[index] * row[index]
        sums[index + 1, 0, 0] = sums[index, 0, 0] + square
        sums[index + 1, 1, 0] = sums[index, 1, 0] + square * row[index]
        sums[index + 1, 2, 0] = sums[index, 2, 0] + square * square
    return sums


@kernel
def negentropy(row: FloatArray) -> float:
    """The negentropy of a whole row."""
    return _between(_running_sums(row), 0, 0, row.size - 1)


@kernel
def search_sums(sums: FloatArray, lane: int, rules: SearchRules) -> tuple[float, int, int]:
    """Return the negentropy, left and right of one lane's best interval."""
    if rules.exhaustive:
        return _search_everything(sums, lane, rules)
    return _descend(sums, lane, rules)


@kernel
def search_rows(rows: FloatArray, rules: SearchRules) -> FloatArray:
    """Search each row of a 2-D array; the result is (rows, negentropy | left | right)."""
    found = np.empty((len(rows), 3))
    for index in range(len(rows)):
        found[index, 0], found[index, 1], found[index, 2] = search_sums(
            _running_sums(rows[index]), 0, rules
        )
    return found


@kernel
def _descend(sums: FloatArray, lane: int, rules: SearchRules) -> tuple[float, int, int]:
    """Variable neighbourhood descent: move the edges by a step that halves each round."""
    n_samples = len(sums) - 1
    has_zone = rules.zone_left >= 0
    record = _between(sums, lane, 0, n_samples - 1)
    bar = record / rules.superiority if has_zone or rules.top < n_samples else record
    left, right = 0, rules.top - 1
    step = rules.top
    while step > 1:
        step //= 2
        best_left, best_right = left, right
        for new_left in (left - step, left, left + step):
            for new_right in (right - step, right, right + step):
                unmoved = new_left == left and new_right == right
                if unmoved or not 0 <= new_left < new_right < rules.top:
                    continue
                value = _between(sums, lane, new_left, new_right)
                if value > bar:
                    record, best_left, best_right = value, new_left, new_right
                    inside = rules.zone_left <= new_left and new_right <= rules.zone_right
                    bar = value / rules.superiority if has_zone and not inside else value
        if best_right - best_left > rules.min_length:
            left, right = best_left, best_right
    return record, left, right


@kernel
def _search_everything(sums: FloatArray, lane: int, rules: SearchRules) -> tuple[float, int, int]:
    """The true maximum over all intervals that are long enough; the earliest wins a tie."""
    squares, cubes, fourths = (
        sums[: rules.top + 1, 0, lane].copy(),
        sums[: rules.top + 1, 1, lane].copy(),
        sums[: rules.top + 1, 2, lane].copy(),
    )
    best = (_between(sums, lane, 0, rules.top - 1), 0, rules.top - 1)
    values = np.empty(rules.top)
    shortest = rules.min_length + 2
    for left in range(rules.top - shortest + 1):
        ends = slice(left + shortest, rules.top + 1)
        to_squares, to_cubes, to_fourths = squares[ends], cubes[ends], fourths[ends]
        better = 0
        for extra in range(to_squares.size):  # free of branches, so that it is vectorised
            values[extra] = _from_sums(
                to_squares[extra] - squares[left],
                to_cubes[extra] - cubes[left],
                to_fourths[extra] - fourths[left],
                shortest + extra,
            )
            better += values[extra] > best[0]
        if better:
            winner = int(np.argmax(values[: to_squares.size]))
            best = (values[winner], left, left + shortest + winner - 1)
    return best


@kernel
def search_one_pass(row: FloatArray, top: int) -> tuple[float, int, int]:
    """The plugin's earlier search: a maximum-subarray scan of the excess over the whole row."""
    whole = negentropy(row)
    start = left = right = 0
    excess = highest = 0.0
    squares, cubes, fourths = row[0] ** 2, row[0] ** 3, row[0] ** 4
    for index in range(1, top):
        squares += row[index] ** 2
        cubes += row[index] ** 3
        fourths += row[index] ** 4
        excess += _from_sums(squares, cubes, fourths, index + 1 - start) - whole
        if excess > highest:
            highest, left, right = excess, start, index
        if excess < 0:
            start = index + 1
            excess = squares = cubes = fourths = 0.0
    return negentropy(row[left : right + 1]), left, right
