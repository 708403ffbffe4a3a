"""A lead's waves and rhythm as one table."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint.companions.ecg.atrial import RHYTHMS
from effint.companions.ecg.beats import detect_beats
from effint.companions.ecg.network import shipped
from effint.companions.ecg.rhythm import beat_samples
from effint.companions.ecg.traces import checked
from effint.companions.ecg.waves import WAVES, find_waves
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def delineate(signal: ArrayLike, sfreq: float, beats: ArrayLike | None = None) -> pd.DataFrame:
    """Return a row for each P wave, QRS complex and T wave. A wave that is not there has no row.

    Parameters
    ----------
    signal : array, shape (samples,)
        One lead, as for `detect_beats`. Lead II shows P and flutter waves best.
    sfreq : float
        At least 100 Hz.
    beats : array of int, shape (beats,), optional
        The samples of the R peaks; by default those of `detect_beats`.

    Returns
    -------
    DataFrame
        ``wave`` ("P", "QRS" or "T"); its ``onset``, ``peak`` and ``offset`` in samples; its
        ``beat``, from 0; and that beat's ``rhythm``: atrial "flutter" or "fibrillation", in which
        no P is reported, or "other". The rhythm is a warning and no diagnosis.

    Examples
    --------
    >>> from effint.companions import ecg
    >>> lead = effint.load_recording("effint-demo/demo.set").data[12]
    >>> waves = ecg.delineate(lead, 250)
    >>> waves[waves["beat"] == 1][["wave", "rhythm"]].to_numpy().tolist()
    [['P', 'other'], ['QRS', 'other'], ['T', 'other']]
    """
    import pandas as pd

    values, sfreq = checked(signal, sfreq)
    peaks = detect_beats(values, sfreq) if beats is None else beat_samples(beats)
    if len(peaks) and not 0 <= peaks[0] <= peaks[-1] < len(values):
        raise InputError(f"beats must lie in the signal, from 0 to {len(values) - 1}.")
    marks, rhythms = find_waves(values, sfreq, peaks, shipped("rhythm"))
    beat, wave = np.nonzero(np.isfinite(marks[..., 1]))
    onset, peak, offset = marks[beat, wave].astype(np.int64).T
    columns = {"wave": np.array(WAVES)[wave], "onset": onset, "peak": peak, "offset": offset}
    return pd.DataFrame(columns | {"beat": beat, "rhythm": np.array(RHYTHMS)[rhythms[beat]]})
