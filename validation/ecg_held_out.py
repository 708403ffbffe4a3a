"""Score the ECG networks on records that they did not learn from, beside XQRS and the fixed rules.

python -m validation.ecg_held_out

The records are dealt into four folds, and each is scored by networks learned from the other three.
It takes about eight minutes, half of them XQRS's.
"""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb.processing

from effint._support.numbers import FloatArray, IntArray
from effint.companions import ecg
from effint.companions.ecg.atrial import RHYTHMS
from effint.companions.ecg.candidates import find_candidates
from effint.companions.ecg.learned import learned_beats
from effint.companions.ecg.network import Network
from effint.companions.ecg.waves import Waves, find_waves
from validation import ecg_training as training
from validation.common import DATA, f1_score, print_table
from validation.ecg_examples import examples
from validation.ecg_records import LEAD_II, TOLERANCE, Resting, holters, restings
from validation.ecg_rhythms import rhythm_of, strips
from validation.signals import match_events

_FOLDS = 4
_WIDE = list("LRVFE")  # bundle branch blocks, and ventricular, fusion and escape beats
_MANY_WIDE, _OFTEN_NOISY = 0.2, 0.05  # of a record's beats, and of a lead's time
_DETECTORS = ("default", "rules", "XQRS")


class Trial(NamedTuple):
    """One lead, and the rows of the table that it counts in."""

    record: str
    lead: int
    kinds: list[str]
    signal: FloatArray
    sfreq: float
    beats: IntArray
    span: tuple[float, float]  # the labelled samples


@cache
def _beat_networks(data: Path) -> dict[str, tuple[Network, Network]]:
    return training.in_folds(training.beat_lessons(examples(data)), training.learn_beats, _FOLDS)


@cache
def _rhythm_networks(data: Path) -> dict[str, Network]:
    return training.in_folds(training.rhythm_lessons(strips(data)), training.learn_rhythm, _FOLDS)


def held_out_beats(data: Path, record: str, signal: FloatArray, sfreq: float) -> IntArray:
    """`detect_beats`, with networks that have not seen the record."""
    return learned_beats(find_candidates(signal, sfreq), *_beat_networks(data)[record])


def held_out_waves(data: Path, record: str, signal: FloatArray, sfreq: float) -> Waves:
    """The same for `delineate`."""
    beats = held_out_beats(data, record, signal, sfreq)
    return find_waves(signal, sfreq, beats, _rhythm_networks(data)[record])


def _xqrs(trial: Trial) -> IntArray:
    return wfdb.processing.xqrs_detect(trial.signal, trial.sfreq, verbose=False)


def _trials(data: Path) -> Iterator[Trial]:
    """A lead's kinds come from the cardiologists' labels alone."""
    for holter in holters(data):
        for lead, signal in enumerate(holter.leads):
            signs = {
                "paced": "/" in holter.symbols,
                "noisy": holter.noisy_shares[lead] > _OFTEN_NOISY,
                "wide beats": np.isin(holter.symbols, _WIDE).mean() > _MANY_WIDE,
            }
            kinds = [*([kind for kind in signs if signs[kind]] or ["the others"]), "all"]
            kinds = [f"{('first', 'second')[lead]} lead, {kind}" for kind in kinds]
            labels = holter.beats, (0, len(signal))
            yield Trial(holter.name, lead, kinds, signal, holter.sfreq, *labels)
    for rest in restings(data):
        for lead, signal in enumerate(rest.leads if rest.is_paced else ()):
            beats, kinds = rest.waves["QRS"][:, 1].astype(np.int64), ["LUDB's 12 leads, paced"]
            reach = TOLERANCE * rest.sfreq  # the labels are lead ii's; the others' R may differ
            span = min(rest.span[0], beats[0] - reach), max(rest.span[1], beats[-1] + reach)
            yield Trial(f"ludb {rest.name}", lead, kinds, signal, rest.sfreq, beats, span)


@cache
def beat_counts(data: Path) -> dict[str, IntArray]:
    """For each kind: (leads, detectors, hits | found | true)."""
    detectors: tuple[Callable[[Trial], IntArray], ...] = (
        lambda trial: held_out_beats(data, trial.record, trial.signal, trial.sfreq),
        lambda trial: ecg.detect_beats(trial.signal, trial.sfreq, "rules"),
        _xqrs,
    )
    counts: dict[str, list[list[tuple[int, int, int]]]] = {}
    for trial in _trials(data):
        own = []
        for detect in detectors:
            found = np.sort(detect(trial))
            found = found[(found >= trial.span[0]) & (found <= trial.span[1])]
            hits = match_events(trial.beats, found, round(TOLERANCE * trial.sfreq)).shape[1]
            own.append((hits, len(found), len(trial.beats)))
        for kind in trial.kinds:
            counts.setdefault(kind, []).append(own)
    return {kind: np.array(counts[kind]) for kind in sorted(counts, key=str.lower)}


