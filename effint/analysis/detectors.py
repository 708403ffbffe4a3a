"""What each companion finds, as rows with ``onset`` and ``duration`` in seconds and a type."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from effint._support.numbers import FloatArray
from effint.companions import bumps, ecg, extrema, spectral_entropy
from effint.companions.ecg.episodes import find_episodes

_PREFIX = "effint_"  # keeps these types apart from a recording's own


class Detector(NamedTuple):
    """A companion's function, and how its result becomes events."""

    find: Callable[..., object]  # takes the samples, their rate, and the user's options
    as_events: Callable[..., pd.DataFrame]  # takes that result and the rate
    pools_signals: bool = False  # it takes (signals, samples), and its events belong to them all
    needs_ecg: bool = False


def _rows(
    onset: pd.Series, duration: pd.Series | float, types: pd.Series | str, more: pd.DataFrame
) -> pd.DataFrame:
    first = pd.DataFrame({"onset": onset, "duration": duration, "description": types})
    return first.join(more.drop(columns=[*first, "time", "start", "stop", "kind"], errors="ignore"))


def _beats(samples: FloatArray, sfreq: float) -> pd.DataFrame:
    return _rows(pd.Series(samples / sfreq), 0.0, "heartbeat", pd.DataFrame())


def _waves(waves: pd.DataFrame, sfreq: float) -> pd.DataFrame:
    episodes = find_episodes(waves, sfreq)
    rows = pd.concat([waves, episodes.assign(wave=episodes["rhythm"])], ignore_index=True)
    seconds = rows[["onset", "offset"]].astype(float) / sfreq
    lengths = seconds["offset"] - seconds["onset"]
    return _rows(seconds["onset"], lengths, _PREFIX + rows["wave"], rows[["rhythm"]])


def _discharges(found: pd.DataFrame, _: float) -> pd.DataFrame:
    return _rows(found["time"], 0.0, _PREFIX + found["kind"].astype(str), found)


def _spindles(found: pd.DataFrame, _: float) -> pd.DataFrame:
    lengths = found.get("duration", 0.0)  # the paper's templates give only a middle
    return _rows(found["time"] - lengths / 2, lengths, f"{_PREFIX}spindle", found)


def _pattern(pattern: spectral_entropy.Pattern, _: float) -> pd.DataFrame:
    found = pattern.to_frame().query("found").drop(columns="found")
    return _rows(found["start"], found["stop"] - found["start"], f"{_PREFIX}pattern", found)


def _seizures(found: pd.DataFrame, _: float) -> pd.DataFrame:
    return _rows(found["start"], found["duration"], f"{_PREFIX}seizure", found)


def _areas(found: extrema.Chains, _: float) -> pd.DataFrame:
    areas = found.areas[["time", "kind", "freq", "maxima", "minima", "entering", "leaving"]]
    return _rows(areas["time"], 0.0, f"{_PREFIX}area_" + areas["kind"].astype(str), areas)


DETECTORS = {
    "heartbeats": Detector(ecg.detect_beats, _beats, needs_ecg=True),
    "ecg_waves": Detector(ecg.delineate, _waves, needs_ecg=True),
    "discharges": Detector(bumps.detect_discharges, _discharges),
    "spindles": Detector(bumps.detect_spindles, _spindles),
    "patterns": Detector(spectral_entropy.locate_pattern, _pattern, pools_signals=True),
    "seizures": Detector(spectral_entropy.detect_seizures, _seizures, pools_signals=True),
    "areas": Detector(extrema.trace_chains, _areas),
}
