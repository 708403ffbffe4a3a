"""Bonn's seizures joined into its other EEG at known times, and the detector's two constants.

python -m validation.seizures
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import find_objects, label, uniform_filter1d
from sklearn.metrics import roc_auc_score

from effint._support.numbers import FloatArray
from effint.companions.spectral_entropy import detect_seizures, locate_pattern
from effint.companions.spectral_entropy.seizures import SHORTEST, Evidence
from validation.bonn import BONN_RATE, FOLDS, read_bonn
from validation.common import DATA, NO_DATA, SAMPLE, print_table
from validation.healthy import healthy_recordings

# The backgrounds' set, the leads, and whether every piece is scaled to the same SD.
GROUPS = {
    "in A": ("A", 1, False),
    "in B": ("B", 1, False),
    "in D": ("D", 1, False),
    "4 leads, in D": ("D", 4, False),
    "same SD, in A": ("A", 1, True),
    "same SD, in D": ("D", 1, True),
}
_TOLERANCE = 2.0  # seconds
_LENGTHS = (10, 23.5)  # seconds of a seizure: from the clinical limit to a whole file
_BAND = (1, 40)  # Hz, for the paper's criteria
_THRESHOLDS = list(product((2.5, 3, 4, 5, 6), (0.5, 0.55, 0.6, 0.7, 0.8)))
_LINE_LEVELS = (1.5, 2, 2.5, 3, 4, 5)  # times the background's


class Case(NamedTuple):
    """Four files of other EEG with a seizure in their midst, from ``start`` to ``stop``."""

    group: str
    fold: int
    data: FloatArray
    start: float
    stop: float


def joined_cases(groups: Sequence[str] = tuple(GROUPS), data: Path = DATA) -> Iterator[Case]:
    """Each seizure once in each group. A case takes all of its files from one fold."""
    bonn, rng = read_bonn(data), np.random.default_rng(2026)
    for group, fold in product(groups, range(FOLDS)):
        key, leads, scaled = GROUPS[group]
        others, seizures = (np.array(bonn[name][fold::FOLDS]) for name in (key, "E"))
        for number in range(len(seizures)):
            cut, length = rng.integers(others.shape[1] // 2), rng.uniform(*_LENGTHS)
            files = others[rng.choice(len(others), (4, leads), replace=False)]
            seizure = np.roll(seizures, -number, axis=0)[:leads, : round(length * BONN_RATE)]
            pieces = [files[0, :, cut:], files[1], seizure, files[2], files[3]]
            pieces = [own - own.mean(axis=1, keepdims=True) for own in pieces]
            if scaled:
                pieces = [own / own.std(axis=1, keepdims=True) for own in pieces]
            start = (2 * others.shape[1] - cut) / BONN_RATE
            yield Case(group, fold, np.hstack(pieces), start, start + length)


def tally(case: Case, spans: FloatArray) -> list[float]:
    """Whether the seizure is found, its onset and its end are right, and the false alarms."""
    own = spans[(spans[:, 0] < case.stop) & (spans[:, 1] > case.start)]
    errors = np.abs([own[0, 0] - case.start, own[-1, 1] - case.stop]) if len(own) else [np.inf] * 2
    return [len(own) > 0, *np.less_equal(errors, _TOLERANCE), len(spans) - len(own)]


def _ours(case: Case) -> list[FloatArray]:
    evidence = Evidence(case.data, BONN_RATE)
    return [evidence.seizures(*pair).to_numpy()[:, :2] for pair in _THRESHOLDS]


def _line_length(case: Case) -> list[FloatArray]:
    """Over 2 s, against its 30th percentile, with the detector's shortest duration."""
    lengths = uniform_filter1d(np.abs(np.diff(case.data)), round(2 * BONN_RATE))
    ratios, each = (lengths / np.quantile(lengths, 0.3, axis=1, keepdims=True)).mean(axis=0), []
    for level in _LINE_LEVELS:
        runs = [(own.start, own.stop) for (own,) in find_objects(label(ratios > level)[0])]
        spans = np.reshape(runs, (-1, 2)) / BONN_RATE
        each.append(spans[spans[:, 1] - spans[:, 0] >= SHORTEST])
    return each


