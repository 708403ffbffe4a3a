"""The surge of power, shared by the leads, that lowers h(f) most; and how often noise has one."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from effint._support.blas import one_blas_thread
from effint._support.numbers import ComplexArray, FloatArray
from effint.companions.spectral_entropy.spectra import Epochs

_FRAME = 16  # epoch lengths that a surge is compared with; the background may drift beyond them
_SIMULATED_SAMPLES, _SIMULATIONS = 8_000_000, (40, 300)
_RANK_TOLERANCE = 1e-9


class Surge(NamedTuple):
    """The strongest surge."""

    bins: slice
    first_epoch: int  # of its frame
    shares: FloatArray  # (the frame's epochs, bins): power over its mean across these epochs
    epoch: int  # within the frame
    pvalue: float


def find_surge(data: NDArray[np.number], epochs: Epochs) -> Surge | None:
    """Search frames that overlap by half. None if no frame has two independent leads."""
    count = epochs.count(data.shape[1])
    size = min(count, epochs.count(_FRAME * epochs.length))
    firsts = sorted({*range(0, count - size, max(size // 2, 1)), count - size})
    best: tuple[float, Surge] | None = None
    with one_blas_thread():
        for first in firsts:
            spectra = epochs.spectra(data, first, first + size)
            sound = np.isfinite(spectra).all(axis=(0, 2)) & spectra.any(axis=(0, 2))
            leads = _independent(spectra[:, sound]) if 2 * sound.sum() > size else spectra[:0]
            if len(leads) < 2:
                continue
            null = _null(len(leads), size, epochs)
            scores = null.scores(_band_means(leads))
            width = int(np.argmax([own.max() for own in scores]))
            rarity = (scores[width].max() - null.mode) / null.scale
            if best is None or rarity > best[0]:
                epoch, low = np.unravel_index(scores[width].argmax(), scores[width].shape)
                shares = np.zeros(spectra.shape[1:])
                shares[sound] = _shares(leads).mean(axis=0)
                bins = slice(int(low), int(low) + _widths(spectra.shape[2])[width])
                pvalue = float(-np.expm1(-len(firsts) * np.exp(-max(rarity, -50))))
                best = rarity, Surge(bins, first, shares, np.flatnonzero(sound)[epoch], pvalue)
    return best[1] if best else None


def _independent(spectra: ComplexArray) -> ComplexArray:
    """Undo the leads' correlation: volume conduction must not count one noise several times."""
    power = np.mean(np.abs(spectra) ** 2, axis=1)
    alive = power.min(axis=1) > 0
    levels = np.median(power[alive], axis=0) if alive.any() else power
    flat = (spectra[alive] / np.sqrt(levels)).reshape(alive.sum(), -1 if alive.any() else 0)
    flat = flat / np.linalg.norm(flat, axis=1, keepdims=True)
    strengths, axes = np.linalg.eigh((flat @ flat.conj().T).real)
    kept = strengths > _RANK_TOLERANCE * len(flat)
    whitening = (axes[:, kept] / np.sqrt(strengths[kept])).T
    # At full rank, turn back so that each row stays near its own lead.
    return ((axes @ whitening if kept.all() else whitening) @ flat).reshape(
        kept.sum(), *spectra.shape[1:]
    )


def _shares(spectra: ComplexArray) -> FloatArray:
    power = spectra.real**2 + spectra.imag**2
    return power / power.mean(axis=1, keepdims=True)


def _widths(bins: int) -> list[int]:
    return sorted({1, bins, *(2**k - 1 for k in range(2, bins.bit_length()))})


def _band_means(spectra: ComplexArray) -> list[FloatArray]:
    """For each width, (epochs, lowest bins): the leads' mean share, without the strongest lead."""
    sums = np.pad(np.cumsum(_shares(spectra), axis=2), ((0, 0), (0, 0), (1, 0)))
    means = []
    for width in _widths(spectra.shape[2]):
        boxes = sums[..., width:] - sums[..., :-width]
        means.append(np.cbrt((boxes.sum(axis=0) - boxes.max(axis=0)) / width))  # nearly normal
    return means


class _Null(NamedTuple):
    means: list[float]
    deviations: list[float]
    mode: float = 0.0  # of the Gumbel law of a frame's best score
    scale: float = 1.0

    def scores(self, bands: list[FloatArray]) -> list[FloatArray]:
        each = zip(bands, self.means, self.deviations, strict=True)
        return [(values - mean) / deviation for values, mean, deviation in each]


@lru_cache(maxsize=16)
def _null(leads: int, count: int, epochs: Epochs) -> _Null:
    """Run the same search on Gaussian noise."""
    rng, samples = np.random.default_rng(0), (count - 1) * epochs.step + epochs.length
    runs = [
        _band_means(_independent(epochs.spectra(rng.normal(size=(leads, samples)), 0, count)))
        for _ in range(np.clip(_SIMULATED_SAMPLES // (leads * samples), *_SIMULATIONS))
    ]
    by_width = [np.array(own) for own in zip(*runs, strict=True)]
    null = _Null([own.mean() for own in by_width], [own.std() for own in by_width])
    best = np.max([own.max(axis=(1, 2)) for own in null.scores(by_width)], axis=0)
    scale = best.std(ddof=1) * np.sqrt(6) / np.pi
    return null._replace(mode=best.mean() - np.euler_gamma * scale, scale=scale)
