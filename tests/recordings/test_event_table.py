"""Events from text files, as people and programs save them."""

import pytest

import effint
from effint import EffintWarning, InputError
from effint.recordings.beside import with_tables
from effint.recordings.run_settings import Settings
from effint.storage.settings_file import read_settings_file
from matlab_bridge import write_set
from tests.helpers import make_dataset

QUICK = {"method": "amplitude"}


@pytest.fixture
def read(tmp_path):
    def read(text, events=(), **options):
        (tmp_path / "events.txt").write_text(text, "utf-8")
        settings = Settings(events="go", event_table=tmp_path / "events.txt", **options)
        return with_tables(make_dataset(events=events), settings)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "onset\ttype\n2.5\tgo\n20\tgo\n",
        "Type;Onset (s)\r\ngo;2,5\r\ngo;20,0\r\n",
        'Time,"Trial Type"\n"2,5", go\n２０,go',
        "latency   type\n  626    go\n 5001    go\n",
        "latency;type\n626;go\n5.001;go\n",
        "sample,value\n625,go\n5000,go\n",
        'onset_ms,label\n"2,500",go\n"20,000.0",go\n',
        "time,code\nms,\n2500,go\n20 000,go\n",
        "Onset times of day 1\nsep=,\n\nonset,type\n2.5,go\n,\n20,go\n",
        "# MNE-Annotations\n# onset, duration, description\n2.5,0.0,go\n20.0,0.0,go\n",
        "```\n| onset | what |\n|---|---|\n| 2.5 | go |\n| 20 | go |\n```\n",
        "go 2.5\ngo 20\n",
        "onset,type,rt\n-,,-\n2.5,go,1\n20,go,2\n",
        "time;type\n00:00:02,5;go\n0:20.0;go\n",
        "onset,type\n2500 ms,go\n20000ms,go\n",
        "onset,description\n1970-01-01 00:00:02.500,go\n1970-01-01 00:00:20,go\n",
        "2,5\tgo\n20\tgo\0\n",
    ],
)
def test_the_same_events(read, text):
    dataset = read(text)
    assert (dataset.event_types, list(dataset.event_latencies)) == (["go", "go"], [626, 5001])