def _pattern(case: Case, rule: str) -> list[FloatArray]:
    pattern = locate_pattern(case.data, BONN_RATE, _BAND, rule=rule)
    return [np.array([[pattern.start, pattern.stop]])]


def _rows(
    name: str, cases: list[Case], detect: Callable[[Case], list[FloatArray]], grid: Sequence[object]
) -> Iterator[list[str]]:
    """Each fold is scored with the entry that has most onsets less false alarms on the other."""
    tallies = np.array([[tally(case, spans) for spans in detect(case)] for case in cases], float)
    merits = tallies[..., 1] - tallies[..., 3]
    groups, folds = np.array([case.group for case in cases]), np.array([c.fold for c in cases])
    chosen = np.array([merits[folds != fold].sum(axis=0).argmax() for fold in range(FOLDS)])
    held_out = tallies[np.arange(len(cases)), chosen[folds]]
    free = np.array([c.data.shape[1] / BONN_RATE - (c.stop - c.start) for c in cases]) / 3600
    best = grid[merits.sum(axis=0).argmax()]
    for group in dict.fromkeys(groups):
        own = held_out[groups == group]
        shares = (f"{share:.0%}" for share in own[:, :3].mean(axis=0))
        yield [name, group, *shares, f"{own[:, 3].sum() / free[groups == group].sum():.1f}", best]


def _joined_rows(data: Path = DATA) -> Iterator[list[str]]:
    cases = list(joined_cases(data=data))
    yield from _rows("`detect_seizures`", cases, _ours, _THRESHOLDS)
    yield from _rows("line length", cases, _line_length, _LINE_LEVELS)
    several = [case for case in cases if len(case.data) > 1]
    for rule in ("pooled", "paper"):
        yield from _rows(f"`locate_pattern`, {rule}", several, partial(_pattern, rule=rule), "–")


def _file_rows() -> Iterator[list[str]]:
    """Each file alone, so that a seizure has no background."""
    measures: dict[str, Callable[[FloatArray], float]] = {
        "`detect_seizures`": lambda x: max(detect_seizures(x, BONN_RATE)["score"], default=0),
        "line length": lambda x: np.abs(np.diff(x)).mean(),
    }
    for name, measure in measures.items():
        values = {key: list(map(measure, own)) for key, own in read_bonn().items()}
        rivals = values["A"] + values["B"], values["D"]
        areas = (
            roc_auc_score([0] * len(own) + [1] * len(values["E"]), own + values["E"])
            for own in rivals
        )
        yield [name, *(f"{area:.2f}" for area in areas)]


def _healthy_rows() -> Iterator[list[object]]:
    for name, recordings in healthy_recordings():
        minutes = sum(data.shape[1] / rate / 60 for data, rate in recordings)
        alarms = sum(len(detect_seizures(*own)) for own in recordings)
        yield [name, len(recordings[0][0]), f"{minutes:.0f}", alarms]


def summary_rows(data: Path) -> Iterator[list[str]]:
    """For `validation.companion_summary`."""
    rows = list(_joined_rows(data))
    for group in GROUPS:
        ours, *peers = (row for row in rows if row[1] == group)
        tried = f"Bonn seizures ({group}), onsets within 2 s"
        beside = "; ".join(f"{row[0]}: {row[3]}" for row in peers)
        yield ["`spectral_entropy.detect_seizures`", tried, ours[3], beside]


def main() -> None:
    """Print the tables."""
    if not (read_bonn() and SAMPLE.exists()):
        print(NO_DATA)
        return
    head = ("method", "seizures", "found", "onset in 2 s", "end in 2 s", "false an hour")
    print_table((*head, "chosen on all"), _joined_rows())
    print_table(("AUC of E", "against A and B", "against D"), _file_rows())
    print_table(("recording", "channels", "minutes", "false seizures"), _healthy_rows())


if __name__ == "__main__":
    main()
