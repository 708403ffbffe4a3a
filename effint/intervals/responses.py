"""What holds for a whole column of a result: whether it responds, how, and how reliably."""

from dataclasses import dataclass, field

import numpy as np

from effint._support.numbers import FloatArray

ALPHA = 0.05  # the level at which a column is said to respond
TAILS = (0.05, 0.95)  # of an edge's 90% interval
KINDS = {0: "evoked", 1: "increase", -1: "decrease"}  # by `direction`


def _nothing() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Response:
    """One column of a result of the joint or the likelihood method.

    Attributes
    ----------
    kind : {"evoked", "increase", "decrease", ""}
        A phase-locked wave, or a change in a rhythm's amplitude. Empty if nothing was measured.
    pvalue : float
        The chance of so clear a response anywhere in all that was searched, if there is none.
    band : (float, float)
        In Hz.
    reliability : float
        The split-half reliability of the single trials' timing, from about 0 to 1.
    tracking : float
        How far a trial's estimate moves when its response moves by 1. It is below 1 because
        uncertain trials are drawn toward the typical timing.
    duration_tracking : float
        The same for its duration; NaN if all trials share one.
    duration_varies : bool
        False if the data could not tell onset from duration, so that all trials share a duration.
    group : int
        Columns with the same number move together, and have the same shifts.
    filter, pattern : ndarray, shape (input signals,)
        The weights that give the response's signal, and what that looks like in the inputs. The
        pattern's largest value is 1. These and the following are empty for "likelihood".
    times, course : ndarray, shape (steps,)
        The response in the typical trial, over seconds from the event, in the data's unit: the
        wave, or the change in the rhythm's RMS amplitude.
    """

    kind: str = ""
    pvalue: float = np.nan
    band: tuple[float, float] = (np.nan, np.nan)
    reliability: float = np.nan
    tracking: float = np.nan
    duration_tracking: float = field(default=np.nan, kw_only=True)
    duration_varies: bool = True
    group: int = 0
    filter: FloatArray = field(default_factory=_nothing, repr=False)
    pattern: FloatArray = field(default_factory=_nothing, repr=False)
    times: FloatArray = field(default_factory=_nothing, repr=False)
    course: FloatArray = field(default_factory=_nothing, repr=False)

    @property
    def responds(self) -> bool:
        """Whether ``pvalue`` is below 0.05."""
        return bool(self.pvalue < ALPHA)


def split_half_reliability(halves: FloatArray) -> float:
    """From timings (2, splits, trials), their mean correlation, raised by Spearman and Brown."""
    one, other = halves - halves.mean(axis=2, keepdims=True)
    sizes = np.sqrt(np.sum(one**2, axis=1) * np.sum(other**2, axis=1))
    correlation = max(float(np.mean(np.sum(one * other, axis=1) / (sizes + 1e-30))), 0.0)
    return 2 * correlation / (1 + correlation)
