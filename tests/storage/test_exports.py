"""Users' exports, which pymatreader flattens, come back in the shapes that MATLAB gave them."""

import numpy as np
import pytest

from effint import InputError
from effint.storage.effints import EffintTable
from effint.storage.exports import read_export
from matlab_bridge import MatlabFileError
from matlab_bridge.matfile import write_mat
from matlab_bridge.matfile.values import cell_array, to_matlab

versions = pytest.mark.parametrize("version", ["v6", "v7", "v7.3"])


def table(rows=2, columns=3):
    values = np.arange(rows * columns * 4.0).reshape(rows, columns, 4)
    return EffintTable(values, ["", "да", 7.0][:columns])


def cell(*items):
    return cell_array(map(to_matlab, items))


@versions
@pytest.mark.parametrize("shape", [(2, 3), (3, 2), (2, 2), (1, 3), (3, 1), (1, 1)])
def test_a_bare_table_keeps_its_rows_and_columns(tmp_path, version, shape):
    saved = table(*shape)
    variables = {"mine": saved.to_cell(), "notes": cell("a", 1), "x": np.ones(3)}
    write_mat(tmp_path / "a.mat", variables, version=version)
    read = read_export(tmp_path / "a.mat").table
    np.testing.assert_array_equal(read.values, saved.values)
    assert list(read.types[1:]) == saved.types[1:]


@versions
@pytest.mark.parametrize("events", [["go"], ["go", "стоп"], [1.0, 2.0]])
def test_a_whole_export(tmp_path, version, events):
    ersp = np.arange(6.0).reshape(2, 3)
    variables = {
        "format": 1.0,
        "versions": {"program": "MATLAB", "eeglab": ""},
        "precision": "single",
        "variant": "ersp_max",
        "inputs": cell(cell(*events), 500.0, 1500.0),
        "EFFINTS": table().to_cell(),
        "unmixing": ersp,
        "channels": np.array([1.0, 2, 4]),
        "newtimef": {"component": 1.0, "inputs": cell(np.array([3, 0.5])), "ersp": ersp},
    }
    write_mat(tmp_path / "a.mat", variables, version=version)
    export = read_export(tmp_path / "a.mat")
    assert (list(np.ravel(export.inputs[0])), export.inputs[1:]) == (events, [500, 1500])
    assert (export.variant, list(export.channels)) == ("max", [0, 1, 3])
    assert export.made_by == {"program": "MATLAB", "eeglab": "", "precision": "single"}
    np.testing.assert_array_equal(export.unmixing, ersp)
    np.testing.assert_array_equal(export.newtimef["ersp"], ersp)
    assert [list(cycles) for cycles in export.newtimef["inputs"]] == [[3, 0.5]]


def test_of_several_tables_one_must_be_named(tmp_path):
    write_mat(tmp_path / "a.mat", {"one": table().to_cell(), "two": table(1).to_cell()})
    with pytest.raises(InputError, match="--variable: one, two"):
        read_export(tmp_path / "a.mat")
    assert len(read_export(tmp_path / "a.mat", "two").table.values) == 1


@versions
def test_a_cut_off_export_is_named_as_such(tmp_path, version):
    path = tmp_path / "a.mat"
    write_mat(path, {"EFFINTS": table().to_cell()}, version=version)
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(MatlabFileError, match="cut off"):
        read_export(path)
