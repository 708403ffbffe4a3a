"""Discharges: false ones in healthy people, the Bonn files' labels, and planted complexes.

python -m validation.discharges
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import find_peaks
from sklearn.metrics import roc_auc_score

import effint
from effint._support.numbers import FloatArray, IntArray
from effint.companions import bumps
from effint.companions.bumps.complexes import choose_complexes, weigh_complexes
from effint.companions.bumps.discharges import WORKING_RATE, join_discharges
from effint.companions.bumps.runs import Runs
from effint.companions.traces import working_trace
from validation.bonn import BONN_RATE, FOLDS, read_bonn
from validation.common import DATA, NO_DATA, SAMPLE, f1_score, print_table
from validation.healthy import healthy_recordings
from validation.signals import match_events, plant_discharges

Detector = Callable[[FloatArray, float], pd.DataFrame]
_SIZES = (3, 4, 6, 10)  # SDs of the background
_HEAD = ("discharges", "false, sample", "false, A and B", "AUC D", "AUC E", "AUC both")
_TOLERANCE = 0.15  # seconds
_ALONE, _IN_COMPANY, _LOCKINGS = (5.7, 6.0, 6.3), (4.2, 4.5, 4.8), (0.4, 0.45, 0.5)
_LEAST_F1 = (0.53, 0.83)  # at 3 and 4 SD; no false discharge is saved by falling below these


class Case(NamedTuple):
    """A signal. Those planted in have the size as their group, and the complexes' times."""

    group: str
    fold: int
    signal: FloatArray
    rate: float
    times: FloatArray = np.empty(0)


def _cases(data: Path = DATA) -> list[Case]:
    bonn, sample = read_bonn(data), effint.load_recording(data / SAMPLE.relative_to(DATA))
    cases = [
        Case(key, number % FOLDS, signal, BONN_RATE)
        for key, own in bonn.items()
        for number, signal in enumerate(own)
    ]
    # Its channels share their artefacts, so its folds are halves in time.
    for fold, part in enumerate(np.array_split(np.asarray(sample.data), FOLDS, axis=1)):
        cases += [Case("sample", fold, channel, sample.srate) for channel in part]
    for size in _SIZES:
        rng = np.random.default_rng(2026)
        for number, own in enumerate(bonn["A"] + bonn["B"]):
            signal, times, _ = plant_discharges(own, BONN_RATE, size, rng)
            cases.append(Case(str(size), number % FOLDS, signal, BONN_RATE, times))
    for number, own in enumerate(bonn["A"] + bonn["B"]):
        signal, times, _ = plant_discharges(own, BONN_RATE, 6, rng)
        first = np.arange(len(own)) < (times[1] - 0.5) * BONN_RATE
        lone = np.where(first, signal, own)
        cases.append(Case("lone", number % FOLDS, lone, BONN_RATE, times[:1]))
    return cases


def _tally(case: Case, found: pd.DataFrame) -> list[int]:
    """Hits, claims and planted complexes."""
    hits = match_events(case.times, found["time"].to_numpy(), _TOLERANCE)[0]
    return [len(hits), len(found), len(case.times)]


class Scores:
    """Sums up the cases' tallies."""

    def __init__(self, cases: list[Case]) -> None:
        self.groups = np.array([case.group for case in cases])
        self.folds = np.array([case.fold for case in cases])
        self.tens = np.array([len(case.signal) / case.rate / 600 for case in cases])

    def false_rates(self, tallies: IntArray, among: np.ndarray | bool = True) -> list[float]:
        """In 10 minutes of one channel: the sample, and A with B."""
        chosen = (among & np.isin(self.groups, own) for own in (["sample"], ["A", "B"]))
        return [tallies[own, 1].sum() / self.tens[own].sum() for own in chosen]

    def planted(self, tallies: IntArray, among: np.ndarray | bool = True) -> list[float]:
        """F1 at each size, and for lone complexes."""
        chosen = (among & (self.groups == str(size)) for size in (*_SIZES, "lone"))
        return [f1_score(*tallies[own].sum(axis=0)) for own in chosen]

    def areas(self, values: np.ndarray) -> list[float]:
        """The AUC of D, of E and of both against A and B."""
        healthy = np.isin(self.groups, ["A", "B"])
        chosen = (healthy | np.isin(self.groups, list(ill)) for ill in ("D", "E", "DE"))
        return [roc_auc_score(~healthy[own], values[own]) for own in chosen]

    def untouched(self, tallies: IntArray) -> list[str]:
        """A method's false discharges, and the AUCs of its counts."""
        rates = (f"{rate:.1f}" for rate in self.false_rates(tallies))
        return [*rates, *(f"{area:.2f}" for area in self.areas(tallies[:, 1]))]

    def row(self, name: str, tallies: IntArray) -> list[str]:
        """Those figures, and the planted ones."""
        return [name, *self.untouched(tallies), *(f"{f1:.2f}" for f1 in self.planted(tallies))]


