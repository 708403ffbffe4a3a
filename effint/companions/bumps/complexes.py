"""Single complexes: which of the fitted transients are discharges."""

from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import BoolArray, FloatArray
from effint.companions.bumps.background import Background
from effint.companions.bumps.shapes import SHARP, SLOW
from effint.companions.bumps.waveforms import (
    IMITATORS,
    LONGEST_SPIKE,
    LONGEST_SPIKE_WAVE,
    Fitter,
)
from effint.companions.traces import Trace

if TYPE_CHECKING:
    import pandas as pd

# In SDs of the background; validation/discharges.py chooses the two.
ALONE = 6.3  # the evidence of a complex by itself
IN_COMPANY = 4.5  # and among others: discharges recur, and chance likenesses seldom do
_COMPANY, _COMPANY_SPAN = 2, 15.0  # so many others within so many seconds
# What any complex needs.
_SHARP_Z, _SLOW_Z = 3.0, 1.0  # SDs of the background for each part, beyond the other
_HEIGHT = 1.6  # of the sharp wave, in SDs of the signal itself
_SLOW_SHARE = 0.3  # of that height; a filter leaves a smaller swing after any peak
_CORRELATION = 0.55  # of the fit with the trace
_BLINKLIKE = 0.97  # of its score; blinks vary, so one that fits nearly as well is the likelier
_IMITATED = 0.5  # the share of an imitator's χ² that is no evidence
_CALMEST = 0.8  # of the usual SD; a lull is no reason to take smaller waves
# A spike that towers over a calm trace counts whatever its slow wave is like, as real ones vary.
_TOWERING_Z, _TOWERING_HEIGHT = 7.5, 3.5
_TOWERING_IMITATORS = [0.93, 0.8, 0.9]  # their scores over its own; a real spike rises like a step
_SUBTRACTED = 5.3  # the score from which a complex is kept out of the background
_OVERLAP = 0.3  # of the shorter one's length, from which two fits are the same complex
_WHOLE_WEIGHT = 1.5  # for the kind, the whole length is measured better than the sharp wave's


def weigh_complexes(trace: Trace, rest: Trace | None) -> "pd.DataFrame":
    """Every plausible complex, with its ``evidence`` in SDs and whether it is ``towering``."""
    background = own = Background(trace.values[trace.sound], trace.rate)
    if rest is None:  # frequent complexes would raise the background that they are seen against
        fitter = Fitter(trace, background)
        fits = _plausible(fitter.fit(), trace, background)
        fits = _apart(fits[(fits["score"] > _SUBTRACTED) & (fits["slow_z"] > _SLOW_Z)])
        background = own = Background(fitter.without(fits)[trace.sound], trace.rate)
    else:
        background = Background(rest.values[rest.sound], rest.rate)
    fitter = Fitter(trace, background)
    fits = _plausible(fitter.fit(), trace, background)
    before, beside, near = fitter.surroundings(fits, max(own.deviation, background.deviation))
    height, imitators = fits["amplitude"].abs(), fits[IMITATORS]
    gain = fits["score"] ** 2 - _IMITATED * imitators.max(axis=1) ** 2 - fits["penalty"]
    has_wave = (fits["slow_z"] > _SLOW_Z) & (fits["slow_amplitude"].abs() > _SLOW_SHARE * height)
    return fits.assign(
        evidence=np.sqrt(has_wave * gain.clip(0) / (beside.clip(_CALMEST) * near.clip(1))),
        towering=(fits["sharp_z"] > _TOWERING_Z * before.clip(1))
        & (height > _TOWERING_HEIGHT * background.deviation)
        & (imitators.div(fits["score"], axis=0).to_numpy() < _TOWERING_IMITATORS).all(axis=1),
    )


def choose_complexes(
    fits: "pd.DataFrame", alone: float = ALONE, in_company: float = IN_COMPANY
) -> "pd.DataFrame":
    """The rows of `weigh_complexes` that are discharges, with their ``kind``."""
    fits = _apart(fits[(fits["evidence"] > in_company) | fits["towering"]])
    times = fits["time"].to_numpy()
    first, stop = np.searchsorted(times, [times - _COMPANY_SPAN, times + _COMPANY_SPAN])
    fits = fits[(stop - first > _COMPANY) | (fits["evidence"] > alone) | fits["towering"]]
    slowness = np.log(SHARP[fits["sharp"]] / LONGEST_SPIKE)
    slowness += _WHOLE_WEIGHT * np.log(fits["duration"].to_numpy() / LONGEST_SPIKE_WAVE)
    return fits.assign(kind=np.where(slowness > 0, "sharp_slow_wave", "spike_wave"))


def _plausible(fits: "pd.DataFrame", trace: Trace, background: Background) -> "pd.DataFrame":
    fits = fits[
        (fits["score"] > fits[IMITATORS].max(axis=1))
        & (fits["blink"] < _BLINKLIKE * fits["score"])
        & (fits["sharp_z"] > _SHARP_Z)
        & (fits["amplitude"].abs() > _HEIGHT * background.deviation)
        & (fits["correlation"] > _CORRELATION)
    ]
    return fits.assign(
        time=fits["peak"] / trace.rate, duration=SHARP[fits["sharp"]] + SLOW[fits["slow"]]
    )


def _apart(fits: "pd.DataFrame") -> "pd.DataFrame":
    starts = fits["time"].to_numpy() - SHARP[fits["sharp"]] / 2
    ends = starts + fits["duration"].to_numpy()
    return fits[_strongest_apart(starts, ends, fits["score"].to_numpy())]


def _strongest_apart(starts: FloatArray, ends: FloatArray, scores: FloatArray) -> BoolArray:
    """From the best fit down, drop those that share much of their span with it."""
    kept, order = np.ones(len(scores), dtype=bool), np.argsort(starts, kind="stable")
    ordered, longest = starts[order], SHARP[-1] + SLOW[-1]
    for best in np.argsort(-scores, kind="stable"):
        if kept[best]:
            near = order[slice(*np.searchsorted(ordered, [starts[best] - longest, ends[best]]))]
            shared = np.minimum(ends[near], ends[best]) - np.maximum(starts[near], starts[best])
            shorter = np.minimum(ends[near] - starts[near], ends[best] - starts[best])
            kept[near[(shared > _OVERLAP * shorter) & (near != best)]] = False
    return kept
