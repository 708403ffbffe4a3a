"""Discharges: false ones in healthy people, the Bonn files' labels, and planted complexes.

python -m validation.discharges
"""

from collections.abc import Callable, Iterator
from itertools import product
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
from validation.bonn import BONN_RATE, read_bonn
from validation.common import DATA, NO_DATA, SAMPLE, f1_score, print_table
from validation.signals import DISCHARGES, match_events, plant_discharges
from validation.spindles import read_sleepers

Detector = Callable[[FloatArray, float], pd.DataFrame]
_SIZES = (3, 4, 6, 10)  # SDs of the background
_TOLERANCE = 0.15  # seconds
_ALONE, _IN_COMPANY, _LOCKINGS = (5.4, 5.7, 6.0), (3.9, 4.2, 4.5), (0.4, 0.45, 0.5)
_ALLOWED = 0.75  # false discharges in 10 minutes while choosing, to leave a margin under 1
_FOLDS = 2


class Case(NamedTuple):
    """A signal. Those planted in have the size as their group, and the complexes' times."""

    group: str
    fold: int
    signal: FloatArray
    rate: float
    times: FloatArray = np.empty(0)
    kinds: np.ndarray = np.empty(0, str)


def _cases() -> list[Case]:
    bonn, sample = read_bonn(), effint.load_recording(SAMPLE)
    cases = [
        Case(key, number % _FOLDS, signal, BONN_RATE)
        for key, own in bonn.items()
        for number, signal in enumerate(own)
    ]
    # Its channels share their artefacts, so its folds are halves in time.
    for fold, part in enumerate(np.array_split(np.asarray(sample.data), _FOLDS, axis=1)):
        cases += [Case("sample", fold, channel, sample.srate) for channel in part]
    for size in _SIZES:
        rng = np.random.default_rng(2026)
        for number, own in enumerate(bonn["A"] + bonn["B"]):
            signal, times, kinds = plant_discharges(own, BONN_RATE, size, rng)
            cases.append(Case(str(size), number % _FOLDS, signal, BONN_RATE, times, kinds))
    for number, own in enumerate(bonn["A"] + bonn["B"]):
        signal, times, kinds = plant_discharges(own, BONN_RATE, 6, rng)
        first = np.arange(len(own)) < (times[1] - 0.5) * BONN_RATE
        lone = np.where(first, signal, own)
        cases.append(Case("lone", number % _FOLDS, lone, BONN_RATE, times[:1], kinds[:1]))
    return cases


def _tally(case: Case, found: pd.DataFrame) -> list[int]:
    """Hits, claims, planted complexes, and hits of the right kind."""
    true, own = match_events(case.times, found["time"].to_numpy(), _TOLERANCE)
    right = sum(case.kinds[true] == found["kind"].to_numpy()[own])
    return [len(true), len(found), len(case.times), right]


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
        return [f1_score(*tallies[own, :3].sum(axis=0)) for own in chosen]

    def areas(self, values: np.ndarray) -> list[float]:
        """The AUC of D, of E and of both against A and B."""
        healthy = np.isin(self.groups, ["A", "B"])
        chosen = (healthy | np.isin(self.groups, list(ill)) for ill in ("D", "E", "DE"))
        return [roc_auc_score(~healthy[own], values[own]) for own in chosen]

    def row(self, name: str, tallies: IntArray) -> list[str]:
        """All of a method's figures."""
        hits, *_, right = tallies[self.groups == "6"].sum(axis=0)
        shares = [*self.areas(tallies[:, 1]), *self.planted(tallies), right / max(hits, 1)]
        rates = (f"{rate:.1f}" for rate in self.false_rates(tallies))
        return [name, *rates, *(f"{share:.2f}" for share in shares)]


