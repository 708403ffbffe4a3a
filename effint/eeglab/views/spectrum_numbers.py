"""``spectopo``'s numbers: channels' spectra, and what components contribute to them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import FloatArray, IntArray, nearest_int
from effint.eeglab.timef.options import Options, warn
from effint.errors import InputError
from effint.timefreq.fourier import taper
from effint.timefreq.spectra import Welch

Samples = NDArray[np.floating]  # as stored, so that only one signal at a time is made double


class Estimator(NamedTuple):
    """Which samples count, and how. ``edges`` are those of the stretches between breaks."""

    welch: Welch
    frames: int
    epochs: IntArray
    edges: list[int]

    def each_epoch(self, signal: Samples) -> FloatArray:
        """The densities (epochs, freqs) of one signal's epochs, given end to end."""
        whole = len(signal) // self.frames * self.frames
        epochs = signal[:whole].reshape(-1, self.frames)[self.epochs].astype(np.float64)
        if self.edges:
            return self.welch.across_breaks(epochs[0], self.edges)[None]
        return self.welch.density(epochs)

    def means(self, signals: Iterable[Samples]) -> FloatArray:
        """The mean densities (signals, freqs)."""
        return np.array([self.each_epoch(signal).mean(axis=0) for signal in signals])

    def means_and_spreads(self, signals: Iterable[Samples]) -> tuple[FloatArray, FloatArray]:
        """Also EEGLAB's ``specstd``, which adds the squared mean where a deviation subtracts it."""
        count = len(self.epochs)
        moments = [
            (own.mean(axis=0), (own**2).mean(axis=0)) for own in map(self.each_epoch, signals)
        ]
        mean, square = np.array(moments).transpose(1, 0, 2)
        return mean, np.sqrt((square + mean**2) * count / (count - 1)) if count > 1 else mean[:, :0]


class Contributions(NamedTuple):
    """The chosen components' densities (components, freqs) and percentages at one channel."""

    power: FloatArray
    percent: FloatArray
    total: FloatArray  # the channel's density, or the root mean square of all channels'
    channel: int | None


def plan(samples: int, frames: int, srate: float, options: Options) -> Estimator:
    """Settle the window, the epochs and the breaks for signals of this many samples."""
    count, share = samples // frames, options["percent"]
    epochs, edges = np.arange(count), options["boundaries"]
    if edges and count > 1:
        raise InputError("'boundaries' needs continuous data; give 0 for 'frames'.")
    if edges and (edges != sorted(edges) or edges[0] < 0 or edges[-1] > samples):
        raise InputError(f"'boundaries' must rise, from 0 to the data's {samples} samples.")
    if share < 1 and count == 1:
        frames = nearest_int(samples * share)
        edges = (kept := [edge for edge in edges if edge <= frames]) and [*kept, frames]
    elif share < 1:
        rng = np.random.default_rng(options["seed"])
        epochs = np.sort(rng.choice(count, math.ceil(share * count), replace=False))
    length = options["winsize"] or min(nearest_int(srate), frames)
    n_fft = options["nfft"] or length * options["freqfac"]
    if options["wintype"] == "blackmanharris":
        if options["nfft"]:
            warn("As in EEGLAB, 'nfft' has no effect with 'blackmanharris'; use 'freqfac'.")
        length = nearest_int(length / options["blckhn"])
        n_fft = (1 << (length - 1).bit_length()) * options["freqfac"]
    longest = int(max(np.diff(edges), default=0)) if edges else frames
    if not max(options["overlap"], 1) < length <= longest:
        raise InputError(
            f"The window takes {length} samples, 'overlap' {options['overlap']}, and the longest "
            f"stretch of data has {longest}. The window must lie between them; set 'winsize'."
        )
    if edges and (lost := sum(n for n in np.diff(edges) if n < length)) >= length:
        warn(
            f"{lost} of {edges[-1]} samples lie in stretches shorter than the window. As in "
            "EEGLAB they count as having no power, which lowers the spectra."
        )
    welch = Welch(srate, taper(options["wintype"], length), options["overlap"], n_fft)
    return Estimator(welch, frames, epochs, edges)


def contributions(
    data: Samples,
    weights: FloatArray,
    maps: FloatArray,
    spectra: FloatArray,
    estimator: Estimator,
    options: Options,
) -> Contributions:
    """Each component's share at 'plotchan', whose density is among the channels' ``spectra``."""
    at = int(np.abs(estimator.welch.freqs - options["freq"][0]).argmin())
    if (number := options["plotchan"]) is None:
        number = int(spectra[:, at].argmin()) + 1
        warn(
            f"Without 'plotchan', EEGLAB and effint use the channel with the least power, here "
            f"{number}, though its help says the most. Name one, or give 0 for all."
        )
    channels = [number - 1] if number else list(range(len(data)))
    own = spectra[channels] if len(spectra) == len(data) else spectra
    total, activations = _root_mean_square(own, 0), weights @ data
    if options["icamode"] == "normal":
        power = estimator.means(activations) * _root_mean_square(maps[channels] ** 2, 0)[:, None]
        percent = 100 * power[:, at] / total[at]
    else:
        pairs = zip(maps.T, activations, strict=True)
        left = np.array([estimator.means(data[c] - m[c] * a for c in channels) for m, a in pairs])
        power = _root_mean_square(left, 1)
        percent = 100 - 100 * (left[..., at] / own[:, at]).mean(axis=1)
    return Contributions(power, percent, total, number - 1 if number else None)


def _root_mean_square(values: FloatArray, axis: int) -> FloatArray:
    return np.sqrt((values**2).mean(axis=axis))
