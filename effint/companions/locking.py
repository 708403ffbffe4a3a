"""How far a trace's fast activity keeps one place on its slow waves, as spikes do in a seizure.

That needs no unit and no reference.
"""

import numpy as np
from scipy.fft import next_fast_len
from scipy.ndimage import uniform_filter1d
from scipy.signal import hilbert

from effint._support.numbers import ComplexArray, FloatArray
from effint.companions.traces import Trace

WINDOW = 8.0  # seconds; in less, chance locks a healthy trace as well
LONGEST_CYCLE = 1.0  # seconds
_FAST = (13.0, 35.0)  # Hz: a spike's own band, between alpha and muscle
_SLOW = (1.5, 8.0)  # Hz: the complexes' rate or its first harmonics, below alpha
_TINY = 1e-12  # keeps the coherence of a bridged gap finite


class Locking:
    """The coherence of the slow waves with ``bursts``, the swings of the fast activity's size."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        # The root and the limit keep one large transient, such as a blink, from deciding.
        envelope = trace._replace(values=np.sqrt(np.abs(_analytic(trace.band(*_FAST)))))
        self.bursts = envelope.band(*_SLOW)
        self._parts = self._limited(self.bursts), self._limited(trace.band(*_SLOW))

    def sustained(self) -> ComplexArray:
        """The coherence over `WINDOW`; 0 where an end or a gap leaves fewer cycles to go by."""
        whole = self._mean(self._trace.sound.astype(float), WINDOW) > 1 - 1e-6
        return self.over(WINDOW) * whole

    def over(self, seconds: float) -> ComplexArray:
        """The coherence around each sample: its size is 0 to 1, and its angle the bursts' place."""
        fast, slow = self._parts
        powers = self._mean(np.abs(fast) ** 2, seconds) * self._mean(np.abs(slow) ** 2, seconds)
        return self._mean(fast * slow.conj(), seconds) / np.sqrt(powers.clip(_TINY))

    def _limited(self, values: FloatArray) -> ComplexArray:
        analytic = _analytic(values)
        sizes = np.abs(analytic)
        return analytic / np.hypot(sizes, self._mean(sizes, LONGEST_CYCLE))

    def _mean(self, values: np.ndarray, seconds: float) -> np.ndarray:
        return uniform_filter1d(values, int(seconds * self._trace.rate) | 1, mode="constant")


def _analytic(values: FloatArray) -> ComplexArray:
    return hilbert(values, next_fast_len(len(values)))[: len(values)]
