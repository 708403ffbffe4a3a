"""The table of a contrast, and the undoing of shrinkage that goes into it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.analysis.contrasts.columns import IS_TIME, MEASURES, Column
from effint.analysis.contrasts.inference import Estimates, known_mean
from effint.analysis.contrasts.predictors import Predictor

if TYPE_CHECKING:
    import pandas as pd

TRIALS, WITHIN, BETWEEN = "trials", "within subjects", "between subjects"
NAMES = (
    "signal", "label", "measure", "difference", "low", "high", "pvalue", "pvalue_uncorrected",
    "unit", "by", "by_unit", "first", "second", "design", "n", "n_first", "n_second",
    "correlation", "tracking", "shift_group", "response", "artefact",
)  # fmt: skip
# How far a response's `tracking` is from the truth, as an SD; see docs/statistics.md.
TRACKING_ERROR = 0.1


class Tested(NamedTuple):
    """What the tests found. Each array is (pairs of levels or 1, columns × MEASURES)."""

    estimates: Estimates
    pvalue: FloatArray
    counts: np.ndarray  # with a first axis: all, at the first level, at the second
    correlation: FloatArray
    designs: Sequence[str]  # for each pair


class Contrast(NamedTuple):
    """A table, with the trials' or the subjects' values behind it."""

    table: "pd.DataFrame"
    predictor: Predictor
    values: FloatArray  # (trials, columns, MEASURES), unshrunk
    is_tested: bool  # whether the method tests for responses
    subjects: np.ndarray | None = None  # each trial's, in a study
    matches: Sequence[Sequence[str]] = ()  # a heading, and a row for each of its recordings


def trackings(columns: Sequence[Column]) -> FloatArray:
    """How far each measure (columns, MEASURES) follows the truth; NaN if it is not shrunk."""
    timing = np.array([column.response.tracking for column in columns])
    length = np.array([column.response.duration_tracking for column in columns])
    each = np.column_stack([timing, timing, np.where(np.isnan(length), timing, length), timing])
    # Below its own error a tracking is a guess, and the interval has no end anyway.
    return np.where(IS_TIME, np.maximum(each, TRACKING_ERROR), np.nan)


def unshrunk(values: FloatArray, tracking: FloatArray) -> FloatArray:
    """Stretch one recording's values (trials, columns, MEASURES) about their mean.

    Middles and durations are shrunk by different amounts, and the edges follow from both.
    """
    mean = known_mean(values)
    values = mean + (values - mean) / np.nan_to_num(tracking, nan=1)
    lacking = values[..., 2:3] - np.diff(values[..., :2])
    values[..., :2] += lacking * [-0.5, 0.5]
    return values


def contrast_table(
    columns: Sequence[Column], predictor: Predictor, tested: Tested, tracking: FloatArray, unit: str
) -> "pd.DataFrame":
    """A row for each column, pair of levels and measure, in that order."""
    import pandas as pd

    estimates, plain = tested.estimates, tested.estimates.pvalue
    low, high = estimates.bounds(np.nan_to_num(TRACKING_ERROR / tracking.ravel()))
    pvalue = np.maximum(tested.pvalue, plain)  # so that no finding's interval holds zero
    pairs = [[predictor.levels[level] for level in pair] for pair in predictor.pairs] or [["", ""]]
    rows = []
    for index, pair, measure in np.ndindex(len(columns), len(pairs), len(MEASURES)):
        column, at = columns[index], (pair, index * len(MEASURES) + measure)
        shares_shift = IS_TIME[measure] and not column.response.duration_varies
        rows.append((
            column.signal, column.label, MEASURES[measure],
            estimates.value[at], low[at], high[at], pvalue[at], plain[at],
            "s" if IS_TIME[measure] else unit,
            predictor.field.name, predictor.field.unit, *pairs[pair], tested.designs[pair],
            *tested.counts[:, *at], tested.correlation[at], tracking[index, measure],
            column.response.group if shares_shift else np.nan, column.description, column.artefact,
        ))  # fmt: skip
    return pd.DataFrame(rows, columns=list(NAMES))