def _tuned_rows(cases: list[Case], scores: Scores) -> Iterator[list[str]]:
    """Choose the fewest false discharges that keep `_LEAST_F1`: on the other fold, and on all."""
    grid, each = list(product(_ALONE, _IN_COMPANY, _LOCKINGS)), []
    for case in cases:
        trace = working_trace("signal", case.signal, case.rate, WORKING_RATE)
        fits, runs = weigh_complexes(trace, None), Runs(trace)
        singles = {pair: choose_complexes(fits, *pair) for pair in product(_ALONE, _IN_COMPANY)}
        cycles = {locking: runs.complexes(locking) for locking in _LOCKINGS}
        joined = (
            join_discharges(singles[a, b], cycles[c]) if len(cycles[c]) else singles[a, b]
            for a, b, c in grid
        )
        each.append([_tally(case, found) for found in joined])
    tallies = np.array(each).transpose(1, 0, 2)

    def choose(among: np.ndarray) -> int:
        seizures = among & (scores.groups == "E")
        merits = [
            (
                np.subtract(scores.planted(own, among)[:2], _LEAST_F1).clip(max=0).sum(),
                -sum(scores.false_rates(own, among)),
                np.mean(own[seizures, 1] > 0),
                number,  # the strictest of equals
            )
            for number, own in enumerate(tallies)
        ]
        return max(merits)[-1]

    held_out = np.array([choose(scores.folds != fold) for fold in range(FOLDS)])[scores.folds]
    yield scores.row("default, constants held out", tallies[held_out, np.arange(len(cases))])
    best = choose(scores.folds >= 0)
    yield scores.row(f"default, chosen on all: {grid[best]}", tallies[best])


def amplitude_peaks(signal: FloatArray, rate: float, level: float = 4) -> pd.DataFrame:
    """Peaks beyond so many robust SDs."""
    sizes = np.abs(signal - np.median(signal))
    peaks = find_peaks(sizes, level * np.median(sizes) / 0.6745, distance=round(rate))[0]
    return pd.DataFrame({"time": peaks / rate, "kind": ""})


def _rows(cases: list[Case]) -> Iterator[list[str]]:
    yield from _tuned_rows(cases, Scores(cases))
    cases = [case for case in cases if not len(case.times)]
    scores = Scores(cases)
    peers: dict[str, Detector] = {
        "published bumps": partial(bumps.detect_discharges, templates=bumps.PUBLISHED_TEMPLATES),
        "amplitude, 4 SD": amplitude_peaks,
    }
    for name, detect in peers.items():
        tallies = [_tally(case, detect(case.signal, case.rate)) for case in cases]
        yield [name, *scores.untouched(np.array(tallies))]
    lengths = np.array([np.abs(np.diff(case.signal)).mean() for case in cases])
    deviations = np.array([case.signal.std() for case in cases])
    for name, values in (("line length", lengths), ("SD", deviations)):
        yield [name, "", "", *(f"{area:.2f}" for area in scores.areas(values))]


def _healthy_rows() -> Iterator[list[str]]:
    """Whole recordings with their artefacts, as the detector is shipped."""
    for name, recordings in healthy_recordings():
        signals = [(channel, rate) for data, rate in recordings for channel in data]
        minutes = np.array([len(signal) / rate / 60 for signal, rate in signals])
        counts = np.array([len(bumps.detect_discharges(*own)) for own in signals])
        rates = 10 * counts.sum() / minutes.sum(), 10 * np.max(counts / minutes)
        yield [name, f"{minutes.sum():.0f}", *(f"{rate:.1f}" for rate in rates)]


def summary_rows(data: Path) -> Iterator[list[str]]:
    """For `validation.companion_summary`."""
    ours, _, *peers = _rows(_cases(data))
    trials = (
        "EEGLAB's sample, false in 10 minutes of a channel",
        "Bonn A and B, the same",
        *(f"Bonn {ill} against A and B, AUC" for ill in ("D", "E", "D and E")),
    )
    for column, tried in enumerate(trials, 1):
        beside = "; ".join(f"{row[0]}: {row[column]}" for row in peers if row[column])
        yield ["`bumps.detect_discharges`", tried, ours[column], beside]


def main() -> None:
    """Print the tables."""
    if not (read_bonn() and SAMPLE.exists()):
        print(NO_DATA)
        return
    planted = [*(f"F1, {size} SD" for size in _SIZES), "F1, lone"]
    print_table([*_HEAD, *planted], _rows(_cases()))
    print_table(("recording", "minutes", "in 10 minutes", "worst channel"), _healthy_rows())


if __name__ == "__main__":
    main()
