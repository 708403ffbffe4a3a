import numpy as np
import pytest

import effint
from effint import eeglab
from matlab_bridge.matfile.values import struct_array

CENTRE = np.array([3.0, -17.0, 5.0])


def positions(dataset):
    return np.array([[own.X, own.Y, own.Z] for own in dataset.chanlocs])


def centred(dataset, arguments):
    return eeglab.pop_chanedit(dataset, "eval", f"chans = pop_chancenter( chans, {arguments});")


@pytest.fixture
def shifted(continuous):
    points = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1], [0, -0.6, 0.8]]) * 90 + CENTRE
    for channel, point in zip(continuous.chanlocs, points, strict=True):
        channel.X, channel.Y, channel.Z = point
    return continuous


def test_the_head_centre_is_found(shifted):
    result = centred(shifted, "[],[]")
    np.testing.assert_allclose(positions(result), positions(shifted) - CENTRE, atol=1e-6)
    assert [own.sph_radius for own in result.chanlocs] == pytest.approx([90] * 5)


def test_a_given_centre_spares_the_omitted_channels(shifted):
    moved = positions(shifted) - positions(centred(shifted, "[1 -2.5 3] ,[1 3:4] "))
    np.testing.assert_allclose(moved, np.outer([0, 1, 0, 0, 1], [1, -2.5, 3]))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [("[1 2],[]", "X Y Z"), ("[],[9]", "from 1 to 5"), ("[],[]); disp(1", "no MATLAB code")],
)
def test_other_text_is_refused(shifted, arguments, cause):
    with pytest.raises(effint.InputError, match=cause):
        centred(shifted, arguments)


@pytest.mark.parametrize(
    ("column", "expected"),
    [({}, ["average", "", "", "", ""]), ({"ref": None}, ["average"] * 5), ({"ref": ""}, [""] * 5)],
)
def test_an_old_files_average_reference_reaches_the_table(continuous, column, expected):
    rows = [{"labels": label} | column for label in continuous.channel_labels]
    continuous.fields.update(ref="averef", chanlocs=struct_array(rows))
    result = eeglab.eeg_checkset(continuous, "chanlocsize")
    assert (result.ref, [own.ref for own in result.chanlocs]) == ("average", expected)


def test_homogeneous_positions_need_positions(continuous):
    assert eeglab.eeg_checkset(continuous, "chanlocs_homogeneous").chanlocs[1].theta < 0
    with pytest.raises(effint.InputError, match="positions"):
        eeglab.eeg_checkset(eeglab.pop_editset(continuous, "chanlocs", []), "chanlocs_homogeneous")
