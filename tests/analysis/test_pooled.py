"""Aligned ERSP, quality and held-out signals of responses that are pooled from many channels."""

from dataclasses import replace

import numpy as np
import pytest

import effint
from effint.analysis.held_out import HeldOut
from effint.analysis.reaction_times import reaction_times
from effint.analysis.surrogates import surrounding_span
from effint.recordings.dataset_intervals import places_of, trials_of
from tests.helpers import column_at


@pytest.fixture(scope="module")
def noise(demo_joint):
    dataset = demo_joint.dataset.copy()
    dataset.data = np.random.default_rng(0).normal(size=dataset.data.shape).astype(np.float32)
    silent = tuple(replace(own, pvalue=0.5) for own in demo_joint.responses)
    return replace(demo_joint, dataset=dataset, responses=silent)


def test_interval_ersp_shows_the_demos_alpha_pause(demo_joint):
    column = column_at(demo_joint, "decrease", 10)
    found = effint.interval_ersp(demo_joint, column, "stretch", n_surrogates=1)
    row = np.abs(found.freqs - 10).argmin()
    assert found.erd_ers[row] < -60
    # Free edges close in on a trough of any noise, but the surrogates hold no pause around it.
    assert found.chance[row, 50] < 0 and abs(found.chance[row].mean()) < 1.5
    assert found.ersp[row, 50] < -6


def test_a_trial_has_no_part_in_its_own_filter(demo_joint):
    span, columns = surrounding_span(demo_joint), range(len(demo_joint.labels))
    changed, anchor = demo_joint.dataset.copy(), places_of(demo_joint).anchors[7]
    changed.data = changed.data.copy()
    changed.data[2, anchor : anchor + 200] += 30 * np.sin(np.arange(200) / 4)
    before, after = (
        HeldOut.learn(replace(demo_joint, dataset=dataset), columns, span)
        for dataset in (demo_joint.dataset, changed)
    )
    same = np.isclose(before.filters, after.filters, rtol=1e-6, atol=0).all(axis=(0, 2))
    assert np.flatnonzero(same).tolist() == [before.folds[7]]


def test_the_stored_filter_makes_a_response_of_noise_and_the_held_out_ones_do_not(noise):
    # Every trial at one time, so that the filter alone can make an effect.
    edges = {"onset": 0.2, "latency": 0.24, "offset": 0.28}
    response = replace(noise.responses[0], kind="evoked", band=(0.0, 100.0))
    data = np.array(list(replace(trials_of(noise), unmixing=None).each_signal(50, 70)))
    weights = np.linalg.svd(data.mean(axis=1), full_matrices=False)[0][:, 0]
    fixed = replace(
        noise,
        responses=(replace(response, filter=weights),),
        **{name: np.full((len(noise.onset), 1), time) for name, time in edges.items()},
    )
    held_out = HeldOut.learn(fixed, [0], surrounding_span(fixed)).signals(50, 70)[0]

    def evoked_over_chance(trials):
        return np.mean(trials.mean(axis=0) ** 2) / (trials.var() / len(trials))

    assert evoked_over_chance(np.tensordot(weights, data, 1)) > 2.5
    assert evoked_over_chance(held_out) < 1.6


def test_the_ersp_of_a_candidate_that_does_not_respond_comes_with_a_warning(noise):
    with pytest.raises(effint.EffintWarning, match="R1 does not respond"):  # warnings are errors
        effint.interval_ersp(noise)


def test_responses_in_neighbouring_bands_keep_their_own_timing(demo_joint):
    beta, alpha = column_at(demo_joint, "increase", 20), column_at(demo_joint, "decrease", 10)
    reactions = reaction_times(demo_joint, "response")
    slopes = np.polyfit(reactions, demo_joint.onset[:, [beta, alpha]], 1)[0]
    np.testing.assert_allclose(slopes, [1, 0], atol=0.15)


def test_quality_has_a_chance_level_for_each_response(demo_joint):
    table = effint.interval_quality(demo_joint, "response")
    rebound = table.iloc[column_at(demo_joint, "increase", 20)]
    assert rebound.onset_rt > 0.9
    assert abs(rebound.onset_rt_chance) < 0.06
    assert rebound.onset_rt_chance_sd == pytest.approx(1 / np.sqrt(29), rel=0.25)
    assert rebound.edge_distance > 0 and len(table) == len(demo_joint.labels)
