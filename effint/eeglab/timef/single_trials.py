"""EEGLAB's ``timefreq``: the complex transform of each trial."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import ComplexArray, FloatArray
from effint.eeglab import options as read
from effint.eeglab.options import Option, gather_options, read_options
from effint.eeglab.timef.axes import Epoch
from effint.eeglab.timef.inputs import check_finite
from effint.eeglab.timef.options import Options, defaults, shared_options, times_count, warn
from effint.eeglab.timef.transform import decompose
from effint.errors import InputError
from effint.timefreq.coherence import average_trials, without_itc
from effint.timefreq.warping import Warp


class Decomposition(NamedTuple):
    """The outputs of `timefreq`."""

    tf: ComplexArray
    freqs: FloatArray
    times: FloatArray
    itcvals: ComplexArray


def timefreq(data: ArrayLike, srate: float, *pairs: object, **keywords: object) -> Decomposition:
    """Transform each trial by wavelets or FFTs, as EEGLAB 2024.2 does.

    Parameters
    ----------
    data : array, shape (frames, trials), (channels, frames, trials) or (frames,)
    srate : float
        The sampling rate in Hz.
    *pairs, **keywords
        EEGLAB's options, as name–value pairs or keywords; docs/time-frequency.md lists them.
        Unlike in `newtimef`, 'timesout' always holds times in ms; 'ntimesout' is their number.

    Returns
    -------
    tf : complex array, shape (freqs, times, trials)
        With several channels, ``tf`` and ``itcvals`` have a first axis for them.
    freqs, times : arrays
        In Hz and ms.
    itcvals : complex array, shape (freqs, times)
        The inter-trial coherence.

    Examples
    --------
    >>> from effint.eeglab import timefreq
    >>> trials = np.random.default_rng(0).normal(size=(500, 12))
    >>> timefreq(trials, 250, "cycles", 3, "freqs", [8, 10, 12], "ntimesout", 20).tf.shape
    (3, 20, 12)
    """
    options = defaults() | read_options("timefreq", gather_options(pairs, keywords), _TABLE)
    channels, srate = _channels(data), read.positive("srate", srate)
    _, n_trials, frames = channels.shape
    epoch = Epoch(frames, options["tlimits"] or (0, frames / srate * 1000), srate)
    if options["freqs"] is None:
        options["freqs"] = np.array([0, srate / 2])
    if not options["cycles"].any():
        options["cycles"] = options["wavelet"]
    if len(channels) > 1:
        _settle_for_channels(options)
    warp = _warp(options["timestretch"], n_trials)
    found = [transform_trials(trials, epoch, options, warp) for trials in channels]
    if len(found) == 1:
        return found[0]
    tf, itc = np.stack([own.tf for own in found]), np.stack([own.itcvals for own in found])
    return found[0]._replace(tf=tf, itcvals=itc)


def transform_trials(
    trials: FloatArray, epoch: Epoch, options: Options, warp: Warp | None = None
) -> Decomposition:
    """`timefreq` on one signal's (trials, samples), with options that have been read."""
    coefficients, freqs, centres, _ = decompose(trials, epoch, options, warp)
    itc = average_trials(coefficients, options["itctype"])[1]
    if options["subitc"]:
        coefficients = without_itc(coefficients, itc)
    return Decomposition(np.moveaxis(coefficients, 0, -1), freqs, epoch.times[centres], itc)


def _channels(data: ArrayLike) -> FloatArray:
    """From MATLAB's layouts to (channels, trials, samples)."""
    values = read.matrix("data", data)
    if values.ndim == 3 and values.shape[2] == 1:  # MATLAB has no last axis of length 1
        values = values[..., 0]
    if values.ndim in (1, 2):
        values = values.reshape(1, -1, 1) if len(np.atleast_2d(values)) == 1 else values[None]
    if values.ndim != 3 or not values.size or values.shape[1] < 2:
        raise InputError(
            f"'data' has the shape {np.shape(data)}. "
            "Give (frames, trials) or (channels, frames, trials)."
        )
    channels = np.ascontiguousarray(values.transpose(0, 2, 1))
    for trials in channels:
        check_finite("data", trials)
    return channels


def _settle_for_channels(options: Options) -> None:
    for name in ("causal", "timestretch"):
        if options[name]:
            raise InputError(f"{name!r} needs one channel at a time, as (frames, trials).")
    if options["detrend"]:
        warn("As in EEGLAB, 'detrend' has no effect on several channels. Give one at a time.")
        options["detrend"] = False


def _stretch(name: str, value: object) -> tuple[FloatArray, FloatArray] | None:
    parts = list(value.ravel()) if isinstance(value, np.ndarray) else value
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f"{name!r} must hold two arrays: each trial's frames, and their targets.")
    if read.is_empty(parts[0]):
        return None
    targets = np.empty(0) if read.is_empty(parts[1]) else read.vector(name, parts[1])
    return read.matrix(name, parts[0]), targets


def _warp(stretch: tuple[FloatArray, FloatArray] | None, n_trials: int) -> Warp | None:
    if stretch is None:
        return None
    marks, targets = stretch
    if marks.ndim < 2:
        marks = marks.reshape((1, -1) if n_trials == 1 else (-1, 1))
    targets = targets if targets.size else np.median(marks, axis=0)
    if marks.shape != (n_trials, len(targets)) or not np.isfinite(marks).all():
        raise InputError(
            f"'timestretch' has frames of the shape {marks.shape} for {n_trials} trials and "
            f"{len(targets)} targets. Give a row of finite numbers for each trial."
        )
    return Warp(marks - 1, targets - 1)


_TABLE = shared_options(
    "cycles nfreqs freqscale padratio winsize wletmethod ffttaper causal detrend itctype subitc "
    "verbose"
) | {
    "wavelet": shared_options("cycles")["cycles"],
    "freqs": shared_options("freqs")["freqs"]._replace(default=None),
    "tlimits": Option(None, read.limits),
    "timesout": Option(None, read.vector),
    "ntimesout": Option(200, times_count),
    "timestretch": Option(None, _stretch),
}
