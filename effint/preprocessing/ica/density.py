"""picard's default density, at a fraction of the cost.

picard asks for the loss of each source while it tries a step, and then for the derivatives at the
step that it took. Both follow from one tanh. The derivatives are picard's to within rounding.
"""

from collections import deque

import numpy as np

from effint._support.numbers import FloatArray

_FACTORS_PER_LOG = 32  # each is from 1 to 2, so their product neither overflows nor loses digits


class LogCosh:
    """ln 2·cosh y, for one fit of so many sources. The methods' names are picard's."""

    def __init__(self, n_sources: int) -> None:
        self._recent: deque[tuple[FloatArray, FloatArray]] = deque(maxlen=n_sources)

    def log_lik(self, source: FloatArray) -> float:
        """The mean over a source's samples, which is all that picard uses."""
        score = _tanh(source)
        self._recent.append((source, score))
        factors = np.abs(score) + 1  # 2·cosh y = 2·exp|y| / (1 + |tanh y|)
        whole = len(factors) - len(factors) % _FACTORS_PER_LOG
        products = factors[:whole].reshape(_FACTORS_PER_LOG, -1).prod(axis=0)
        logs = np.log(products).sum() + np.log(factors[whole:]).sum()
        return float(np.log(2) + (np.abs(source).sum() - logs) / len(source))

    def score_and_der(self, sources: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The first and the second derivative at each sample: (sources, samples)."""
        scores, slopes = np.empty_like(sources), np.empty_like(sources)
        for source, score, slope in zip(sources, scores, slopes, strict=True):
            seen = self._recent.popleft() if self._recent else None
            score[:] = seen[1] if seen and np.array_equal(seen[0], source) else _tanh(source)
            np.subtract(1, score**2, out=slope)
        return scores, slopes


def _tanh(source: FloatArray) -> FloatArray:
    """To within 5e-16, in half the time of NumPy's, which keeps every digit of small values too."""
    with np.errstate(over="ignore", under="ignore"):
        values = np.exp(-2 * source)
        values += 1
        np.divide(2, values, out=values)
    values -= 1
    return values
