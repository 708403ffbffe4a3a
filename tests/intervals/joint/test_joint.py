import pickle

import numpy as np
import pytest

import effint
from effint import EffintWarning, InputError, find_intervals_array
from validation import real_responses as real
from validation.real_responses import agreement
from validation.signals import mean_overlap, pink_noise, planted_trials
from validation.timing import coverage

WINDOW = (0.0, 1.0)


def background(trials=64, channels=6, sfreq=128, seed=0):
    """Mixed pink noise from -0.6 to 1.3 s, its times, and a generator."""
    rng, times = np.random.default_rng(seed), np.arange(-0.6, 1.3, 1 / sfreq)
    mixing = np.eye(channels) + rng.normal(size=(channels, channels)) / np.sqrt(4 * channels)
    return mixing @ pink_noise(rng, (trials, channels, len(times)), sfreq), times, rng


def evoked(**sizes):
    """A wave that peaks at 3 in the first channel, and each trial's latency."""
    data, times, rng = background(**sizes)
    latencies = rng.uniform(0.3, 0.5, len(data))
    waves = 3 * np.exp(-0.5 * ((times - latencies[:, None]) / 0.04) ** 2)
    return data + np.linspace(1, -0.5, data.shape[1])[:, None] * waves[:, None], latencies


def joint(data, sfreq=128):
    return find_intervals_array(data, sfreq, -0.6, window=WINDOW, method="joint")


@pytest.fixture(scope="module")
def wave():
    data, latencies = evoked()
    return data, latencies, joint(data)


def test_a_wave_is_timed_and_described(wave):
    _, latencies, result = wave
    row = result.summary().iloc[0]
    assert (row.responds, row.kind, row.duration_varies) == (True, "evoked", False)
    assert row.reliability > 0.7
    assert np.median(np.abs(result.latency[:, 0] - latencies)) < 0.015
    assert np.median(result.amplitude[:, 0]) == pytest.approx(3, rel=0.25)
    np.testing.assert_allclose(result.responses[0].pattern, np.linspace(1, -0.5, 6), atol=0.15)
    assert (result.onset_low <= result.onset).all()
    assert (result.onset <= result.onset_high).all()
    assert coverage(result, latencies) >= 0.85


def test_the_unit_does_not_matter(wave):
    data, _, result = wave
    in_volts = joint(data * 1e-6)
    np.testing.assert_allclose(in_volts.onset[:, 0], result.onset[:, 0], atol=1e-3)
    np.testing.assert_allclose(1e6 * in_volts.amplitude[:, 0], result.amplitude[:, 0], atol=0.05)


def test_a_wave_and_a_decrease_that_move_apart_are_timed_apart():
    data, latencies = evoked()
    _, times, rng = background(seed=1)
    starts = rng.uniform(0.2, 0.55, len(data))
    quiet = (times > starts[:, None]) & (times < starts[:, None] + 0.4)
    alpha = 4 * np.sin(2 * np.pi * (11 * times + rng.random((len(data), 1)))) * ~quiet
    result = joint(data + np.array([0, 0.3, 1, 0.5, 0, 0])[:, None] * alpha[:, None])
    kinds = [response.kind for response in result.responses]
    first, second = kinds.index("evoked"), kinds.index("decrease")
    assert result.responses[second].band[0] < 11 < result.responses[second].band[1]
    assert result.responses[first].group != result.responses[second].group
    assert agreement(result.onset[:, first], latencies) > 0.85
    assert agreement(result.onset[:, second], starts) > 0.85


def test_noise_does_not_align_with_itself():
    data, times, _ = background(channels=12)
    result = joint(data)
    assert result.onset.shape == (64, 1)
    assert not result.summary().responds.any()
    assert not (result.pvalue < 0.05).any()
    assert result.responses[0].reliability == 0
    shifts = np.rint(128 * (result.onset[:, 0] - result.onset[:, 0].mean())).astype(int)
    aligned = np.mean([np.roll(own, -k, axis=1) for own, k in zip(data, shifts, strict=True)], 0)
    inside = (times > WINDOW[0]) & (times < WINDOW[1])
    assert aligned[:, inside].std() < 1.25 * data.std() / np.sqrt(len(data))


