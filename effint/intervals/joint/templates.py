"""Templates of a whitened stream, and how well each trial matches one at every shift.

In white noise of unit variance, the log likelihood ratio of a template W at the shift τ is
Σ x(t + τ)·W(t) − ½ Σ W(t)². Everything here is done on spectra, where a shift is a phase.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from effint._support.numbers import FloatArray
from effint.intervals.joint.epochs import Series, Singles, Spectra

_MOST_SOURCES = 6  # spatial patterns in one template; weaker ones drown in the noise of the mean
_SPECTRAL_SMOOTHING = 1.0  # Hz; the SD over which a template's power is judged
_TEMPORAL_SMOOTHING = 0.08  # seconds, the same in time
_OWN_SPECTRUM = 0.7  # a source's gains rest this much on its own spectrum, else on that of all
_LEAST_SOURCE = 1.2  # times the detection limit; one source always stays, so that it can grow
_REST = 0.5  # what the sources leave of the mean is half response, half noise
_LEAST_COVERAGE = 0.5  # where fewer trials have data, their mean is not scaled up further


class Track:
    """A whitened stream's trials, ready to be shifted by any of ``shifts`` seconds."""

    def __init__(self, series: Series, shifts: FloatArray, support: tuple[float, float]) -> None:
        self.series, self.shifts, self.support = series, shifts, support
        steps = series.values.shape[-1]
        self.size = size = fft.next_fast_len(steps + int(shifts[-1] * series.rate) + 2, real=True)
        self.times = series.start + np.arange(size) / series.rate
        self.spectra = fft.rfft(series.values, size)
        self._valid = fft.rfft(series.valid.astype(np.float32), size)
        turns = np.exp(2j * np.pi * np.outer(shifts, fft.rfftfreq(size, 1 / series.rate)))
        self._turns = turns.astype(np.complex64)
        self._inside = ((self.times >= support[0]) & (self.times <= support[1])).astype(np.float32)
        # Parseval's weights: a sum over time is this weighted sum over the half spectrum.
        self._weights = np.full(size // 2 + 1, 2 / size, np.float32)
        self._weights[[0, -1] if size % 2 == 0 else 0] /= 2
        power = np.mean(np.abs(self.spectra) ** 2, axis=(0, 1))
        self._noise = power / max(series.valid.sum(axis=1).mean(), 1)

    def template(self, posteriors: Singles) -> Spectra:
        """The denoised mean of the trials, each spread over its shifts: (dimensions, bins)."""
        return self._templates(posteriors, np.ones((1, len(posteriors)), np.float32))[0]

    def held_out(self, posteriors: Singles, folds: int) -> Singles:
        """Each trial's log ratios (trials, shifts) for the template of the other folds."""
        members = np.arange(len(posteriors)) % folds
        others = (members != np.arange(folds)[:, None]).astype(np.float32)
        ratios = np.empty(posteriors.shape, np.float32)
        for fold, template in enumerate(self._templates(posteriors, others)):
            ratios[fold::folds] = self.ratios(template, slice(fold, None, folds))
        return ratios

    def ratios(self, template: Spectra, trials: slice = slice(None)) -> Singles:
        """The log likelihood ratios (trials, shifts)."""
        return self.matches(template, trials) - self.energies(template, trials) / 2

    def matches(self, template: Spectra, trials: slice = slice(None)) -> Singles:
        """Σ x(t + τ)·W(t): (trials, shifts)."""
        return self._at_shifts((self.spectra[trials] * template.conj()).sum(axis=1))

    def energies(self, template: Spectra, trials: slice = slice(None)) -> Singles:
        """Σ W(t)² over the times at which the shifted trial has data: (trials, shifts)."""
        energy = fft.rfft(np.sum(fft.irfft(template, self.size) ** 2, axis=0))
        return self._at_shifts(self._valid[trials] * energy.conj())

    def noise(self, template: Spectra, posteriors: Singles, count: int) -> Iterator["Track"]:
        """Copies without a response: each trial less its own, reversed in time and rotated."""
        series, steps = self.series, self.series.values.shape[-1]
        fitted = fft.irfft(template * (posteriors @ self._turns).conj()[:, None], self.size)
        rest = series.values - fitted[..., :steps]
        lengths = series.valid.sum(axis=1, keepdims=True).clip(1)
        firsts = series.valid.argmax(axis=1)[:, None]
        for turn in (np.arange(count) + 0.5) / count:
            order = firsts + (np.rint(turn * lengths).astype(int) - np.arange(steps)) % lengths
            values = np.take_along_axis(rest, order[:, None], axis=2) * series.valid[:, None]
            yield self._holding(values)

    def halves(self, count: int) -> Iterator["Track"]:
        """Copies that keep a random half of the dimensions' steps, which are independent."""
        values = self.series.values
        for kept in np.random.default_rng(0).random((count, *values.shape[1:])) < 0.5:
            yield self._holding(values * kept)

    def _holding(self, values: Singles) -> "Track":
        other = copy(self)
        other.series, other.spectra = (
            replace(self.series, values=values),
            fft.rfft(values, self.size),
        )
        return other

    def _at_shifts(self, products: Spectra) -> Singles:
        return ((products * self._weights) @ self._turns.T).real

    def _templates(self, posteriors: Singles, members: Singles) -> Spectra:
        """A template for each row of ``members`` (templates, trials)."""
        phases, counts = posteriors @ self._turns, members.sum(axis=1, keepdims=True)
        shares = members / counts
        aligned = (self.spectra * phases[:, None]).view(np.float32).reshape(len(phases), -1)
        means = (shares @ aligned).view(np.complex64).reshape(len(members), *self.spectra.shape[1:])
        coverage = fft.irfft(shares @ (self._valid * phases), self.size)
        gains = self._inside / np.maximum(coverage, _LEAST_COVERAGE)
        means = fft.rfft(fft.irfft(means, self.size) * gains[:, None])
        noise = (shares @ np.abs(phases) ** 2) * self._noise + 1e-4 * self._noise.mean() + 1e-20
        return self._denoised(means, (noise / counts)[:, None]).astype(np.complex64)

    def _denoised(self, means: Spectra, noise: Singles) -> Spectra:
        """Shrink means (templates, dimensions, bins) in space, frequency and time.

        Each gain is Wiener's: the share of the power that is more than the mean's own ``noise``.
        """
        rate, steps = self.series.rate, max(self._inside.sum(), 1)
        over_bins = _smoother(means.shape[-1], _SPECTRAL_SMOOTHING * self.size / rate)
        floor = steps * noise @ over_bins
        shared = _wiener(np.mean(np.abs(means) ** 2, axis=1, keepdims=True) @ over_bins, floor)
        shared += 1e-3
        patterns, trust = self._sources(means, noise, shared, steps)
        sources = patterns.swapaxes(1, 2) @ means
        own = _wiener(np.abs(sources) ** 2 @ over_bins, floor)
        gains = _OWN_SPECTRUM * own + (1 - _OWN_SPECTRUM) * shared
        courses = fft.irfft(sources * gains, self.size)
        left = np.sum(trust * (gains**2 * noise @ self._weights)[..., None], axis=1, keepdims=True)
        power = np.sum(trust * courses**2, axis=1, keepdims=True)
        courses *= _wiener(power @ _smoother(self.size, _TEMPORAL_SMOOTHING * rate), left)
        clear = patterns @ fft.rfft(trust * courses * self._inside)
        rest = fft.rfft(fft.irfft((means - clear) * shared, self.size) * self._inside)
        return clear + _REST * rest

    def _sources(
        self, means: Spectra, noise: Singles, gains: Singles, steps: float
    ) -> tuple[Singles, Singles]:
        """The strongest spatial patterns, and the squared cosine of each with the true one.

        The cosines are those of the spiked covariance model (Gavish and Donoho, 2017).
        """
        gains = gains / gains.max(axis=-1, keepdims=True)
        weighted = np.ascontiguousarray(
            means * np.sqrt(gains * self._weights / noise), np.complex64
        )
        parts = weighted.view(np.float32)
        powers, patterns = np.linalg.eigh(parts @ parts.swapaxes(1, 2))
        powers, patterns = powers[:, -_MOST_SOURCES:], patterns[..., -_MOST_SOURCES:]
        total = steps * gains @ self._weights
        aspect = means.shape[1] * (steps * gains**2 @ self._weights) / total**2
        excess = powers / total - aspect - 1
        spikes = (excess + np.sqrt(np.maximum(excess**2 - 4 * aspect, 0))) / 2
        spikes = np.where(excess > 2 * np.sqrt(aspect), spikes, 0)
        spikes[:, -1:] = np.maximum(spikes[:, -1:], _LEAST_SOURCE * np.sqrt(aspect))
        cosines = (spikes**2 - aspect) / (spikes**2 + aspect * spikes + 1e-9)
        return patterns, (np.ones_like(cosines) if means.shape[1] == 1 else cosines.clip(0, 1))[
            ..., None
        ]


def _wiener(power: Singles, noise: Singles) -> Singles:
    return np.maximum(1 - noise / (power + 1e-30), 0)


@lru_cache(maxsize=64)
def _smoother(size: int, sd: float) -> Singles:
    """The matrix that smooths rows with a Gaussian."""
    return gaussian_filter1d(np.eye(size, dtype=np.float32), sd, axis=1)
