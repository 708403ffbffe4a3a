"""Epileptiform discharges: single complexes, and runs of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint.companions.bumps.complexes import choose_complexes, weigh_complexes
from effint.companions.bumps.model import fit_bumps
from effint.companions.bumps.runs import Runs
from effint.companions.bumps.templates import Template, match_templates
from effint.companions.traces import working_trace
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

WORKING_RATE = 170.0  # Hz; five samples in the shortest spike
_LOWEST_RATE = 50.0  # Hz; below it a spike falls between the samples
_SAME = 0.1  # seconds within which a run's cycle and a single complex are one discharge
_COLUMNS = ["time", "kind", "score", "correlation", "amplitude", "duration", "in_run"]


def detect_discharges(
    signal: ArrayLike,
    sfreq: float,
    *,
    reference: ArrayLike | None = None,
    templates: Sequence[Template] | None = None,
) -> pd.DataFrame:
    """Find spike–wave and sharp–slow-wave complexes of either polarity, single or in runs.

    A single complex must stand out from the background, and fit better than a blink, a step or a
    burst of a rhythm does. A run is 8 s in which fast activity is locked to the slow waves.

    Parameters
    ----------
    signal : array, shape (samples,)
        In any unit. Nothing is found where it is NaN or flat.
    sfreq : float
        In Hz, from 50. Spikes shorter than two samples are missed.
    reference : array, optional
        Resting signal at the same rate and in the same unit, as the single complexes' background.
    templates : list of Template, optional
        Correlate the bump model with these instead, as the paper does: `PUBLISHED_TEMPLATES`, or
        from `learn_template`.

    Returns
    -------
    DataFrame
        ``time`` (the sharp peak, in s), ``kind`` ("spike_wave" or "sharp_slow_wave"), ``score``
        (the fit's size in SDs of the background), its ``correlation``, the sharp wave's
        ``amplitude``, and the whole ``duration`` in s. Where ``in_run``, the complex was found only
        as a cycle of a run: ``correlation`` is then the run's locking, and ``score`` that in SDs of
        chance. With ``templates``: what `match_templates` returns.

    Examples
    --------
    >>> from effint.companions import bumps
    >>> lags = np.arange(2000) / 200 - 6
    >>> signal = np.random.default_rng(0).normal(size=2000)
    >>> signal += 9 * np.exp(-((lags / 0.015) ** 2)) - 5 * np.exp(-(((lags - 0.15) / 0.07) ** 2))
    >>> bumps.detect_discharges(signal, 200)[["time", "kind"]].to_numpy().tolist()
    [[6.0, 'spike_wave']]
    """
    if templates is not None:
        return match_templates(fit_bumps(signal, sfreq, reference=reference), templates)
    trace, rest = working_trace("signal", signal, sfreq, WORKING_RATE), None
    if trace.rate < _LOWEST_RATE:
        raise InputError(
            f"The rate, {trace.rate:g} Hz, is too low for spikes; it takes {_LOWEST_RATE:g} Hz."
        )
    if reference is not None:
        rest = working_trace("reference", reference, sfreq, WORKING_RATE)
    return join_discharges(choose_complexes(weigh_complexes(trace, rest)), Runs(trace).complexes())


def join_discharges(single: pd.DataFrame, cycles: pd.DataFrame) -> pd.DataFrame:
    """One table of the single complexes, and of the runs' cycles that are none of them."""
    import pandas as pd

    times = cycles["time"].to_numpy()
    first, stop = np.searchsorted(single["time"], [times - _SAME, times + _SAME])
    parts = [single.assign(in_run=False), cycles[first == stop].assign(in_run=True)]
    table = pd.concat([part[_COLUMNS] for part in parts if len(part)] or [parts[0][_COLUMNS]])
    return table.sort_values("time", ignore_index=True)
