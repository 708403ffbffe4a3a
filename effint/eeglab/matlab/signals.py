"""Filters and windows of MATLAB's Signal Processing Toolbox, along the first long dimension."""

from typing import Any

import numpy as np
from scipy import signal

from effint.eeglab.matlab.arrays import along
from effint.eeglab.matlab.values import flat, is_vector, numbers, packed, unsupported, whole
from effint.errors import InputError

# MATLAB's words for a filter with two edges and with one, and scipy's.
_BAND_KINDS = {"low": "bandpass", "bandpass": "bandpass", "stop": "bandstop"}
_EDGE_KINDS = {"low": "lowpass", "high": "highpass"}
# pwelch's defaults: eight windows that overlap by half, and at least this many frequencies.
_WINDOWS_IN_SIGNAL, _LEAST_NFFT = 4.5, 256


def butter(order: Any, edges: Any, kind: str = "low", *, nargout: int = 1) -> Any:
    """MATLAB's ``[b, a] = butter(order, edges, kind)``; two edges make a band."""
    limits = flat(numbers(edges))
    kinds = _BAND_KINDS if limits.size == 2 else _EDGE_KINDS
    if kind.lower() not in kinds:
        raise unsupported("butter", kind)
    b, a = signal.butter(whole(order), limits.squeeze(), kinds[kind.lower()])
    return b if nargout == 1 else (b, a)


def fir1(order: Any, edges: Any, kind: str = "low") -> Any:
    """MATLAB's ``fir1``, with its Hamming window; two edges make a band."""
    limits = flat(numbers(edges))
    kinds = _BAND_KINDS if limits.size == 2 else _EDGE_KINDS
    if not isinstance(kind, str) or kind.lower() not in kinds or limits.size > 2:
        raise unsupported("fir1", "a window, or several bands")
    band, count = kinds[kind.lower()], whole(order)
    count += count % 2 * (band in ("highpass", "bandstop"))  # an odd order cannot pass Nyquist
    return signal.firwin(count + 1, limits, pass_zero=band)


def filter(b: Any, a: Any, x: Any, start: Any = None, dim: Any = None) -> Any:
    """MATLAB's ``filter``, from rest."""
    if start is not None and numbers(start).size:
        raise unsupported("filter", "initial conditions")
    array, axis = along(numbers(x), dim)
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


def downsample(x: Any, step: Any, offset: Any = 0) -> Any:
    """MATLAB's ``downsample``, which does not filter."""
    array, axis = along(numbers(x), None)
    return packed(array.take(range(whole(offset), array.shape[axis], whole(step)), axis))


def medfilt1(x: Any, count: Any = 3) -> Any:
    """MATLAB's ``medfilt1``, which takes zeros beyond the ends."""
    array, axis = along(numbers(x), None)
    width, margins = whole(count), [(0, 0)] * array.ndim
    margins[axis] = width // 2, (width - 1) // 2
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(array, margins), width, axis)
    return packed(np.median(windows, axis=-1))


def pwelch(x: Any, window: Any, overlap: Any, nfft: Any, rate: Any, *, nargout: int = 1) -> Any:
    """MATLAB's ``[power, freqs] = pwelch(x, window, overlap, nfft, rate)``, of real columns."""
    array, taper = numbers(x), flat(numbers(window))
    array = flat(array)[:, None] if is_vector(array) else array
    if np.iscomplexobj(array) or array.ndim > 2 or numbers(nfft).size > 1:
        raise unsupported("pwelch", "complex numbers, three dimensions or a list of frequencies")
    if taper.size <= 1:
        taper = np.hamming(whole(window) if taper.size else int(len(array) / _WINDOWS_IN_SIGNAL))
    shared = whole(overlap) if numbers(overlap).size else taper.size // 2
    usual = max(_LEAST_NFFT, 1 << (taper.size - 1).bit_length())
    count = whole(nfft) if numbers(nfft).size else usual
    if taper.size > len(array):
        raise InputError(f"pwelch's window of {taper.size} is longer than {len(array)} samples.")
    if taper.size > count:
        raise unsupported("pwelch", "a window longer than nfft")
    freqs, power = signal.welch(
        array, numbers(rate).item(), taper, noverlap=shared, nfft=count, detrend=False, axis=0
    )
    return packed(power) if nargout == 1 else (packed(power), packed(freqs[:, None]))


def xcorr(x: Any, *arguments: Any, nargout: int = 1) -> Any:
    """MATLAB's ``[r, lags] = xcorr(x, y, maxlag, scale)``, of vectors; all but `x` is optional."""
    words = [one.lower() for one in arguments if isinstance(one, str)] or ["none"]
    given = [numbers(one) for one in (x, *arguments) if not isinstance(one, str)]
    reach = whole(given.pop()) if len(given) > 1 and given[-1].size == 1 else None
    if len(given) > 2 or not all(map(is_vector, given)):
        raise unsupported("xcorr", "matrices")
    first, second = flat(given[0]), flat(given[-1])
    count = max(first.size, second.size)
    reach = count - 1 if reach is None else reach
    lags = np.arange(-reach, reach + 1)
    scales = {"none": 1, "biased": count, "unbiased": np.maximum(count - np.abs(lags), 1)}
    energy = np.linalg.norm(first) * np.linalg.norm(second)
    scales |= dict.fromkeys(("coeff", "normalized"), energy)
    if words[1:] or words[0] not in scales or (words != ["none"] and first.size != second.size):
        raise unsupported("xcorr", f"{' '.join(words)} for these vectors")
    full = np.pad(signal.correlate(first, second), reach)
    found = full[lags + reach + second.size - 1] / scales[words[0]]
    found = packed(found if len(given[0]) == 1 else found[:, None])
    return found if nargout == 1 else (found, packed(lags))
