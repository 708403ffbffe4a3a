import numpy as np
from numba import njit

from effint._support import simd


@njit
def take_logs(values):
    for row in range(len(values)):
        simd.store(values, row, simd.finish_log(simd.start_log(simd.load(values, row))))


def test_logarithms_are_right_to_within_rounding():
    rng, values = np.random.default_rng(0), simd.lane_buffer(3, 1000)
    values[0] = 10 ** rng.uniform(-300, 300, values[0].shape)
    values[1] = rng.uniform(0.5, 2, values[0].shape)
    values[2] = 1 + rng.uniform(-1e-9, 1e-9, values[0].shape)
    values[2, :4, 0] = 1, 2, np.sqrt(0.5), np.sqrt(2)
    expected = np.log(values)
    take_logs(values.reshape(-1, simd.LANES))
    np.testing.assert_allclose(values, expected, rtol=1e-15, atol=0)
