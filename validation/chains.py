"""Do the chains of extrema tell open eyes (Bonn A) from closed ones (B), as alpha power does?

python -m validation.chains
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pywt
from scipy.signal import welch
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.cli import main as command_line
from effint.companions import extrema
from effint.companions.extrema.points import SUPPORT
from effint.timefreq.continuous import transform_blocks
from validation.common import DATA, SAMPLE, best_time, print_table

_RATE = 173.61  # Hz, of every Bonn file
_ALPHA, _ALL = (8.0, 13.0), (1.0, 40.0)  # Hz: the textbook band, and the one Bonn's authors kept
_FOLDS = 10
_RESAMPLES = 1000  # enough for the second digit of an interval
_SPLITS = 40  # of one set into halves, which then differ by chance alone
_LEVEL = 0.05


@cache
def _files(data: Path) -> tuple[FloatArray, list[extrema.Chains], BoolArray]:
    """The signals, their chains, and whether the eyes were closed."""
    paths = sorted(data.glob("bonn/[AB]_*/*"))
    signals = np.array([np.loadtxt(path) for path in paths])
    closed = np.array([path.parent.name.startswith("B") for path in paths])
    return signals, [extrema.trace_chains(signal, _RATE) for signal in signals], closed


def _predicted(features: pd.DataFrame, closed: BoolArray) -> FloatArray:
    """Each file's log-odds, from a logistic regression that was fitted to the other folds."""
    model = make_pipeline(StandardScaler(), LogisticRegression())
    folds = StratifiedKFold(_FOLDS, shuffle=True, random_state=0)
    return cross_val_predict(model, features, closed, cv=folds, method="decision_function")


@cache
def areas_under_curve(data: Path) -> dict[str, tuple[float, float, float]]:
    """For each measure, its AUC and the ends of the 95% bootstrap interval over files."""
    signals, chains, closed = _files(data)
    freqs, powers = welch(signals, _RATE, nperseg=round(2 * _RATE))
    alpha, total = (powers[:, (freqs >= a) & (freqs <= b)].sum(axis=1) for a, b in (_ALPHA, _ALL))
    whole, in_alpha = (
        pd.DataFrame([own.statistics(band) for own in chains]) for band in (None, _ALPHA)
    )
    measures = {
        "chains: all statistics at 8–13 Hz": _predicted(in_alpha, closed),
        "chains: the paper's types, at all frequencies": _predicted(
            whole.filter(regex="^(maximum|minimum|area)_"), closed
        ),
        "chains: `mean_duration` at 8–13 Hz, nothing fitted": in_alpha["mean_duration"].to_numpy(),
        "alpha power": alpha,
        "alpha's share of the power": alpha / total,
    }
    draws = np.random.default_rng(0).integers(len(closed), size=(_RESAMPLES, len(closed)))
    areas = {}
    for name, values in measures.items():
        again = [np.mean(values[d][closed[d], None] > values[d][~closed[d]]) for d in draws]
        low, high = np.percentile(again, (2.5, 97.5))
        areas[name] = roc_auc_score(closed, values), low, high
    return areas


def false_alarms(data: Path) -> float:
    """How often the paper's χ² of the maxima's cross-types parts two random halves of one set."""
    (_, chains, closed), rng, pvalues = _files(data), np.random.default_rng(0), []
    for split in range(_SPLITS):
        halves = np.array_split(rng.permutation(np.flatnonzero(closed == split % 2)), 2)
        first, second = ([chains[file] for file in half] for half in halves)
        table = extrema.compare_conditions(first, second).set_index(["of", "types"])
        pvalues.append(table["pvalue"]["maximum", "cross_type"])
    return float(np.mean(np.less(pvalues, _LEVEL)))


def transform_rows() -> Iterator[list[object]]:
    """The paper's two sinusoids, which have no areas, by our transform and by PyWavelets'."""
    samples = np.arange(2000)
    signal = np.sin(samples / 10) + np.sin(samples / 25)
    transforms: dict[str, Callable[..., object]] = {"effint": transform_blocks}
    transforms |= {
        f"`pywt.cwt`, precision={bits}": partial(_pywavelets, bits) for bits in (12, 16, 20)
    }
    for name, transform in transforms.items():
        with patch("effint.companions.extrema.points.transform_blocks", transform):
            found = extrema.trace_chains(signal, 1)
        yield [name, len(found.chains), len(found.areas)]


def _pywavelets(
    precision: int, signal: FloatArray, wavelets: Sequence[ComplexArray]
) -> Iterator[tuple[int, ComplexArray]]:
    scales = np.round([len(wavelet) / (2 * SUPPORT) for wavelet in wavelets])
    rows = pywt.cwt(signal, scales, f"cmor2-{3 / np.pi}", method="fft", precision=precision)[0]
    yield 0, rows / np.sqrt(scales)[:, None]


def summary_rows(data: Path) -> Iterator[list[str]]:
    """Yield the method, what it was tried on, its figure and its peer's."""
    ours, papers, _, alpha, _ = (area for area, *_ in areas_under_curve(data).values())
    figures = f"AUC {ours:.2f}; the paper's types {papers:.2f}", f"alpha power {alpha:.2f}"
    yield ["`extrema`", "Bonn A against B", *figures]


def main() -> None:
    """Print the tables."""
    print_table(("transform", "chains", "areas"), transform_rows())
    minute = np.random.default_rng(0).normal(size=30_000)
    print(f"\nA minute at 500 Hz: {best_time(lambda: extrema.trace_chains(minute, 500)):.2f} s.")
    if not (DATA / "bonn").is_dir():
        sys.exit("Set EFFINT_DATA to a folder that has bonn.")
    areas = areas_under_curve(DATA).items()
    rows = ((name, f"{area:.2f}", f"{low:.2f}–{high:.2f}") for name, (area, low, high) in areas)
    print_table(("measure", "AUC", "95% interval"), rows)
    print(f"\nχ² gives p < {_LEVEL} for {false_alarms(DATA):.0%} of {_SPLITS} halvings of one set.")
    command_line(["chains", str(SAMPLE), "--events", "square", "--channels", "O1", "Oz", "O2"])


if __name__ == "__main__":
    main()