def test_blinks_a_loose_electrode_and_lost_rank():
    data, latencies = evoked(channels=8)
    _, times, rng = background(seed=2)
    blinks = 60 * np.exp(-0.5 * ((times - rng.uniform(-0.5, 1.2, (16, 1))) / 0.06) ** 2)
    data[::4] += np.geomspace(0.05, 1, 8)[:, None] * blinks[:, None]
    data[:, 3] += 30 * rng.normal(size=data[:, 3].shape).cumsum(axis=1) * rng.random((64, 1)) ** 4
    data -= data.mean(axis=1, keepdims=True)
    result = joint(np.concatenate([data, data[:, :1], 0 * data[:, :1]], axis=1))
    assert result.responses[0].kind == "evoked"
    assert agreement(result.onset[:, 0], latencies) > 0.8


@pytest.mark.parametrize(
    ("trials", "channels", "sfreq"), [(20, 1, 2000), (20, 80, 100), (450, 2, 100)]
)
def test_extreme_sizes(trials, channels, sfreq):
    data, latencies = evoked(trials=trials, channels=channels, sfreq=sfreq)
    result = joint(data, sfreq)
    assert result.responses[0].responds
    assert agreement(result.onset[:, 0], latencies) > 0.7


def test_spoilt_trials_get_nan_and_a_warning():
    data, _ = evoked(trials=24, channels=2)
    data[3, 0, 120], data[7] = np.nan, 0
    with pytest.warns(EffintWarning, match="2 of 24 trials.*1 flat, 1 with NaN"):
        result = joint(data)
    assert np.flatnonzero(np.isnan(result.onset[:, 0])).tolist() == [3, 7]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (evoked(trials=9)[0], "at least 10.*there are 9"),
        (np.zeros((30, 2, 244)), "all 30 are flat"),
    ],
)
def test_too_few_trials(data, message):
    with pytest.raises(InputError, match=message):
        joint(data)


@pytest.mark.parametrize(("kind", "freq"), [("burst", 20.0), ("pause", 10.0)])
def test_a_clear_rhythm_gets_a_duration_for_each_trial(kind, freq):
    trials, truth = planted_trials(kind, freq, 5, 0, srate=250)
    noise = pink_noise(np.random.default_rng(1), trials.shape, 250)
    result = find_intervals_array(np.stack([trials + noise, noise], 1), 250, -1, method="joint")
    assert result.responses[0].duration_varies
    peer = find_intervals_array((trials + noise)[:, None], 250, -1, method="likelihood")
    found, best = (mean_overlap(r.onset[:, 0], r.offset[:, 0], truth) for r in (result, peer))
    assert found > best - 0.05
    assert (
        (result.pvalue[::5, 0] < 0.05).mean() < 0.2 < 0.8 < (result.pvalue[1::5, 0] < 0.05).mean()
    )


def test_features_of_new_trials_owe_nothing_to_each_other():
    trials, truth = planted_trials("burst", 20.0, 5, 0, srate=250)
    features = effint.IntervalFeatures(250, -1, method="joint").fit(trials[:40, None])
    features = pickle.loads(pickle.dumps(features))
    table = features.transform(trials[40:, None])
    np.testing.assert_allclose(features.transform(trials[41:42, None]), table[1:2], atol=1e-3)
    onsets = table[:, ["onset" in name for name in features.get_feature_names_out()].index(True)]
    assert np.nanmedian(np.abs(onsets - truth[40:, 0])) < 0.03


