"""The joint method through the MATLAB plugin's requests and functions."""

import numpy as np
import pytest

import effint
from effint import eeglab
from effint.eeglab.requests import FORMAT, answer
from effint.plots.figures import for_files
from matlab_bridge.dataset.decomposition import remove_decomposition
from matlab_bridge.matfile import read_mat, write_mat
from matlab_bridge.matfile.values import records_of, to_matlab, to_python
from tests.helpers import column_at


@pytest.fixture(scope="module")
def ask(demo, tmp_path_factory):
    folder, dataset = tmp_path_factory.mktemp("request"), demo.copy()
    remove_decomposition(dataset.fields)

    def ask(name, *inputs, version=FORMAT):
        request = {"format": version, "name": name, "EEG": to_matlab(dataset.fields)}
        (folder / "reply.mat").unlink(missing_ok=True)
        (folder / "request.mat").unlink(missing_ok=True)
        write_mat(folder / "request.mat", request | {"inputs": list(inputs)})
        answer(folder)
        return read_mat(folder / "reply.mat")

    return ask


def test_the_menu_runs_joint_without_ica_and_shows_it(ask, tmp_path):
    options = "events", ["stimulus"], "method", "joint", "window_ms", np.array([0, 700])
    reply = records_of(ask("pop_effint", *options)["result"])[0]
    assert "decrease" in to_python(reply["text"])
    assert ask("pop_ploteffint", reply["record"])["picture"].shape[1:] == (1000, 3)
    (page := tmp_path / "r.html").write_text("mine")
    assert "exists" in ask("pop_reporteffint", reply["record"], str(page))["error"]
    assert page.read_text() == "mine"
    assert "Run ICA" in ask("pop_effint", "events", ["stimulus"])["error"]


def test_a_plugin_of_the_first_release_still_gets_its_record(ask):
    options = "events", ["stimulus"], "method", "amplitude", "channels", ["Cz"]
    assert "EFFINTS" in records_of(ask("pop_effint", *options, version=1)["result"])[0]


def test_the_plugins_functions_take_a_response_for_a_component(demo):
    EEG = eeglab.pop_epoch(demo, ["stimulus"], [-1, 2]).EEG
    found = effint.find_intervals(EEG, "stimulus", method="joint", channels=["C3", "Cz"])
    number = column_at(found, "increase", 20) + 1
    options = {"freqs": [10, 20], "nfreqs": 2, "plotersp": "off", "plotitc": "off"}
    with for_files():
        out = eeglab.effint_newtimef_full(EEG, found, number, ["stimulus"], [], 3, **options)
        figure = eeglab.ploteffectiveintervals(EEG, found, [number])
    assert np.mean(out.effint_ersp[1]) > 6
    assert [own.get_text() for own in figure.axes[0].get_yticklabels()] == [f"R{number}"]
