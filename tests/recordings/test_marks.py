"""What users have marked as bad is left out, named, stored, and kept on request."""

import numpy as np
import pytest

import effint
from effint import EffintWarning, InputError
from effint.analysis.account import methods_paragraph
from effint.analysis.findings import describe_outcome, judge
from effint.pipeline import plan_trials
from effint.recordings.artefacts import pattern_of
from effint.recordings.decomposition import fit_ica
from effint.recordings.marks import rejected_epochs
from effint.recordings.run_settings import Settings
from effint.recordings.signals import good_brain_channels
from matlab_bridge import Dataset, read_set, write_set
from tests.helpers import make_dataset


def find(source, events="go", method="amplitude", **options):
    return effint.find_intervals(source, events, (-0.5, 1.0), method, **options)


def with_stretch(kind, latency, duration, **fields):
    dataset = make_dataset()  # 'go' at 501, 1251, 2001 …; the second window is 1126 to 1501
    dataset.add_events([{"type": kind, "latency": latency, "duration": duration, **fields}])
    return dataset


def epoched(**fields):
    data = np.random.default_rng(0).normal(size=(2, 200, 6))
    events = [
        {"type": "go", "latency": 200 * i + 51} | {name: own[i] for name, own in fields.items()}
        for i in range(6)
    ]
    return Dataset.from_arrays(data, 100, xmin=-0.5, events=events)


def with_bad_channel():
    dataset = make_dataset(channels=4, ica=False)
    dataset.fields["chanlocs"].add_field("status")
    dataset.chanlocs[2].status = "bad"
    return dataset


@pytest.mark.parametrize(
    ("kind", "latency", "duration", "fields"),
    [
        ("BAD_blink", 1300, 20, {}),
        ("bad", 1100, 27, {}),
        ("BAD_blink", 1300, 0, {}),
        ("BAD", 1300, np.nan, {}),
        ("Bad Interval/Bad Min-Max", 1501, 1, {}),
        ("Userdefined", 1000, 600, {"code": "Bad Interval"}),
    ],
)
def test_a_bad_stretch_takes_its_trial(kind, latency, duration, fields):
    dataset = with_stretch(kind, latency, duration, **fields)
    with pytest.warns(EffintWarning, match=r"1 trial \((?i:bad).* in the window\).*--keep-marked"):
        result = find(dataset)
    everything = find(dataset, keep_marked=True)
    assert (len(everything.events), everything.left_out) == (9, ())
    np.testing.assert_array_equal(result.onset, np.delete(everything.onset, 1, axis=0))
    assert [item.number for item in result.left_out] == [everything.events[1]]


@pytest.mark.parametrize("stretch", [("bad", 1100, 26), ("bad", 1502, 50), ("bad_key", 1300, 0)])
def test_what_misses_the_window_takes_nothing(stretch):
    assert len(find(with_stretch(*stretch)).events) == 9


def test_the_baseline_counts_where_there_is_one():
    with pytest.warns(EffintWarning) as caught:
        result = find(with_stretch("BAD", 1050, 10), method="likelihood", components=[0])
    assert [item.reason for item in result.left_out] == ["BAD in the baseline"]
    assert "1 trial" in str(caught[0].message)


def test_what_only_sounds_like_a_mark_is_pointed_out():
    with pytest.warns(EffintWarning, match="'Artefact' leave no trial out"):
        assert len(find(with_stretch("Artefact", 1300, 50)).events) == 9


def test_an_ica_that_holds_a_bad_channel_is_pointed_out():
    dataset = with_bad_channel()
    dataset.set_ica(np.eye(4), np.eye(4), np.eye(4), range(4))
    with pytest.warns(EffintWarning, match="own ICA includes channel E3.*--new-ica"):
        assert len(find(dataset).labels) == 4


def test_a_condition_may_be_called_bad():
    assert len(find(with_stretch("bad_word", 1300, 50), ["go", "bad_word"]).events) == 10


@pytest.mark.parametrize("events", [None, "go"])
@pytest.mark.parametrize("test", ["rejmanual", "rejthresh", "icarejkurt"])
def test_rejected_epochs_are_stored_and_read_back(test, events, tmp_path):
    dataset = epoched(rt=[1, 2, 3, 4, 5, 6])
    dataset.reject = {test: np.array([0, 1, 0, 0, 1, 0])}
    with pytest.warns(EffintWarning, match=f"2 trials .*{test}"):
        result = find(dataset, events, channels="all")
    effint.write_intervals(result, tmp_path / "out.set", add_events=True)
    stored = effint.read_intervals(tmp_path / "out.set")
    assert (list(stored.epochs), stored.stale) == ([0, 2, 3, 5], None)
    assert list(stored.to_frame().rt[::2]) == [1, 3, 4, 6]
    assert [item.epoch for item in stored.left_out] == [1, 4]
    assert [stored.dataset.event[item.number].rt for item in stored.left_out] == [2, 5]
    assert (stored.dataset.etc.effint.EFFINTS.shape, stored.dataset.trials) == ((2, 15), 6)


def test_a_result_made_without_marks_reads_back_whole(tmp_path):
    effint.write_intervals(find(epoched(), None, channels="all"), tmp_path / "out.set")
    dataset = read_set(tmp_path / "out.set")
    dataset.reject = {"rejmanual": np.array([0, 1, 0, 0, 1, 0])}
    stored = effint.read_intervals(dataset)
    assert (stored.onset.shape, stored.stale, stored.left_out) == ((6, 2), None, ())
    assert len(effint.interval_quality(stored))


