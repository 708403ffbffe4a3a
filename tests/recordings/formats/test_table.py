import numpy as np
import pytest

from effint import EffintWarning, InputError
from tests.recordings.formats.writers import WAVES, events_of, load

DATA = WAVES / 8


def rows(times=None):
    times = np.arange(400) / 250 if times is None else times
    return "".join(
        f"{time:.3f},{one},{other},{'go' * (index == 50)}\n"
        for index, (time, one, other) in enumerate(zip(times, *DATA, strict=True))
    )


CLEAN = "time,C3,C4,marker\n" + rows()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        ("Subject 7\n\n" + CLEAN + ",,,\n").encode(),
        ("Time (ms),C3 (µV),C4 (µV),Marker\n" + rows(np.arange(400) * 4)).encode(),
    ],
    ids=["clean", "european", "unicode text", "title", "units"],
)
def test_a_table_as_spreadsheets_save_it(tmp_path, content):
    dataset = load(tmp_path / "a.csv", content)
    assert (dataset.srate, dataset.channel_labels) == (250, ["C3", "C4"])
    assert events_of(dataset) == [("go", 51)]
    np.testing.assert_allclose(dataset.data, DATA)


def test_a_guessed_code_page_is_told(tmp_path):
    with pytest.warns(EffintWarning, match=r"^a\.csv: It is not Unicode"):
        dataset = load(tmp_path / "a.csv", CLEAN.replace("go", "Réponse").encode("cp1252"))
    assert dataset.event_types == ["Réponse"]


def test_a_jump_in_time_is_a_boundary(tmp_path):
    times = np.arange(400) / 250 + (np.arange(400) >= 200)
    dataset = load(tmp_path / "a.csv", ("time,C3,C4,marker\n" + rows(times)).encode())
    assert (dataset.srate, events_of(dataset)) == (250, [("go", 51), ("boundary", 200.5)])


def test_the_rate_is_never_guessed(tmp_path):
    bare = "C3 C4\n" + "".join(f"{one} {other}\n" for one, other in DATA.T)
    with pytest.raises(InputError, match="# rate: 250 Hz"):
        load(tmp_path / "a.txt", bare.encode())
    assert load(tmp_path / "a.txt", f"# rate: 173.61 Hz\n{bare}".encode()).srate == 173.61
    with pytest.raises(InputError, match="states 500 Hz, but its times show 250"):
        load(tmp_path / "a.txt", f"# rate: 500 Hz\n{CLEAN}".encode())


def test_volts_are_noticed(tmp_path):
    text = "# fs = 250\n" + "".join(f"{one:g},{other:g}\n" for one, other in DATA.T * 1e-6)
    with pytest.warns(EffintWarning, match="taken to be volts"):
        np.testing.assert_allclose(load(tmp_path / "a.csv", text.encode()).data, DATA, rtol=1e-6)


def test_a_word_among_the_samples_is_named_with_its_line(tmp_path):
    with pytest.raises(InputError, match="line 2 has 'oops'"):
        load(tmp_path / "a.csv", CLEAN.replace("0.000,0.0", "0.000,oops").encode())


def test_a_failed_formula_does_not_take_its_row_away(tmp_path):
    text = "# rate: 250 Hz\nC3,C4\n1,2\n# a remark\n{},4\n5,6\n7,8\n"
    with pytest.warns(EffintWarning, match="NaN: C3"):
        dataset = load(tmp_path / "a.csv", text.format("#DIV/0!").encode())
    np.testing.assert_array_equal(dataset.data, [[1, np.nan, 5, 7], [2, 4, 6, 8]])
    for failure in ("#ЗНАЧ!", "#####"):
        with pytest.raises(InputError, match=f"line 5 has '{failure}'"):
            load(tmp_path / "a.csv", text.format(failure).encode())


def test_a_missing_time_is_named_with_its_line(tmp_path):
    with pytest.raises(InputError, match="line 3 has no time"):
        load(tmp_path / "a.csv", CLEAN.replace("0.004,", ",").encode())


@pytest.mark.parametrize("length", [2, 20])
def test_times_that_start_again_make_epochs(tmp_path, length):
    times = np.tile(np.arange(-length // 2, length // 2) / 250, 400 // length)
    dataset = load(tmp_path / "a.csv", ("time,C3,C4,marker\n" + rows(times)).encode())
    assert (dataset.srate, dataset.pnts, dataset.xmin) == (250, length, times[0])
    np.testing.assert_allclose(dataset.samples, DATA)


def test_two_rows_are_enough(tmp_path):
    assert load(tmp_path / "a.csv", b"time,C3\n0,1\n0.004,2\n").srate == 250
