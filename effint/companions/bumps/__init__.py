"""Bump modelling of the time–frequency map, and recognising discharges (Davydov and others).

Departures from the paper:

- Equation 5 has both of its terms subtracted, and negative z-scores are clipped to zero.
- The map's rows are 0.5 Hz apart, and the stopping rules apply to each 30 s.
- The published templates hold no slow wave, and find few planted discharges,
  so `detect_discharges` correlates waveforms unless it is given bump templates.
- The paper has no template for spindles, nor a rule for the synthesis; both are ours.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from effint.companions.bumps.model import BumpModel, fit_bumps, one_signal
from effint.companions.bumps.templates import (
    PUBLISHED_TEMPLATES,
    SPINDLE_TEMPLATES,
    Template,
    learn_template,
    match_templates,
)
from effint.companions.bumps.waveforms import match_waveforms

if TYPE_CHECKING:
    import pandas as pd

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


def detect_discharges(
    signal: ArrayLike,
    sfreq: float,
    *,
    reference: ArrayLike | None = None,
    templates: Sequence[Template] | None = None,
) -> "pd.DataFrame":
    """Find spike–wave and sharp–slow-wave complexes, of either polarity.

    Parameters
    ----------
    signal : array, shape (samples,)
    sfreq : float
        At least 80 Hz.
    reference : array, optional
        Resting signal at the same rate. Give one if discharges fill much of the signal.
    templates : list of Template, optional
        Correlate the bump model with these: `PUBLISHED_TEMPLATES`, or from `learn_template`.

    Returns
    -------
    DataFrame
        ``time`` (the sharp peak, in s), ``kind`` ("spike_wave" or "sharp_slow_wave") and ``score``
        (the fit's size in SDs of the background), with its ``correlation``, ``amplitude`` and
        ``duration``. With ``templates``: what `match_templates` returns.
    """
    if templates is not None:
        return match_templates(fit_bumps(signal, sfreq, reference=reference), templates)
    values, sfreq = one_signal("signal", signal, sfreq)
    rest = None if reference is None else one_signal("reference", reference, sfreq)[0]
    return match_waveforms(values, sfreq, rest)


def detect_spindles(
    signal: ArrayLike, sfreq: float, *, reference: ArrayLike | None = None
) -> "pd.DataFrame":
    """Find normal spindles of 8 to 16 Hz in the bump model: ``time``, ``kind`` and ``score``."""
    return match_templates(fit_bumps(signal, sfreq, reference=reference), SPINDLE_TEMPLATES)
