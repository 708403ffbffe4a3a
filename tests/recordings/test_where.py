"""Choosing trials by their event fields, and those fields in tables."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import effint
from effint import InputError
from effint.recordings.where import trials_where
from matlab_bridge import write_set
from tests.helpers import make_dataset

FIELDS = {
    "correct": np.array([1.0, 0, 1, 1, np.nan]),
    "rt": np.array([np.float32(0.3), 0.5, 0.9, np.nan, 0.1]),
    "cue": np.array(["left", "right", "left", "", "far left"], dtype=object),
    "target": np.array(["left", "left", "right", "left", "left"], dtype=object),
}


@pytest.mark.parametrize(
    ("where", "trials"),
    [
        ("correct == 1", [0, 2, 3]),
        ("Correct=true", [0, 2, 3]),
        ("correct", [0, 2, 3]),
        ("correct ~= 1", [1]),
        ("not (correct == 1)", [1]),
        ("correct == 1 && rt<0.6", [0]),
        ("correct == 0 | correct == 1 AND rt > .6", [1, 2]),
        ("0.3 <= rt < 0.9", [0, 1]),
        ("rt == 0.3", [0]),
        ("rt > -1e-3", [0, 1, 2, 4]),
        ("rt != NaN", [0, 1, 2, 4]),
        ("cue == left", [0, 2]),
        ("cue == “LEFT”", [0, 2]),
        ("cue == ''", [3]),
        ("cue in ('far left', right)", [1, 4]),
        ("cue not in [left]", [1, 4]),
        ("cue == target", [0]),
        ("rt in [0.5 0.9]", [1, 2]),
    ],
)
def test_conditions(where, trials):
    assert list(np.flatnonzero(trials_where(where, FIELDS)[0])) == trials


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("corect == 1", "Did you mean 'correct'"),
        ("correct == 2", "The values of correct are: 0, 1"),
        ("correct ==", "at its end"),
        ("rt < 0,5", "decimals with a point"),
        ("cue > 3", "needs numbers in cue"),
        ("rt < fast", "neither a number nor a field"),
        ("__import__('os').getcwd()", "cannot be read"),
        ("(" * 5000 + "correct", "nested too deeply"),
    ],
    ids=range(8),
)
def test_bad_conditions(where, cause):
    with pytest.raises(InputError, match=cause):
        trials_where(where, FIELDS)


@given(
    st.lists(
        st.sampled_from(
            [*FIELDS, *["==", "<", "!=", "in", "not", "or", "(", ")", ",", "1", "'a'", "`", "nan"]]
        )
    )
)
def test_any_condition_gives_trials_or_one_error(words):
    try:
        met = trials_where(" ".join(words), FIELDS)[0]
    except InputError as error:
        assert "where" in str(error) or "None of the 5 trials" in str(error)
    else:
        assert met.shape == (5,)


def test_an_accent_may_be_a_character_of_its_own():
    fields = {"côté": np.array(["é", "e"], dtype=object)}
    assert list(trials_where("co\u0302te\u0301 == e\u0301", fields)[0]) == [True, False]


def test_what_may_be_overlooked_is_said():
    assert "1 trials lack a value" in trials_where("correct == 1", FIELDS)[1][0]
    cue = {"cue": np.array(["go", "GO", "go"], dtype=object)}
    assert trials_where("cue == go", cue)[1] == ["1 trials have the cue 'GO', which is not 'go'."]


def with_fields(**fields):
    dataset = make_dataset(events=[], seconds=15)
    dataset.add_events(
        {"type": "go", "latency": 501 + 750 * i} | {name: own[i] for name, own in fields.items()}
        for i in range(4)
    )
    return dataset


def test_fields_choose_trials_and_reach_the_tables(tmp_path, cli):
    dataset = with_fields(
        correct=[1, 0, 1, 1], score=[5, 6, None, 8], band=["=a", "b", "007", None], rt="1234"
    )
    write_set(dataset, tmp_path / "in.set")
    outputs = "-o", tmp_path / "o.set", "--csv", tmp_path / "o.csv", "--components", "1"
    choice = "--events", "go", "--where", "correct == 1", "--method", "amplitude"
    status, text = cli("run", tmp_path / "in.set", *outputs, *choice)
    assert (status, "Not searched: 1 trial" in text) == (0, True), text
    with (tmp_path / "o.csv").open() as file:
        rows = [(r["event"], r["event_score"], r["band"]) for r in csv.DictReader(file)]
    assert rows == [("1", "5", "'=a"), ("3", "", "007"), ("4", "8", "")]
    stored = effint.read_intervals(tmp_path / "o.set")
    frame = stored.to_frame()
    assert (list(frame.rt), list(frame.score)) == ([1, 3, 4], list(stored.score[:, 0]))
    assert [(item.number, item.marked) for item in stored.left_out] == [(1, False)]
    assert len(effint.interval_quality(stored))  # its surrogates have no such field


def test_a_study_joins_files_with_different_fields(tmp_path):
    (tmp_path / "in").mkdir()
    write_set(with_fields(condition="ABAB", ok=[1, 1, 0, 0]), tmp_path / "in/a.set")
    write_set(with_fields(ok=[0, 0, 0, 1], rt=[1, 2, 3, 4]), tmp_path / "in/b.set")
    options = {"where": "ok == 1", "components": [0], "method": "amplitude"}
    frame = effint.run_study(tmp_path / "in", tmp_path / "out", "go", **options).to_frame()
    table = (
        frame[["condition", "event_condition", "ok", "rt"]]
        .astype(object)
        .fillna("")
        .to_numpy()
        .tolist()
    )
    assert table == [["", "A", 1, ""], ["", "B", 1, ""], ["", "", 1, 4]]
