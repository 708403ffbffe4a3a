import codecs

import pytest

from effint.cli.translate import translate_file
from effint.eeglab import pop_loadset, pop_rmbase, pop_saveset

SOURCE = "% Größe in µV\nname = ['Zoë ' ...\n  'M'];\n"


@pytest.mark.filterwarnings("ignore::effint.errors.EffintWarning")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "latin-1", "utf-16", "utf-16-be"])
def test_every_encoding_gives_the_same_python(tmp_path, encoding, ending):
    path = tmp_path / "a.m"
    path.write_bytes(codecs.encode(SOURCE.replace("\n", ending), encoding))
    assert translate_file(path).python.endswith('# Größe in µV\nname = "Zoë " + "M"\n')


def test_refused_lines_are_listed_and_the_rest_is_written(cli, tmp_path):
    (tmp_path / "a.m").write_text("a = 1;\nb = pop_iclabel(a);\nc = b;\n")
    status, printed = cli("translate", tmp_path / "a.m", "-o", tmp_path / "a.py")
    assert status == 1
    assert "line 2: pop_iclabel" in printed
    assert (tmp_path / "a.py").read_text().endswith("c = b\n")


def test_an_existing_output_is_kept(cli, tmp_path):
    (tmp_path / "a.m").write_text("a = 1;")
    (tmp_path / "a.py").write_text("mine")
    assert cli("translate", tmp_path / "a.m", "-o", tmp_path / "a.py")[0] == 2
    assert (tmp_path / "a.py").read_text() == "mine"


def test_a_history_is_translated(cli, reference, tmp_path):
    EEG = pop_loadset(reference / "epoched.set")
    EEG.history = ""
    pop_saveset(pop_rmbase(EEG, [-200, 0]), tmp_path / "a.set")
    status, printed = cli("translate", tmp_path / "a.set")
    assert status == 0
    assert "EEG = pop_rmbase(EEG, [-200, 0]" in printed
    assert "add a pop_loadset" in printed


def test_real_histories_are_all_read(real_data):
    for name in ("eeglab/eeglab_data.set", "eeglab/eeglab_data_epochs_ica.set"):
        translation = translate_file(real_data / "set" / name)
        assert translation.translated and not translation.problems


def test_an_empty_file_is_no_script(cli, tmp_path):
    (tmp_path / "a.m").write_text("\n")
    status, printed = cli("translate", tmp_path / "a.m")
    assert status == 2
    assert "is empty" in printed
