import json
import shutil

import numpy as np
import pytest

import effint
from matlab_bridge import read_set, write_set
from matlab_bridge.dataset.study import read_study
from matlab_bridge.matfile import write_mat
from matlab_bridge.matfile.values import struct_array
from tests.helpers import make_dataset

DESIGN = [(subject, condition) for subject in ("s1", "s2") for condition in ("easy", "hard")]


@pytest.fixture
def study(tmp_path):
    """Saved on Windows, and moved since."""
    entries = []
    for seed, (subject, condition) in enumerate(DESIGN):
        (tmp_path / "in" / subject).mkdir(parents=True, exist_ok=True)
        write_set(
            make_dataset(seed, ica=False),
            tmp_path / "in" / subject / f"{condition}.set",
            two_files=True,
        )
        place = {"filepath": f"D:\\Lab\\Study\\{subject.upper()}", "filename": f"{condition}.set"}
        entries.append(
            place | {"subject": subject, "session": 1, "condition": condition, "group": "=young"}
        )
    fields = {"filepath": "D:\\Lab\\Study", "notes": "mine", "datasetinfo": struct_array(entries)}
    write_mat(tmp_path / "in/my.study", {"STUDY": fields})
    return tmp_path / "in/my.study"


def statuses(result):
    return [outcome.status for outcome in result.files]


def test_a_moved_study_converts_with_one_ica_for_each_subject(study, tmp_path, cli):
    before = {path: path.read_bytes() for path in study.parent.rglob("*.*")}
    status, text = cli("study", study, "-o", tmp_path / "out", "--events", "go", "--shared-ica")
    assert status == 0, text
    assert before == {path: path.read_bytes() for path in study.parent.rglob("*.*")}
    paths = [entry.path for entry in read_study(tmp_path / "out/my.study")]
    assert paths == [
        tmp_path / "out" / subject / f"{condition}.set" for subject, condition in DESIGN
    ]
    weights = [read_set(path).icaweights for path in paths]
    assert [np.array_equal(weights[0], other) for other in weights] == [True, True, False, False]
    again = effint.run_study(tmp_path / "out/record.json", tmp_path / "again")
    table = again.to_frame()
    assert (tmp_path / "again/intervals.csv").read_bytes() == (
        tmp_path / "out/intervals.csv"
    ).read_bytes()
    assert table.iloc[-1, :5].tolist() == ["s2/hard.set", "s2", "1", "hard", "'=young"]
    np.testing.assert_allclose(
        table["onset_ms"][-27:], 1000 * effint.read_intervals(paths[3]).onset.ravel()
    )
    assert "easy,go,2,54,54" in (tmp_path / "out/summary.csv").read_text()


def test_a_bad_file_fails_alone_and_a_rerun_does_only_what_is_needed(study, tmp_path, cli):
    folder, out = study.parent, study.parent / "results"
    (folder / "s1/easy.fdt").rename(tmp_path / "away")
    status, text = cli("study", folder, "-o", out, "--events", "go", "--dry-run")
    assert (status, "easy.fdt" in text, out.exists()) == (1, True, False)
    assert cli("study", folder, "-o", out, "--events", "go", "--channels")[0] == 1
    files = json.loads((out / "record.json").read_text())["files"]
    assert [row["status"] for row in files] == [
        "failed",
        "done",
        "done",
        "done",
    ] and "missing" in files[0]["error"]

    def rerun(**options):
        return statuses(effint.run_study(folder, out, "go", channels="all", **options))

    (tmp_path / "away").rename(folder / "s1/easy.fdt")
    (folder / "s1/hard.set").touch()
    assert rerun() == ["done", "up to date", "up to date", "up to date"]
    shutil.copyfile(folder / "s1/easy.fdt", folder / "s1/hard.fdt")
    (out / "s2/easy.fdt").unlink()
    (out / "s2/hard.set").write_bytes(b"my edits")
    assert rerun() == ["up to date", "done", "done", "done"]
    assert next(out.glob(".effint/replaced/*/hard.set")).read_bytes() == b"my edits"
    assert rerun(window=(0, 1)) == ["done"] * 4


