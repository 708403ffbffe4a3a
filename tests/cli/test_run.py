import csv
import json
import re
import subprocess
import sys

import numpy as np
import pytest

import effint
from matlab_bridge import read_set, write_set
from matlab_bridge.matfile import read_mat, write_mat
from tests.helpers import make_dataset


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_set(make_dataset(), "in.set", two_files=True)
    return tmp_path / "in.set"


def test_run_counts_from_one_in_milliseconds(source, cli):
    status, text = cli(
        "run",
        source,
        "-o",
        "o.set",
        "--events",
        "go",
        "--window-ms",
        "-300",
        "900",
        "--components",
        "2-3",
        "--csv",
        "o.csv",
        "--figure",
        "o.svg",
        "--mat-version",
        "7.3",
    )
    assert (status, "9 trials x 2 components" in text) == (0, True)
    expected = effint.find_intervals(source, "go", (-0.3, 0.9), components=[1, 2])
    rows = list(csv.DictReader(source.with_name("o.csv").read_text().splitlines()))
    assert (rows[0]["trial"], rows[0]["event"], rows[0]["component"]) == ("1", "1", "2")
    np.testing.assert_allclose(
        [float(row["onset_ms"]) for row in rows], 1000 * expected.onset.ravel()
    )
    assert (read_mat("o.set").version, read_set("o.set").fields["data"]) == ("v7.3", "o.fdt")
    assert "9 trials" in cli("info", "o.set")[1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "in.set", "--overwrite"], "is the input"),
        (["-o", "o.set", "--csv", "in.fdt", "--overwrite"], "is the input"),
        (["-o", "o.set", "--csv", "taken.csv"], "--overwrite"),
        (["-o", "o.set", "--csv", "none/o.csv"], "does not exist"),
        (["-o", "o.set", "--window-ms", "-0.5", "1.5"], "takes ms"),
        (["-o", "o.set", "--components", "0"], "from 1"),
        (["-o", "o.set", "--figure", "o.docx"], "must end in"),
        (["-o", "o.set", "--response-events", "rt"], "'go' x9"),
        ([], "Name an output"),
    ],
)
def test_bad_input_gives_one_message_and_touches_nothing(source, cli, words, cause):
    source.with_name("taken.csv").write_text("mine")
    before = {path: path.read_bytes() for path in source.parent.iterdir()}
    status, text = cli("run", source, "--events", "go", *words)
    assert (status, text.count("\n"), cause in text) == (2, 1, True), text
    assert before == {path: path.read_bytes() for path in source.parent.iterdir()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_settings_files_as_people_save_them(tmp_path, cli, encoding):
    write_set(make_dataset(events=[("стимул", 1000)]), tmp_path / "a.set")
    text = 'events = “стимул”\r\nwindow-ms = [-200, 800]\r\nmethod = "amplitude"\r\njobs = 2\r\n'
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    assert (
        cli(
            "run",
            tmp_path / "a.set",
            "-o",
            tmp_path / "o.set",
            "--settings",
            tmp_path / "s.toml",
            "--method",
            "negentropy",
        )[0]
        == 0
    )
    result = effint.read_intervals(tmp_path / "o.set")
    assert (result.window, result.method) == ((-0.2, 0.8), "negentropy")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("windw_ms = [0, 1]", "Did you mean 'window_ms'"),
        ("events = go", "line 1"),
        ("seed = 'a'", "seed"),
        ("format = 2", "format 2"),
    ],
)
def test_bad_settings_files(source, cli, line, cause):
    source.with_name("s.toml").write_text(line + "\n")
    status, text = cli("run", source, "-o", "o.set", "--settings", "s.toml")
    assert (status, cause in text) == (2, True), text


def test_text_from_the_file_stays_text(tmp_path, cli):
    kind, script = "=SUM(A1)", "<script>alert(1)</script>$x_$"
    dataset = make_dataset(events=[(kind, latency) for latency in range(500, 7000, 750)])
    dataset.setname = dataset.chanlocs[0].labels = script
    write_set(dataset, tmp_path / "a.set")
    assert (
        cli(
            "run", tmp_path / "a.set", "-o", tmp_path / "o.set", "--events", kind, "--channels", "1"
        )[0]
        == 0
    )
    assert cli("report", tmp_path / "o.set", "--csv", tmp_path / "o.csv")[0] == 0
    page = (tmp_path / "o.html").read_text("utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert ",'=SUM(A1)," in (tmp_path / "o.csv").read_text()


@pytest.mark.parametrize("version", ["v6", "v7.3"])
def test_compare(reference, tmp_path, cli, version):
    effints = read_mat(reference / "epoched_plugin.mat")["ersp_mean"]

    def compare(*words):
        write_mat(tmp_path / "e.mat", {"EFFINTS": effints}, version=version)
        status, text = cli(
            "compare", reference / "epoched.set", tmp_path / "e.mat", "--json", *words
        )
        return status, json.loads(text)

    assert compare("--events", "S  1", "S  2", "--window-ms", "-500", "1500")[0] == 0
    for words, cause in (
        (["--combine", "max"], "mean variant"),
        (["--window-ms", "-200", "1500"], "about -500 ms"),
        (["--events", "S  2"], "'S  1'"),
    ):
        status, report = compare(*words)
        assert (status, cause in report["causes"][0]) == (1, True), report["causes"]
    effints[1, 1].records[0]["negentropy"] *= 1.014
    status, report = compare()
    assert (status, "single precision" in report["causes"][0]) == (0, True)
    effints[1, 1].records[0]["left"] += 1
    status, report = compare()
    assert (status, report["quantities"][1]["worst"][0]["where"]) == (1, "EFFINTS{2, 2}")


def test_compare_takes_ica_up_to_order_and_sign(reference, tmp_path):
    known, dataset = read_mat(reference / "epoched_plugin.mat"), read_set(reference / "epoched.set")
    export = {
        "format": 1,
        "versions": {},
        "precision": "double",
        "variant": "ersp_mean",
        "inputs": known["args"],
    }
    export |= {
        "EFFINTS": known["ersp_mean"][::-1],
        "channels": np.arange(1, 4),
        "unmixing": -dataset.ica().unmixing[::-1],
    }
    write_mat(tmp_path / "e.mat", export)
    assert effint.compare_export(dataset, tmp_path / "e.mat").agrees
    dataset.set_ica(np.eye(3), np.eye(3), np.eye(3), range(3))
    assert [
        own.name
        for own in effint.compare_export(dataset, tmp_path / "e.mat").quantities
        if own.differing
    ] == ["ica"]


def test_help_imports_nothing_heavy():
    code = "import sys, effint, effint.eeglab; from effint.cli import entry\n"
    code += "[entry._parser(command) for command in entry.COMMANDS]; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"numpy", "numba", "mne", "matplotlib", "pandas"} & set(loaded)
