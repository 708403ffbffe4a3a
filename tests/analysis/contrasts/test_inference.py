"""The tests and corrections, against scipy's or against their definitions."""

import numpy as np
import pytest
from scipy import stats

from effint.analysis.contrasts import inference


def test_a_slopes_error_is_the_jackknifes_sum_of_squares():
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=20)
    y = x * rng.normal(1, 1, 20)
    found, _ = inference.slope_of(y[:, None], x)
    without = [stats.linregress(np.delete(x, n), np.delete(y, n)).slope for n in range(20)]
    assert found.error[0] == pytest.approx(np.linalg.norm(without - found.value[0]))


def test_holm_counts_a_test_that_fills_two_rows_once():
    corrected = inference.holm(np.array([0.04, 0.01, np.nan, 0.01, 0.03]))
    np.testing.assert_allclose(corrected, [0.06, 0.03, np.nan, 0.03, 0.06])


def test_one_columns_permuted_p_is_scipys():
    values, codes = np.random.default_rng(1).exponential(size=12), np.arange(12) % 2
    values += 0.8 * codes
    exact = stats.permutation_test(
        (values[::2], values[1::2]),
        lambda a, b, axis: stats.ttest_ind(a, b, axis=axis, equal_var=False).pvalue,
        alternative="less",
    )
    found = inference.permuted_levels(values[:, None], codes, [(0, 1)])
    assert found.item() == pytest.approx(exact.pvalue, abs=0.02)


@pytest.mark.parametrize("is_slope", [False, True])
def test_random_fields_show_a_difference_in_one_draw_of_twenty(is_slope, monkeypatch):
    monkeypatch.setattr(inference, "PERMUTATIONS", 99)
    rng, codes, alarms = np.random.default_rng(2), np.arange(30) % 3, 0
    for _ in range(300):
        values = rng.lognormal(size=(30, 10))
        values[rng.random(values.shape) < 0.1] = np.nan
        if is_slope:
            pvalues = inference.permuted_slopes(values, rng.lognormal(size=30))
        else:
            pvalues = inference.permuted_levels(values, codes, [(0, 1), (0, 2), (1, 2)])
        alarms += np.nanmin(pvalues) <= 0.05
    low, high = stats.binom.interval(0.99, 300, 0.05)
    assert low <= alarms <= high
