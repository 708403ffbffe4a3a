"""``effint stats`` on stored results, and on a study by the joint method."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import effint
from effint.analysis.contrasts.sentences import pvalue_text
from effint.analysis.reaction_times import reaction_times
from matlab_bridge import Dataset, write_set
from tests.helpers import make_dataset

LEVELS, DELAY = ("$easy", "=hard"), 0.12


def subject(number, trials=20, srate=50):
    """A wave at Pz that comes later in hard trials, and a key press that follows it."""
    rng, hard = np.random.default_rng(number), np.arange(trials) % 2
    times, starts = np.arange((3 * trials + 2) * srate) / srate, 2 + 3 * np.arange(trials)
    peaks = starts + 0.4 + DELAY * hard + rng.normal(0, 0.02, trials)
    wave = np.exp(-0.5 * ((times - peaks[:, None]) / 0.06) ** 2).sum(axis=0)
    data = np.outer([1, 2, 6], wave) + rng.normal(size=(3, len(times)))
    events = [
        {"type": kind, "latency": time * srate + 1, "load": LEVELS[level]}
        for kind, moments in (("go", starts), ("key", peaks + 0.2))
        for time, level in zip(moments, hard, strict=True)
    ]
    dataset = Dataset.from_arrays(data, srate, labels=["Fz", "Cz", "Pz"], events=events)
    dataset.fields.update(subject=f"s{number}", group="ab"[number % 2])
    return dataset


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for number in range(4):
        write_set(subject(number), folder / f"s{number}.set")
    write_set(subject(4, trials=3), folder / "short.set")
    return effint.run_study(folder, folder / "out", ["go"], method="joint")


def test_a_stored_result_gives_pythons_table_in_ms_and_a_figure(study, cli, tmp_path):
    stored, csv, figure = study.folder / "s0.set", tmp_path / "t.csv", tmp_path / "f.png"
    status, text = cli("stats", stored, "--by", "load", "--csv", csv, "--figure", figure)
    assert status == 0 and "later with load = =hard than with load = $easy" in text
    row, written = effint.contrast_intervals(stored, "load").iloc[0], pd.read_csv(csv).iloc[0]
    assert row.low < DELAY < row.high and row.pvalue < 0.05
    assert (written.signal, written.unit, written.second) == (1, "ms", "'=hard")
    assert written.difference == pytest.approx(1000 * row.difference)
    assert figure.read_bytes().startswith(b"\x89PNG")
    assert "earlier with" in cli("stats", stored, "--by", "load", "--levels", *LEVELS[::-1])[1]


def test_an_event_type_is_the_time_to_it(study, cli, tmp_path):
    status, text = cli("stats", study.folder / "s0.set", "--by", "key", "--csv", tmp_path / "t.csv")
    assert status == 0 and "later for each 100 ms more of the time to key" in text
    row = pd.read_csv(tmp_path / "t.csv").iloc[0]
    assert (row.unit, row.by_unit) == ("ms", "ms") and row.low < 1 < row.high


def test_a_joint_study_lists_its_match_and_sums_up_each_response(study):
    matches = pd.read_csv(study.folder / "matches.csv").query("response == 'G1'")
    assert list(matches.subject) == ["s0", "s1", "s2", "s3"] and matches.similarity.min() > 0.9
    summary = pd.read_csv(study.folder / "summary.csv").query("response == 'G1'")
    assert list(summary.group) == ["a", "b"] and set(summary.description) == {"evoked wave at Pz"}
    assert list(summary.onset_ms) == pytest.approx(
        list(matches.onset_ms.groupby([0, 1] * 2).mean())
    )
    assert "<tr><td>short.set</td><td>failed</td>" in study._repr_html_()


def test_a_study_is_compared_within_and_between_subjects(study, cli, tmp_path):
    status, text = cli("stats", study.folder, "--by", "load", "--figure", tmp_path / "f.png")
    assert status == 0 and "failed in the study: short.set" in text
    assert "s3.set     R1 (" in text and "within 4 subjects" in text
    with pytest.warns(effint.EffintWarning, match="short.set"):
        row = effint.contrast_intervals(study, "load").iloc[0]
    each = [effint.contrast_intervals(own.output, "load").iloc[0] for own in study.files[:4]]
    weights = [own.tracking for own in each]
    assert row.difference == pytest.approx(
        np.average([o.difference for o in each], weights=weights)
    )
    status, text = cli("stats", *sorted(study.folder.glob("*.set")), "--by", "group")
    assert status == 0 and "Nothing differs reliably by group" in text and "2 against 2" in text


def test_bad_input_gets_its_cause_and_nothing_is_overwritten(study, cli, tmp_path):
    stored, table = study.folder / "s0.set", study.folder / "intervals.csv"
    before = stored.read_bytes(), table.read_bytes()
    for words, cause in [
        ([stored, "--by", "laod"], "Did you mean 'load'?"),
        ([study.folder, "--by", "laod"], "Did you mean 'load'?"),
        ([stored, "--by", "type"], "go in every trial"),
        ([study.folder.parent / "s0.set", "--by", "load"], "effint run"),
        ([tmp_path, "--by", "load"], "has no record.json"),
        ([stored, stored, "--by", "load"], "given twice"),
        ([stored, "--by", "load", "--csv", stored, "--overwrite"], "s0.set"),
        ([study.folder, "--by", "load", "--csv", table, "--overwrite"], "intervals.csv"),
    ]:
        status, text = cli("stats", *words)
        assert status == 2 and cause in text, words
    assert before == (stored.read_bytes(), table.read_bytes())


def test_an_eye_component_is_no_finding_and_an_untested_method_says_so(cli, tmp_path):
    events = [(kind, 250 * (2 + 3 * n) + lag) for n in range(9) for kind, lag in
              [("go", 0), ("key", 80 + 10 * n)]]  # fmt: skip
    dataset = make_dataset(events=events)
    classes = ["Brain", "Muscle", "Eye", "Heart", "Line Noise", "Channel Noise", "Other"]
    labelled = {"classes": classes, "classifications": np.eye(7)[[2, 0, 0]]}
    dataset.set_etc("ic_classification", {"ICLabel": labelled})
    result = effint.find_intervals(dataset, "go", method="amplitude")
    onset = result.onset.copy()
    onset[:, 0] = reaction_times(result, "key") - 1
    effint.write_intervals(replace(result, onset=onset), tmp_path / "out.set")
    status, text = cli("stats", tmp_path / "out.set", "--by", "key")
    assert status == 0 and "apart from possible artefacts" in text
    assert "not a finding: IC1" in text and "does not test for responses" in text


def test_a_p_is_rounded_but_never_across_the_threshold():
    assert list(map(pvalue_text, [0.0002, 0.0059, 0.0498, 0.05, 0.5])) == [
        "< 0.001", "0.006", "0.049", "0.050", "0.50"
    ]  # fmt: skip


def test_a_study_without_a_shared_response_says_so(cli, tmp_path):
    for number, label in enumerate(["Fz", "Cz"]):
        dataset = subject(number, trials=4)
        dataset.fields["chanlocs"] = Dataset.from_arrays(
            dataset.data, 50, labels=[f"{label}{n}" for n in range(3)]
        ).fields["chanlocs"]
        write_set(dataset, tmp_path / f"s{number}.set")
    out = tmp_path / "out"
    cli("study", tmp_path, "-o", out, "--events", "go", "--method", "amplitude", "--channels")
    status, text = cli("stats", out, "--by", "load", "--figure", tmp_path / "f.png")
    assert status == 0 and "no response is shared by half of the subjects" in text
