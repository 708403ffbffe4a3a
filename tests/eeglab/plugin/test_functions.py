import numpy as np
import pytest

import effint
from effint import EffintWarning, InputError, eeglab
from tests.helpers import make_dataset

ARGS = (["go"], 500, 1500, 0, 2000, 1, 5)
QUIET = ("plotersp", "off", "plotitc", "off")


def positions(effints):
    return np.array(
        [[(e["offset"] + e["left"], e["offset"] + e["right"]) for e in row[1:]] for row in effints]
    )


@pytest.fixture(scope="module")
def epochs():
    return eeglab.pop_epoch(make_dataset(srate=128, seconds=90), ["go"], [-1, 2]).EEG


def test_legacy_off_is_the_python_method(epochs):
    found = positions(eeglab.calceffectiveintervals(epochs, *ARGS, "legacy", "off"))
    result = effint.find_intervals(epochs, "go")
    np.testing.assert_array_equal(found[..., 0], epochs.event_latencies + result.onset.T * 128)
    np.testing.assert_array_equal(found[..., 1], epochs.event_latencies + result.offset.T * 128)


def test_method_matlab_is_the_plugin_and_one_warning_names_the_defects(epochs, tmp_path):
    with pytest.warns(EffintWarning, match="128 Hz.*one sample early.*'legacy', 'off'") as caught:
        effints = eeglab.calceffectiveintervals(epochs, *ARGS)
    assert len(caught) == 1
    result = effint.find_intervals(epochs, "go", method="matlab")
    np.testing.assert_array_equal(
        positions(effints)[..., 0], epochs.event_latencies + result.onset.T * 128
    )
    effint.write_intervals(result, tmp_path / "a.set")
    assert (
        eeglab.pop_loadset(tmp_path / "a.set").get_etc("effint")["EFFINTS"].tolist()
        == effints.tolist()
    )


def test_no_warning_where_no_defect_applies():
    effints = eeglab.calceffectiveintervals(make_dataset(srate=1000, seconds=12), ["go"], 0, 1500)
    assert effints.shape == (3, 4)
    assert effints[0, 0] == {"negentropy": -1, "left": 1, "right": 1, "offset": 0, "event": ""}


def test_legacy_off_honours_the_constraints(epochs):
    args = epochs, "go", 500, 1500, 100, 900
    window = epochs.ica().unmixing[0] @ epochs.data[:, 64:321, 0]
    expected = eeglab.effectiveinterval(window, 0, 64, 13, 115, 2, 1)
    found = eeglab.calceffectiveintervals_ampl(*args, 2, 5, legacy="off")[0, 1]
    assert [found[name] for name in expected] == pytest.approx(list(expected.values()))
    plain, zoned = (eeglab.calceffectiveintervals(*args, k, 5, legacy="off") for k in (1, 2))
    assert (positions(plain) != positions(zoned)).any()


def test_cycles_are_replaced_only_in_legacy_mode():
    dataset = eeglab.pop_epoch(make_dataset(srate=1000, seconds=40), ["go"], [-1, 2]).EEG
    effints = eeglab.calceffectiveintervals(dataset, *ARGS, "legacy", "off")
    with pytest.warns(EffintWarning, match=r"replaced by \[3 0.5\]"):
        replaced = eeglab.effint_newtimef_full(dataset, effints, 1, "go", [], [2, 0.5])
    kept = effint.effint_newtimef_full(dataset, effints, 1, "go", [], [2, 0.5], "legacy", "off")
    assert (replaced.freqs[0], kept.freqs[0]) == (3, 2)
    marks = [
        line.get_xdata()[0] for line in kept.figure.axes[0].lines if "interval" in line.get_label()
    ]
    mean = eeglab.get_mean_effint_for_component(dataset, effints, 1, "go", "legacy", "off")
    assert marks == [mean.left, mean.right]


