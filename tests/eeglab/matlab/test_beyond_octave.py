"""Functions that Octave 7 lacks or computes otherwise than MATLAB, and those that use files."""

import numpy as np
import pytest

from effint.eeglab.script.translation import translate
from effint.errors import InputError


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def y_of(source):
    variables = {}
    exec(translate(source).python, variables)
    return variables["y"]


def test_fir1_is_a_windowed_sinc_of_unit_gain():
    taps = np.sinc(0.3 * np.arange(-3, 4)) * np.hamming(7)
    np.testing.assert_allclose(y_of("y = fir1(6, 0.3);"), taps / taps.sum())
    high = y_of("y = fir1(5, 0.3, 'high');")
    assert len(high) == 7
    assert abs(high @ (-1) ** np.arange(7)) == pytest.approx(1)


def test_pwelch_takes_eight_windows_by_default():
    signal = "x = sin((1:900) .^ 1.5);"
    np.testing.assert_allclose(
        y_of(f"{signal} y = pwelch(x, [], [], [], 50);"),
        y_of(f"{signal} y = pwelch(x, hamming(200), 100, 256, 50);"),
    )


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("y = histcounts([0 1 1.5 2 5 NaN], [1 2 5]);", [2, 2]),
        ("y = corr([1 2 30]', [1 9 8]', 'Type', 'Spearman');", 0.5),
        ("[~, ~, ~, s] = ttest([1 NaN 3]); y = [s.tstat s.df];", [2, 1]),
        ("csvwrite('t.csv', [1 2; 3 4]); y = load('t.csv');", [[1, 2], [3, 4]]),
        ("csvwrite('t.csv', [1 2; 3 4]); y = csvread('t.csv', 1, 1);", 4),
        ("a = 1; b = 2; save('t', 'a', 'b'); y = numel(fieldnames(load('t', 'b')));", 1),
        (
            r"dlmwrite('t.txt', [pi 2], 'delimiter', '\t', 'precision', 7);"
            r"dlmwrite('t.txt', [pi 4], '-append', 'delimiter', '\t'); y = dlmread('t.txt');",
            [[3.141593, 2], [3.1416, 4]],
        ),
    ],
)
def test_known_values(source, expected):
    np.testing.assert_allclose(y_of(source), expected, rtol=1e-12)


def test_text_files_of_numbers(tmp_path):
    (tmp_path / "t.csv").write_bytes(b"\xef\xbb\xbfrt,correct\r\n0.5,\r\n,1\r\n\r\n")
    np.testing.assert_array_equal(y_of("y = csvread('t.csv', 1, 0);"), [[0.5, 0], [0, 1]])
    with pytest.raises(InputError, match=r"more than numbers.*rt"):
        y_of("y = csvread('t.csv');")
    (tmp_path / "t.txt").write_text("% times\n1 2\n3\n")
    with pytest.raises(InputError, match="differ in their count"):
        y_of("y = load('t.txt');")


@pytest.mark.parametrize(
    "source",
    [
        "y = eig([1 2; 3 4]);",
        "y = filter(1, [1 2], [1 2], 3);",
        "y = histcounts([1 2 3], 2);",
        "y = ttest([1 2 3], 0, 0.01);",
        "[~, y] = corr([1 2 30]', [1 9 8]', 'Type', 'Spearman');",
    ],
)
def test_other_forms_are_refused(source):
    with pytest.raises(NotImplementedError, match="does not support"):
        y_of(source)
