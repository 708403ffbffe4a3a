import numpy as np
import pytest

from effint import EffintWarning, InputError, eeglab, find_intervals_array


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("sfreq", [128, 250, 512, 1000])
def test_negentropy_is_the_papers_method_at_any_rate(sfreq):
    data = noise(1, 1, 3 * sfreq)
    window = data[0, 0, sfreq // 2 : 5 * sfreq // 2 + 1]
    maps = eeglab.newtimef(
        window,
        len(window),
        [0, 2000],
        sfreq,
        [0.3, 0.5],
        padratio=1,
        timesout=-1,
        plotersp="off",
        plotitc="off",
    )
    rows = [eeglab.effectiveinterval(row, 0, 0, 0, 0, 1, round(sfreq / 200)) for row in maps.ersp]
    best = sorted(rows, key=lambda row: -row.negentropy)[: -(-len(rows) // 4)]
    left, right = (int(np.mean([row[edge] for row in best]) + 0.5) for edge in ("left", "right"))
    result = find_intervals_array(data, sfreq, -1)
    np.testing.assert_allclose(
        [result.onset[0, 0], result.offset[0, 0]],
        maps.times[[left - 1, right - 1]] / 1000 - 0.5,
        atol=1e-9,
    )
    assert result.score[0, 0] == pytest.approx(np.mean([row.negentropy for row in best]), rel=1e-8)


def test_exhaustive_is_the_true_maximum():
    row = noise(41)
    best = max(
        (eeglab.calcnegentropy(row[a : b + 1]), a, b) for a in range(41) for b in range(a + 6, 41)
    )
    result = find_intervals_array(
        row[None, None], 100, 0, (0, 0.4), "amplitude", min_length=0.05, search="exhaustive"
    )
    np.testing.assert_allclose(
        [result.score, 100 * result.onset, 100 * result.offset], np.reshape(best, (3, 1, 1))
    )


@pytest.mark.parametrize("method", ["negentropy", "likelihood"])
def test_results_depend_on_neither_threads_nor_units(method, monkeypatch):
    data, results = noise(30, 3, 600), []
    for threads, scale in (("1", 1), ("3", 2.0**-20)):
        monkeypatch.setenv("EFFINT_NUM_THREADS", threads)
        results.append(find_intervals_array(data * scale, 200, -1, method=method))
    np.testing.assert_array_equal(results[0].onset, results[1].onset)
    np.testing.assert_array_equal(results[0].score, results[1].score)


@pytest.mark.parametrize("method", ["negentropy", "amplitude", "likelihood"])
def test_bad_trials_get_nan_and_one_warning(method):
    data = noise(30, 2, 600)
    data[1, 0, 300], data[2, 1], data[3, 0, 0] = np.nan, 5.0, np.inf
    with pytest.warns(EffintWarning, match="2 of 30 trials.*1 flat, 1 with NaN") as caught:
        result = find_intervals_array(data, 200, -1, method=method)
    assert (len(caught), np.argwhere(np.isnan(result.onset)).tolist()) == (1, [[1, 0], [2, 1]])


def test_options_and_the_table():
    data = noise(4, 2, 750)
    best, union = (
        find_intervals_array(
            data, 250, -1, combine=how, cycles=2, freqs=(8, 30), n_freqs=8, keep_fraction=0.5
        )
        for how in ("max", "union")
    )
    assert (union.onset <= best.onset).all() and (union.duration > best.duration).any()
    row = best.to_frame().iloc[3]
    assert (row.trial, row.signal, row.onset) == (1, 1, best.onset[1, 1])
    assert best.mask([best.onset[1, 1], 9])[1, 1].tolist() == [True, False]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"window": (1, 0)}, "lower first"),
        ({"window": (5, 6)}, "outside the data"),
        ({"window": (0, 0.02)}, "too few"),
        ({"method": "best"}, "negentropy, likelihood"),
        ({"freqs": (5, 200)}, "125 Hz"),
        ({"keep_fraction": 0}, "keep_fraction"),
        ({"method": "amplitude", "cycles": 3}, "not a setting"),
        ({"sfreq": np.nan}, "sfreq"),
        ({"data": np.zeros((3, 750))}, "trials, signals, samples"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(InputError, match=cause):
        find_intervals_array(**{"data": noise(2, 1, 750), "sfreq": 250, "tmin": -1} | options)
