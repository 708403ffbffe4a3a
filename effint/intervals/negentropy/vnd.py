"""The negentropy of an interval, and the searches for the interval where it is highest.

Indices are 0-based and inclusive. ``sums`` has shape (samples + 1, 3, lanes): the running sums of
x², x³ and x⁴, from which any interval's moments take three subtractions.
"""

from typing import NamedTuple

import numpy as np

from effint._support.jit import kernel, kernel_part
from effint._support.numbers import FloatArray

SHORTEST_MIN_LENGTH = 3  # in samples: the plugin raises any smaller `min_len` to this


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


@kernel_part
def _from_sums(squares: float, cubes: float, fourths: float, count: int) -> float:
    """J = m3²/12 + (m4 − 3·m2²)²/48, with raw moments."""
    share = 1.0 / count
    m2, m3, m4 = squares * share, cubes * share, fourths * share
    excess = m4 - 3 * m2 * m2
    return m3 * m3 * (1 / 12) + excess * excess * (1 / 48)


@kernel_part
def _between(sums: FloatArray, lane: int, left: int, right: int) -> float:
    return _from_sums(
        sums[right + 1, 0, lane] - sums[left, 0, lane],
        sums[right + 1, 1, lane] - sums[left, 1, lane],
        sums[right + 1, 2, lane] - sums[left, 2, lane],
        right + 1 - left,
    )


@kernel_part
def _fill_sums(rows: FloatArray, row: int, sums: FloatArray) -> None:
    """Fill in all but the first of the running sums, which is zero."""
    squares = cubes = fourths = 0.0
    for index in range(rows.shape[1]):
        square = rows[row, index] * rows[row, index]
        squares += square
        cubes += square * rows[row, index]
        fourths += square * square
        sums[index + 1, 0, 0] = squares
        sums[index + 1, 1, 0] = cubes
        sums[index + 1, 2, 0] = fourths


@kernel
def negentropy(row: FloatArray) -> float:
    """The negentropy of a whole row."""
    squares = cubes = fourths = 0.0
    for value in row:
        square = value * value
        squares += square
        cubes += square * value
        fourths += square * square
    return _from_sums(squares, cubes, fourths, row.size)


def exhaustive_scratch(rules: SearchRules) -> FloatArray | None:
    """Room for `search_everything`, if the rules ask for it.

    A kernel that is handed None is compiled without that search, and so much sooner.
    """
    return np.empty((4, rules.top + 1)) if rules.exhaustive else None


def search_rows(rows: FloatArray, rules: SearchRules) -> FloatArray:
    """Search each row of a 2-D array; the result is (rows, negentropy | left | right)."""
    found, sums = np.empty((len(rows), 3)), np.zeros((rows.shape[1] + 1, 3, 1))
    _search_rows(np.ascontiguousarray(rows), rules, sums, exhaustive_scratch(rules), found)
    return found


@kernel
def _search_rows(
    rows: FloatArray,
    rules: SearchRules,
    sums: FloatArray,
    scratch: FloatArray | None,
    found: FloatArray,
) -> None:
    for row in range(len(rows)):
        _fill_sums(rows, row, sums)
        if scratch is None:
            found[row, 0], found[row, 1], found[row, 2] = descend(sums, 0, rules)
        else:
            found[row, 0], found[row, 1], found[row, 2] = search_everything(sums, 0, rules, scratch)


@kernel_part
def descend(sums: FloatArray, lane: int, rules: SearchRules) -> tuple[float, int, int]:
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
        for move in range(9):  # each edge goes back, stays or goes on; in move 4 both stay
            new_left, new_right = left + (move // 3 - 1) * step, right + (move % 3 - 1) * step
            if move == 4 or not 0 <= new_left < new_right < rules.top:
                continue
            value = _between(sums, lane, new_left, new_right)
            if value > bar:
                record, best_left, best_right = value, new_left, new_right
                inside = rules.zone_left <= new_left and new_right <= rules.zone_right
                bar = value / rules.superiority if has_zone and not inside else value
        if best_right - best_left > rules.min_length:
            left, right = best_left, best_right
    return record, left, right


@kernel_part
def search_everything(
    sums: FloatArray, lane: int, rules: SearchRules, scratch: FloatArray
) -> tuple[float, int, int]:
    """The true maximum over all intervals that are long enough; the earliest wins a tie."""
    for power in range(3):
        for index in range(rules.top + 1):
            scratch[power, index] = sums[index, power, lane]
    squares, cubes, fourths, values = scratch[0], scratch[1], scratch[2], scratch[3]
    best = (_between(sums, lane, 0, rules.top - 1), 0, rules.top - 1)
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
