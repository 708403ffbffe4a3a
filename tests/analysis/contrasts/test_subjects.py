"""Contrasts over subjects, on results whose numbers are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import effint
from effint.analysis.contrasts.subjects import contrast_subjects
from effint.storage.study_record import Entry
from tests.analysis.contrasts.test_trials import LABELS, made, noise

EFFECTS = np.array([0.02, 0.05, 0.01, 0.04, 0.03, 0.06])


def by_design(by, designs, offsets):
    entries = [
        Entry(f"{n}.set", design, made(0.5 * noise(n) + offset, 0.5))
        for n, (design, offset) in enumerate(zip(designs, offsets, strict=True))
    ]
    means = np.array([entry.result.onset.mean() for entry in entries])
    return contrast_subjects(entries, by).table.iloc[0], means


def test_within_subjects_is_a_paired_test_of_their_means_unshrunk():
    shifts = {n: noise(n) + 0.02 * n + own * LABELS for n, own in enumerate(EFFECTS)}
    group = {n: made(0.8 * own, 0.8) for n, own in shifts.items()}
    table = effint.contrast_intervals(group, dict.fromkeys(group, LABELS))
    second, first = ([own[start::2].mean() for own in shifts.values()] for start in (1, 0))
    row, paired = table.iloc[0], stats.ttest_rel(second, first)
    assert (row.design, row.n) == ("within subjects", 6)
    assert row.difference == pytest.approx(np.mean(second) - np.mean(first))
    assert row.pvalue == pytest.approx(paired.pvalue)
    assert "within 6 subjects" in effint.contrast_sentences(table)[0]


def test_one_subjects_many_trials_do_not_make_a_group_effect():
    labels = {n: np.arange(2000 if n == 0 else 20) % 2 for n in range(6)}
    group = {n: made(noise(n, len(own)) + 0.1 * own * (n == 0)) for n, own in labels.items()}
    assert effint.contrast_intervals(group, labels).pvalue[0] > 0.1


def test_a_quantity_within_subjects_gives_the_mean_of_their_slopes():
    times = {n: 0.4 + 0.1 * n + 3 * noise(10 + n) for n in range(6)}
    group = {n: made(10 * own * (times[n] - times[n].mean())) for n, own in enumerate(EFFECTS)}
    row = effint.contrast_intervals(group, times).iloc[0]
    interval = stats.ttest_1samp(10 * EFFECTS, 0).confidence_interval()
    assert (row.low, row.high) == pytest.approx(tuple(interval))


def test_groups_are_compared_by_welchs_test_and_not_stretched():
    designs = [{"subject": f"s{n}", "group": "ab"[n % 2]} for n in range(6)]
    row, means = by_design("Group", designs, EFFECTS)
    welch = stats.ttest_ind(means[1::2], means[::2], equal_var=False)
    assert (row.design, row.n_first, row.n_second) == ("between subjects", 3, 3)
    assert (row.low, row.high) == pytest.approx(tuple(welch.confidence_interval()))


def test_conditions_in_separate_files_are_paired_by_subject():
    designs = [{"subject": f"s{n // 2}", "condition": "ab"[n % 2]} for n in range(7)]
    row, means = by_design("condition", designs, [*EFFECTS, 0.2])
    paired = stats.ttest_rel(means[1:6:2], means[:6:2])
    assert (row.design, row.n) == ("within subjects", 3)
    assert (row.low, row.high) == pytest.approx(tuple(paired.confidence_interval()))


def test_a_number_for_each_subject_gives_a_slope_and_a_missing_one_is_named():
    ages = {"a": 20, "b": 25, "c": 40, "d": 52, "e": 70}
    group = {name: made(noise() + 0.002 * age) for name, age in (ages | {"f": 0}).items()}
    with pytest.warns(effint.EffintWarning, match="not known there: f"):
        row = effint.contrast_intervals(group, ages).iloc[0]
    assert (row.design, row.n, row.difference) == ("between subjects", 5, pytest.approx(0.002))


def test_what_is_no_group_is_refused():
    one = made(noise())
    for group, by, message in [
        ([], "group", "no results"),
        ({"a": one}, {"a": LABELS}, "at least 2 subjects"),
        ([one, one], LABELS, "a dict by subject"),
        ([one, replace(one, method="amplitude")], {0: 1, 1: 2}, "not alike"),
        ([one, b"text"], "group", "not bytes"),
    ]:
        with pytest.raises(effint.InputError, match=message):
            effint.contrast_intervals(group, by)