def beat_rows(data: Path) -> Iterator[list[object]]:
    """F1 in % with the false and missed beats, and on how many leads XQRS makes more errors."""
    for kind, counts in beat_counts(data).items():
        errors = counts[..., 1] + counts[..., 2] - 2 * counts[..., 0]
        scores = zip(counts.sum(axis=0), errors.sum(axis=0), strict=True)
        lead = np.sign(errors[:, -1] - errors[:, 0])
        yield [
            kind,
            len(counts),
            *(f"{100 * f1_score(*own):.2f} ({wrong})" for own, wrong in scores),
            " / ".join(str(np.sum(lead == sign)) for sign in (1, 0, -1)),
        ]


def _resting_counts(data: Path, rest: Resting) -> list[int]:
    """Beats, those flagged, those named right; P waves marked, found, and found falsely."""
    marks, rhythms = held_out_waves(data, f"ludb {rest.name}", rest.leads[LEAD_II], rest.sfreq)
    labelled = (marks[..., 1] >= rest.span[0]) & (marks[..., 1] <= rest.span[1])
    found, rhythms = marks[labelled[:, 0], 0, 1], rhythms[labelled[:, 1]]
    hits = match_events(rest.waves["P"][:, 1], found, TOLERANCE * rest.sfreq).shape[1]
    named = np.sum(rhythms == rhythm_of(rest.rhythm))
    return [len(rhythms), (rhythms > 0).sum(), named, len(rest.waves["P"]), hits, len(found) - hits]


@cache
def resting_counts(data: Path) -> dict[str, IntArray]:
    """For each rhythm of LUDB, a row of `_resting_counts` for each record."""
    counts: dict[str, list[list[int]]] = {rhythm: [] for rhythm in RHYTHMS[::-1]}
    for rest in restings(data):
        counts[RHYTHMS[rhythm_of(rest.rhythm)]].append(_resting_counts(data, rest))
    return {rhythm: np.array(own) for rhythm, own in counts.items()}


def holter_rows(data: Path) -> Iterator[list[object]]:
    """The beats of MIT-BIH's first leads that are flagged, and that have a P wave, by rhythm."""
    counts = np.zeros((len(RHYTHMS), 3), np.int64)
    for holter in holters(data):
        marks, rhythms = held_out_waves(data, holter.name, holter.leads[0], holter.sfreq)
        true, own = match_events(holter.beats, marks[:, 1, 1], TOLERANCE * holter.sfreq)
        signs = np.ones(len(own), bool), rhythms[own] > 0, np.isfinite(marks[own, 0, 1])
        np.add.at(counts, [rhythm_of(label) for label in holter.rhythms[true]], np.transpose(signs))
    for rhythm, (beats, flagged, with_p) in zip(RHYTHMS[::-1], counts[::-1], strict=True):
        yield [rhythm, beats, f"{flagged / beats:.1%}", f"{with_p / beats:.1%}"]


def summary_rows(data: Path) -> Iterator[list[str]]:
    """Yield each method, what it was tried on, its figure and its peer's."""
    others = resting_counts(data)["other"].sum(axis=0)
    for rhythm in ("flutter", "fibrillation"):
        beats, flagged, *_, false = resting_counts(data)[rhythm].sum(axis=0)
        yield [
            "`ecg.delineate`",
            f"atrial {rhythm} in LUDB, held out",
            f"{false} false P; {flagged} of {beats} beats flagged",
            f"other rhythms: {others[1]} of {others[0]} flagged",
        ]
    for kind, counts in beat_counts(data).items():
        ours, _, peers = (100 * f1_score(*own) for own in counts.sum(axis=0))
        tried = kind if kind.startswith("LUDB") else f"MIT-BIH's {kind}"
        yield ["`ecg.detect_beats`", f"{tried}, held out", f"F1 {ours:.2f}", f"XQRS {peers:.2f}"]


def main() -> None:
    """Print the tables."""
    if not (DATA / "mitdb").is_dir():
        sys.exit("Set EFFINT_DATA to a folder that has mitdb and ludb.")
    print_table(("F1 (errors)", "leads", *_DETECTORS, "ahead / level / behind"), beat_rows(DATA))
    head = "beats", "flagged", "named right", "P marked", "P found", "false P"
    rows = ([name, len(own), *own.sum(axis=0)] for name, own in resting_counts(DATA).items())
    print_table(("LUDB, lead ii", "records", *head), rows)
    print_table(("MIT-BIH, first lead", "beats", "flagged", "with P"), holter_rows(DATA))


if __name__ == "__main__":
    main()
