import numpy as np
import pytest

from effint.intervals.negentropy.ersp_search import plan_ersp, search_ersp
from effint.intervals.negentropy.vnd import search_rows, search_rules
from effint.timefreq.convolution import wavelet_coefficients


# Transforms of even and odd powers of two, rows of even and odd length, and spare lanes.
@pytest.mark.parametrize("length", [40, 64, 129, 257, 258, 700, 2001])
@pytest.mark.parametrize("unit", [1e-6, 1e3])
def test_the_fused_search_equals_direct_filtering_and_a_plain_search(length, unit):
    windows = unit * (50 + np.random.default_rng(length).normal(size=(9, length)).cumsum(axis=1))
    plan = plan_ersp(length, 128.0, (0.3, 0.5), (8.0, 30.0), 3)
    rules = search_rules(len(plan.centres), 3)
    power = np.abs(wavelet_coefficients(windows, plan.wavelets, plan.centres)) ** 2
    ersp = 10 * np.log10(power / power.mean(axis=2, keepdims=True))
    expected = np.array([search_rows(rows, rules) for rows in ersp])
    found = search_ersp(windows, plan, rules)
    np.testing.assert_array_equal(found[..., 1:], expected[..., 1:])
    np.testing.assert_allclose(found[..., 0], expected[..., 0], rtol=1e-8)
