"""A contrast in one recording, with the trial as the unit."""

import numpy as np

from effint.analysis.contrasts import inference
from effint.analysis.contrasts.columns import amplitude_unit, columns_of, measures_of
from effint.analysis.contrasts.predictors import field_of, predictor_of
from effint.analysis.contrasts.table import (
    TRIALS,
    Contrast,
    Tested,
    contrast_table,
    trackings,
    unshrunk,
)
from effint.intervals.registry import get_method
from effint.intervals.result import Intervals


def contrast_trials(
    result: Intervals, by: object, levels: object = None, slope: bool | None = None
) -> Contrast:
    """`contrast_intervals` for one result."""
    predictor, columns = predictor_of(field_of(result, by), levels, slope), columns_of(result)
    tracking = trackings(columns)
    values = unshrunk(measures_of(result), tracking)
    taken = np.isfinite(predictor.values)
    y, x = inference.if_varying(values.reshape(len(taken), -1)[taken]), predictor.values[taken]
    known = np.isfinite(y)
    if pairs := predictor.pairs:
        means = [inference.mean_of(y[x == level]) for level in range(len(predictor.levels))]
        each = [inference.difference_of(means[first], means[second]) for first, second in pairs]
        pvalue = inference.permuted_levels(y, x.astype(np.int64), pairs)
        sides = np.array(
            [[known[x == pair[side]].sum(axis=0) for pair in pairs] for side in (0, 1)]
        )
        counts, correlation = np.array([sides.sum(axis=0), *sides]), np.full(pvalue.shape, np.nan)
    else:
        slopes, correlation = inference.slope_of(y, x)
        each, pvalue, correlation = [slopes], inference.permuted_slopes(y, x), correlation[None]
        counts = np.multiply.outer([[1], [0], [0]], known.sum(axis=0))
    tested = Tested(inference.stacked(each), pvalue, counts, correlation, [TRIALS] * len(each))
    table = contrast_table(columns, predictor, tested, tracking, amplitude_unit(result))
    return Contrast(table, predictor, values, get_method(result.method).is_tested)
