"""Content chooses the reader, and what cannot be read gets one plain sentence."""

import re
import warnings

import numpy as np
import pytest

from effint import InputError
from tests.recordings.formats.writers import RATE, WAVES, edf, egi, gdf, load, neuroscan, xdf

FILES = {
    "a.edf": edf([("C3", "uV", WAVES[0]), ("C4", "uV", WAVES[1])], [(n, []) for n in range(4)]),
    "a.cnt": neuroscan(2, [(7, 50)]),
    "a.gdf": gdf(4275, RATE, [(51, 769)]),
    "a.raw": egi(0, 0, [50]),
    "a.xdf": xdf(np.arange(400) / RATE, [(1, "go")]),
}
CODE = re.compile(r"Traceback|Error|\bmne\b|\w=|\w_\w|\n")


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("other", ["RECORDING", "a.set", "a.vhdr"])
def test_the_name_does_not_matter(tmp_path, name, other):
    expected = load(tmp_path / name, FILES[name]).data
    np.testing.assert_array_equal(load(tmp_path / other, FILES[name]).data, expected)


@pytest.mark.parametrize("content", [b"%PDF-1.4\n\0\xff" * 99, b"Dear Ann,\nhere it is.\n"])
def test_an_unknown_file_gets_one_sentence_with_the_formats(tmp_path, cli, content):
    (tmp_path / "a.xyz").write_bytes(content)
    status, text = cli("info", tmp_path / "a.xyz")
    assert (status, text.count("\n"), ". " in text) == (2, 1, False)
    assert all(name in text for name in ("EEGLAB", "EDF", "Curry", "XDF", "table"))


@pytest.mark.parametrize("name", FILES)
def test_damage_is_told_without_any_librarys_words(tmp_path, name):
    whole, rng, messages = FILES[name], np.random.default_rng(0), []
    cuts = [whole[:size] for size in (0, 9, 300, len(whole) // 2, len(whole) - 3)]
    for content in [*cuts, *(whole[:at] + rng.bytes(40) + whole[at + 40 :] for at in (30, 400))]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                load(tmp_path / name, content)
            except InputError as error:
                messages.append(str(error).removeprefix(str(tmp_path)))
        messages += [str(warning.message) for warning in caught]
    assert len(messages) >= 3 and not list(filter(CODE.search, messages))
