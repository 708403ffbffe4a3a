"""The intervals that a search found."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import BoolArray, FloatArray
from effint.intervals.registry import get_method
from effint.intervals.responses import Response
from effint.intervals.summary import summary_columns, summary_html

if TYPE_CHECKING:
    import pandas as pd

# What a method with a test adds to each interval, and what the joint method adds to that.
EVIDENCE = ("pvalue", "band_low", "band_high", "direction", "effect_db")
BOUNDS = ("onset_low", "onset_high", "offset_low", "offset_high")
TIMING = ("latency", "amplitude", *BOUNDS)
IN_SECONDS = ("onset", "offset", "duration", "latency", *BOUNDS)


def _unmeasured() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, eq=False, repr=False)
class Intervals:
    """One interval for each trial and signal. Every array is (trials, signals).

    With the joint method the signals are the responses that it found, strongest first.

    Attributes
    ----------
    method : str
    window : (float, float)
        What was searched, in seconds from the event.
    onset, offset : ndarray
        In seconds from the event; NaN where a trial could not be searched.
    score : ndarray
        The negentropy, or with "joint" and "likelihood" the log likelihood ratio.
    pvalue : ndarray
        The chance of so high a score without a response. This and the following are NaN unless
        the method is "joint" or "likelihood".
    band_low, band_high : ndarray
        The band that responds, in Hz.
    direction : ndarray
        1 if its power rises (ERS), -1 if it falls (ERD), 0 for an evoked wave.
    effect_db : ndarray
        Its power in the interval over that in the baseline.
    latency : ndarray
        The time of the response's peak. This and the following are NaN unless the method is
        "joint".
    amplitude : ndarray
        In the data's unit, at the channel where the response is largest: an evoked wave's peak,
        or a rhythm's RMS amplitude in the interval less that in the baseline.
    onset_low, onset_high, offset_low, offset_high : ndarray
        Each edge's 90% interval.
    responses : tuple
        For "joint" and "likelihood", what holds for each whole column; see `summary`. With "joint"
        each also has its spatial ``filter`` and ``pattern``, and its ``course`` over ``times``.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Fz"])
    >>> result.onset.shape == result.duration.shape
    True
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
    latency: FloatArray = field(default_factory=_unmeasured)
    amplitude: FloatArray = field(default_factory=_unmeasured)
    onset_low: FloatArray = field(default_factory=_unmeasured)
    onset_high: FloatArray = field(default_factory=_unmeasured)
    offset_low: FloatArray = field(default_factory=_unmeasured)
    offset_high: FloatArray = field(default_factory=_unmeasured)
    responses: tuple[Response, ...] = ()

    def __post_init__(self) -> None:
        for name in TIMING:
            if np.shape(getattr(self, name)) != np.shape(self.onset):
                object.__setattr__(self, name, np.full(np.shape(self.onset), np.nan))

    @property
    def duration(self) -> FloatArray:
        """Each interval's length in seconds."""
        return self.offset - self.onset

    def mask(self, times: ArrayLike) -> BoolArray:
        """Tell which of these times (s) lie in each interval: (trials, signals, times)."""
        times, slack = np.asarray(times, dtype=np.float64), 1e-9
        return (times >= self.onset[..., None] - slack) & (times <= self.offset[..., None] + slack)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each trial and signal; from 0, in seconds."""
        import pandas as pd

        return pd.DataFrame(self.table_columns())

    def summary(self) -> pd.DataFrame:
        """Return a table with a row for each column of the result; times are in seconds.

        Returns
        -------
        DataFrame
            ``responds`` and ``pvalue``: whether there is a response, corrected for all signals,
            bands and times that were searched. A method without a test gives False and NaN.
            ``kind``: "evoked", "increase" or "decrease". ``band``, also as ``band_low`` and
            ``band_high``: in Hz. ``onset``, ``offset``, ``duration`` and ``timing`` (the peak, or
            the middle): medians over trials. ``spread``: the SD of the trials' timing.
            ``reliability``: the split-half reliability of that timing; below 0.5, single trials
            are mostly noise. It is 0 without a response.
            ``duration_varies``: False if the data could not tell onset from duration, so that all
            trials were given the same. ``trials`` and
            ``significant_trials``: how many have an interval, and p < 0.05. A dataset's result
            also has ``artefact``, which is empty unless the column looks like one, and ICLabel's
            ``component_class`` and ``class_probability`` if the components have them.
        """
        import pandas as pd

        return pd.DataFrame(self.column_names() | summary_columns(self))

    def column_names(self) -> dict[str, np.ndarray]:
        """What tells the columns apart in `summary`."""
        return {"signal": np.arange(self.onset.shape[1])}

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

    def _repr_html_(self) -> str:
        return summary_html(repr(self), self.column_names() | summary_columns(self))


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
