"""Contrasts in one recording, on results whose numbers are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import effint
from effint.intervals.responses import Response
from effint.intervals.result import without_evidence
from tests.helpers import make_dataset

LABELS = np.arange(60) % 2


def made(shifts, tracking=np.nan, columns=1):
    """Responses of one length that share their shifts, cut off at the window's ends."""
    edges = [np.clip(np.tile(edge + shifts, (columns, 1)).T, 0, 1) for edge in (0.3, 0.6)]
    response = Response("evoked", 0.001, (0, 4), tracking=tracking, duration_varies=False)
    result = without_evidence("joint", (0, 1), *edges, edges[0])
    return replace(result, responses=(response,) * columns)


def noise(seed=0, count=60):
    return np.random.default_rng(seed).normal(0, 0.02, count)


def test_two_levels_are_welchs_test_of_second_less_first():
    shifts = noise() * (1 + LABELS) + 0.02 * LABELS
    table = effint.contrast_intervals(made(shifts), np.array(["b", "a"])[1 - LABELS])
    welch = stats.ttest_ind(shifts[1::2], shifts[::2], equal_var=False)
    row = table.iloc[0]
    assert list(table.measure) == ["onset", "offset", "duration", "amplitude"]
    assert (row["first"], row.second, row.n_first, row.n) == ("a", "b", 30, 60)
    assert (row.low, row.high) == pytest.approx(tuple(welch.confidence_interval()))
    assert row.pvalue_uncorrected == pytest.approx(welch.pvalue)
    assert table[["difference", "low", "high", "pvalue"]][2:].isna().all(axis=None)


def test_columns_that_share_their_shifts_cost_no_power_and_make_one_sentence():
    shifts = noise() + 0.015 * LABELS
    one, six = (effint.contrast_intervals(made(shifts, columns=n), LABELS) for n in (1, 6))
    assert six.pvalue.dropna().to_numpy() == pytest.approx(one.pvalue[0])
    (sentence,) = effint.contrast_sentences(six)
    assert f"comes {1000 * one.difference[0]:.0f} ms later with value = 1 than" in sentence


def test_shrinkage_is_undone_and_poor_tracking_gives_no_precision():
    shifts = noise() + 0.06 * LABELS
    plain = effint.contrast_intervals(made(shifts), LABELS).iloc[0]
    half, none = (effint.contrast_intervals(made(k * shifts, k), LABELS) for k in (0.5, 0.01))
    assert half.difference[0] == pytest.approx(plain.difference)
    assert 0 < half.low[0] < plain.low and plain.high < half.high[0] < np.inf
    assert none.low[0] > 0 and none.high[0] == np.inf and none.pvalue[0] == plain.pvalue
    assert "at least" in effint.contrast_sentences(none)[0]
    null = effint.contrast_intervals(made(noise(), 0.0), LABELS)
    assert (null.low[0], null.high[0]) == (-np.inf, np.inf)


def test_an_edge_at_the_end_of_the_window_keeps_its_shift():
    shifts = noise() - 0.35 * LABELS
    table = effint.contrast_intervals(made(shifts), LABELS)
    assert list(table.difference[:2]) == pytest.approx([np.mean(shifts[1::2] - shifts[::2])] * 2)


def test_more_levels_give_every_pair_and_can_be_chosen():
    codes = np.array([10, 2, 1, np.nan])[np.arange(60) % 4]
    result = made(noise() + 0.1 * (codes == 10))
    onsets = effint.contrast_intervals(result, codes).query("measure == 'onset'")
    assert list(onsets["first"] + ">" + onsets.second) == ["1>2", "1>10", "2>10"]
    assert list(onsets.pvalue < 0.05) == [False, True, True]
    chosen = effint.contrast_intervals(result, codes, levels=[10, 1])
    assert chosen.difference[0] == pytest.approx(-onsets.difference.iloc[1])


