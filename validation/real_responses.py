"""Real recordings cut at moved or invented markers, so that the right answer is known."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.stats import spearmanr

from effint._support.numbers import FloatArray, IntArray
from matlab_bridge import read_set
from validation.common import DATA, SAMPLE

Span = tuple[float, float]
# In seconds: how far before the stimulus a marker is put, the epoch, and the window.
_DESIGNS: dict[str, tuple[Span, Span, Span]] = {
    "attention": ((0.0, 0.3), (-0.8, 1.6), (0.0, 1.2)),
    "oddball": ((0.0, 0.3), (-0.8, 1.6), (0.0, 1.2)),
    "motor": ((0.0, 1.5), (-1.5, 4.0), (-0.5, 3.8)),
    "flicker": ((-0.3, 1.2), (-1.2, 4.5), (-0.5, 4.3)),
    "screen": ((0.0, 0.6), (-0.4, 2.5), (-0.2, 2.3)),
}
_EMPTY_EPOCH, _EMPTY_WINDOW, _EMPTY_TRIALS = (-1.0, 1.5), (-0.5, 1.3), 60
_MOST_FILLED = 0.7  # of a recording; the rest is the room in which invented markers are random
_SAMPLE_MARGINS = (200, 300)  # samples that a stimulus needs before and after it


class Recording(NamedTuple):
    """Continuous data and its stimuli."""

    data: FloatArray
    sfreq: float
    stimuli: IntArray
    reaction: FloatArray | None = None  # seconds; NaN without a response


class Cut(NamedTuple):
    """What a method is told."""

    epochs: FloatArray
    sfreq: float
    tmin: float
    window: Span


def recording_names() -> list[str]:
    """Those that are there. A file's name starts with its kind, such as ``oddball_``."""
    files = [path.stem for kind in _DESIGNS for path in sorted(DATA.glob(f"timing/{kind}_*.npz"))]
    return ["attention"] * SAMPLE.exists() + files


@cache
def recording(name: str) -> Recording:
    """EEGLAB's sample as "attention", or a file in the folder ``timing``."""
    if name != "attention":
        saved = np.load(DATA / "timing" / f"{name}.npz")
        return Recording(saved["data"].astype(float), float(saved["sfreq"]), saved["events"])
    sample = read_set(SAMPLE)
    kinds = np.array([event["type"] for event in sample.event])
    places = np.array([event["latency"] for event in sample.event], float) - 1
    inside = (places >= _SAMPLE_MARGINS[0]) & (places < sample.pnts - _SAMPLE_MARGINS[1])
    chosen = np.flatnonzero(((kinds == "square") & inside)[:-1])
    reaction = np.where(kinds[1:] == "rt", np.diff(places) / sample.srate, np.nan)[chosen]
    data = np.asarray(sample.samples, float)
    return Recording(data, sample.srate, places[chosen].round().astype(int), reaction)


def as_recorded(name: str) -> Cut:
    """The trials at their true markers."""
    return _cut(recording(name), recording(name).stimuli, *_DESIGNS[name.split("_")[0]][1:])


def moved_markers(name: str, seed: int) -> tuple[Cut, FloatArray]:
    """The trials at markers that are early by random amounts, and those amounts."""
    own, (limits, epoch, window) = recording(name), _DESIGNS[name.split("_")[0]]
    seconds = np.random.default_rng(seed).uniform(*limits, len(own.stimuli))
    shifts = np.round(seconds * own.sfreq).astype(int)
    return _cut(own, own.stimuli - shifts, epoch, window), shifts / own.sfreq


def invented_markers(name: str, seed: int) -> Cut:
    """Trials at random places that do not overlap: whatever is found is a false alarm."""
    own = recording(name)
    length, total = round(np.ptp(_EMPTY_EPOCH) * own.sfreq), own.data.shape[1]
    count = min(_EMPTY_TRIALS, int(_MOST_FILLED * total / length))
    slack = np.sort(np.random.default_rng(seed).integers(0, total - count * length - 1, count))
    markers = slack + length * np.arange(count) - round(_EMPTY_EPOCH[0] * own.sfreq)
    return _cut(own, markers, _EMPTY_EPOCH, _EMPTY_WINDOW)


def agreement(found: FloatArray, truth: FloatArray) -> float:
    """Spearman's ρ. A trial without an answer counts as the median one."""
    known = np.isfinite(truth)
    found = np.where(np.isnan(found), np.nanmedian(found), found)[known]
    return float(spearmanr(found, truth[known])[0]) if np.ptp(found) else 0.0


def _cut(own: Recording, markers: IntArray, epoch: Span, window: Span) -> Cut:
    first, last = (round(edge * own.sfreq) for edge in epoch)
    epochs = own.data[:, markers[:, None] + np.arange(first, last + 1)].swapaxes(0, 1)
    return Cut(epochs, own.sfreq, first / own.sfreq, window)
