import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from effint.errors import EffintWarning, InputError
from effint.recordings import ica_samples as _ica_data
from effint.recordings.decomposition import ALGORITHMS, apply_ica, fit_ica
from matlab_bridge import Dataset, read_set, write_set

SRATE = 200.0


def planted(n=6, length=8000, seed=0):
    """Return data and its mixing matrix; one source is sub-Gaussian."""
    rng = np.random.default_rng(seed)
    sources = rng.laplace(size=(n, length))
    sources[0] = rng.uniform(-2, 2, length)
    mixing = 10 * (rng.normal(size=(n, n)) + 2 * np.eye(n))
    return mixing @ sources, mixing


def dataset(data, **more):
    return Dataset.from_arrays(data, SRATE, **more)


def leakage(fit, mixing):
    """The strongest wrong source in any component, relative to the right one."""
    gains = np.abs(fit.weights @ fit.sphere @ mixing[fit.channels])
    assert len(set(gains.argmax(axis=1))) == len(gains)
    gains = np.sort(gains, axis=1)
    return (gains[:, -2] / gains[:, -1]).max()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_recovers_a_planted_mixing_matrix(algorithm, capsys):
    data, mixing = planted()
    fit = fit_ica(dataset(data), algorithm=algorithm)
    assert fit.converged
    assert 0 < fit.iterations < 500
    assert leakage(fit, mixing) < 0.08
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_non_convergence_gives_the_value_reached(algorithm):
    with pytest.warns(EffintWarning, match=r"not converge in 3 iterations.* reached \d"):
        fit = fit_ica(dataset(planted()[0]), algorithm=algorithm, max_iter=3, tol=1e-12)
    assert not fit.converged


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_seed_decides_the_result_and_threads_do_not(algorithm):
    data = dataset(planted(4, 3000)[0])
    with threadpool_limits(1):
        first = fit_ica(data, algorithm=algorithm, seed=3)
    with threadpool_limits(2):
        again = fit_ica(data, algorithm=algorithm, seed=3)
    assert np.array_equal(first.weights, again.weights)
    assert not np.array_equal(first.weights, fit_ica(data, algorithm=algorithm, seed=4).weights)


def test_stored_as_eeglab_stores_it(tmp_path):
    data = planted()[0].astype(np.float32)
    original = dataset(data)
    fit = fit_ica(original)
    write_set(apply_ica(original, fit), tmp_path / "ica.set")
    assert not original.has_ica
    saved = read_set(tmp_path / "ica.set")
    assert "ICA by picard, seed 0" in saved.history
    np.testing.assert_allclose(saved.ica().unmixing, fit.weights @ fit.sphere, atol=1e-12)
    np.testing.assert_allclose(np.mean(fit.winv**2, axis=0), 1)
    np.testing.assert_allclose(fit.winv @ fit.weights, np.eye(6), atol=1e-10)
    assert np.all(np.diff(np.var(fit.weights @ data, axis=1)) < 0)


@pytest.mark.parametrize("offset", [0, 1e3, 3e4])
@pytest.mark.parametrize("centre_afterwards", [False, True])
def test_average_reference_in_single_precision_costs_one_dimension(offset, centre_afterwards):
    data = planted(16)[0] / 4 + offset * np.linspace(0.5, 1.5, 16)[:, None]
    data = data.astype(np.float32)
    assert len(fit_ica(dataset(data), tol=1).weights) == 16
    data -= data.mean(axis=0)
    if centre_afterwards:
        data -= data.mean(axis=1, keepdims=True)
    assert len(fit_ica(dataset(data), tol=1).weights) == 15


@pytest.mark.parametrize("stored", ["single", "offset", "integers", "volts"])
def test_interpolated_and_flat_channels_add_no_dimension(stored):
    data, mixing = planted()
    spread = np.vstack([np.eye(6), [0.2, 0.3, 0.5, 0, 0, 0], [0, 0, 0, 0.6, 0.3, 0.1], np.zeros(6)])
    data = spread @ data
    data = {
        "single": data,
        "offset": data + 2e4 * np.arange(1, 10)[:, None],
        "integers": np.round(data / 0.3) * 0.3,
        "volts": data * 1e-6,
    }[stored]
    fit = fit_ica(dataset(data.astype(np.float32)))
    assert fit.weights.shape == (6, 9)
    assert leakage(fit, spread @ mixing) < 0.08
    assert not fit.winv[8].any()


def test_a_strong_common_signal_or_an_odd_gain_keeps_the_rank():
    data, _ = planted(8)
    hum = 2e4 * np.sin(2 * np.pi * 50.3 * np.arange(8000) / SRATE)
    assert len(fit_ica(dataset(data + hum), tol=1).weights) == 8
    assert len(fit_ica(dataset(data * np.logspace(-3, 3, 8)[:, None]), tol=1).weights) == 8


