import numpy as np
import pytest

from effint import InputError
from effint.companions import bumps
from validation.common import f1_score
from validation.signals import pink_noise
from validation.spindles import count, read_sleepers

MIDDLES = [6, 15, 24]


def sleep(sfreq, freq=13, width=0.25):
    times = np.arange(round(30 * sfreq)) / sfreq
    envelope = sum(np.exp(-0.5 * ((times - at) / width) ** 2) for at in MIDDLES)
    noise = pink_noise(np.random.default_rng(0), len(times), sfreq)
    return noise + 3 * envelope * np.sin(2 * np.pi * freq * times)


@pytest.mark.parametrize("sfreq", [50, 100, 173.61, 256, 1000])
def test_any_rate_unit_and_offset(sfreq):
    found = bumps.detect_spindles(sleep(sfreq), sfreq)
    np.testing.assert_allclose(found["time"], MIDDLES, atol=0.15)
    np.testing.assert_allclose(found["freq"], 13, atol=0.3)
    np.testing.assert_allclose(found["amplitude"], 6, rtol=0.25)
    in_volts = bumps.detect_spindles(0.01 - 1e-6 * sleep(sfreq), sfreq)
    np.testing.assert_allclose(in_volts["time"], found["time"])


def test_alpha_is_no_spindle_unless_the_band_says_so():
    assert bumps.detect_spindles(sleep(100, 10), 100).empty
    found = bumps.detect_spindles(sleep(100, 10), 100, band=(9, 13))
    np.testing.assert_allclose(found["time"], MIDDLES, atol=0.15)


def test_neither_a_movement_nor_a_long_rhythm_is_one():
    signal, rng = sleep(200, width=1e-9), np.random.default_rng(1)
    signal[1000:1200] += 30 * rng.normal(size=200).cumsum() / 10
    signal[3000:4200] += 3 * np.sin(2 * np.pi * 13 * np.arange(1200) / 200)
    assert bumps.detect_spindles(signal, 200).empty


@pytest.mark.parametrize("gap", [np.nan, 0.0])
def test_gaps_do_not_lower_the_usual_power(gap):
    signal = np.append(sleep(100), np.full(6000, gap))
    np.testing.assert_allclose(bumps.detect_spindles(signal, 100)["time"], MIDDLES, atol=0.15)


def test_the_reference_and_the_templates():
    signal = sleep(100)
    assert bumps.detect_spindles(signal, 100, reference=10 * signal).empty
    model = bumps.fit_bumps(signal, 100)
    assert bumps.detect_spindles(signal, 100, templates=bumps.SPINDLE_TEMPLATES).equals(
        bumps.match_templates(model, bumps.SPINDLE_TEMPLATES)
    )


@pytest.mark.parametrize(
    ("sfreq", "band", "cause"),
    [(32, (11, 16), "too low"), (200, (25, 45), "within"), (200, (16, 11), "lower first")],
)
def test_bad_input(sfreq, band, cause):
    with pytest.raises(InputError, match=cause):
        bumps.detect_spindles(sleep(sfreq), sfreq, band=band)


def test_the_experts_marks():
    if not (sleepers := read_sleepers()):
        pytest.skip("the DREAMS recordings are absent")
    counts = count(lambda signal, rate: bumps.detect_spindles(signal, rate)["time"], sleepers)
    assert f1_score(*counts.sum(axis=0)) >= 0.62
