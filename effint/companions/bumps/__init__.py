"""Bump modelling of the time–frequency map, and recognising discharges (Davydov and others).

Departures from the paper:

- Equation 5 has both of its terms subtracted, and negative z-scores are clipped to zero.
- The map's rows are 0.5 Hz apart, and the stopping rules apply to each 30 s.
- The published templates hold no slow wave, and find few planted discharges,
  so `detect_discharges` fits waveforms, and follows runs, unless it is given bump templates.
- The paper has no template for spindles, nor a rule for the synthesis; both are ours.
  `detect_spindles` reads the map's sigma rows unless it is given bump templates.
"""

from effint.companions.bumps.discharges import detect_discharges
from effint.companions.bumps.model import BumpModel, fit_bumps
from effint.companions.bumps.spindles import detect_spindles
from effint.companions.bumps.templates import (
    PUBLISHED_TEMPLATES,
    SPINDLE_TEMPLATES,
    Template,
    learn_template,
    match_templates,
)

__all__ = [
    "PUBLISHED_TEMPLATES",
    "SPINDLE_TEMPLATES",
    "BumpModel",
    "Template",
    "detect_discharges",
    "detect_spindles",
    "fit_bumps",
    "learn_template",
    "match_templates",
]
