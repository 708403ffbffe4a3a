import numpy as np
import pytest

from effint import InputError
from effint.companions.spectral_entropy import detect_seizures
from validation.bonn import BONN_RATE, read_bonn
from validation.seizures import joined_cases, tally
from validation.signals import pink_noise, spike_wave_run, synthetic_ecg

RATE = 128
TIMES = np.arange(90 * RATE) / RATE
MIDDLE = (TIMES > 40) & (TIMES < 55)


def noise(leads=(), seconds=90, sfreq=RATE, seed=0):
    return pink_noise(np.random.default_rng(seed), (*leads, round(seconds * sfreq)), sfreq)


def spans(data, sfreq=RATE, **options):
    return detect_seizures(data, sfreq, **options)[["start", "stop"]].to_numpy()


@pytest.mark.parametrize("sfreq", [50, 128, 173.61, 1000])
def test_any_rate_unit_and_offset(sfreq):
    signal = noise(sfreq=sfreq) + 10 * spike_wave_run(90, sfreq, 40, 55)
    np.testing.assert_allclose(spans(signal, sfreq), [[40, 55]], atol=0.75)
    np.testing.assert_array_equal(spans(0.01 - 1e-6 * signal, sfreq), spans(signal, sfreq))


@pytest.mark.parametrize(
    "planted", [[(0, 20)], [(3, 20)], [(70, 90)], [(0, 90)], [(30, 90)], [(10, 25), (45, 60)]]
)
def test_anywhere_in_the_recording(planted):
    signal = noise() + 10 * sum(spike_wave_run(90, RATE, *span) for span in planted)
    np.testing.assert_allclose(spans(signal), planted, atol=0.75)


def test_a_focal_seizure_beside_dead_leads_and_gaps():
    data = noise((6,))
    data[:2] += 10 * spike_wave_run(90, RATE, 40, 55)
    data[2], data[3], data[:, 10 * RATE : 35 * RATE] = 0, np.nan, np.nan
    data[4, 60 * RATE :] = 0
    (row,) = detect_seizures(data, RATE).itertuples()
    assert (row.start, row.stop, row.leads) == pytest.approx((40, 55, 2), abs=0.75)
    assert row.score > 1 and row.power_ratio > 3 and row.locking > 0.6 and row.entropy < 0.9


@pytest.mark.parametrize(
    "artefact",
    [
        10 * np.sin(2 * np.pi * 10 * TIMES) * MIDDLE,
        10 * np.sin(2 * np.pi * 50 * TIMES) * MIDDLE,
        20 * np.random.default_rng(1).normal(size=len(TIMES)) * MIDDLE,
        20 * np.exp(-0.5 * ((TIMES % 2 - 1) / 0.07) ** 2) * MIDDLE,
        30 * noise(seed=1) * (np.abs(TIMES - 40) < 1.5),
    ],
    ids=["alpha", "mains", "muscle", "blinks", "a movement"],
)
def test_what_is_no_seizure(artefact):
    assert detect_seizures(noise() + artefact, RATE).empty


def test_the_background_may_drift():
    signal = noise(seconds=3600, sfreq=64) * np.geomspace(1, 20, 3600 * 64)
    assert detect_seizures(signal, 64).empty


def test_a_heartbeat_is_background():
    assert detect_seizures(synthetic_ecg(200, RATE)[0], RATE).empty


def test_the_reference_and_the_shortest_duration():
    signal = 8 * noise()
    assert not len(spans(signal))
    np.testing.assert_allclose(spans(signal, reference=noise(seed=1)), [[0, 90]])
    assert not len(spans(signal, reference=noise(seed=1), min_duration=100))


@pytest.mark.parametrize(
    ("data", "sfreq", "options", "cause"),
    [
        (noise(), 40, {}, "takes 50 Hz"),
        (noise(seconds=7), RATE, {}, "too short"),
        (noise((2,)).T, RATE, {}, r"\(channels, samples\)"),
        (np.ones((2, 2000)), RATE, {}, "flat"),
        (noise((2,)), RATE, {"reference": noise()}, "number of leads"),
        (noise(), RATE, {"reference": np.zeros(2000)}, "reference is flat"),
        (noise(), RATE, {"min_duration": -1}, "min_duration"),
    ],
)
def test_bad_input(data, sfreq, options, cause):
    with pytest.raises(InputError, match=cause):
        detect_seizures(data, sfreq, **options)


def test_bonn_seizures_joined_into_other_eeg():
    if not read_bonn():
        pytest.skip("the Bonn files are absent")
    tallies = [tally(case, spans(case.data, BONN_RATE)) for case in joined_cases(["in B"])]
    _, onsets, _, false = np.mean(tallies, axis=0)
    assert onsets >= 0.9 and false == 0
