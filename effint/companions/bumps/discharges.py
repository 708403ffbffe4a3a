"""Epileptiform discharges."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from effint.companions.bumps.model import fit_bumps
from effint.companions.bumps.templates import Template, match_templates
from effint.companions.bumps.traces import one_signal
from effint.companions.bumps.waveforms import match_waveforms

if TYPE_CHECKING:
    import pandas as pd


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
