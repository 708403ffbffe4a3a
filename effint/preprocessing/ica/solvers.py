"""The three ICA libraries behind one call, each saying how far it got."""

import logging
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.preprocessing.ica.density import LogCosh


class Solution(NamedTuple):
    unmixing: FloatArray  # (components, components), for whitened data
    iterations: int
    reached: float  # the value that is held against the tolerance


@dataclass(frozen=True)
class Solver:
    solve: Callable[[FloatArray, int, int, float], Solution]  # white data, seed, max_iter, tol
    criterion: str
    tol: float
    max_iter: int


def _picard(white: FloatArray, seed: int, max_iter: int, tol: float) -> Solution:
    from picard import picard

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Picard did not converge")
        _, unmixing, sources, steps = picard(
            white,
            fun=LogCosh(len(white)),
            check_fun=False,
            whiten=False,
            centering=False,
            max_iter=max_iter,
            tol=tol,
            random_state=seed,
            return_n_iter=True,
        )
    update = _fixed_point_update(sources)
    update *= np.sign(np.diag(update))[:, None]
    return Solution(unmixing, steps + 1, float(np.abs(update - update.T).max() / 2))


def _fastica(white: FloatArray, seed: int, max_iter: int, tol: float) -> Solution:
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    model = FastICA(whiten=False, max_iter=max_iter, tol=tol, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        unmixing = model.fit(white.T).components_
    if model.n_iter_ < max_iter:
        return Solution(unmixing, model.n_iter_, 0.0)
    # scikit-learn does not say how far it got, so see how far one more step would turn.
    left, _, right = np.linalg.svd(_fixed_point_update(unmixing @ white))
    return Solution(unmixing, max_iter, float(1 - np.abs(np.diag(left @ right)).min()))


def _fixed_point_update(sources: FloatArray) -> FloatArray:
    """Return E[g(y) yᵀ] − diag E[g′(y)] for g = tanh."""
    score = np.tanh(sources)
    return score @ sources.T / sources.shape[1] - np.diag(1 - np.mean(score**2, axis=1))


class _InfomaxSteps(logging.Filter):
    """MNE gives the weight change, and the true number of steps, only in its log."""

    steps = 0
    change = float("nan")

    def filter(self, record: logging.LogRecord) -> bool:
        if "wchange" in str(record.msg) and isinstance(record.args, tuple):
            self.steps += 1
            self.change = float(str(record.args[2]))
        return record.levelno > logging.INFO


def _infomax(white: FloatArray, seed: int, max_iter: int, tol: float) -> Solution:
    from mne.preprocessing import infomax

    log, progress = logging.getLogger("mne"), _InfomaxSteps()
    log.addFilter(progress)
    try:
        unmixing = infomax(
            np.ascontiguousarray(white.T),
            extended=True,
            w_change=tol,
            max_iter=max_iter,
            n_small_angle=None,
            anneal_step=0.95,
            random_state=seed,
            verbose=True,
        )
    finally:
        log.removeFilter(progress)
    return Solution(unmixing, progress.steps, progress.change)


SOLVERS = {
    "picard": Solver(_picard, "gradient norm", tol=1e-6, max_iter=1000),
    "fastica": Solver(_fastica, "turn of a component", tol=1e-6, max_iter=2000),
    "infomax": Solver(_infomax, "weight change", tol=1e-6, max_iter=512),
}