def test_a_result_gives_true_units(epochs):
    result = effint.find_intervals(epochs, "go")
    mean = eeglab.get_mean_effint_for_component(epochs, result, 2, "go")
    assert mean.left == pytest.approx(1000 * result.onset[:, 1].mean(), abs=40)
    full = eeglab.effint_newtimef_full(epochs, result, 2, "go", [], [3, 0.5], *QUIET)
    assert full.effint_ersp.shape[1] == pytest.approx((mean.right - mean.left) * 0.128 + 1, abs=1)
    alone = eeglab.effint_newtimef(
        epochs, result, 2, "go", [1, 0.5], "freqs", [20, 40], "nfreqs", 2
    )
    assert (len(alone), alone.figure) == (7, None)
    assert alone.times[0] <= mean.left and mean.right <= alone.times[-1]


@pytest.mark.filterwarnings("ignore::effint.errors.EffintWarning")
def test_no_mean_interval_is_explained(epochs):
    effints = eeglab.calceffectiveintervals(epochs, *ARGS)
    with pytest.raises(InputError, match=r"no mean interval.*20 samples"):
        eeglab.effint_newtimef_full(epochs, effints, 1, "go", [], [3, 0.5], *QUIET)


def test_ica_on_some_channels_with_fewer_components():
    dataset = make_dataset(channels=4, ica=False)
    weights = np.array([[1.0, 0.5, 0], [0, 1, 1]])
    dataset.set_ica(weights, np.eye(3), np.linalg.pinv(weights), [0, 1, 3])
    assert eeglab.calceffectiveintervals_ampl(dataset, *ARGS, legacy="off").shape == (2, 10)
    assert eeglab.lazorenko_calceffectiveintervals(dataset, "go", 0, 1000).shape == (4, 10)
    segments = eeglab.getintervals(dataset)
    np.testing.assert_allclose(
        np.concatenate(segments[1]), dataset.ica().unmixing[1] @ dataset.data[[0, 1, 3]]
    )
    assert (eeglab.getalleventtypes(dataset), eeglab.getallchannelnames(dataset)[3]) == (
        ["go"],
        "E4",
    )


def test_the_scrolling_plot_shades_and_scrolls(epochs):
    figure = eeglab.ploteffectiveintervals(epochs, effint.find_intervals(epochs, "go"), [1, 3])
    axes = figure.axes[0]
    assert [len(shades.get_paths()) for shades in axes.collections] == [5, 5]
    figure.scroller.slider.set_val(384)
    assert axes.get_xlim() == (384, 6 * 384)


def test_pop_epoch_and_saving(tmp_path):
    events = [
        ("go", 20),
        ("go", 500),
        ("rt", 600.4),
        ("go", 1500),
        ("boundary", 1600.5),
        ("go", 3000),
    ]
    dataset = make_dataset(events=events)
    cut, kept = eeglab.pop_epoch(dataset, ["go"], [-0.2, 1])
    assert (list(kept), cut.data.shape, cut.xmin) == ([2, 4], (3, 300, 2), -0.2)
    np.testing.assert_array_equal(cut.data[:, :, 0], dataset.data[:, 449:749])
    np.testing.assert_allclose(cut.event_latencies, [51, 151.4, 351])
    for _ in range(2):
        eeglab.pop_saveset(cut, "filename", "a", "filepath", tmp_path, "savemode", "twofiles")
    assert eeglab.pop_loadset("a.set", tmp_path).epoch[0].eventtype == ["go", "rt"]


def test_pop_runica():
    dataset = eeglab.pop_runica(
        make_dataset(channels=4, ica=False), "icatype", "picard", "chanind", [1, 2, 4], "pca", 2
    )
    assert (dataset.icaweights.shape, dataset.icachansind.tolist()) == ((2, 3), [[1, 2, 4]])


def test_a_reversed_mean_interval_is_reported():
    dataset = make_dataset(srate=1000.0, channels=1, seconds=9)
    cell = eeglab.calceffectiveintervals_ampl(dataset, ["go"], 0, 500, legacy="off")
    for entry, left in zip(cell[0, 1:], (100, 300), strict=True):
        entry.update(left=left, right=left + 50)
    with pytest.warns(EffintWarning, match="so it is empty"):
        mean = eeglab.get_mean_effint_for_component(dataset, cell, 1, ["go"], legacy="off")
    assert mean.left - mean.right == 150
