from fractions import Fraction

import numpy as np

from effint.preprocessing.filters import apply_filter, design_filter
from effint.preprocessing.resampling import rate_ratio, resample


def test_a_missing_sample_spoils_only_what_the_taps_reach():
    samples = np.random.default_rng(0).normal(size=(2, 1000))
    taps = design_filter(100, None, 20)
    expected = apply_filter(samples, taps, [0, 1000])
    samples[0, 500] = expected[0, 500 - len(taps) // 2 : 501 + len(taps) // 2] = np.nan
    np.testing.assert_allclose(apply_filter(samples, taps, [0, 1000]), expected, atol=1e-12)


def test_a_resampled_wave_keeps_its_phase():
    wave = np.sin(2 * np.pi * 7 * np.arange(2048) / 512)[np.newaxis]
    ratio = rate_ratio(512, 250)
    assert ratio == Fraction(125, 256)
    result, edges = resample(wave, ratio, [0, 2048])
    assert edges.tolist() == [0, 1000]
    expected = np.sin(2 * np.pi * 7 * np.arange(1000) / 250)
    np.testing.assert_allclose(result[0, 50:-50], expected[50:-50], atol=2e-3)
