"""The .m functions, run in Octave."""

import shutil
import subprocess

import pytest

from effint.storage.effints import EffintTable
from matlab_bridge.installing import install_plugin
from validation.parity import error_of, interval_error, load

SCRIPT = """
addpath(getenv('PLUGIN'));
EEG = load('-mat', fullfile(getenv('REFERENCE'), 'epoched.set'));
if isfield(EEG, 'EEG'), EEG = EEG.EEG; end
known = load(fullfile(getenv('REFERENCE'), 'epoched_plugin.mat'));
out.EFFINTS = calceffectiveintervals(EEG, known.args{:});
out.warned = lastwarn();
[out.full{1:8}] = effint_newtimef_full(EEG, out.EFFINTS, known.calls{1}.args{:});
[out.alone{1:7}] = effint_newtimef(EEG, out.EFFINTS, known.calls{4}.args{:});
out.picture = size(ploteffectiveintervals(EEG, out.EFFINTS, 1:2));
effint_export('export.mat', EEG, out.EFFINTS, known.args);
awkward = 'it''s "да" $(touch made) `x`';
[EEG.event(strcmp({EEG.event.type}, 'S  1')).type] = deal(awkward);
[EEG, out.command] = pop_effint(EEG, 'events', {awkward}, 'window_ms', [-500 1500]);
out.type = EEG.etc.effint.event_type{1};
pop_reporteffint(EEG, 'it''s.html');
try, calceffectiveintervals(EEG, {'100%s'}, 500, 1500);
catch problem, out.error = problem.message; end
save('-v7', 'out.mat', '-struct', 'out');
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory, reference):
    if not shutil.which("octave-cli"):
        pytest.skip("Octave is not installed")
    folder = tmp_path_factory.mktemp("octave") / "my 'own' $HOME folder"
    plugin = install_plugin(folder)
    (folder / "check.m").write_text(SCRIPT, "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"PLUGIN": plugin, "REFERENCE": reference, "TMPDIR": folder}.items():
            patch.setenv(name, str(value))
        done = subprocess.run(["octave-cli", "--norc", "check.m"], cwd=folder, capture_output=True)
    assert (folder / "out.mat").exists(), done.stderr.decode(errors="replace")
    return folder


def test_octave_gets_the_reference_results(folder, reference):
    out, known = load(folder / "out.mat"), load(reference / "epoched_plugin.mat")
    tables = (EffintTable.from_cell(cell).values for cell in (out["EFFINTS"], known["ersp_mean"]))
    assert interval_error(*tables) < 1e-8
    assert error_of(out["full"], known["calls"][0]["outputs"]) < 1e-8
    assert error_of(out["alone"], known["calls"][3]["outputs"]) < 1e-8
    assert out["picture"][0, 2] == 3


def test_text_stays_text_and_errors_arrive(folder):
    out = load(folder / "out.mat")
    assert out["type"] == 'it\'s "да" $(touch made) `x`'
    assert "{'it''s" in out["command"]
    assert "no event of type '100%s'" in out["error"]
    assert "'legacy', 'off'" in out["warned"]
    assert sorted(path.name for path in folder.iterdir()) == [
        "check.m",
        "effint",
        "export.mat",
        "it's.html",
        "out.mat",
    ]


def test_the_export_script_satisfies_compare(folder, reference, cli):
    status, text = cli("compare", reference / "epoched.set", folder / "export.mat")
    assert (status, "Octave" in text, "ica" in text) == (0, True, True)


def test_the_installer_finds_plugins_and_overwrites_only_if_asked(tmp_path, cli):
    (tmp_path / "eeglab.m").touch()
    assert [cli("install-plugin", tmp_path, *more)[0] for more in ([], [], ["--overwrite"])] == [
        0,
        2,
        0,
    ]
    assert (tmp_path / "plugins/effint/eegplugin_effint.m").is_file()
