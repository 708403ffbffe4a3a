import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import sawtooth

from effint import InputError
from effint.companions import ecg
from effint.companions.ecg.episodes import find_episodes
from validation.signals import synthetic_ecg


def test_operators_follow_the_equations():
    signal = np.random.default_rng(0).normal(size=60)
    window, found = signal[22:39], ecg.entropy_potential(signal)
    counts, edges = np.histogram(window, 5)
    shares = counts[counts > 0] / 17
    sigma, entropy = (
        window.std(ddof=1) / np.sqrt(17),
        -np.sum(shares * np.log(shares / np.diff(edges)[0])),
    )
    np.testing.assert_allclose(
        [own[30] for own in found], [sigma, entropy, np.sqrt(sigma**2 + np.exp(2 * entropy) / 4)]
    )
    windows = np.lib.stride_tricks.sliding_window_view(signal, 17)
    moments = [
        np.mean((windows - windows.mean(axis=1, keepdims=True)) ** k, axis=1) for k in (3, 4)
    ]
    np.testing.assert_allclose(
        ecg.moment_sum(signal)[8:-8], sum(m / np.abs(m).max() for m in moments)
    )


@pytest.mark.parametrize("method", ["default", "rules", "moments", "entropy"])
def test_every_detector_across_pieces(method):
    signal, beats = synthetic_ecg(400, 360)
    np.testing.assert_allclose(ecg.detect_beats(signal, 360, method) / 360, beats, atol=0.03)


@pytest.mark.parametrize("sfreq", [128, 257, 500, 2000])
@pytest.mark.parametrize("rr", [0.3, 0.8, 1.8])
def test_any_rate_unit_and_polarity(sfreq, rr):
    signal, beats = synthetic_ecg(30, sfreq, rr=rr)
    found = ecg.detect_beats(signal, sfreq)
    np.testing.assert_allclose(found / sfreq, beats, atol=0.01)
    for same in (-1e-3 * signal, 1e3 * signal + 5e4):
        np.testing.assert_array_equal(ecg.detect_beats(same, sfreq), found)
    assert ecg.delineate(-signal, sfreq).equals(ecg.delineate(signal, sfreq))


@pytest.mark.parametrize("filler", [np.nan, 0.0, 50.0])
def test_gaps_give_no_beats_and_spoil_nothing(filler):
    signal, beats = synthetic_ecg(90, 250)
    start, stop = beats[12] + 0.45, beats[80] + 0.45
    signal[round(250 * start) : round(250 * stop)] = filler
    np.testing.assert_allclose(
        ecg.detect_beats(signal, 250) / 250, beats[(beats < start) | (beats > stop)], atol=0.01
    )
    assert not ecg.delineate(signal, 250)["peak"].between(250 * start, 250 * stop).any()


@pytest.mark.parametrize(
    "signal", [np.zeros(5000), np.full(5000, np.nan), np.random.default_rng(0).normal(size=5000)]
)
def test_no_heart_no_beats(signal):
    assert len(ecg.detect_beats(signal, 250)) == len(ecg.delineate(signal, 250)) == 0


@pytest.mark.parametrize("sfreq", [128, 500, 2000])
def test_waves_and_no_p_where_there_is_none(sfreq):
    signal, beats = synthetic_ecg(20, sfreq)
    waves = ecg.delineate(signal, sfreq)
    for wave, lag in (("P", -0.16), ("QRS", 0), ("T", 0.25)):
        np.testing.assert_allclose(
            waves["peak"][waves["wave"] == wave] / sfreq, beats + lag, atol=0.02
        )
    assert (np.diff(waves[["onset", "peak", "offset"]].to_numpy().ravel()) >= 0).all()
    assert set(ecg.delineate(synthetic_ecg(20, sfreq, p_waves=False)[0], sfreq)["wave"]) == {
        "QRS",
        "T",
    }


def _flutter(seconds, sfreq):
    """A sawtooth of 280 waves a minute, of which every fourth is conducted."""
    cycle, times = 60 / 280, np.arange(seconds * sfreq) / sfreq
    lags = (times + 2 * cycle) % (4 * cycle) - 2 * cycle
    teeth = gaussian_filter1d(sawtooth(2 * np.pi * times / cycle + 1, 0.7), 0.01 * sfreq)
    beats = np.exp(-0.5 * (lags / 0.011) ** 2) + 0.15 * np.exp(-0.5 * ((lags - 0.26) / 0.04) ** 2)
    return beats + 0.12 * teeth + np.random.default_rng(0).normal(0, 0.008, len(times))


@pytest.mark.parametrize("sfreq", [128, 500])
def test_an_episode_of_flutter_is_flagged_and_has_no_p(sfreq):
    sinus = synthetic_ecg(30, sfreq)[0]
    waves = ecg.delineate(np.concatenate([sinus, _flutter(30, sfreq), sinus]), sfreq)
    ((rhythm, *edges),) = find_episodes(waves, sfreq).to_numpy()
    assert rhythm == "flutter"
    np.testing.assert_allclose(np.array(edges) / sfreq, (30, 60), atol=5)  # half a window
    assert set(waves["wave"][waves["peak"].between(*edges)]) == {"QRS", "T"}
    outside = waves["wave"][~waves["peak"].between(25 * sfreq, 65 * sfreq)].value_counts()
    assert outside["P"] == pytest.approx(outside["QRS"], abs=1)


@pytest.mark.parametrize("rr", [0.45, 0.8, 1.4])
def test_sinus_rhythm_is_not_flagged(rr):
    assert set(ecg.delineate(synthetic_ecg(20, 250, rr=rr)[0], 250)["rhythm"]) == {"other"}


@pytest.mark.parametrize("beats", [[], [0], [0, 1, 2, 3, 4], [1, 700, 701, 1400, 2499]])
def test_any_beats_may_be_given(beats):
    waves = ecg.delineate(synthetic_ecg(10, 250)[0], 250, beats)
    assert waves["peak"][waves["wave"] == "QRS"].tolist() == beats


def test_variability():
    beats = np.cumsum([0, 800, 860, 820, 400, 830, 810])
    every = ecg.heart_rate_variability(beats[:4], 1000)
    np.testing.assert_allclose(
        every[2:], [60 / (2.48 / 3), 2.48 / 3, 0.0305505, np.sqrt(0.0026), 0.0707107, 50], rtol=1e-5
    )
    assert ecg.heart_rate_variability(beats, 1000).normal_intervals == 5
    np.testing.assert_allclose(ecg.rr_intervals(beats[:4], 1000, [1000]), [0.8, np.nan, 0.82])
    assert np.isnan(ecg.heart_rate_variability([], 1000).heart_rate)


@pytest.mark.parametrize(
    ("shape", "sfreq", "cause"),
    [(300, 250, "too short"), (3000, 50, "too low"), ((2, 900), 250, "shape")],
)
def test_bad_input(shape, sfreq, cause):
    with pytest.raises(InputError, match=cause):
        ecg.detect_beats(np.ones(shape), sfreq)


def test_scores_on_the_tuning_records(real_data):
    from validation import ecg as scoring

    def waves_of(rest):
        found = ecg.delineate(rest.leads[1], rest.sfreq).groupby("wave")
        return {wave: own[["onset", "peak", "offset"]] for wave, own in found}

    beats = scoring.score_beats(scoring.on_first_lead(ecg.detect_beats), real_data)
    assert beats["unpaced"] >= 99.75 and beats["paced"] >= 99.5
    waves = scoring.score_waves(waves_of, real_data)
    assert waves["P"][0] >= 98 and waves["T"][0] >= 98
