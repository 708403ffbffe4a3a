"""Heartbeats and their waves, by sliding entropy and moments (Polosin).

Departures from the paper:

- It has no rule that turns threshold crossings into beats, so crossings within 100 ms are joined.
- It gives no threshold for the entropy detector; 0.45 of the local maximum is used.
- Our detectors filter first and take the fourth root of μ4. Two small learned networks then decide
  which of its peaks are beats (the default), or fixed rules do.
- Threshold levels do not separate P from T, so `delineate` tells them apart by position.
- It knows no rhythms; `delineate` flags atrial flutter and fibrillation, which have no P waves.
"""

from effint.companions.ecg.beats import detect_beats
from effint.companions.ecg.delineation import delineate
from effint.companions.ecg.operators import entropy_potential, moment_sum
from effint.companions.ecg.rhythm import heart_rate_variability, rr_intervals

__all__ = [
    "delineate",
    "detect_beats",
    "entropy_potential",
    "heart_rate_variability",
    "moment_sum",
    "rr_intervals",
]
