import numpy as np
import pytest

from effint import InputError
from effint.companions.spectral_entropy import locate_pattern, spectra
from validation.signals import pink_noise, shared_burst


@pytest.mark.parametrize(("amplitude", "least"), [(0.4, 0.95), (0.2, 0.51)])
def test_band_and_epoch_are_found(amplitude, least):
    rng, right = np.random.default_rng(0), []
    for _ in range(60):
        data, freq, middle = shared_burst(rng, amplitude)
        found = locate_pattern(data, 1000)
        right.append(
            found.band[0] <= freq <= found.band[1] < freq + 30
            and abs(found.start + 0.256 - middle) < 0.2
        )
    assert np.mean(right) >= least


@pytest.mark.parametrize("mixed", [False, True])
def test_noise_gives_nothing_even_in_correlated_leads(mixed):
    rng = np.random.default_rng(0)
    mixing = np.eye(8) + mixed
    assert (
        np.mean([locate_pattern(mixing @ shared_burst(rng, 0)[0], 1000).found for _ in range(300)])
        <= 0.07
    )


def test_h_and_gamma_are_the_papers():
    data, freq, _ = shared_burst(np.random.default_rng(1), 1)
    found = locate_pattern(data, 1000, step=0.256, rule="paper")
    cut = np.stack([data[:, start : start + 512] for start in range(0, 1537, 256)], axis=1)
    power = (
        np.abs(
            np.fft.rfft((cut - cut.mean(axis=2, keepdims=True)) * np.hanning(514)[1:-1])[
                ..., 26:129
            ]
        )
        ** 2
    )
    shares = power / power.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(found.h, -(shares * np.log(shares)).sum(axis=1).mean(axis=0))
    assert abs(found.freqs[found.h.argmin()] - freq) < 5
    assert found.to_frame()["gamma"][0] == found.gamma.min() < 0
    assert found.gamma_wide.shape == (8, 7)


def test_a_broad_pattern_raises_the_entropy():
    rng = np.random.default_rng(0)
    data = pink_noise(rng, (8, 2048), 1000) + np.sin(
        2 * np.pi * (0.12 * np.arange(2048) + rng.random((8, 1)))
    )
    data[:, 1100:1500] += rng.normal(size=(8, 400))
    found = locate_pattern(data, 1000)
    assert found.found and found.start < 1.3 < found.stop and found.to_frame()["gamma"][0] > 0


def test_long_data_with_gaps_and_any_block_size(monkeypatch):
    rng = np.random.default_rng(0)
    data = pink_noise(rng, (5, 40_000), 1000)
    data[:, 30_000:30_400] += 0.5 * np.sin(2 * np.pi * (0.09 * np.arange(400) + rng.random((5, 1))))
    data[0], data[1, 5000:5100] = 0, np.nan
    whole = locate_pattern(data, 1000)
    monkeypatch.setattr(spectra, "_BLOCK_VALUES", 10_000)
    np.testing.assert_allclose(locate_pattern(data, 1000).gamma, whole.gamma, atol=1e-12)
    assert whole.found and whole.start < 30.2 < whole.stop


@pytest.mark.parametrize(
    ("data", "sfreq", "cause"),
    [
        (np.ones(2048), 1000, "two leads"),
        (np.ones((1, 2048)), 1000, "two leads"),
        (np.ones((4, 2048)), 1000, "not flat"),
        (np.ones((4, 2048)), 256, "Nyquist"),
        (np.ones((4, 20)), 1000, "too short"),
    ],
)
def test_bad_input(data, sfreq, cause):
    with pytest.raises(InputError, match=cause):
        locate_pattern(data, sfreq)