def test_erplabs_artifact_flags():
    flags = [0, 1, 256, 5, 0, 0]  # 256 is a user's flag
    assert list(rejected_epochs(epoched(flag=flags, bepoch=range(1, 7)))) == [1, 3]
    assert not rejected_epochs(epoched(flag=flags))


def test_a_bad_channel_is_left_out_unless_named():
    dataset = with_bad_channel()
    with pytest.warns(EffintWarning, match=r"channel E3 \(marked as bad\)"):
        assert find(dataset, channels="all").labels == ("E1", "E2", "E4")
    with pytest.warns(EffintWarning, match="in spite of the marks: channel E3"):
        assert find(dataset, channels=["E3"]).labels == ("E3",)
    assert len(find(dataset, channels="all", keep_marked=True).labels) == 4
    dataset.chanlocs[0].labels = "VEOG"
    assert list(good_brain_channels(dataset)) == [1, 3]


def test_ica_learns_nothing_from_what_is_marked():
    dataset = with_bad_channel()
    dataset.add_events([{"type": "BAD_jump", "latency": 7300, "duration": 100}])
    spoilt = dataset.copy()
    spoilt.data = dataset.data.copy()
    spoilt.data[:, 7299:7399] *= 1000
    with pytest.warns(EffintWarning, match="channel E3"):
        unmixing, _, channels = find(spoilt).dataset.ica()
    assert list(channels) == [0, 1, 3]
    np.testing.assert_allclose(unmixing, fit_ica(dataset, skip_marked=True).weights, atol=1e-9)


def test_rejected_components_from_the_command_line(tmp_path, cli):
    dataset = make_dataset()
    dataset.reject = {"gcompreject": np.array([0, 1, 0])}
    write_set(dataset, tmp_path / "in.set")
    run = "run", tmp_path / "in.set", "-o", tmp_path / "o.set", "--events", "go", "--overwrite"
    status, text = cli(*run, "--method", "amplitude")
    assert (status, text.count("Left out: component IC2 (marked for rejection).")) == (0, 1)
    assert effint.read_intervals(tmp_path / "o.set").labels == ("IC1", "IC3")
    assert "3 components" in cli(*run, "--method", "amplitude", "--keep-marked")[1]


def test_the_plugins_method_knows_no_marks():
    dataset = with_stretch("BAD", 1300, 20)
    dataset.reject = {"gcompreject": np.array([0, 1, 0])}
    with pytest.warns(EffintWarning, match="marked trials are analysed|in spite of the marks"):
        assert find(dataset, method="matlab").onset.shape == (9, 3)


def test_nothing_left():
    with pytest.raises(InputError, match=r"no trial left.*9 trials.*--keep-marked"):
        find(with_stretch("BAD", 1, 7500))


def test_the_joint_method_pools_only_the_components_that_are_not_marked(tmp_path):
    dataset = make_dataset(srate=100, seconds=40)
    dataset.reject = {"gcompreject": np.array([0.0, 1.0, 0.0])}
    with pytest.warns(EffintWarning, match=r"Left out: component IC2 \(marked for rejection\)"):
        result = find(dataset, method="joint")
    marked_map = dataset.ica().mixing[:, 1]
    assert [own.filter @ marked_map for own in result.responses] == pytest.approx([0], abs=1e-6)
    effint.write_intervals(result, tmp_path / "out.set")
    stored = effint.read_intervals(tmp_path / "out.set")
    assert "2 of 3 independent components" in methods_paragraph(stored, None, None)
    assert "without 1 of the components" in describe_outcome(stored, judge(stored))
    assert (
        abs(find(dataset, method="joint", keep_marked=True).responses[0].filter @ marked_map) > 0.01
    )


def test_two_markers_of_one_moment_are_not_two_trials_of_a_test():
    pairs = [("go", 0), ("light", 2)]
    events = [(kind, start + lag) for start in range(200, 3800, 300) for kind, lag in pairs]
    dataset = make_dataset(srate=100, seconds=40, channels=1, events=events, ica=False)
    with pytest.warns(EffintWarning, match=r"within 50 ms .*\(12 of 24\).* they are left out"):
        result = find(dataset, ["go", "light"], "joint")
    assert result.event_types == ("go",) * 12 and not result.summary().responds.any()
    assert [item.label for item in result.left_out] == ["light"] * 12
    with pytest.warns(EffintWarning, match="the p-values are too small"):
        places = plan_trials(dataset, Settings(method="likelihood", events=["go", "light"]))
    assert len(places.events) == len(find(dataset, ["go", "light"], channels="all").events) == 24


def test_the_joint_method_names_the_channels_that_it_could_not_pool():
    dataset = make_dataset(srate=100, seconds=40, channels=4, ica=False)
    dataset.data = dataset.data * np.float32([[1], [0], [np.nan], [1]])
    with pytest.warns(EffintWarning, match=r"channels E2, E3 \(mostly flat or NaN\)"):
        result = find(dataset, method="joint")
    assert [item.number for item in result.left_out] == [1, 2]
    assert pattern_of(result, 0)[1].tolist() == [0, 3]
    assert "used 2 channels" in methods_paragraph(result, None, None)
    assert "2 channels together" in describe_outcome(result, judge(result))