def _tuned_rows(cases: list[Case], scores: Scores) -> Iterator[list[str]]:
    """Choose what finds most while false discharges stay rare: on the other fold, and on all."""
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
        merits = [
            np.mean(scores.planted(own, among))
            + np.mean(own[among & (scores.groups == "E"), 1] > 0)
            - 100 * max(max(scores.false_rates(own, among)) - _ALLOWED, 0)
            for own in tallies
        ]
        return len(grid) - 1 - int(np.argmax(merits[::-1]))  # the strictest of equals

    held_out = np.array([choose(scores.folds != fold) for fold in range(_FOLDS)])[scores.folds]
    yield scores.row("default, constants held out", tallies[held_out, np.arange(len(cases))])
    best = choose(scores.folds >= 0)
    yield scores.row(f"default, chosen on all: {grid[best]}", tallies[best])


def _amplitude(signal: FloatArray, rate: float) -> pd.DataFrame:
    """Peaks beyond 4 robust SDs."""
    sizes = np.abs(signal - np.median(signal))
    peaks = find_peaks(sizes, 4 * np.median(sizes) / 0.6745, distance=round(rate))[0]
    return pd.DataFrame({"time": peaks / rate, "kind": ""})


def _rows(cases: list[Case]) -> Iterator[list[str]]:
    scores = Scores(cases)
    yield from _tuned_rows(cases, scores)
    background = np.concatenate([case.signal / case.signal.std() for case in cases[:8]])
    signal, times, kinds = plant_discharges(background, BONN_RATE, 6, np.random.default_rng(1))
    model = bumps.fit_bumps(signal, BONN_RATE)
    learned = [bumps.learn_template(model, times[kinds == kind], kind) for kind in DISCHARGES]
    tallies = []
    for case in cases:
        model = bumps.fit_bumps(case.signal, case.rate)
        found = [bumps.match_templates(model, own) for own in (bumps.PUBLISHED_TEMPLATES, learned)]
        tallies.append([_tally(case, own) for own in (*found, _amplitude(case.signal, case.rate))])
    names = ("the paper's bumps", "learned bumps", "peaks over 4 SD")
    yield from map(scores.row, names, np.array(tallies).transpose(1, 0, 2))
    lengths = np.array([np.abs(np.diff(case.signal)).mean() for case in cases])
    deviations = np.array([case.signal.std() for case in cases])
    for name, values in (("line length", lengths), ("SD", deviations)):
        yield [name, "", "", *(f"{area:.2f}" for area in scores.areas(values))]


def _healthy_rows() -> Iterator[list[str]]:
    """Whole recordings with their artefacts, as the detector is shipped."""
    sample = effint.load_recording(SAMPLE)
    sets = {
        "EEGLAB's sample": [(channel, sample.srate) for channel in sample.data],
        "DREAMS": [(sleeper.signal, sleeper.rate) for sleeper in read_sleepers()],
    }
    for path in sorted(DATA.glob("timing/*.npz")):
        with np.load(path) as saved:
            sets[path.stem] = [(channel, float(saved["sfreq"])) for channel in saved["data"][:8]]
    for name, signals in sets.items():
        minutes = np.array([len(signal) / rate / 60 for signal, rate in signals])
        counts = np.array([len(bumps.detect_discharges(*own)) for own in signals])
        rates = 10 * counts.sum() / minutes.sum(), 10 * np.max(counts / minutes)
        yield [name, f"{minutes.sum():.0f}", *(f"{rate:.1f}" for rate in rates)]


def main() -> None:
    """Print the tables."""
    if not (read_bonn() and SAMPLE.exists()):
        print(NO_DATA)
        return
    head = ["discharges", "false, sample", "false, A and B", "AUC D", "AUC E", "AUC both"]
    planted = [*(f"F1, {size} SD" for size in _SIZES), "F1, lone", "right kind"]
    print_table(head + planted, _rows(_cases()))
    print_table(("recording", "minutes", "in 10 minutes", "worst channel"), _healthy_rows())


if __name__ == "__main__":
    main()
