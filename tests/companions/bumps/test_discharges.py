import numpy as np
import pytest

import effint
from effint import InputError
from effint.companions import bumps
from validation.bonn import BONN_RATE, read_bonn
from validation.common import SAMPLE
from validation.signals import match_events, pink_noise, plant_discharges, spike_wave_run

RATE = 200
TIMES = np.arange(30 * RATE) / RATE


@pytest.fixture
def noise():
    return pink_noise(np.random.default_rng(0), len(TIMES), RATE)


@pytest.mark.parametrize("sfreq", [128, 173.61, 512])
def test_discharges_at_any_rate_and_polarity(sfreq):
    rng = np.random.default_rng(0)
    signal, times, kinds = plant_discharges(
        pink_noise(rng, round(120 * sfreq), sfreq), sfreq, 8, rng
    )
    signal[: round(sfreq / 2)] = np.nan
    found = bumps.detect_discharges(signal, sfreq)
    true, own = match_events(times, found["time"].to_numpy(), 0.05)
    assert 2 * len(true) / (len(times) + len(found)) >= 0.9
    assert np.mean(found["kind"].to_numpy()[own] == kinds[true]) >= 0.8
    np.testing.assert_array_equal(
        bumps.detect_discharges(-1e-6 * signal, sfreq)["time"], found["time"]
    )


@pytest.mark.parametrize(
    "shape",
    [
        lambda lags: np.exp(-0.5 * (lags / np.where(lags < 0, 0.05, 0.09)) ** 2),
        lambda lags: (lags > 0) * np.exp(-np.abs(lags) / 0.5),
        lambda lags: np.exp(-0.5 * (lags / 0.12) ** 2) * np.cos(2 * np.pi * 10 * lags),
    ],
    ids=["blink", "pop", "alpha"],
)
@pytest.mark.parametrize("size", [5, 20])
def test_imitators_are_no_discharges(noise, shape, size):
    assert bumps.detect_discharges(noise + size * shape(TIMES % 5 - 2.5), RATE).empty


def test_a_run_that_fills_the_signal_needs_no_reference(noise):
    found = bumps.detect_discharges(noise + 8 * spike_wave_run(30, RATE, 0, 30), RATE)
    true, _ = match_events(np.arange(90) / 3 + 1 / 6, found["time"].to_numpy(), 0.02)
    assert len(found) == len(true) >= 85
    assert found["in_run"].any() and set(found["kind"]) == {"spike_wave"}


def test_a_run_ends_where_its_complexes_do(noise):
    found = bumps.detect_discharges(noise + 8 * spike_wave_run(30, RATE, 10, 20), RATE)
    np.testing.assert_allclose(found["time"].iloc[[0, -1]], [10.17, 19.83], atol=0.4)


def test_the_reference_and_the_papers_templates(noise):
    signal, times, _ = plant_discharges(noise, RATE, 8, np.random.default_rng(0))
    assert len(bumps.detect_discharges(signal, RATE, reference=noise)) == len(times)
    assert bumps.detect_discharges(signal, RATE, reference=10 * noise).empty
    assert bumps.detect_discharges(signal, RATE, templates=bumps.PUBLISHED_TEMPLATES).equals(
        bumps.match_templates(bumps.fit_bumps(signal, RATE), bumps.PUBLISHED_TEMPLATES)
    )


def test_a_rate_too_low_for_spikes(noise):
    with pytest.raises(InputError, match="takes 50 Hz"):
        bumps.detect_discharges(noise, 40)


def test_a_healthy_persons_blinks():
    if not SAMPLE.exists():
        pytest.skip("EEGLAB's sample is absent")
    found = effint.detect_events(SAMPLE, "discharges", channels=["FPz", "EOG1", "F3", "Fz"])
    assert len(found) <= 2  # in 16 minutes, on the channels that show them most


def test_bonn_seizures_against_healthy_files():
    if not (bonn := read_bonn()):
        pytest.skip("the Bonn files are absent")
    counts = {
        key: [len(bumps.detect_discharges(own, BONN_RATE)) for own in bonn[key][:5]]
        for key in "ABE"
    }
    assert sum(counts["A"] + counts["B"]) == 0 and min(counts["E"]) >= 20