def test_leaves_out_eye_heart_and_trigger_channels_by_type():
    kept = ["EEG", "", "eeg ", "SEEG", "ECoG"]
    left_out = ["EOG", "heog", "V-EOG", "EOG_l", "ECG", "ekg", "TRIG", "Trigger", "STIM", "Status"]
    fit = fit_ica(dataset(planted(15, 2000)[0], types=left_out + kept), tol=1)
    assert fit.channels.tolist() == [10, 11, 12, 13, 14]


def test_drift_jumps_at_boundaries_and_nan_do_not_disturb_the_fit():
    data, mixing = planted()
    rng = np.random.default_rng(1)
    data += 500 * np.sin(rng.uniform(0.2, 0.6, (6, 1)) * np.arange(8000) / SRATE)
    data[:, 3000:] += rng.normal(0, 1e4, (6, 1))
    data[:, 6000:] += rng.normal(0, 1e4, (6, 1))
    data[2, 500:700] = np.nan
    events = [{"type": "boundary", "latency": 3000.5}, {"type": "boundary", "latency": 6001}]
    assert leakage(fit_ica(dataset(data, events=events)), mixing) < 0.08


def test_epochs_lose_their_own_offsets():
    data, mixing = planted()
    epochs = data.reshape(6, 200, 40, order="F") + np.random.default_rng(1).normal(
        0, 1e3, (6, 1, 40)
    )
    assert leakage(fit_ica(dataset(epochs)), mixing) < 0.08


def test_blocks_do_not_change_the_training_data_and_its_size_is_bounded(monkeypatch):
    data, mixing = planted(length=20000)
    whole = _ica_data.gather_training_data([dataset(data)], np.arange(6), 1.0, 0)
    monkeypatch.setattr(_ica_data, "_BLOCK_VALUES", 6 * 3000)
    pieces = _ica_data.gather_training_data([dataset(data)], np.arange(6), 1.0, 0)
    np.testing.assert_allclose(pieces.samples, whole.samples, atol=1e-3)
    np.testing.assert_allclose(pieces.recorded_covariance, np.cov(data, bias=True), rtol=1e-4)
    monkeypatch.setattr(_ica_data, "_MAX_TRAINING_VALUES", 6 * 8000)
    fewer = _ica_data.gather_training_data([dataset(data)], np.arange(6), 1.0, 0)
    assert fewer.samples.shape == (6, 8000)
    assert leakage(fit_ica(dataset(data)), mixing) < 0.08


def test_datasets_share_one_decomposition():
    data, mixing = planted()
    parts = [dataset(data[:, :4000]), dataset(data[:, 4000:] + 1e3)]
    assert leakage(fit_ica(parts), mixing) < 0.08


def test_different_channels_are_refused():
    data = planted(3)[0]
    first = dataset(data, labels=["Fz", "Cz", "Pz"])
    swapped = dataset(data, labels=["Fz", "Pz", "Cz"])
    with pytest.raises(InputError, match=r"'Pz' where .* 'Cz'"):
        fit_ica([first, swapped])
    with pytest.raises(InputError, match=r"has 3 and .* has 2"):
        fit_ica([first, dataset(data[:2])])
    with pytest.raises(InputError, match="same channels"):
        apply_ica(swapped, fit_ica(first))


def test_a_channel_of_nan_is_left_out_with_a_warning():
    data = planted(3)[0]
    data[1] = np.nan
    with pytest.warns(EffintWarning, match="only NaN: Cz"):
        fit = fit_ica(dataset(data, labels=["Fz", "Cz", "Pz"]))
    assert fit.channels.tolist() == [0, 2]


def test_fewer_components_and_a_single_channel():
    data = planted()[0]
    assert fit_ica(dataset(data), n_components=3).weights.shape == (3, 6)
    np.testing.assert_allclose(fit_ica(dataset(data), channels=[4]).weights, [[1]])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (planted(20, 300)[0], {}, "20 components need at least 400 samples .* are 300"),
        (planted(20, 10)[0], {}, "Too little data"),
        (np.ones((3, 1000)), {}, "flat"),
        (np.full((3, 1000), np.nan), {}, "only NaN"),
        (planted(3)[0], {"algorithm": "amica"}, "'amica'; use picard, fastica, infomax"),
        (planted(3)[0], {"seed": -1}, "seed"),
        (planted(3)[0], {"channels": [0, 3]}, "from 0 to 2"),
        (planted(3)[0], {"highpass": 150}, "half the sampling rate"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(InputError, match=message):
        fit_ica(dataset(data), **options)
