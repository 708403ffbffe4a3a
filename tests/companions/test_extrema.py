import numpy as np
import pytest
import pywt
from scipy.signal import chirp

from effint import InputError
from effint.companions import extrema
from effint.timefreq import continuous

TIMES = np.arange(2000) / 500
NOISE = np.random.default_rng(0).normal(size=2000)


def test_two_sinusoids_have_no_areas():
    samples = np.arange(4000)
    found = extrema.trace_chains(np.sin(samples / 10) + np.sin(samples / 25), 500)
    assert found.areas.empty
    longest = found.chains[found.chains["kind"] == "maximum"].nlargest(2, "points")
    np.testing.assert_allclose(
        longest["freq_mean"], 500 / (2 * np.pi) / np.array([10, 25]), rtol=0.02
    )


@pytest.mark.parametrize("wavelet", ["morlet", "wave"])
def test_noise_has_many_areas_and_time_has_no_direction(wavelet):
    forward, backward = (
        extrema.trace_chains(signal, 1, wavelet=wavelet) for signal in (NOISE, NOISE[::-1])
    )
    assert len(forward.areas) == len(backward.areas) > 100

    def chains(points, times):
        return {
            frozenset(zip(times[own.index], own["freq"], strict=True))
            for _, own in points.groupby("chain")
        }

    assert chains(forward.points, forward.points["time"]) == chains(
        backward.points, 1999 - backward.points["time"]
    )
    kinds, mirrored = (found.areas["kind"].value_counts() for found in (forward, backward))
    assert (kinds["initial"], kinds["final"]) == (mirrored["final"], mirrored["initial"])


def test_the_classifications_are_consistent():
    found = extrema.trace_chains(NOISE, 500)
    assert (found.chains["gaps"] > 0).any() and found.chains["cross_type"].nunique() > 15
    for number, area in found.areas.iterrows():
        kinds = found.chains["kind"][list(area.chains)]
        assert (area.maxima, area.minima) == (
            (kinds == "maximum").sum(),
            (kinds == "minimum").sum(),
        )
        assert min(area.maxima, area.minima) >= 1
        for other in area.neighbours:
            assert (
                number in found.areas["neighbours"][other]
                and found.areas["network"][other] == area.network
            )


COURSES = {
    "constant": np.ones(2000),
    "rising": 1 + TIMES / 4,
    "falling": 2 - TIMES / 4,
    "rising_falling": 1 + np.sin(np.pi * TIMES / 4),
    "falling_rising": 2 - np.sin(np.pi * TIMES / 4),
}


@pytest.mark.parametrize("frequency", COURSES)
@pytest.mark.parametrize("energy", COURSES)
def test_all_25_cross_types(frequency, energy):
    signal = COURSES[energy] * np.sin(2 * np.pi * np.cumsum(15 * COURSES[frequency]) / 500)
    chains = extrema.trace_chains(signal, 500, freqs=(8, 60)).chains
    assert chains.nlargest(1, "points")["cross_type"].item() == f"{frequency}/{energy}"


def test_blocks_do_not_matter_and_gaps_break_chains(monkeypatch):
    whole = extrema.trace_chains(NOISE, 500)
    monkeypatch.setattr(continuous, "_COLUMNS", 37)
    assert extrema.trace_chains(NOISE, 500).areas.equals(whole.areas)
    broken = extrema.trace_chains(np.where(np.abs(TIMES - 2) < 0.1, np.nan, NOISE), 500).chains
    assert not ((broken["start"] < 2) & (broken["stop"] > 2)).any()


def test_conditions_are_compared():
    def traced(start, stop):
        return [
            extrema.trace_chains(chirp(TIMES[:300], start, 0.6, stop), 500, freqs=(10, 90))
        ] * 12

    table = extrema.compare_conditions(traced(20, 50), traced(50, 20), in_areas=False)
    assert table["pvalue"][0] < 0.001
    noise = extrema.trace_chains(NOISE, 500)
    assert (extrema.compare_conditions(noise, noise)["chi2"] == 0).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"signal": NOISE[:20]}, "too short"),
        ({"freqs": (5, 400)}, "Nyquist"),
        ({"wavelet": "haar"}, "morlet"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(InputError, match=cause):
        extrema.trace_chains(**{"signal": NOISE, "sfreq": 500} | options)


def test_statistics_see_a_steady_rhythm_in_any_unit():
    noise = np.random.default_rng(0).normal(size=2000)
    rhythm = noise + 2 * np.sin(2 * np.pi * 10 * np.arange(2000) / 200)
    plain, steady, scaled = (
        extrema.trace_chains(signal, 200, freqs=(4, 30)) for signal in (noise, rhythm, rhythm / 1e6)
    )
    assert steady.statistics((8, 13))["mean_duration"] > 9
    assert plain.statistics((8, 13))["mean_duration"] < 1
    np.testing.assert_allclose(scaled.statistics(), steady.statistics())
    assert steady.statistics().filter(like="maximum_energy").sum() == pytest.approx(1)
    assert steady.statistics((80, 90)).dropna().to_dict() == {"share_of_maxima": 0}


def test_the_ridges_are_those_of_pywavelets():
    samples, scales = np.arange(1500), np.arange(30, 91)
    signal = np.sin(samples / 12 + (samples / 260) ** 2)
    found = extrema.trace_chains(signal, 1, freqs=(6 / (2 * np.pi * 90), 6 / (2 * np.pi * 30)))
    ridge = found.points[found.points["time"].between(500, 1000)]
    theirs = pywt.cwt(signal, scales, f"cmor2-{3 / np.pi}", method="fft", precision=16)[0]
    peaks = scales[np.argmax(np.abs(theirs) ** 2 / scales[:, None], axis=0)]
    assert len(ridge) == 501
    np.testing.assert_allclose(3 / np.pi / ridge["freq"], peaks[500:1001], atol=1.001)
