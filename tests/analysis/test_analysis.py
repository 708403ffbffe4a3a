"""What the intervals are for: aligned ERSP, quality criteria and features."""

import pickle

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import effint
from effint.analysis.reaction_times import reaction_times
from matlab_bridge import Dataset
from tests.helpers import make_dataset
from validation.signals import planted_trials


def as_dataset(trials):
    return Dataset.from_arrays(trials.T[None], 250, xmin=-1)


@pytest.mark.parametrize("align", ["onset", "stretch"])
@pytest.mark.parametrize(("kind", "sign"), [("burst", 1), ("pause", -1)])
def test_interval_ersp_shows_a_planted_response(align, kind, sign):
    result = effint.find_intervals(
        as_dataset(planted_trials(kind, 20, 4, 0, 250)[0]), method="likelihood", channels="all"
    )
    found = effint.interval_ersp(result, 0, align, n_surrogates=3)
    row = np.abs(found.freqs - 20).argmin()
    assert sign * found.erd_ers[row] > 40
    assert sign * found.ersp[row, 50] > 3 > abs(found.ersp[row, 2])


def test_the_circular_effect_in_noise_is_taken_off():
    result = effint.find_intervals(
        as_dataset(planted_trials("none", 20, 0, 0, 250)[0]),
        method="amplitude",
        min_length=0.1,
        channels="all",
    )
    found = effint.interval_ersp(result, 0, "stretch")
    circular, corrected = (np.nanmean(own[:6, 40:60]) for own in (found.measured, found.ersp))
    assert circular > 0.5 and abs(corrected) < circular / 2


def test_quality_singles_out_the_responding_components(demo):
    table = effint.interval_quality(
        effint.find_intervals(demo, "stimulus", method="likelihood"), "response"
    )
    follows = table[table["offset_rt"] > 0.9]
    assert sorted(follows["between"].round()) == [
        0,
        1,
    ]  # theta until the response, and beta after it
    assert abs(table["offset_rt_chance"][0]) < 0.2
    assert table["edge_distance"].min() < table["edge_distance_chance"][0]
    assert table["repeatability"].max() > table["repeatability_chance"][0]


def test_a_response_belongs_to_the_last_stimulus_in_unbroken_data():
    events = [
        ("go", 500),
        ("rt", 600),
        ("go", 1500),
        ("go", 2500),
        ("boundary", 2900.5),
        ("rt", 3000),
    ]
    np.testing.assert_allclose(
        reaction_times(effint.find_intervals(make_dataset(events=events), "go"), "rt"),
        [0.4, np.nan, np.nan],
    )


@pytest.mark.parametrize("method", ["likelihood", "negentropy"])
def test_features_learn_only_in_fit(method):
    train, test = (planted_trials("burst", 20, 4, seed, 250)[0][:, None] for seed in (0, 1))
    features = effint.IntervalFeatures(250, -1, method=method).fit(train)
    before = pickle.dumps(features)
    together = features.transform(test)
    np.testing.assert_allclose(features.transform(test[7:8]), together[7:8], rtol=1e-4)
    assert pickle.dumps(features) == before
    assert together.shape == (60, len(features.get_feature_names_out()))
    with pytest.raises(effint.InputError, match="in fit"):
        features.transform(test[..., 1:])


def test_features_in_a_pipeline():
    trials, truth = planted_trials("burst", 20, 4, 0, 250)
    model = make_pipeline(effint.IntervalFeatures(250, -1), StandardScaler(), LogisticRegression())
    assert cross_val_score(model, trials[:, None], np.isfinite(truth[:, 0]), cv=2).mean() > 0.93
