import mne
import numpy as np
import pytest

import effint
from effint import InputError
from effint.eeglab import pop_saveset
from matlab_bridge import Dataset, read_set
from validation.signals import pink_noise, plant_discharges, shared_burst, synthetic_ecg

RATE = 200


@pytest.fixture(scope="module")
def planted():
    """Discharges in the second channel and a heart in the third, with their times."""
    rng = np.random.default_rng(0)
    quiet, background = pink_noise(rng, (2, 25 * RATE), RATE)
    signal, times, _ = plant_discharges(background, RATE, 8, rng)
    lead, beats = synthetic_ecg(25, RATE)
    info = mne.create_info(["Fz", "C3:A2", "chest"], RATE, ["eeg", "eeg", "ecg"])
    data = 1e-5 * np.array([quiet, signal, 100 * lead])
    return mne.io.RawArray(data, info, first_samp=700, verbose=False), times, beats


def test_mne_puts_the_events_on_their_samples_and_channels(planted, tmp_path):
    raw, times, _ = planted
    found = effint.detect_events(raw, "discharges")
    found.save(tmp_path / "events.txt")
    for annotations in (found.to_annotations(), mne.read_annotations(tmp_path / "events.txt")):
        marked = raw.copy().set_annotations(annotations)
        samples = mne.events_from_annotations(marked, verbose=False)[0][:, 0] - raw.first_samp
        np.testing.assert_allclose(samples, times * RATE, atol=3)
        assert set(marked.annotations.ch_names) == {("C3:A2",)}
    with pytest.raises(InputError, match="exists"):
        found.save(tmp_path / "events.txt")


def test_the_command_line_exports_the_same_events(planted, tmp_path, cli):
    path = tmp_path / "in_raw.fif"
    planted[0].save(path, verbose=False)
    outputs = "--export-events", tmp_path / "all.txt", "--draw-events", tmp_path / "all.png"
    assert cli("ecg", path, *outputs)[0] == 0
    lines = set()
    for kind in ("heartbeats", "ecg_waves"):
        effint.detect_events(path, kind).save(tmp_path / f"{kind}.txt")
        lines |= set((tmp_path / f"{kind}.txt").read_text().splitlines())
    assert set((tmp_path / "all.txt").read_text().splitlines()) == lines
    assert (tmp_path / "all.png").stat().st_size > 10_000


def test_a_dataset_takes_them_once(planted, tmp_path):
    raw, _, beats = planted
    pop_saveset(effint.detect_events(raw, "heartbeats").to_dataset(), tmp_path / "out.set")
    dataset = read_set(tmp_path / "out.set")
    np.testing.assert_allclose(dataset.event_latencies, beats * RATE + 1, atol=1.5)
    opened = mne.io.read_raw_eeglab(tmp_path / "out.set", verbose="error")
    np.testing.assert_allclose(opened.annotations.onset, beats, atol=1.5 / RATE)
    again = effint.detect_events(dataset, "heartbeats")
    with pytest.raises(InputError, match="replace=True"):
        again.to_dataset()
    assert len(again.to_dataset(replace=True).event) == len(beats)


def test_epochs_keep_their_own_clock(tmp_path):
    rng = np.random.default_rng(0)
    (quiet, *_), (loud, _, middle) = shared_burst(rng, 0), shared_burst(rng, 0.5)
    epochs = Dataset.from_arrays(np.dstack([quiet, loud]), 1000, xmin=-1)
    found = effint.detect_events(epochs, "patterns", band=(50, 250))
    (row,) = found.to_frame().itertuples()
    assert (row.epoch, row.signal) == (1, "")
    assert row.epoch_time < middle - 1 < row.epoch_time + row.duration
    assert found.to_dataset().epoch[1].eventlatency == pytest.approx(1000 * row.epoch_time)
    found.save(tmp_path / "events.txt")
    _, names, cells = (tmp_path / "events.txt").read_text().splitlines()
    assert (names.split()[-1], cells.split(",")[5]) == ("epoch", "2")
    axes = effint.plot_events(found).axes[0]
    assert axes.get_xlim() == pytest.approx((-1, 1.048))
    assert axes.collections[0].get_paths()[0].vertices[:, 0].min() == pytest.approx(row.epoch_time)
    with pytest.raises(InputError, match="epochs"):
        found.to_annotations()


@pytest.mark.parametrize("kind", ["heartbeats", "ecg_waves", "discharges", "spindles"])
def test_no_events_are_still_a_table_and_a_figure(kind):
    noise = np.random.default_rng(1).normal(size=(1, 6 * RATE))
    found = effint.detect_events(Dataset.from_arrays(noise, RATE), kind)
    assert list(found.to_frame())[:4] == ["onset", "duration", "description", "signal"]
    assert len(found) == len(found.to_annotations()) == len(found.to_dataset().event) == 0
    assert effint.plot_events(found).axes[0].get_title("right") == "No events here"


def test_components_name_no_channel(demo):
    found = effint.detect_events(demo, "areas", components=[1], freqs=(6, 30))
    assert set(found.to_frame()["signal"]) == {"IC2"}
    assert set(found.to_annotations().ch_names) == {()}
    with pytest.raises(InputError, match="outside the data"):
        effint.plot_events(found, (1000, 1010))


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("beats", {}, "heartbeats"),
        ("heartbeats", {"channel": 1}, "no option 'channel'"),
        ("heartbeats", {"method": "best"}, "rules"),
        ("spindles", {"channels": "X"}, "no channel 'X'"),
        ("spindles", {"components": 0}, "no ICA"),
    ],
)
def test_bad_input(planted, kind, options, cause):
    with pytest.raises(InputError, match=cause):
        effint.detect_events(planted[0], kind, **options)


@pytest.mark.parametrize("record", ["35", "103"])
def test_real_flutter_is_one_episode_without_p_drawn_below_its_waves(real_data, record):
    pytest.importorskip("wfdb")
    found = effint.detect_events(real_data / "ludb" / f"{record}.hea", "ecg_waves", channels=["ii"])
    counts = found.to_frame()["description"].value_counts()
    assert set(counts.index) == {"effint_QRS", "effint_T", "effint_flutter"}
    assert counts["effint_flutter"] == 1
    drawn = effint.plot_events(found).axes[0].collections
    qrs, t, flutter = (own.get_paths()[0].get_extents() for own in drawn)
    assert flutter.y1 == pytest.approx(qrs.y0) and (t.y0, t.y1) == (qrs.y0, qrs.y1)