def test_filters_and_bounds_are_stored(demo_joint, tmp_path):
    effint.write_intervals(demo_joint, tmp_path / "out.set")
    stored = effint.read_intervals(tmp_path / "out.set")
    assert (
        stored.summary()
        .drop(columns="band")
        .round(9)
        .equals(demo_joint.summary().drop(columns="band").round(9))
    )
    for name in ("onset_low", "offset_high", "latency", "amplitude", "pvalue"):
        np.testing.assert_allclose(getattr(stored, name), getattr(demo_joint, name))
    for one, other in zip(stored.responses, demo_joint.responses, strict=True):
        for name in ("filter", "pattern", "times", "course"):
            np.testing.assert_allclose(getattr(one, name), getattr(other, name))


def test_the_samples_latencies_follow_reaction_time_and_alpha_falls(real_data):
    cut = real.as_recorded("attention")
    result = find_intervals_array(*cut[:3], window=cut.window, method="joint")
    assert agreement(result.onset[:, 0], real.recording("attention").reaction) >= 0.7
    found = result.summary().query("responds and kind == 'decrease'")
    assert ((found.band_low < 10) & (found.band_high > 10)).any()


def test_a_pause_that_lies_on_many_channels_is_found():
    data, times, rng = background(channels=24)
    starts = rng.uniform(0.1, 0.5, len(data))
    quiet = (times > starts[:, None]) & (times < starts[:, None] + 0.4)
    alpha = np.sin(2 * np.pi * (10 * times + rng.random((len(data), 1)))) * ~quiet
    result = joint(data + rng.normal(size=(24, 1)) * alpha[:, None])
    assert (result.responses[0].kind, result.responses[0].responds) == ("decrease", True)
    assert agreement(result.onset[:, 0], starts) > 0.9


@pytest.mark.parametrize(("start", "end"), [(0, 0.25), (0.2, 0.6), (-0.2, 0.8)])
def test_short_epochs(start, end):
    data, times, _ = background(channels=2)
    data += 2 * np.exp(-0.5 * ((times - (start + end) / 2) / 0.03) ** 2)
    held = (times >= start) & (times <= end)
    result = find_intervals_array(data[..., held], 128, times[held][0], method="joint")
    assert (result.responses[0].kind, result.responses[0].responds) == ("evoked", True)
    assert np.median(result.latency[:, 0]) == pytest.approx((start + end) / 2, abs=0.02)


def test_the_demos_theta_ends_with_the_response_and_its_alpha_does_not(demo, demo_joint):
    reaction = np.diff([event["latency"] for event in demo.event])[::2] / demo.srate
    lows = [response.band[0] for response in demo_joint.responses]
    theta, alpha = np.argsort(lows)[:2]
    assert np.polyfit(reaction, demo_joint.offset[:, theta], 1)[0] == pytest.approx(1, abs=0.1)
    assert np.polyfit(reaction, demo_joint.offset[:, alpha], 1)[0] == pytest.approx(0, abs=0.1)
    amplitudes = demo_joint.amplitude[:, theta] / demo_joint.amplitude[:, theta].mean()
    assert abs(np.polyfit(reaction, amplitudes, 1)[0] * np.ptp(reaction)) < 0.1


def test_one_sided_artefacts_at_random_times_are_no_response():
    data, times, rng = background(channels=1)
    data += 30 * np.exp(-0.5 * ((times - rng.uniform(-0.7, 1.4, (64, 1, 1))) / 0.04) ** 2)
    assert not joint(data).responses[0].responds


def test_without_a_baseline_an_increase_has_no_mirror_image():
    data, times, rng = background(channels=2)
    inside = (times > 0.3) & (times < 0.9)
    data += 2 * np.sin(2 * np.pi * (9 * times + rng.random((64, 1, 1)))) * inside
    held = times >= -0.1
    result = find_intervals_array(data[..., held], 128, times[held][0], method="joint")
    assert {response.kind for response in result.responses} == {"increase"}
