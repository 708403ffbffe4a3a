import numpy as np
import pytest

import effint
from effint import EffintWarning, InputError
from effint import eeglab as ee

FEW = {"freqs": [10, 30], "nfreqs": 3, "timesout": 8}
# Each function's call on a dataset, an output, and an option of EEGLAB's that effint lacks.
CALLS = {
    "pop_newtimef": (lambda E, **k: ee.pop_newtimef(E, 0, 1, [], 3, **FEW | k), "ersp", "mtaper"),
    "pop_newcrossf": (
        lambda E, **k: ee.pop_newcrossf(E, 1, 1, 2, [], 3, **FEW | k),
        "coh",
        "compute",
    ),
    "pop_spectopo": (lambda E, **k: ee.pop_spectopo(E, plot="off", **k), "spectra", "mapframes"),
    "pop_erpimage": (
        lambda E, **k: ee.pop_erpimage(E, 0, 2, noshow="on", **k),
        "outdata",
        "timewarp",
    ),
    "pop_topoplot": (lambda E, **k: ee.pop_topoplot(E, 0, [2], **k), "maps", "dipole"),
    "timefreq": (lambda E, **k: ee.timefreq(E.data[0], 100, **k), "tf", "precomputed"),
    "topoplot": (lambda E, **k: ee.topoplot(E.icawinv[:, 0], E.chanlocs, **k), "Zi", "plotgrid"),
}


@pytest.mark.parametrize("name", CALLS)
def test_an_unsupported_option_fails_by_name(name, cap):
    call, _, option = CALLS[name]
    with pytest.raises(InputError, match=f"no option '{option}'"):
        call(cap, **{option: 1})


@pytest.mark.parametrize("name", [name for name in CALLS if name.startswith("pop_")])
def test_eegpreps_dict_gives_the_same(name, cap):
    call, output, _ = CALLS[name]
    ours, theirs = (getattr(call(EEG), output) for EEG in (cap, effint.to_eegprep(cap)))
    np.testing.assert_allclose(theirs, ours, rtol=1e-10)


def test_places_may_come_from_eegprep_or_a_file(cap, tmp_path):
    values, rows = cap.icawinv[:10, 0], enumerate(list(cap.chanlocs)[:10], 1)
    path = tmp_path / "cap.locs"
    path.write_text("".join(f"{n} {own.theta} {own.radius} {own.labels}\n" for n, own in rows))
    expected = ee.topoplot(values, cap.chanlocs, noplot="on").Zi
    for places in (effint.to_eegprep(cap)["chanlocs"], path, str(path)):
        np.testing.assert_allclose(ee.topoplot(values, places, noplot="on").Zi, expected)


def heads(result):
    return [axes for axes in result.figure.axes if axes.get_label() == "head"]


def test_the_dialogs_heads_are_drawn(cap):
    places = {"elocs": cap.chanlocs, "chaninfo": cap.chaninfo, "plotitc": "off"}
    (head,) = heads(CALLS["pop_newtimef"][0](cap, topovec=2, **places))
    (mark,) = (line.get_xydata() for line in head.lines if line.get_marker() == "o")
    assert mark[0, 0] < 0 < mark[0, 1]  # the second channel lies left and in front
    del places["plotitc"]
    both = CALLS["pop_newcrossf"][0](cap, topovec=cap.icawinv[:, :2].T, plotphase="off", **places)
    assert [bool(axes.collections) for axes in heads(both)] == [True, True]
    with pytest.raises(InputError, match="'topovec' needs"):
        CALLS["pop_newtimef"][0](cap, topovec=2)


def test_the_image_shows_the_returned_rows_and_users_text(cap):
    with pytest.warns(EffintWarning, match="1 trials have no value"):
        out = ee.pop_erpimage(cap, 1, "E2", [], "$a^$", 3, 1, ["rt"], [], "latency", "erp", "cbar")
    image = out.axhndls[0]
    np.testing.assert_array_equal(image.images[0].get_array(), out.outdata.T)
    np.testing.assert_allclose(image.lines[1].get_xdata(), out.outvar)
    out.figure.draw_without_rendering()  # which fails if the title is read as mathematics


def test_the_callers_arrays_are_left_alone(cap):
    data = cap.data[0].astype(float)
    data[3, 3] = np.nan
    with pytest.warns(EffintWarning, match="NaN"):
        ee.erpimage(data, [], cap.times, noshow="on")
    assert np.isnan(data[3, 3])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"renorm": "__import__('os')"}, "'renorm' must be"),
        ({"phasesort": [5000, 0, 10]}, "outside the epoch"),
        ({"coher": 1}, "these epochs allow"),
        ({"ampsort": [0, 100, 10]}, "leaves none"),
        ({"plotamps": "on"}, "needs a frequency"),
        ({"filt": [30, 10]}, "'filt' must be"),
        ({"sortingeventfield": "latency", "sortingtype": "rt", "sortingwin": [-9, 0]}, "0 trials"),
    ],
)
def test_an_image_that_cannot_be_made_says_why(options, cause, cap):
    with pytest.raises(InputError, match=cause):
        ee.pop_erpimage(cap, 1, 2, **options)


def test_continuous_data_and_missing_places_are_refused(exports):
    with pytest.raises(InputError, match="pop_epoch"):
        ee.pop_erpimage(exports[1]["continuous"], 1, 1)
    with pytest.raises(InputError, match="pop_chanedit"):
        ee.pop_topoplot(exports[1]["epoched"], 1, [100])


def test_a_channel_without_a_place_moves_no_other_in_an_erp_map(cap):
    expected = ee.pop_topoplot(cap, 1, [300]).maps[0]
    fields, order = effint.to_eegprep(cap), np.roll(np.arange(11), 1)  # the unplaced one first
    fields["data"], fields["chanlocs"] = (
        fields["data"][order],
        [fields["chanlocs"][i] for i in order],
    )
    np.testing.assert_allclose(ee.pop_topoplot(fields, 1, [300]).maps[0], expected, atol=1e-9)