def test_inputs_and_strangers_are_not_overwritten(study, tmp_path):
    with pytest.raises(effint.InputError, match="is an input"):
        effint.run_study(study, study.parent, "go", overwrite=True)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/easy.set").write_text("mine")
    result = effint.run_study(sorted(study.parent.glob("s1/*.set")), tmp_path / "out", "go")
    assert (statuses(result), (tmp_path / "out/easy.set").read_text()) == (
        ["failed", "done"],
        "mine",
    )


@pytest.mark.parametrize("stored", ["/gone/a/b", "a\\b", "E:\\x\\y\\b", "", "/old/study/a/b"])
def test_datasets_are_found_after_a_move(tmp_path, stored):
    place = tmp_path / {"E:\\x\\y\\b": "b", "": ""}.get(stored, "a/b")
    place.mkdir(parents=True, exist_ok=True)
    (place / "x.set").touch()
    write_mat(
        tmp_path / "s.study",
        {
            "STUDY": {
                "filepath": "/old/study",
                "datasetinfo": {"filepath": stored, "filename": "x.set"},
            }
        },
    )
    assert read_study(tmp_path / "s.study")[0].path == place / "x.set"


def bids(root, events, encoding="utf-8"):
    (root / "sub-01/ses-a/eeg").mkdir(parents=True)
    stem = root / "sub-01/ses-a/eeg/sub-01_ses-a_task-odd"
    write_set(make_dataset(events=[("go", 100), ("own", 200)]), f"{stem}_eeg.set")
    (root / "dataset_description.json").write_text("{}")
    (root / "participants.tsv").write_bytes(
        "participant_id\tgroup\r\nsub-01\tконтроль\r\n".encode(encoding)
    )
    stem.with_name(f"{stem.name}_events.tsv").write_bytes(events.encode(encoding))
    return root


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "events",
    [
        "onset\tduration\ttrial_type\n4.5\t0\tgo\n9\t0\tgo\n",
        'Onset \tduration\ttrial_type\tvalue\r\n\r\n4.5\tn/a\t"go"\t1\r\n'
        "\t\t\t\r\nn/a\t0\tgo\t1\r\n9\tn/a\tgo \tn/a\r\n",
        "onset;duration;trial_type;value\n4,5;0;n/a;go\n9,0;0;x;go",
    ],
)
def test_bids_events_as_people_save_them(tmp_path, events, encoding):
    result = effint.run_study(bids(tmp_path / "in", events, encoding), tmp_path / "out", "go")
    dataset = read_set(result.files[0].output)
    assert (dataset.event_types, list(dataset.event_latencies)) == (
        ["own", "go", "go"],
        [200, 1126, 2251],
    )
    assert dataset.etc.effint_replaced_events.event[0].latency == 100
    assert result.to_frame().iloc[0, 1:5].tolist() == ["sub-01", "a", "odd", "контроль"]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ("onset\ttrial_type\n1:30\tgo\n", "line 2"),
        ("onset\ttrial_type\n4500\tgo\n", "seconds"),
        ("time\n1\n", "'onset'"),
    ],
)
def test_bad_bids_events(tmp_path, events, cause):
    assert (
        cause
        in effint.run_study(bids(tmp_path / "in", events), tmp_path / "out", "go").failed[0].message
    )


@pytest.mark.filterwarnings("ignore::effint.errors.EffintWarning")
def test_the_real_study(real_data, tmp_path):
    result = effint.run_study(
        real_data / "set/eeglab-study/BIDS_test.study", tmp_path, 1, channels="all"
    )
    assert (statuses(result), read_study(tmp_path / "BIDS_test.study")[0].path) == (
        ["done"],
        result.files[0].output,
    )
