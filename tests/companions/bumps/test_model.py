import numpy as np
import pytest

from effint import InputError
from effint.companions import bumps
from effint.companions.bumps.greedy import error_and_slopes
from effint.companions.bumps.model import draw_bumps, fit_map
from effint.timefreq import continuous
from validation.signals import pink_noise


@pytest.mark.parametrize("noise", [0, 0.1])
def test_planted_bumps_are_recovered(noise):
    freqs, times = np.arange(2, 40.1, 0.5), np.arange(6500) / 100
    planted = np.array(
        [
            (5.003, 8.2, 6, 0.2, 1.7),
            (12.4, 21.1, 4, 0.07, 3.6),
            (29.99, 14.3, 5, 0.12, 2.4),
            (50.5, 28, 8, 0.045, 5.1),
        ]
    )
    image = draw_bumps(planted, freqs, times)
    found = fit_map(
        (image + noise * np.random.default_rng(0).normal(size=image.shape)).clip(0),
        freqs,
        times,
        300,
    )
    found = found[np.argsort(-found[:, 2])[:4]]
    np.testing.assert_allclose(found[np.argsort(found[:, 0]), :5], planted, rtol=0.05)


def test_the_gradient_is_analytic():
    window, bump = np.random.default_rng(0).random((11, 15)), np.array([2, 5.2, 7.1, 3.3, 4.6])
    numeric = [
        (error_and_slopes(window, bump + step)[0] - error_and_slopes(window, bump - step)[0]) / 2e-7
        for step in 1e-7 * np.eye(5)
    ]
    np.testing.assert_allclose(2 * error_and_slopes(window, bump)[1], numeric, rtol=1e-4)


@pytest.fixture(scope="module")
def spindles():
    times = np.arange(6000) / 200
    rhythm = sum(
        np.exp(-0.5 * ((times - at) / 0.25) ** 2) * np.sin(2 * np.pi * 12 * times + at)
        for at in (6, 15, 24)
    )
    return pink_noise(np.random.default_rng(0), 6000, 200) + 3 * rhythm, rhythm


def test_the_model_its_synthesis_and_spindles(spindles):
    model = bumps.fit_bumps(spindles[0], 200)
    table = model.to_frame()
    assert 0 < model.residual_fraction < 0.5 and len(table) <= 300
    assert (table["half_width"] <= 2 / (0.74 * table["freq"])).all() and (
        table["amplitude"] > 0
    ).all()
    assert np.corrcoef(model.rebuild().ravel(), model.map.ravel())[0, 1] > 0.7
    assert np.corrcoef(model.synthesise(), spindles[1])[0, 1] > 0.7
    np.testing.assert_allclose(
        bumps.detect_spindles(spindles[0], 200)["time"], [6, 15, 24], atol=0.2
    )
    assert bumps.detect_discharges(spindles[0], 200).empty


def test_neither_blocks_nor_units_matter(spindles, monkeypatch):
    whole = bumps.fit_bumps(spindles[0], 200, max_bumps=20)
    monkeypatch.setattr(continuous, "_COLUMNS", 37)
    np.testing.assert_allclose(
        bumps.fit_bumps(spindles[0] / 2**20, 200, max_bumps=20).bumps, whole.bumps, rtol=1e-4
    )


def test_a_learned_template_finds_new_examples(spindles):
    model = bumps.fit_bumps(spindles[0], 200)
    found = bumps.match_templates(model, [bumps.learn_template(model, [6, 15], "mine")])
    np.testing.assert_allclose(found["time"], [6, 15, 24], atol=0.2)
    assert set(found["kind"]) == {"mine"}


@pytest.mark.parametrize("function", [bumps.fit_bumps, bumps.detect_discharges])
@pytest.mark.parametrize(
    ("signal", "cause"),
    [(np.ones(2000), "flat"), (np.full(2000, np.nan), "NaN"), (np.ones(50), "too short")],
)
def test_bad_input(function, signal, cause):
    with pytest.raises(InputError, match=cause):
        function(signal, 200)
