"""The intervals that a search found."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import BoolArray, FloatArray
from effint.intervals.registry import get_method

if TYPE_CHECKING:
    import pandas as pd

# What the likelihood method adds to each interval.
EVIDENCE = ("pvalue", "band_low", "band_high", "direction", "effect_db")


@dataclass(frozen=True, eq=False, repr=False)
class Intervals:
    """One interval for each trial and signal. Every array is (trials, signals).

    Attributes
    ----------
    method : str
    window : (float, float)
        What was searched, in seconds from the event.
    onset, offset : ndarray
        In seconds from the event; NaN where a trial could not be searched.
    score : ndarray
        The negentropy, or with the likelihood method the log likelihood ratio.
    pvalue : ndarray
        The chance of so high a score without a response. This and the following are NaN unless
        the method is "likelihood".
    band_low, band_high : ndarray
        The band that responds, in Hz.
    direction : ndarray
        1 if its power rises (ERS), -1 if it falls (ERD).
    effect_db : ndarray
        Its power in the interval over that in the baseline.
    """

    method: str
    window: tuple[float, float]
    onset: FloatArray
    offset: FloatArray
    score: FloatArray
    pvalue: FloatArray
    band_low: FloatArray
    band_high: FloatArray
    direction: FloatArray
    effect_db: FloatArray
    _: KW_ONLY
    # The 2015 plugin's (trials, signals, negentropy | left | right | offset), if it made them.
    plugin_entries: FloatArray | None = None

    @property
    def duration(self) -> FloatArray:
        """Each interval's length in seconds."""
        return self.offset - self.onset

    def mask(self, times: ArrayLike) -> BoolArray:
        """Tell which of these times (s) lie in each interval: (trials, signals, times)."""
        times, slack = np.asarray(times, dtype=np.float64), 1e-9
        return (times >= self.onset[..., None] - slack) & (times <= self.offset[..., None] + slack)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row for each trial and signal; from 0, in seconds."""
        import pandas as pd

        return pd.DataFrame(self.table_columns())

    def table_columns(self) -> dict[str, np.ndarray]:
        """The columns of `to_frame`, for writers that need no pandas."""
        trial, signal = np.indices(self.onset.shape)
        names = ["onset", "offset", "duration", "score"]
        names += get_method(self.method).evidence
        values = {name: getattr(self, name).ravel() for name in names}
        return {"trial": trial.ravel(), "signal": signal.ravel(), **values}

    def __repr__(self) -> str:
        trials, signals = self.onset.shape
        return f"<Intervals by {self.method}: {trials} trials x {signals} signals>"


def without_evidence(
    method: str,
    window: tuple[float, float],
    onset: FloatArray,
    offset: FloatArray,
    score: FloatArray,
) -> Intervals:
    """The result of a method that has no statistical test."""
    evidence = (np.full(onset.shape, np.nan) for _ in EVIDENCE)
    return Intervals(method, window, onset, offset, score, *evidence)
