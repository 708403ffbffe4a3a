"""``newtimef``'s single-trial transform: FFTs or wavelets, then time warping."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray, IntArray, round_half_away
from effint.eeglab.timef.axes import Epoch, fourier_bins, output_samples, wavelet_frequencies
from effint.eeglab.timef.options import Options, warn
from effint.errors import InputError
from effint.timefreq.convolution import wavelet_coefficients
from effint.timefreq.fourier import fourier_coefficients, taper
from effint.timefreq.warping import warp_trials
from effint.timefreq.wavelets import cycles_per_frequency, default_window_size, morlet_wavelets


class Transform(NamedTuple):
    """Coefficients (trials, freqs, times) with their axes."""

    coefficients: ComplexArray
    freqs: FloatArray
    centres: IntArray
    gain: float  # brings the coefficients to EEGLAB's units


class Warp(NamedTuple):
    """Events' 0-based samples in each trial (trials, events), and where they move (events,)."""

    marks: FloatArray
    targets: FloatArray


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
    build = morlet_wavelets if options["wletmethod"] == "dftfilt3" else _short_wavelets
    wavelets = build(freqs, cycles, epoch.srate)
    shortest = int(np.argmin([len(wavelet) for wavelet in wavelets]))
    if len(wavelets[shortest]) < 3:
        raise InputError(
            f"With {cycles[shortest]:g} cycles at {freqs[shortest]:g} Hz the wavelet is a single "
            "sample, which has no frequency. Use more cycles or lower frequencies."
        )
    centres = output_samples(epoch, options, winsize, max(map(len, wavelets)))
    coefficients = wavelet_coefficients(
        trials, wavelets, centres, causal=options["causal"], detrend=options["detrend"]
    )
    _apply_warp(coefficients, centres, warp)
    _replace_zeros(coefficients, lambda: coefficients)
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


def _short_wavelets(freqs: FloatArray, cycles: FloatArray, srate: float) -> list[ComplexArray]:
    """'dftfilt2': zero-mean Morlet wavelets that last just their cycles, of unit peak scale."""
    wavelets = []
    for freq, turns in zip(freqs, cycles, strict=True):
        reach = (int(turns * srate / freq) + 1) // 2
        phase = np.arange(-reach, reach + 1) * freq / srate
        sigma = turns / 5
        bell = np.exp(-0.5 * (phase / sigma) ** 2)
        envelope = bell - np.sqrt(2) * np.exp(-((np.pi * sigma) ** 2)) * bell**2
        wavelets.append(envelope * np.exp(-2j * np.pi * phase) / np.sqrt(2 * np.pi))
    return wavelets


def _by_fourier(
    trials: FloatArray, epoch: Epoch, options: Options, winsize: int, warp: Warp | None
) -> Transform:
    if winsize % 2:
        raise InputError(f"'winsize' is {winsize}; FFTs (cycles 0) need an even number of samples.")
    bins, freqs = fourier_bins(epoch, options, winsize)
    centres = output_samples(epoch, options, winsize, winsize)
    if centres.max() + winsize // 2 >= epoch.samples:
        raise InputError("'causal' needs wavelets: give cycles above 0, such as [3 0.5].")
    for name in ("detrend", "causal"):
        if options[name]:
            warn(f"As in EEGLAB, {name!r} does not change FFT windows. Use cycles above 0.")
    window, n_fft = taper(options["ffttaper"], winsize), winsize * options["padratio"]

    def transform(kept: IntArray) -> ComplexArray:
        coefficients = fourier_coefficients(trials, window, centres, n_fft, kept)
        _apply_warp(coefficients, centres, warp)
        return coefficients

    coefficients = transform(bins)
    _replace_zeros(coefficients, lambda: transform(np.arange(1, n_fft // 2 + 1)))
    # Doubled for the negative frequencies; 0.375 is the Hann taper's mean square.
    return Transform(coefficients, freqs, centres, 2 / 0.375 / winsize)


def _apply_warp(coefficients: ComplexArray, centres: IntArray, warp: Warp | None) -> None:
    if warp is not None:
        warp_trials(coefficients, centres, warp.marks[: len(coefficients)], warp.targets)


def _replace_zeros(coefficients: ComplexArray, whole_spectrum: Callable[[], ComplexArray]) -> None:
    """A zero has no phase and no logarithm; EEGLAB puts the smallest other coefficient there."""
    if coefficients.view(np.float64).all() or not (zeros := coefficients == 0).any():
        return
    candidates = whole_spectrum()
    candidates = candidates[np.abs(candidates) > 0]
    if not len(candidates):
        raise InputError("The data are flat, so they have no spectrum. Check the channel.")
    coefficients[zeros] = candidates[np.abs(candidates).argmin()]
    warn(
        f"{zeros.any(axis=(1, 2)).sum()} of {len(zeros)} trials have stretches with no power: they "
        "are flat, or a 'timewarp' event precedes the output times. As in EEGLAB, the smallest "
        "other coefficient stands in, which biases the ITC. Leave those trials out."
    )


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
    outside = ~((samples >= 2) & (samples < epoch.samples - 2))
    if outside.any():
        raise InputError(
            f"{name!r} holds {latencies[outside][0]:g} ms. Every latency must lie at least two "
            f"samples inside the epoch, {start:g} to {stop:g} ms."
        )
    return samples
