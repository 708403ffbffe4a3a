"""Spindles against the experts' marks in DREAMS, and the choice of the detector's two constants.

python -m validation.spindles
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.io import loadmat
from scipy.ndimage import label, uniform_filter1d
from scipy.signal import butter, sosfiltfilt

from effint._support.numbers import FloatArray, IntArray
from effint.companions import bumps
from effint.companions.bumps.spindles import SIGMA, find_spindles
from validation.common import DATA, NO_DATA, f1_score, print_table

Detector = Callable[[FloatArray, float], FloatArray]  # returns each spindle's middle in seconds
_SLACK = 0.25  # seconds by which a middle may miss a mark
_THRESHOLDS, _SHARES = (4, 5, 6, 7, 8, 9, 11), (0, 0.1, 0.2, 0.3)
_RMS_LEVELS = (1.5, 1.75, 2, 2.25, 2.5, 3)  # times the median
_YASA_SHARES = (0.1, 0.15, 0.2)


class Sleeper(NamedTuple):
    """A recording, and the (start, stop) of what either expert marked."""

    signal: FloatArray
    rate: float
    marks: FloatArray


def read_sleepers(data: Path = DATA) -> list[Sleeper]:
    """Every DREAMS record at hand."""
    sleepers = []
    for path in sorted(data.glob("dreams/*.mat")):
        record = loadmat(path, simplify_cells=True)
        rows = np.vstack([np.reshape(record.get(key, []), (-1, 2)) for key in ("v_sc1", "v_sc2")])
        starts, durations = rows[np.argsort(rows[:, 0])].T
        reached = np.maximum.accumulate(starts + durations)
        apart = starts[1:] > reached[:-1]
        marks = np.column_stack([starts[np.append(True, apart)], reached[np.append(apart, True)]])
        sleepers.append(Sleeper(record["X"], float(record["Fs"]), marks))
    return sleepers


def count(detect: Detector, sleepers: list[Sleeper]) -> IntArray:
    """For each sleeper: the marks that were found, the spindles claimed, and the marks."""
    rows = []
    for signal, rate, marks in sleepers:
        times = np.asarray(detect(signal, rate))[:, None]
        inside = (times > marks[:, 0] - _SLACK) & (times < marks[:, 1] + _SLACK)
        rows.append((len(set(inside.argmax(axis=1)[inside.any(axis=1)])), len(times), len(marks)))
    return np.array(rows)


def _ours(signal: FloatArray, rate: float, threshold: float, share: float) -> FloatArray:
    return find_spindles(signal, rate, threshold=threshold, share=share)["time"].to_numpy()


def _templates(signal: FloatArray, rate: float) -> FloatArray:
    return bumps.detect_spindles(signal, rate, templates=bumps.SPINDLE_TEMPLATES)["time"].to_numpy()


def _band_rms(signal: FloatArray, rate: float, level: float) -> FloatArray:
    sigma = sosfiltfilt(butter(4, SIGMA, "band", fs=rate, output="sos"), signal)
    power = uniform_filter1d(sigma**2, round(0.3 * rate))
    runs = label(power > level**2 * np.median(power))[0]
    lengths, sums = np.bincount(runs)[1:], np.bincount(runs, np.arange(len(runs)))[1:]
    return (sums / lengths / rate)[(lengths >= 0.5 * rate) & (lengths <= 3 * rate)]


def _yasa(signal: FloatArray, rate: float, **options: object) -> FloatArray:
    import yasa

    broad = (1, min(30, rate / 2 - 2))  # its filter must fit under the Nyquist frequency
    found = yasa.spindles_detect(signal, rate, freq_broad=broad, verbose="error", **options)
    return found.summary()[["Start", "End"]].mean(axis=1).to_numpy() if found else np.empty(0)


def _row(name: str, grid: dict[str, Detector], sleepers: list[Sleeper]) -> list[str]:
    """Each sleeper is scored with the entry of the grid that does best on the others."""
    counts = np.array([count(detect, sleepers) for detect in grid.values()])
    totals = counts.sum(axis=1)
    held_out = [
        own[np.argmax([f1_score(*others) for others in totals - own])]
        for own in counts.transpose(1, 0, 2)
    ]
    hits, claimed, marked = np.sum(held_out, axis=0)
    best = list(grid)[int(np.argmax([f1_score(*total) for total in totals]))]
    start = time.process_time()
    count(grid[best], sleepers)
    return [
        name,
        *(f"{x:.2f}" for x in (f1_score(hits, claimed, marked), hits / claimed, hits / marked)),
        " ".join(f"{f1_score(*own):.2f}" for own in held_out),
        f"{time.process_time() - start:.2f}",
        best,
    ]


def _rows(sleepers: list[Sleeper]) -> Iterator[list[str]]:
    grids: dict[str, dict[str, Detector]] = {
        "sigma rows (default)": {
            f"power {power}, share {share}": partial(_ours, threshold=power, share=share)
            for power, share in product(_THRESHOLDS, _SHARES)
        },
        "bump templates": {"–": _templates},
        "band RMS": {f"{x} × the median": partial(_band_rms, level=x) for x in _RMS_LEVELS},
    }
    if find_spec("yasa"):
        grids["YASA, its defaults"] = {"–": _yasa}
        grids["YASA, 11–16 Hz"] = {
            f"share {x}": partial(_yasa, freq_sp=SIGMA, thresh={"rel_pow": x}) for x in _YASA_SHARES
        }
    else:
        yield ["YASA is not installed"]
    for name, grid in grids.items():
        yield _row(name, grid, sleepers)


def summary_rows(data: Path) -> Iterator[list[str]]:
    """For `validation.companion_summary`."""
    ours, *peers = (row for row in _rows(read_sleepers(data)) if len(row) > 1)
    for tried, column in (("DREAMS, F1, each sleeper held out", 1), ("the same, CPU s", 5)):
        beside = "; ".join(f"{row[0]}: {row[column]}" for row in peers)
        yield ["`bumps.detect_spindles`", tried, ours[column], beside]


def main() -> None:
    """Print the table."""
    if not (sleepers := read_sleepers()):
        print(NO_DATA)
        return
    head = ("spindles", "F1", "precision", "recall", "each sleeper", "CPU s", "chosen on all")
    print_table(head, _rows(sleepers))


if __name__ == "__main__":
    main()
