"""From EEGLAB's options to the single-trial transform: FFTs or wavelets, then time warping."""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray, IntArray, round_half_away
from effint.eeglab.timef.axes import Epoch, fourier_bins, output_samples, wavelet_frequencies
from effint.eeglab.timef.options import Options, warn
from effint.errors import InputError
from effint.timefreq.fourier import taper
from effint.timefreq.transform import fourier_transform, short_wavelets, wavelet_transform
from effint.timefreq.warping import Warp
from effint.timefreq.wavelets import (
    SHORTEST_WAVELET,
    cycles_per_frequency,
    default_window_size,
    morlet_wavelets,
)

_FFT_GAIN = 2 / 0.375  # doubled for the negative frequencies, over the Hann taper's mean square
_WARP_MARGIN = 2  # samples that newtimef wants between an event and either end of the epoch


class Transform(NamedTuple):
    """Coefficients (trials, freqs, times) with their axes."""

    coefficients: ComplexArray
    freqs: FloatArray
    centres: IntArray
    gain: float  # brings the coefficients to EEGLAB's units


def decompose(trials: FloatArray, epoch: Epoch, options: Options, warp: Warp | None) -> Transform:
    """Transform trials of the shape (trials, samples)."""
    winsize = options["winsize"] or default_window_size(epoch.samples)
    if winsize > epoch.samples:
        raise InputError(
            f"'winsize' is {winsize} samples, but a trial has only "
            f"{epoch.samples}. Use a smaller window or longer trials."
        )
    if options["rmerp"]:
        trials = trials - trials.mean(axis=0)
    method = _by_wavelets if options["cycles"][0] else _by_fourier
    return method(trials, epoch, options, winsize, warp)


def _by_wavelets(
    trials: FloatArray, epoch: Epoch, options: Options, winsize: int, warp: Warp | None
) -> Transform:
    freqs = wavelet_frequencies(epoch, options, winsize)
    cycles = _cycles(freqs, options)
    if (longest := (cycles / freqs).max()) * epoch.srate > 2 * epoch.samples:
        raise InputError(
            f"The longest wavelet takes {1000 * longest:.0f} ms, more than the whole epoch. "
            "Raise the lowest frequency, or use fewer cycles."
        )
    build = morlet_wavelets if options["wletmethod"] == "dftfilt3" else short_wavelets
    wavelets = build(freqs, cycles, epoch.srate)
    shortest = int(np.argmin([len(wavelet) for wavelet in wavelets]))
    if len(wavelets[shortest]) < SHORTEST_WAVELET:
        raise InputError(
            f"With {cycles[shortest]:g} cycles at {freqs[shortest]:g} Hz the wavelet is a single "
            "sample, which has no frequency. Use more cycles or lower frequencies."
        )
    centres = output_samples(epoch, options, max(map(len, wavelets)))
    coefficients = wavelet_transform(
        trials, wavelets, centres, causal=options["causal"], detrend=options["detrend"], warp=warp
    )
    return Transform(coefficients, freqs, centres, 1.0)


def _cycles(freqs: FloatArray, options: Options) -> FloatArray:
    cycles = options["cycles"]
    if len(cycles) == 2 and options["cycleinc"] not in (None, options["freqscale"]):
        warn("'cycleinc' has no effect, as in EEGLAB: the cycles grow on the scale of 'freqscale'.")
    if len(cycles) > 2 and (len(cycles) < len(freqs) or not cycles.all()):
        raise InputError(
            f"'cycles' has {len(cycles)} values for {len(freqs)} frequencies. "
            "Give one value, two, or a positive one for each frequency."
        )
    if len(cycles) <= 2:
        return cycles_per_frequency(cycles, freqs, log=options["freqscale"] == "log")
    if len(cycles) > len(freqs):
        warn(f"As in EEGLAB, only the first {len(freqs)} of the {len(cycles)} 'cycles' are used.")
    return cycles[: len(freqs)]


def _by_fourier(
    trials: FloatArray, epoch: Epoch, options: Options, winsize: int, warp: Warp | None
) -> Transform:
    if winsize % 2:
        raise InputError(f"'winsize' is {winsize}; FFTs (cycles 0) need an even number of samples.")
    bins, freqs = fourier_bins(epoch, options, winsize)
    centres = output_samples(epoch, options, winsize)
    if centres.max() + winsize // 2 >= epoch.samples:
        raise InputError("'causal' needs wavelets: give cycles above 0, such as [3 0.5].")
    for name in ("detrend", "causal"):
        if options[name]:
            warn(f"As in EEGLAB, {name!r} does not change FFT windows. Use cycles above 0.")
    window, n_fft = taper(options["ffttaper"], winsize), winsize * options["padratio"]
    coefficients = fourier_transform(trials, window, centres, n_fft, bins, warp=warp)
    return Transform(coefficients, freqs, centres, _FFT_GAIN / winsize)


def read_warp(epoch: Epoch, options: Options, trial_counts: list[int]) -> Warp | None:
    """Turn 'timewarp' and 'timewarpms' into samples. The targets default to the medians."""
    latencies = options["timewarp"]
    if latencies is None:
        if options["timewarpms"] is not None:
            raise InputError("'timewarpms' needs 'timewarp', the events' latencies in each trial.")
        return None
    if latencies.ndim < 2:
        latencies = latencies.reshape((1, -1) if sum(trial_counts) == 1 else (-1, 1))
    rows = f"'timewarp' has {len(latencies)} rows for {sum(trial_counts)} trials"
    if latencies.ndim > 2 or len(latencies) < max(trial_counts):
        raise InputError(f"{rows}. Give a row for each trial and a column for each event, in ms.")
    if len(trial_counts) > 1:
        warn(
            "As in EEGLAB, both conditions are warped by the first rows of 'timewarp', so the "
            "second gets the first's latencies. Call newtimef on each, with the same 'timewarpms'."
        )
    elif len(latencies) > trial_counts[0]:
        warn(f"{rows}; as in EEGLAB, the first rows are used. Check that they are the right ones.")
    marks = _warp_samples("timewarp", latencies, epoch)
    if options["timewarpms"] is None:
        return Warp(marks, np.median(marks, axis=0))
    targets = _warp_samples("timewarpms", options["timewarpms"], epoch)
    if len(targets) != marks.shape[1]:
        raise InputError(
            f"'timewarpms' has {len(targets)} times, but 'timewarp' has {marks.shape[1]} columns."
        )
    return Warp(marks, targets)


def _warp_samples(name: str, latencies: FloatArray, epoch: Epoch) -> FloatArray:
    start, stop = epoch.tlimits
    samples = round_half_away((latencies - start) / 1000 * epoch.srate)
    outside = ~((samples >= _WARP_MARGIN) & (samples < epoch.samples - _WARP_MARGIN))
    if outside.any():
        raise InputError(
            f"{name!r} holds {latencies[outside][0]:g} ms. Every latency must lie at least two "
            f"samples inside the epoch, {start:g} to {stop:g} ms."
        )
    return samples
