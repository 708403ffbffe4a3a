"""The formats that need only a test or two each."""

import numpy as np
import pytest

import effint
from effint import EffintWarning
from matlab_bridge.matfile import write_mat
from matlab_bridge.matfile.values import cell_array
from tests.recordings.formats.writers import RATE, WAVES, egi, events_of, gdf, load, neuroscan, xdf


@pytest.mark.parametrize("claimed", [0, 400, 123_456])
@pytest.mark.parametrize("width", [2, 4])
def test_neuroscans_width_is_found_whatever_the_header_claims(tmp_path, width, claimed):
    dataset = load(tmp_path / "a.cnt", neuroscan(width, [(7, 50), (109, 390)], claimed))
    np.testing.assert_allclose(dataset.data, WAVES / 2, rtol=1e-6)
    assert events_of(dataset) == [("7", 50), ("109", 390)]


@pytest.mark.parametrize(("code", "microvolts"), [(4275, 1), (4274, 1e3), (4276, 1e-3)])
def test_gdf_units_and_events_at_their_own_rate(tmp_path, code, microvolts):
    dataset = load(tmp_path / "a.gdf", gdf(code, 2 * RATE, [(101, 769), (401, 0x7FFE)]))
    np.testing.assert_allclose(dataset.data, WAVES * microvolts, rtol=1e-6)
    assert events_of(dataset) == [("769", 51), ("boundary", 200.5), ("32766", 201)]


@pytest.mark.parametrize(("bits", "span", "microvolts"), [(0, 0, 1), (12, 1024, 0.25)])
def test_egis_units_and_one_event_for_a_long_pulse(tmp_path, bits, span, microvolts):
    dataset = load(tmp_path / "a.raw", egi(bits, span, [50, 51, 52, 300]))
    np.testing.assert_allclose(dataset.data[:2], WAVES * microvolts, rtol=1e-6)
    assert events_of(dataset) == [("DIN1", 51), ("DIN1", 301)]


def test_xdf_markers_follow_the_stamps_through_a_pause(tmp_path):
    jitter = np.random.default_rng(0).uniform(-0.002, 0.002, 400)
    stamps = 5000 + np.arange(400) / RATE + 3 * (np.arange(400) >= 200) + jitter
    markers = [(5000.5, "да"), (5003, "lost"), (5005.5, "go")]
    with pytest.warns(EffintWarning, match="nothing was recorded"):
        dataset = load(tmp_path / "a.xdf", xdf(stamps, markers, "millivolts"))
    assert events_of(dataset) == [("да", 51), ("boundary", 200.5), ("go", 251)]
    assert (dataset.srate, dataset.channel_labels) == (RATE, ["C3", "C4"])
    np.testing.assert_allclose(dataset.data, WAVES * 1e3, rtol=1e-6)


def test_fieldtrips_trials_become_epochs(tmp_path):
    time = np.arange(-50, 150)[None] / RATE
    data = {
        "label": cell_array(["C3", "C4"]),
        "trial": cell_array(np.hsplit(WAVES, 2)),
        "time": cell_array([time, time]),
        "trialinfo": np.array([[3, 0.4], [5, 0.6]]),
    }
    write_mat(tmp_path / "a.mat", {"data": data})
    dataset = effint.load_recording(tmp_path / "a.mat")
    assert (dataset.trials, dataset.xmin, events_of(dataset)) == (2, -0.5, [("3", 51), ("5", 251)])
    assert dataset.event[1].trialinfo2 == 0.6
    np.testing.assert_allclose(dataset.samples, WAVES)


def test_persyst_after_renaming_and_without_a_patient(tmp_path):
    (tmp_path / "a.dat").write_bytes(WAVES.T.astype("<i2").tobytes())
    layout = (
        "[FileInfo]\nFile=C:\\old\\pilot.dat\nFileType=Interleaved\nSamplingRate=100\n"
        "HeaderLength=0\nCalibration=0.5\nWaveformCount=2\nDataType=0\n"
        "[ChannelMap]\nC3-Ref=1\nC4-Ref=2\n[Comments]\n0.500,0.000,0,100,go\n"
    )
    dataset = load(tmp_path / "a.lay", layout.encode())
    assert (dataset.channel_labels, events_of(dataset)) == (["C3", "C4"], [("go", 51)])
    np.testing.assert_allclose(dataset.data, WAVES / 2, rtol=1e-6)


def test_bci2000s_gains_offsets_and_names(tmp_path):
    header = (
        "HeaderLen= {:4} SourceCh= 2 StatevectorLen= 2\r\n[ State Vector Definition ]\r\n"
        "StimulusCode 16 0 0 0\r\n[ Parameter Definition ]\r\n"
        "Source int SamplingRate= 100Hz\r\nSource list ChannelNames= 2 C3 C4\r\n"
        "Source floatlist SourceChOffset= 2 10 0\r\n"
        "Source floatlist SourceChGain= 2 0.5 1mV\r\n\r\n"
    )
    samples = np.vstack([WAVES + np.c_[[10, 0]], 7 * (np.arange(400) // 10 == 5)]).T.astype("<i2")
    content = header.format(len(header.format(0))).encode() + samples.tobytes()
    dataset = load(tmp_path / "a.dat", content)
    assert (dataset.channel_labels[:2], events_of(dataset)) == (["C3", "C4"], [("7", 51)])
    np.testing.assert_allclose(dataset.data[:2], WAVES * [[0.5], [1e3]], rtol=1e-6)


def test_eximias_full_scale_is_2500_microvolts(tmp_path):
    samples = np.zeros((10, 64), "<i2")
    samples[:, 4:] = 2**15 - 1
    np.testing.assert_allclose(load(tmp_path / "a.nxe", samples.tobytes()).data[4:], 2500, 1e-4)
