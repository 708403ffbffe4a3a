"""Recordings as users really have them, from the command line, from Python and in a study."""

import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import effint
from effint import EffintWarning
from effint.storage.tables import interval_columns, write_csv

CASES = Path(__file__).parent / "cases"  # synthetic; four channels and twelve events each
TABLE = CASES / "events_in_a_text_file" / "events.txt"
ALL = {"channels": "all"}
# The file, Python's arguments, the same as flags, (trials, signals), and what is left out.
RIGHT = [
    ("annotated_as_bad/in_raw.fif", {"events": "go", **ALL}, "--events go --channels", (11, 4),
     "1 trial (BAD_blink in the window)"),
    ("brainvision_bad_interval/in.vhdr", {"events": "S  1", **ALL}, "--events 'S  1' --channels",
     (11, 4), "1 trial (Bad Interval in the window)"),
    ("epochs_marked_for_rejection/in.set", ALL, "--channels", (10, 4),
     "2 trials (marked for rejection in EEG.reject.rejmanual)"),
    ("channel_marked_bad/in_raw.fif", {"events": "go", **ALL}, "--events go --channels", (12, 3),
     "(marked as bad)"),
    ("channel_marked_bad/in_raw.fif", {"events": "go"}, "--events go", (12, 3), "(marked as bad)"),
    ("components_marked_for_rejection/in.set", {"events": "go"}, "--events go", (12, 3),
     "(marked for rejection)"),
    ("edf_with_gaps/in.edf", {"events": "go", **ALL}, "--events go --channels", (12, 4), None),
    ("edf_latin1/in.edf", {"events": "Réponse", **ALL}, "--events Réponse --channels",
     (12, 4), None),
    ("brainvision_renamed/sub-7.vhdr", {"events": "S  1", **ALL}, "--events 'S  1' --channels",
     (12, 4), None),
    ("typed_as_people_do/in.set", {"events": "1,2", "channels": "fz,CZ"},
     "--events 1,2 --channels fz,CZ", (12, 2), None),
    ("erplab_bins/in.set", {"events": 11, **ALL}, "--events 11 --channels", (12, 4), None),
    ("events_in_a_text_file/in.set", {"events": "go", "event_table": TABLE, **ALL},
     f"--events go --event-table '{TABLE}' --channels", (12, 4), None),
    ("trials_by_event_field/in.set", {"events": "go", "where": "correct == 1", **ALL},
     "--events go --where 'correct == 1' --channels", (8, 4), None),
]  # fmt: skip


def find(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EffintWarning)
        result = effint.find_intervals(source, method="amplitude", **options)
    return result, [str(w.message) for w in caught if "--keep-marked" in str(w.message)]


@pytest.mark.parametrize(("file", "options", "flags", "shape", "why"), RIGHT)
def test_every_way_gives_the_right_trials_and_signals(
    file, options, flags, shape, why, cli, tmp_path
):
    result, notices = find(CASES / file, **options)
    assert result.onset.shape == shape
    assert [why in notice for notice in notices] == [True] * bool(why)
    if why:
        assert find(CASES / file, keep_marked=True, **options)[0].onset.shape == (12, 4)
    for command, output in ("run", tmp_path / "o.set"), ("study", tmp_path / "study"):
        words = command, CASES / file, "-o", output, "--method", "amplitude", *shlex.split(flags)
        status, text = cli(*words)
        assert (status, text.count("--keep-marked")) == (0, bool(why)), text
        stored = effint.read_intervals(output if command == "run" else next(output.glob("*.set")))
        assert (stored.stale, stored.labels) == (None, result.labels)
        assert stored.left_out == result.left_out
        np.testing.assert_allclose(stored.onset, result.onset)


def test_a_table_puts_its_events_on_the_right_samples():
    options = {"events": "go", **ALL}
    listed, _ = find(TABLE.with_name("in.set"), event_table=TABLE, **options)
    clean, _ = find(TABLE.with_name("clean.set"), **options)
    np.testing.assert_array_equal(listed.dataset.event_latencies, clean.dataset.event_latencies)
    np.testing.assert_array_equal(listed.score, clean.score)