def test_a_unit_that_is_not_stated(read):
    with pytest.warns(EffintWarning, match="read as ms"):
        assert list(read("onset type\n9000 go\n20000 go").event_latencies) == [2251, 5001]
    with pytest.warns(EffintWarning, match="read as samples from 1"):
        assert list(read("onset type\n626 go\n5001 go").event_latencies) == [626, 5001]
    assert list(read("onset type\n2500 go", event_unit="ms").event_latencies) == [626]
    table = "onset type\n" + "".join(f"0.{i} go\n" for i in range(1, 7))
    with pytest.warns(EffintWarning, match="all events lie at the start"):
        read(table)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no column of times"),
        ("a,b,c\n1,2,go", "no column of times"),
        ("onset,type\n", "no events below"),
        ("onset,type\n2,5,go\n", "line 2: 3 cells"),
        ("onset,type\n2,go\nsoon,go\n", "line 3: 'soon' is not a number"),
        ("onset,type\n1e9,go\n", "outside the recording"),
        ("2\t3\tgo\n", "three columns.*'start end type'"),
        ("time,type\n00:20,go\n", "seconds from the recording's start"),
        ("time,type\n14:02:20,go\n", "outside the recording"),
        ("onset,rt\n2,0.41\n", "--event-column"),
        ("onset,a,b\n2,x,y\n", "--event-column"),
    ],
)
def test_bad_tables(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_row_without_a_time_is_named(read):
    with pytest.warns(EffintWarning, match="line 3"):
        assert len(read("onset,type\n2,go\n#DIV/0!,go\n").event_types) == 1


def test_the_recordings_own_events_get_the_tables_fields(read):
    dataset = read("onset,type,RT,id\n2,go,0.4,007\n5,go,n/a,8", [("go", 501), ("go", 1251)])
    frame = effint.find_intervals(dataset, "go", components=[0], **QUICK).to_frame()
    assert (list(frame.rt.fillna(0)), list(frame.id)) == ([0.4, 0], ["007", "8"])
    assert dataset.get_etc("effint_replaced_events") is None


def test_a_given_dataset_is_not_changed_nor_the_table_overwritten(tmp_path, cli):
    (table := tmp_path / "events.csv").write_text("onset,type\n2,go\n5,go\n")
    dataset = make_dataset(events=[])
    assert len(effint.find_intervals(dataset, "go", event_table=table, **QUICK).events) == 2
    assert not dataset.event_types
    write_set(dataset, tmp_path / "a.set")
    flags = "--events", "go", "--event-table", table, "--csv", table, "--overwrite"
    assert "is the input" in cli("run", tmp_path / "a.set", *flags)[1]


def test_a_study_takes_each_recordings_table_and_notices_a_change(tmp_path):
    (folder := tmp_path / "in").mkdir()
    write_set(make_dataset(events=[]), folder / "a.set")
    for onsets in ([2, 5], [2, 5, 8]):
        (folder / "a_log.txt").write_text("".join(f"{onset} go\n" for onset in onsets))
        options = {"event_table": "{name}_log.txt", "components": [0], **QUICK}
        assert len(effint.run_study(folder, tmp_path / "o", "go", **options).to_frame()) == len(
            onsets
        )


def test_one_file_of_a_bids_dataset_gets_its_marks(tmp_path):
    (folder := tmp_path / "sub-01/eeg").mkdir(parents=True)
    write_set(make_dataset(), path := folder / "sub-01_task-a_eeg.set")
    (folder / "sub-01_task-a_channels.tsv").write_text("name\tstatus\nE1\tgood\ne2\tBad\n")
    (tmp_path / "task-a_events.tsv").write_text("onset\tduration\ttrial_type\n5\t1\tBAD_move\n")
    with pytest.warns(EffintWarning, match=r"1 trial \(BAD_move in the window\); channel E2"):
        assert effint.find_intervals(path, "go", channels="all", **QUICK).onset.shape == (8, 2)


def test_a_study_of_single_bids_files_gets_their_marks(tmp_path):
    write_set(make_dataset(), path := tmp_path / "sub-01_task-a_eeg.set")
    for status, rows in ("good", 27), ("bad", 18):
        (tmp_path / "sub-01_task-a_channels.tsv").write_text(f"name\tstatus\nE2\t{status}\n")
        study = effint.run_study([path], tmp_path / "o", "go", channels="all", **QUICK)
        assert len(study.to_frame()) == rows


def test_a_sidecar_adds_fields_but_moves_none_of_the_recordings_events(tmp_path):
    write_set(make_dataset(events=[("go", 501), ("go", 1251)]), path := tmp_path / "sub-1_eeg.set")
    (table := tmp_path / "sub-1_events.tsv").write_text("onset,value,rt\n2,go,0.4\n5,go,0.5\n")
    frame = effint.find_intervals(path, "go", components=[0], **QUICK).to_frame()
    assert list(frame.rt) == [0.4, 0.5]
    table.write_text("onset,value,rt\n2.1,go,0.4\n5.1,go,0.5\n")
    with pytest.warns(EffintWarning, match="lists other events of type 'go'"):
        dataset = effint.find_intervals(path, "go", **QUICK).dataset
    assert list(dataset.event_latencies) == [501, 1251]


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,trial_type,value\n2,0,cue,go\n5,0,cue,go\n3.4,1.2,BAD_move,99\n",
        "start_ms,end_ms,label\n2000,,go\n5000,5000,go\n3400,4600,BAD_move\n",
    ],
)
def test_a_tables_bad_stretches(read, text):
    with pytest.warns(EffintWarning, match=r"1 trial \(BAD_move in the window"):
        result = effint.find_intervals(read(text), "go", (-0.5, 1), **QUICK)
    assert list(result.dataset.event_latencies[result.events]) == [501]


def test_one_table_for_a_whole_study_is_noticed(tmp_path):
    for name in "ab":
        write_set(make_dataset(), tmp_path / f"{name}.set")
    with pytest.warns(EffintWarning, match="All 2 recordings get their events from one table"):
        effint.run_study(tmp_path, tmp_path / "o", "go", event_table="log.txt", dry_run=True)


def test_arguments_override_a_settings_files_kind_of_signal(tmp_path):
    write_set(make_dataset(), path := tmp_path / "a.set")
    (file := tmp_path / "s.toml").write_text('components = [1]\nwhere = ""\nhighpass = "0,5"')
    study = effint.run_study(path, tmp_path / "o", "go", settings=file, channels=["E2"], **QUICK)
    assert set(study.to_frame().label) == {"E2"}


def test_settings_as_people_type_them(tmp_path):
    lines = [
        "```toml",
        'method = "Amplitude."',
        'window_ms = "-200, 800"',
        'min_length_ms = "12,5"',
        "keep-marked = True",
        'new_ica = "no"',
        'event_table = "logs\\day\\new.txt"',
        "```",
    ]
    (tmp_path / "s.toml").write_text("\n".join(lines))
    assert read_settings_file(tmp_path / "s.toml") == {
        "method": "amplitude",
        "window_ms": [-200, 800],
        "min_length_ms": 12.5,
        "keep_marked": True,
        "new_ica": False,
        "event_table": str(tmp_path / "logs/day/new.txt"),
    }