def test_many_numbers_give_a_slope():
    times = 0.4 + 3 * noise(1)
    shifts = noise() + 0.5 * (times - 0.4)
    shifts[3], times[5] = np.nan, np.nan
    row = effint.contrast_intervals(made(shifts), times).iloc[0]
    line = stats.linregress(*np.delete([times, shifts], [3, 5], axis=1))
    assert (row.difference, row.correlation, row.n) == pytest.approx((line.slope, line.rvalue, 58))
    assert row.low < 0.5 < row.high and row.pvalue < 0.001


@pytest.mark.parametrize(
    ("by", "options", "message"),
    [
        ("condition", {}, "a value for each trial"),
        (LABELS[1:], {}, "each of the 60 trials"),
        (np.ones(60), {}, "is 1 in every trial"),
        ([None] * 60, {}, "known in no trial"),
        ([f"word{n}" for n in range(60)], {}, "2 to 12 levels"),
        (LABELS, {"levels": [0, 7]}, "no level '7'"),
        (["a", "b"] * 30, {"slope": True}, "holds text"),
    ],
)
def test_a_field_that_gives_no_contrast_is_refused(by, options, message):
    with pytest.raises(effint.InputError, match=message):
        effint.contrast_intervals(made(noise()), by, **options)


def test_middles_and_durations_are_each_stretched_by_their_own_tracking():
    middles, lengths = 0.5 + noise(1) + 0.05 * LABELS, 0.4 + noise(2) + 0.1 * LABELS

    def contrast(timing, length):
        seen = [
            x.mean() + k * (x - x.mean())[:, None]
            for x, k in [(middles, timing), (lengths, length)]
        ]
        edges = seen[0] - seen[1] / 2, seen[0] + seen[1] / 2
        response = Response(tracking=timing, duration_tracking=length)
        result = without_evidence("likelihood", (0, 1), *edges, edges[0])
        return effint.contrast_intervals(replace(result, responses=(response,)), LABELS)

    np.testing.assert_allclose(contrast(0.9, 0.4).difference, contrast(1, 1).difference)


@pytest.mark.parametrize(("method", "size"), [("likelihood", 0.45), ("joint", 0.3)])
def test_a_planted_shift_comes_back_whole(method, size):
    rng, times, labels = np.random.default_rng(0), np.arange(-100, 130) / 100, np.arange(200) % 2
    starts = 0.3 + 0.1 * labels + rng.normal(0, 0.03, 200)
    lags, planted = times - starts[:, None], starts[1::2].mean() - starts[::2].mean()
    waves = np.sin(2 * np.pi * 20 * lags + rng.uniform(0, 7, (200, 1))) * (abs(lags - 0.2) < 0.2)
    if method == "joint":
        waves = np.exp(-0.5 * (lags / 0.1) ** 2)
    data = 2 * size * waves + rng.normal(size=lags.shape)
    result = effint.find_intervals_array(data[:, None], 100, -1, window=(-0.2, 1.2), method=method)
    row = effint.contrast_intervals(result, labels).iloc[0]
    assert row.tracking < 0.9 and row.low < 0.1 < row.high
    assert row.difference == pytest.approx(planted, abs=0.025)


def test_a_shift_without_bounds_is_given_no_size():
    table = effint.contrast_intervals(made(noise(), tracking=0.1), LABELS)
    assert "timed too poorly" in effint.contrast_sentences(table)[1]


def test_a_users_own_latency_comes_before_eeglabs():
    dataset = make_dataset()
    for number, event in enumerate(dataset.event):
        event["xlatency"] = number % 2
    result = effint.find_intervals(dataset, "go", method="amplitude")
    row = effint.contrast_intervals(result, "latency").iloc[0]
    assert (row.by, row["first"], row.second) == ("latency", "0", "1")


def test_intervals_are_not_tested_against_their_own_events(tmp_path):
    result = effint.find_intervals(make_dataset(), "go", method="amplitude")
    effint.write_intervals(result, tmp_path / "out.set", add_events=True)
    with pytest.raises(effint.InputError, match="'effint_IC2' are these intervals themselves"):
        effint.contrast_intervals(effint.read_intervals(tmp_path / "out.set"), "effint_IC2")