def test_a_pause_in_an_edf_file_is_one_boundary():
    assert effint.load_recording(CASES / "edf_with_gaps/in.edf").event_types.count("boundary") == 1


def test_event_fields_reach_every_table(cli, tmp_path):
    source, flags = CASES / "event_fields_reach_the_table/in.set", ["--method", "amplitude"]
    flags += ["--events", "go", "--channels", "Fz"]
    cli("run", source, "-o", tmp_path / "o.set", "--csv", tmp_path / "o.csv", *flags)
    cli("study", source, "-o", tmp_path / "study", *flags)
    for column in (
        find(source, events="go", channels=["Fz"])[0].to_frame().condition,
        effint.read_intervals(tmp_path / "o.set").to_frame().condition,
        pd.read_csv(tmp_path / "o.csv").condition,
        pd.read_csv(tmp_path / "study/intervals.csv").event_condition,
    ):
        assert "".join(column) == "AB" * 6


def test_mnes_metadata_keeps_its_names_and_values(tmp_path):
    import mne

    columns = {"reaction time": [0.4, np.nan, 0.6], "ответ": [*"aba"], "буква": [*"xxy"]}
    columns |= {"条件": ["007", "", "8"], "=sum": [1, 2, 3]}
    epochs = mne.EpochsArray(
        np.random.default_rng(0).normal(size=(3, 1, 300)),
        mne.create_info(1, 100, "eeg"),
        np.array([[100, 0, 1], [500, 0, 2], [900, 0, 1]]),
        tmin=-1,
        event_id={"sound/left": 1, "sound/right": 2},
        metadata=pd.DataFrame(columns | {"duration": [3, 4, 5]}),
        verbose=False,
    )
    result, _ = find(epochs, **ALL)
    effint.write_intervals(result, tmp_path / "o.set", add_events=True)
    for frame in result.to_frame(), effint.read_intervals(tmp_path / "o.set").to_frame():
        np.testing.assert_equal(frame[list(columns)].to_dict("list"), columns)
    write_csv(tmp_path / "o.csv", interval_columns(result))
    assert {"ответ", "'=sum"} <= set(pd.read_csv(tmp_path / "o.csv"))
    for choice, kept in (
        ({"where": "буква == x"}, [0, 1]),
        ({"where": "reaction_time > 0.5 or `=sum` < 3"}, [0, 1, 2]),
        ({"where": "duration > 3"}, [1, 2]),
        ({"events": "left"}, [0, 2]),
    ):
        assert list(find(epochs, **choice, **ALL)[0].epochs) == kept


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("epochs_marked_for_rejection/in.set", r"Marked +epochs \d+, \d+\n"),
        ("components_marked_for_rejection/in.set", r"Marked +component \d\n"),
        ("channel_marked_bad/in_raw.fif", r"Marked +channel \wz\n"),
        ("annotated_as_bad/in_raw.fif", r"Marked +1 bad stretch\n"),
        ("trials_by_event_field/in.set", r"Fields +correct\n"),
    ],
)
def test_info_shows_marks_and_fields(file, line, cli):
    assert re.search(line, cli("info", CASES / file)[1])


@pytest.mark.filterwarnings("ignore:.*keeps the defects")
def test_the_plugins_functions_know_no_marks():
    marked = effint.load_recording(CASES / "components_marked_for_rejection/in.set")
    table = effint.eeglab.calceffectiveintervals_ampl(marked, ["go"], 500, 1000)
    assert [sum(cell["negentropy"] >= 0 for cell in row) for row in table] == [12] * 4
    annotated = effint.load_recording(CASES / "annotated_as_bad/in_raw.fif")
    table = effint.eeglab.lazorenko_calceffectiveintervals(annotated, ["go"], 500, 1000)
    assert sum(cell["negentropy"] >= 0 for cell in table[0]) == 12
