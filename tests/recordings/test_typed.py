"""Events, channels and components as people type them."""

import numpy as np
import pytest

import effint
from effint.recordings.run_settings import Settings
from effint.recordings.signals import choose_channels
from effint.recordings.typed import match_typed, match_types, near_misses
from matlab_bridge import Dataset
from tests.helpers import make_dataset

BINS = ["B1(11)", "B1,3(11)", "B2(12)", "B2(111)"]


@pytest.mark.parametrize(
    ("present", "typed", "meant"),
    [
        (["1", "2", "3"], ["1,2"], ["1", "2"]),
        (["1", "2", "3"], ["1,", "2"], ["1", "2"]),
        (["1", "2", "3"], ["[1 03]"], ["1", "3"]),
        (["1", "2", "10"], ["1:9"], ["1", "2"]),
        (["1", "2", "1,2"], ["1,2"], ["1,2"]),
        (["go", "GO"], ["go"], ["go"]),
        (["Go", "no go"], ["{'go', 'No Go'}"], ["Go", "no go"]),
        (["Réponse"], ["Re\u0301ponse"], ["Réponse"]),
        (["S  1", "S  2"], ["S  1,S  2"], ["S  1", "S  2"]),
        (["S  1", "S 11", "R  1"], ["s1", "S11"], ["S  1", "S 11"]),
        (["S  1", "S 1"], ["S 1"], ["S 1"]),
        (BINS, ["11"], BINS[:2]),
        (BINS, ["B3"], BINS[1:2]),
        (BINS, ["B1,3(11),12"], BINS[1:3]),
        ([*BINS, "11"], ["11"], ["11"]),
    ],
)
def test_event_types(present, typed, meant):
    chosen, missing = match_typed(present, typed)
    assert (list(np.array(present)[chosen]), missing) == (meant, [])


def test_a_missing_item_is_named_and_the_plugin_stays_strict():
    assert match_typed(["1", "2"], ["1,5"])[1] == ["5"]
    assert match_types(["go", *BINS], ["GO", "11"])[1] == ["GO", "11"]


@pytest.mark.parametrize("slip", ["GO", "go.", " go", "ｇｏ", "B1(go)"])
def test_near_misses(slip):
    present = ["go", slip, "go", "nogo", "go2"]
    (doubt,) = near_misses(present, np.array(present) == "go")
    assert f"1 event of type {slip!r}" in doubt


def test_a_near_miss_is_a_warning():
    dataset = make_dataset(events=[("go", 500), ("GO", 1500), ("go", 2500)])
    with pytest.warns(effint.EffintWarning, match="'GO' is left out"):
        assert len(effint.find_intervals(dataset, "go", method="amplitude").events) == 2
    assert len(effint.find_intervals(dataset, "go,GO", method="amplitude").events) == 3


@pytest.mark.parametrize(
    ("typed", "indices"),
    [
        (["fz,CZ"], [0, 1]),
        (["fz,", "cz"], [0, 1]),
        (["Fz Cz"], [0, 1]),
        (["Fz,3-4"], [0, 2, 3]),
        (["[1:2]"], [0, 1]),
        (["a,b"], [3]),
        (["CZ", "pz"], [1, 2]),
        (["ALL"], [0, 1, 2, 3]),
    ],
)
def test_channels(typed, indices):
    dataset = Dataset.from_arrays(np.ones((4, 9)), 100, labels=["Fz", "Cz", "EEG Pz-REF", "a,b"])
    choice = Settings.from_user({"channels": typed}).channels
    assert list(choose_channels(dataset, choice).indices) == indices


def test_components():
    settings = Settings.from_user({"components": ["IC3,5-6", "Brain", "line_noise"]})
    assert settings.components == (2, 4, 5, "brain", "line noise")
    assert Settings.from_user(settings.to_user()) == settings
