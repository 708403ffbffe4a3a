import numpy as np
import pytest

from effint import eeglab
from effint.storage.effints import EffintTable
from validation import parity

pytestmark = pytest.mark.filterwarnings("ignore::effint.errors.EffintWarning")


def test_every_reference_export():
    checks = list(parity.all_checks())
    assert len(checks) == 863
    assert [check for check in checks if not check.error <= 1e-8] == []


def test_real_eeg(real_data):
    export = parity.load(real_data / "set" / "sample_plugin.mat")
    dataset = eeglab.pop_loadset(real_data / "set/eeglab/eeglab_data_epochs_ica.set")
    events = [dict(e, latency=np.floor(e.latency + 0.5)) for e in dataset.event if e.epoch <= 6]
    dataset.data, dataset.event = dataset.data[:, :, :6], events
    ours = EffintTable.from_cell(eeglab.calceffectiveintervals(dataset, *export["args"])).values
    assert parity.interval_error(ours, EffintTable.from_cell(export["double_data"]).values) < 1e-8
    assert parity.interval_error(ours, EffintTable.from_cell(export["single_data"]).values) < 0.02


def test_significance_limits_match_eeglab_within_sampling_error(reference):
    export = parity.load(reference / "newtimef_mixed.mat")
    for case in export["limits"]:
        split, runs = int(case["split"]), []
        data = (
            [export["noise"][:, :split], export["noise"][:, split:]] if split else export["noise"]
        )
        for seed in range(20):
            axes = (case[name] for name in ("frames", "tlimits", "srate", "cycles"))
            found = eeglab.newtimef(
                data, *axes, *case["options"], seed=seed, plotersp="off", plotitc="off"
            )
            limits = [
                own[2].mean(axis=1) if split else own for own in (found.erspboot, found.itcboot)
            ]
            runs.append(np.concatenate([own.ravel(order="F") for own in limits]))
        ours, theirs = np.array(runs), np.hstack([case["erspboot"], case["itcboot"]])
        error = np.sqrt((ours.var(axis=0, ddof=1) + theirs.var(axis=0, ddof=1)) / 20)
        assert (np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) < 4.5 * error).all(), case[
            "options"
        ]
