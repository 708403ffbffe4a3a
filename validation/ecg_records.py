"""MIT-BIH and LUDB, with their cardiologists' labels. Both are PhysioNet's, under ODC-By."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb

from effint._support.numbers import FloatArray, IntArray

TOLERANCE = 0.15  # seconds between a label and what is found, as in ANSI/AAMI EC57
LEAD_II = 1
WAVE_SYMBOLS = {"P": "p", "QRS": "N", "T": "t"}
_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


class Holter(NamedTuple):
    """Half an hour of MIT-BIH."""

    name: str
    leads: FloatArray  # (2, samples)
    sfreq: float
    beats: IntArray
    symbols: np.ndarray
    rhythms: np.ndarray  # of each beat, such as "(N" or "(AFIB"
    flutter_waves: IntArray  # ventricular; they are not beats
    noisy_shares: FloatArray  # of the time in which each lead is labelled noisy or unreadable


class Resting(NamedTuple):
    """Ten seconds of LUDB."""

    name: str
    leads: FloatArray  # (12, samples); the second is lead ii, which the labels belong to
    sfreq: float
    waves: dict[str, FloatArray]  # (waves, onset | peak | offset); NaN for an edge with no label
    span: tuple[float, float]  # the labelled samples
    rhythm: str
    is_paced: bool


@cache
def holters(data: Path) -> list[Holter]:
    """All records in ``data``/mitdb."""
    records = []
    for header in sorted((data / "mitdb").glob("*.hea")):
        signal, info = wfdb.rdsamp(str(header.with_suffix("")))
        notes = wfdb.rdann(str(header.with_suffix("")), "atr")
        at, symbols = notes.sample, np.array(notes.symbol)
        is_beat, changes, quality = np.isin(symbols, _BEAT_SYMBOLS), symbols == "+", symbols == "~"
        rhythms = np.array(["(N", *np.array(notes.aux_note)[changes]])
        rhythms = rhythms[np.searchsorted(at[changes], at[is_beat])]
        lengths = np.diff(at[quality], append=len(signal))
        noisy = np.array([lengths[notes.subtype[quality] & bit > 0].sum() for bit in (1, 2)])
        labels = at[is_beat], symbols[is_beat], rhythms, at[symbols == "!"], noisy / len(signal)
        records.append(Holter(header.stem, signal.T.copy(), info["fs"], *labels))
    return records


@cache
def restings(data: Path) -> list[Resting]:
    """All records in ``data``/ludb."""
    records = []
    for header in sorted((data / "ludb").glob("*.hea")):
        signal, info = wfdb.rdsamp(str(header.with_suffix("")))
        notes = wfdb.rdann(str(header.with_suffix("")), "ii")
        symbols, at = np.array(["", *notes.symbol, ""]), np.array([0, *notes.sample, 0], float)
        waves = {}
        for wave, symbol in WAVE_SYMBOLS.items():
            around = np.flatnonzero(symbols == symbol)[:, None] + np.arange(-1, 2)
            waves[wave] = np.where(symbols[around] == ["(", symbol, ")"], at[around], np.nan)
        rhythm = next(line for line in info["comments"] if line.startswith("Rhythm"))
        is_paced = any("pacing" in line.lower() for line in info["comments"])
        labels = waves, (at[1], at[-2]), rhythm.removeprefix("Rhythm: "), is_paced
        records.append(Resting(header.stem, signal.T.copy(), info["fs"], *labels))
    return records
