"""Learn the weights of the ECG companion's networks from MIT-BIH and LUDB.

python -m validation.ecg_training [beats] [rhythm]

It rewrites the files in effint/companions/ecg/weights, and takes about three minutes.
"""

import json
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.atrial import describe_windows
from effint.companions.ecg.candidates import Candidates, find_candidates
from effint.companions.ecg.complexes import find_complexes
from effint.companions.ecg.context import context_features
from effint.companions.ecg.network import FOLDER, Network
from validation.common import DATA
from validation.ecg_examples import Example, examples
from validation.ecg_rhythms import Strip, strips
from validation.signals import match_events

_SAME_BEAT = 0.15  # seconds, as in scoring; a beat's other peaks this near are neither kind
_BEAT_UNITS, _RHYTHM_UNITS = 48, 16  # few for rhythm, as only twelve people here have either
_EASY, _EASY_SHARE = 6.0, 0.15  # the second network sees this share of rows with such log-odds
_DIGITS = 5
_CREDIT = (
    "Learned by validation/ecg_training.py from the MIT-BIH Arrhythmia Database (Moody and Mark "
    "2001) and LUDB (Kalyakulina et al. 2020), which PhysioNet makes available under ODC-By 1.0."
)


class Lesson(NamedTuple):
    """One piece's candidates, and what they are."""

    record: str
    found: Candidates
    is_beat: BoolArray
    known: BoolArray


class RhythmLesson(NamedTuple):
    """One strip's windows, and their rhythm."""

    record: str
    signs: FloatArray
    rhythms: IntArray


Item = TypeVar("Item", Lesson, RhythmLesson)
Learned = TypeVar("Learned")


def beat_lessons(given: Iterable[Example]) -> list[Lesson]:
    """Find and label the candidates."""
    lessons = []
    for record, signal, sfreq, beats, (first, last), unknown in given:
        reach = _SAME_BEAT * sfreq
        for found in find_candidates(signal, sfreq):
            at = found.samples
            near = beats[(beats >= at[0] - reach) & (beats <= at[-1] + reach)]
            is_beat = np.isin(np.arange(len(at)), match_events(near, at, reach)[1])
            doubtful = np.sort(np.append(near, unknown))
            beside = np.searchsorted(doubtful, at - reach) < np.searchsorted(doubtful, at + reach)
            known = found.wanted & (is_beat | (~beside & (at >= first) & (at <= last)))
            small = found._replace(features=found.features.astype(np.float32))
            lessons.append(Lesson(record, small, is_beat, known))
    return lessons


def learn_beats(lessons: Sequence[Lesson]) -> tuple[Network, Network]:
    """Fit the two networks, one after the other."""
    rng = np.random.default_rng(0)
    shape = _fit(
        [(own.found.features[own.known], own.is_beat[own.known]) for own in lessons], _BEAT_UNITS, 9
    )
    rows = []
    for _, found, is_beat, known in lessons:
        odds = shape.log_odds(found.features)
        easy = np.where(is_beat, odds, -odds) > _EASY
        used = known & (~easy | (rng.random(len(odds)) < _EASY_SHARE))
        rows.append((context_features(found, odds)[used].astype(np.float32), is_beat[used]))
    return shape, _fit(rows, _BEAT_UNITS, 24)


def rhythm_lessons(given: Iterable[Strip]) -> list[RhythmLesson]:
    """Describe each strip's windows."""
    lessons = []
    for record, signal, sfreq, beats, rhythm in given:
        signs = describe_windows(find_complexes(signal, sfreq, beats)).signs
        if len(signs):
            lessons.append(RhythmLesson(record, signs, np.full(len(signs), rhythm)))
    return lessons


def learn_rhythm(lessons: Sequence[RhythmLesson]) -> Network:
    """Fit the network that tells the rhythms apart."""
    return _fit([(own.signs, own.rhythms) for own in lessons], _RHYTHM_UNITS, 90, penalty=0.5)


def in_folds(
    lessons: Sequence[Item], learn: Callable[[Sequence[Item]], Learned], folds: int
) -> dict[str, Learned]:
    """For each record, what was learned without any lead, excerpt or beat of it."""
    names = sorted({own.record for own in lessons} - {""})
    learned: dict[str, Learned] = {}
    for fold in range(folds):
        left_out = set(names[fold::folds])
        others = [own for own in lessons if own.record not in left_out]
        learned |= dict.fromkeys(left_out, learn(others))
    return learned


def _fit(
    rows: Sequence[tuple[NDArray[np.floating], BoolArray | IntArray]],
    units: int,
    epochs: int,
    penalty: float = 0.02,
) -> Network:
    features, labels = map(np.concatenate, zip(*rows, strict=True))
    mean, spread = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float) + 0.01
    features -= mean
    features /= spread
    model = MLPClassifier((units,), alpha=penalty, batch_size=512, random_state=0, warm_start=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the epochs are counted on purpose
        for rate, count in ((4e-3, epochs), (4e-4, epochs // 3)):
            model.set_params(learning_rate_init=rate, max_iter=count).fit(features, labels)
    (hidden, output), (bias, output_bias) = model.coefs_, model.intercepts_
    hidden = hidden / spread[:, None]  # the scaling goes into the weights
    parts = hidden, bias - mean @ hidden, output.squeeze(), output_bias
    return Network(*(np.round(part.astype(float), _DIGITS) for part in parts))


def main() -> None:
    """Learn from all records, and write the weights."""
    if not (DATA / "mitdb").is_dir():
        sys.exit("Set EFFINT_DATA to a folder that has mitdb and ludb.")
    asked, networks = sys.argv[1:] or ("beats", "rhythm"), {}
    if "beats" in asked:
        networks["shape"], networks["context"] = learn_beats(beat_lessons(examples(DATA)))
    if "rhythm" in asked:
        networks["rhythm"] = learn_rhythm(rhythm_lessons(strips(DATA)))
    for name, network in networks.items():
        parts = {part: values.tolist() for part, values in network._asdict().items()}
        text = json.dumps({"credit": _CREDIT, **parts}, separators=(",", ":"))
        (FOLDER / f"{name}.json").write_text(text.replace("],", "],\n") + "\n", encoding="utf-8")
        print(f"Wrote {FOLDER / name}.json.")


if __name__ == "__main__":
    main()
