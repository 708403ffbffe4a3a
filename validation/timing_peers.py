"""Published ways to time single trials, each as ``method(epochs, sfreq, tmin, window)``."""

import contextlib
import io
import warnings

import numpy as np
from scipy.signal import correlate, resample_poly

from effint._support.numbers import FloatArray

Span = tuple[float, float]
_RATE = 64  # Hz; both peers look for slow waves
_COMPONENTS = 4  # as in hmp's tutorials
_EVENT_MS = 100  # the width of hmp's pattern; about that of a late evoked peak
_WOODY_ROUNDS = 5
_WOODY_REACH = 0.3  # of the window, as for the joint method


def _slow_window(epochs: FloatArray, sfreq: float, tmin: float, window: Span) -> FloatArray:
    slow = resample_poly(epochs - epochs.mean(axis=2, keepdims=True), _RATE, round(sfreq), axis=2)
    first, last = (round((edge - tmin) * _RATE) for edge in window)
    return slow[..., first:last] - slow[..., first:last].mean(axis=2, keepdims=True)


def woody(epochs: FloatArray, sfreq: float, tmin: float, window: Span) -> FloatArray:
    """Woody's (1967) filter on the first principal component of the average."""
    slow = _slow_window(epochs, sfreq, tmin, window)
    signals = np.linalg.svd(slow.mean(axis=0), full_matrices=False)[0][:, 0] @ slow
    steps = signals.shape[1]
    reach, lags = round(_WOODY_REACH * steps), np.zeros(len(signals), int)
    for _ in range(_WOODY_ROUNDS):
        template = np.mean([np.roll(own, -lag) for own, lag in zip(signals, lags, strict=True)], 0)
        matches = correlate(signals, template[None])[:, steps - 1 - reach : steps + reach]
        lags = matches.argmax(axis=1) - reach
    return lags / _RATE


def hidden_patterns(epochs: FloatArray, sfreq: float, tmin: float, window: Span) -> FloatArray:
    """The time of one hidden multivariate pattern (Weindel and others, 2024), by ``hmp`` 0.5."""
    import hmp

    slow = _slow_window(epochs, sfreq, tmin, window)
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        data = hmp.utils.hmp_data_format(slow, _RATE).expand_dims(participant=["one"])
        reduced = hmp.utils.transform_data(data, n_comp=min(_COMPONENTS, slow.shape[1]))
        fit = hmp.models.hmp(reduced, sfreq=_RATE, event_width=_EVENT_MS).fit_single(1)
    chances = fit.eventprobs.squeeze().transpose(..., "samples").to_numpy()
    return chances @ np.arange(chances.shape[1]) / _RATE
