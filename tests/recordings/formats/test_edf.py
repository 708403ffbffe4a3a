import numpy as np
import pytest

import effint
from effint import EffintWarning
from tests.recordings.formats.writers import WAVES, edf, events_of, load

EEG = [("C3", "uV", WAVES[0]), ("C4", "uV", WAVES[1])]


def test_events_after_a_pause_stay_on_their_samples(tmp_path):
    notes = [(0.25, [(0.75, b"go")]), (1.25, []), (10.25, [(10.5, b"go")]), (11.25, [(12, b"go")])]
    dataset = load(tmp_path / "a.edf", edf(EEG, notes, "EDF+D"))
    assert events_of(dataset) == [("go", 51), ("boundary", 200.5), ("go", 226), ("go", 376)]
    assert dataset.event[1].duration == 800
    np.testing.assert_allclose(dataset.data, WAVES, atol=1e-3)


def test_an_event_inside_a_pause_is_reported(tmp_path):
    notes = [(0, []), (1, []), (10, [(5, b"go")]), (11, [])]
    with pytest.warns(EffintWarning, match="nothing was recorded"):
        dataset = load(tmp_path / "a.edf", edf(EEG, notes, "EDF+D"))
    assert dataset.event_types == ["boundary"]


@pytest.mark.parametrize(
    ("name", "page"), [("Réponse", "latin-1"), ("Réponse", "utf-8"), ("Ответ", "cp1251")]
)
def test_annotations_in_any_code_page(tmp_path, cli, name, page):
    notes = [(second, [(second + 0.5, name.encode(page))]) for second in range(4)]
    assert load(tmp_path / "a.edf", edf(EEG, notes, "EDF+C")).event_types == [name] * 4
    assert f"4 x '{name}'" in cli("info", tmp_path / "a.edf")[1]


@pytest.mark.parametrize(
    ("unit", "microvolts"),
    [("uV", 1), ("µV", 1), ("µV".encode(), 1), ("uv", 1), ("mV", 1e3), ("nV", 1e-3), ("V", 1e6)],
)
def test_units(tmp_path, unit, microvolts):
    dataset = load(tmp_path / "a.edf", edf([("C3", unit, WAVES[0]), ("Temp", "degC", WAVES[1])]))
    np.testing.assert_allclose(dataset.data, WAVES * [[microvolts], [1]], rtol=1e-6, atol=1e-6)
    assert dataset.channel_types == ["EEG", "MISC"]


def test_a_slow_channel_is_resampled_and_named(tmp_path):
    with pytest.warns(EffintWarning, match="resampled to 100 Hz: Resp"):
        dataset = load(tmp_path / "a.edf", edf([*EEG, ("Resp", "uV", np.full(40, 7))]))
    np.testing.assert_allclose(dataset.data, [*WAVES, np.full(400, 7)], atol=1e-3)


def test_an_analog_trigger_channel_gives_a_notice_and_no_events(tmp_path):
    with pytest.warns(EffintWarning, match="Trigger holds an analog signal"):
        dataset = load(tmp_path / "a.edf", edf([EEG[0], ("Trigger", "uV", WAVES[1])]))
    assert (dataset.event_types, dataset.channel_types) == ([], ["EEG", "MISC"])
    np.testing.assert_allclose(dataset.data, WAVES, atol=1e-3)


def test_a_trigger_channel_of_codes_gives_events(tmp_path):
    codes = np.zeros(400)
    codes[50:55], codes[200:203] = 5, 12
    dataset = load(tmp_path / "a.edf", edf([*EEG, ("Trigger", "uV", codes)]))
    assert events_of(dataset) == [("5", 51), ("12", 201)]


def test_biosemis_status_bits_are_no_events_but_tell_a_pause(tmp_path):
    status = np.full(400, 1 << 20)
    status[50:55] += 9
    status[200:300] += 1 << 16
    dataset = load(tmp_path / "a.bdf", edf([*EEG, ("Status", "Boolean", status)], None, "", True))
    assert events_of(dataset) == [("9", 51), ("boundary", 200.5)]


def test_a_cut_off_file_gives_its_whole_records(tmp_path):
    (tmp_path / "a.edf").write_bytes(edf(EEG)[:-10])
    with pytest.warns(EffintWarning, match="3 of its 4 records"):
        np.testing.assert_allclose(
            effint.load_recording(tmp_path / "a.edf").data, WAVES[:, :300], atol=1e-3
        )
