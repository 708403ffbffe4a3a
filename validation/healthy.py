"""Whole recordings in which no seizure or discharge is expected, with their artefacts."""

from collections.abc import Iterator

import numpy as np

import effint
from effint._support.numbers import FloatArray
from validation.common import DATA, SAMPLE
from validation.spindles import read_sleepers


def healthy_recordings() -> Iterator[tuple[str, list[tuple[FloatArray, float]]]]:
    """Yield each set's name, and its recordings as (channels, samples) with their rates."""
    sample = effint.load_recording(SAMPLE)
    yield "EEGLAB's sample", [(np.asarray(sample.data), sample.srate)]
    for path in sorted(DATA.glob("timing/*.npz")):
        with np.load(path) as saved:
            yield path.stem, [(saved["data"], float(saved["sfreq"]))]
    if sleepers := read_sleepers():
        yield "DREAMS", [(sleeper.signal[None], sleeper.rate) for sleeper in sleepers]
