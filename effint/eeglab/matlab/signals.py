"""Filters and windows of MATLAB's Signal Processing Toolbox, along the first long dimension."""

from typing import Any

import numpy as np
from scipy import signal

from effint.eeglab.matlab.arrays import along
from effint.eeglab.matlab.values import flat, numbers, packed, unsupported, whole


def butter(order: Any, edges: Any, kind: str = "low", *, nargout: int = 1) -> Any:
    """MATLAB's ``[b, a] = butter(order, edges, kind)``; two edges make a band."""
    limits = flat(numbers(edges))
    bands = {"low": "bandpass", "bandpass": "bandpass", "stop": "bandstop"}
    kinds = bands if limits.size == 2 else {"low": "lowpass", "high": "highpass"}
    if kind.lower() not in kinds:
        raise unsupported("butter", kind)
    b, a = signal.butter(whole(order), limits.squeeze(), kinds[kind.lower()])
    return b if nargout == 1 else (b, a)


def filter(b: Any, a: Any, x: Any) -> Any:
    """MATLAB's ``filter``."""
    array, axis = along(numbers(x), None)
    return packed(signal.lfilter(flat(numbers(b)), flat(numbers(a)), array, axis))


def filtfilt(b: Any, a: Any, x: Any) -> Any:
    """MATLAB's ``filtfilt``, which mirrors three times the filter's order at each end."""
    if min(numbers(b).shape) > 1:
        raise unsupported("filtfilt", "second-order sections")
    array, axis = along(numbers(x), None)
    top, bottom = flat(numbers(b)), flat(numbers(a))
    mirrored = 3 * (max(top.size, bottom.size) - 1)
    return packed(signal.filtfilt(top, bottom, array, axis, padlen=mirrored))


def hilbert(x: Any) -> Any:
    """MATLAB's ``hilbert``: the analytic signal."""
    array, axis = along(numbers(x).real, None)
    return packed(signal.hilbert(array, axis=axis))


def _window(name: str, count: int, sampling: str) -> Any:
    if sampling.lower() not in ("symmetric", "periodic"):
        raise unsupported(name, sampling)
    return packed(signal.get_window(name, count, sampling.lower() == "periodic")[:, None])


def hann(count: Any, sampling: str = "symmetric") -> Any:
    """MATLAB's ``hann``: a column that starts at zero."""
    return _window("hann", whole(count), sampling)


def hanning(count: Any, sampling: str = "symmetric") -> Any:
    """MATLAB's ``hanning``, whose symmetric form leaves out the zeros at the ends."""
    if sampling.lower() == "symmetric":
        return packed(hann(whole(count) + 2)[1:-1])
    return hann(count, sampling)


def hamming(count: Any, sampling: str = "symmetric") -> Any:
    """MATLAB's ``hamming``: a column."""
    return _window("hamming", whole(count), sampling)


def detrend(x: Any, degree: Any = 1) -> Any:
    """MATLAB's ``detrend``, of a mean or a straight line."""
    kind = {0: "constant", 1: "linear"}.get(degree, degree)
    if kind not in ("constant", "linear") or numbers(x).ndim > 2:
        raise unsupported("detrend", "higher degrees or more than two dimensions")
    array, axis = along(numbers(x), None)
    return packed(signal.detrend(array.astype(np.result_type(array, float)), axis, kind))


def unwrap(x: Any) -> Any:
    """MATLAB's ``unwrap``."""
    array, axis = along(numbers(x), None)
    if not np.isfinite(array).all():
        raise unsupported("unwrap", "NaN or Inf")
    return packed(np.unwrap(array, axis=axis))
