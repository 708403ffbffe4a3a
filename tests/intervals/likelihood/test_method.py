import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from effint import EffintWarning, InputError, find_intervals_array
from validation.signals import CONDITIONS, mean_overlap, pink_noise, planted_trials


def search(*signals, sfreq=500, **options):
    return find_intervals_array(
        np.stack(signals, axis=1), sfreq, -1, method="likelihood", **options
    )


@pytest.mark.parametrize(("snr", "target"), [(1.5, 0.50), (3, 0.77), (10, 0.91)])
def test_planted_responses_are_found(snr, target):
    planted = [
        planted_trials(kind, freq, snr, seed) for seed in range(3) for kind, freq in CONDITIONS
    ]
    result = search(*(trials for trials, _ in planted))
    overlaps = [
        mean_overlap(result.onset[:, k], result.offset[:, k], own[1])
        for k, own in enumerate(planted)
    ]
    assert np.mean(overlaps) >= target
    assert (result.pvalue[::5] < 0.05).mean() <= 0.07
    if snr >= 3:
        responding = np.arange(60) % 5 > 0
        assert (result.pvalue[responding] < 0.05).mean() >= 0.75
        freqs = np.array([freq for _, freq in CONDITIONS] * 3)
        assert ((result.band_low < freqs) & (freqs < result.band_high))[responding].mean() > 0.95
        assert np.median(result.direction, axis=0).tolist() == [1, -1, 1, 1] * 3
        assert (np.median(result.effect_db * result.direction, axis=0) > 3).all()


def test_noise_is_not_flagged():
    assert (
        search(*(planted_trials("none", 10, 0, seed)[0] for seed in range(8))).pvalue < 0.05
    ).mean() <= 0.07


def test_real_background_is_not_flagged(real_data):
    from matlab_bridge import read_set

    channels = read_set(real_data / "set/eeglab/eeglab_data.set").samples
    result = search(*channels[:, : 60 * 384].reshape(32, 60, 384), sfreq=128)
    assert (result.pvalue < 0.05).mean() <= 0.07


def test_each_trial_gets_its_own_band_of_two():
    rng, times = np.random.default_rng(0), np.arange(750) / 250 - 1
    trials, inside = pink_noise(rng, (60, 750), 250), (times > 0.3) & (times < 0.8)
    for number, trial in enumerate(trials):
        slow, fast = (np.sin(2 * np.pi * (freq * times + rng.random())) for freq in (11, 31))
        trial += 2 * slow * ~(inside & (number % 2 == 0)) + 1.3 * fast * inside * (number % 2)
    result = search(trials, sfreq=250)
    assert (result.direction[:, 0] == np.resize([-1, 1], 60)).mean() > 0.95
    assert (
        mean_overlap(result.onset[:, 0], result.offset[:, 0], np.tile([0.3, 0.8], (60, 1))) > 0.85
    )


def test_a_burst_of_noise_without_a_steady_phase():
    rng, times = np.random.default_rng(0), np.arange(750) / 250 - 1
    onsets = rng.uniform(-0.1, 0.7, (60, 1)) + 0.15
    band = sosfiltfilt(
        butter(3, (50, 75), "band", fs=250, output="sos"), rng.normal(size=(60, 750))
    )
    result = search(
        pink_noise(rng, (60, 750), 250) + 2 * band * ((times > onsets) & (times < onsets + 0.6)),
        sfreq=250,
    )
    assert (
        mean_overlap(result.onset[:, 0], result.offset[:, 0], np.hstack([onsets, onsets + 0.6]))
        > 0.85
    )


def test_too_little_baseline_is_said():
    trials = planted_trials("burst", 20, 10, 0)[0][:, None]
    with pytest.raises(InputError, match="not enough baseline"):
        find_intervals_array(trials[..., 500:], 500, 0, method="likelihood")
    for data, tmin in ((trials[..., 400:], -0.2), (trials[1:4], -1), (trials[1:2], -1)):
        with pytest.warns(EffintWarning, match="not enough baseline for p-values"):
            result = find_intervals_array(data, 500, tmin, method="likelihood")
        assert np.isnan(result.pvalue).all() and np.isfinite(result.onset).all()


def test_the_summary_allows_for_every_signal():
    signals = [planted_trials("none", 10, 0, seed, srate=125)[0] for seed in range(60)]
    signals[7] = planted_trials("pause", 10, 5, 7, srate=125)[0]
    summary = search(*signals, sfreq=125).summary()
    assert np.flatnonzero(summary.responds).tolist() == [7]
    row = summary.iloc[7]
    assert row.kind == "decrease"
    assert row.band_low < 10 < row.band_high
    assert row.reliability > 0.6 > summary.reliability.drop(7).max()
