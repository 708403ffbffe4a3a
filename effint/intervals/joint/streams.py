"""The streams in which a response can show, each made white so that its evidence simply adds.

One stream is the slow waves; each other one is a band's amplitude. Background EEG is strongly
correlated over channels and time, and a response stands out far better once that is taken out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg
from scipy.ndimage import gaussian_filter1d

from effint._support.numbers import BoolArray, FloatArray
from effint.intervals.joint.epochs import Band, Epochs, Series, Singles

# A stream is named by its band; that of the slow waves has none.
Stream = Band | None
# Theta to gamma, each about two SDs from the next: nearly independent, and without a gap.
BANDS = tuple(
    Band(*hertz)
    for hertz in ((3, 1.5), (6, 1.5), (9, 1.5), (12.5, 2), (17, 2.5), (23, 3.5), (31, 5), (42, 6),
                  (66, 10))
)  # fmt: skip

_WAVE_LAGS = 6  # about 100 ms, one cycle of alpha, which is the most predictable background
_AMPLITUDE_LAGS = 2  # an amplitude is independent of itself after about so many steps
_AMPLITUDE_RATE = 20.0  # Hz; faster bands' steps are averaged down to about this
_WAVE_RIDGE, _AMPLITUDE_RIDGE = 0.01, 0.1  # amplitudes have fewer samples for each weight
_SHRINKAGE = 0.1  # of the median variance, added to all so that the weakest are not blown up
_LOUD = 2.0  # times the median power; louder moments count as if they had this much
_CLIP_SECONDS = 0.05  # the SD over which loudness is judged: about a blink's
_LOG_KNEE = 0.7  # median amplitudes; a plain logarithm would make much of chance zeros
_MOST_RHYTHMS, _CHANNELS_PER_RHYTHM = 3, 6  # among fewer channels a rhythm is not spread thinly
_FLANKS = (2.0, 4.0)  # SDs from a band's centre: as wide again as the band, on both sides
_FLANK_SHRINKAGE = 0.05  # of the mean variance, so that a strong rhythm beats a chance ratio
_TRIAL_LEVEL = 0.7  # the share of a trial's mean amplitude that is put down to slow drift


def fits(band: Band, epochs: Epochs) -> bool:
    """Whether a typical trial is long enough to show this band change."""
    step = max(1 / band.rate, 1 / _AMPLITUDE_RATE)
    return bool(np.median(np.diff(epochs.spans)) >= 2 * band.edge + (_AMPLITUDE_LAGS + 2) * step)


def inverse_root(covariance: FloatArray, shrinkage: float = _SHRINKAGE) -> FloatArray:
    """The symmetric whitening matrix, which keeps each dimension most like itself."""
    variances, axes = np.linalg.eigh(covariance)
    floor = shrinkage * max(np.median(variances), 0) + 1e-9 * variances[-1] + 1e-30
    return axes / np.sqrt(variances.clip(0) + floor) @ axes.T


def covariance_of(values: np.ndarray, weights: np.ndarray) -> FloatArray:
    """The real covariance of (trials, dimensions, steps), with a weight for each trial's step."""
    roots = np.sqrt(weights, dtype=np.float32)
    flat = (values.transpose(1, 0, 2) * roots).reshape(values.shape[1], -1)
    flat = np.ascontiguousarray(flat).view(np.float32)  # a complex number as two real ones
    return (flat @ flat.T).astype(np.float64) / max(float(weights.sum()), 1e-30)


def calm_weights(series: Series) -> FloatArray:
    """A weight for each trial's step, below 1 during blinks and other artefacts."""
    weights = series.valid.astype(float)
    for _ in range(2):  # the first covariance still holds the artefacts
        white = inverse_root(covariance_of(series.values, weights)).astype(np.float32)
        power = _loudness(white @ series.values, series.rate)
        weights = _capped(power, _typical(power, series.valid)) * series.valid
    return weights


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """Turns a band into compressed amplitudes of decorrelated channels, and of its rhythms."""

    band: Band
    unmixing: Singles  # scaled so that the median amplitude is 1
    means: Singles

    @classmethod
    def learn(cls, band: Band, series: Series, epochs: Epochs) -> "Amplitudes":
        """Learn from a band's complex amplitudes, and the trials that they came from."""
        power = _loudness(series.values, series.rate)
        weights = _capped(power, _typical(power, series.valid)) * series.valid
        covariance = covariance_of(series.values, weights)
        rhythms = _peaked_sources(band, covariance, epochs)
        unmixing = np.vstack([inverse_root(covariance), rhythms]).astype(np.float32)
        sound = np.abs(unmixing @ series.values.transpose(1, 0, 2)[:, series.valid][:, ::3])
        medians = np.maximum(np.median(sound, axis=1, keepdims=True), 1e-20)
        means = np.log(sound / medians + _LOG_KNEE).mean(axis=1, keepdims=True)
        return cls(band, unmixing / medians, means)

    def __call__(self, series: Series) -> Series:
        valid = series.valid[:, None]
        logs = (np.log(np.abs(self.unmixing @ series.values) + _LOG_KNEE) - self.means) * valid
        levels = logs.sum(axis=2, keepdims=True) / valid.sum(axis=2, keepdims=True).clip(1)
        logs -= _TRIAL_LEVEL * levels.astype(np.float32) * valid
        block = max(round(series.rate / _AMPLITUDE_RATE), 1)
        end = logs.shape[-1] // block * block
        return Series(
            np.mean([logs[..., step:end:block] for step in range(block)], axis=0),
            np.asarray(series.valid[:, :end].reshape(len(logs), -1, block).all(axis=2)),
            series.rate / block,
            series.start + (block - 1) / 2 / series.rate,
        )


@dataclass(frozen=True, eq=False)
class Whitener:
    """Keeps what the last few steps of all channels do not predict, at unit variance."""

    amplitudes: Amplitudes | None
    taps: Singles  # (lags + 1, dimensions, dimensions)
    typical_power: float = 1.0
    scale: float = 1.0

    @classmethod
    def learn(cls, stream: Stream, epochs: Epochs) -> tuple["Whitener", Series]:
        """Learn the background of a stream; also return these trials whitened."""
        raw = epochs.series(stream)
        amplitudes = Amplitudes.learn(stream, raw, epochs) if stream else None
        series = amplitudes(raw) if amplitudes else raw
        lags, ridge = (_AMPLITUDE_LAGS, _AMPLITUDE_RIDGE) if stream else (_WAVE_LAGS, _WAVE_RIDGE)
        whitener = cls(amplitudes, _prediction_error(series, lags, ridge))
        errors = whitener._errors(series)
        power = _loudness(errors.values, errors.rate)
        whitener = replace(whitener, typical_power=_typical(power, errors.valid))
        clipped = whitener._clipped(errors)  # noqa: SLF001 (its own class)
        variance = np.mean(clipped.values**2) / max(clipped.valid.mean(), 1e-9)
        scale = float(max(variance, 1e-30) ** -0.5)
        return replace(whitener, scale=scale), replace(clipped, values=clipped.values * scale)

    def __call__(self, raw: Series) -> Series:
        return self._clipped(self._errors(self.amplitudes(raw) if self.amplitudes else raw))

    def _errors(self, series: Series) -> Series:
        values, valid = self.taps[0] @ series.values, series.valid.copy()
        for lag in range(1, len(self.taps)):
            values[..., lag:] += (self.taps[lag] @ series.values)[..., :-lag]
            valid[:, lag:] &= series.valid[:, :-lag]
        valid[:, : len(self.taps) - 1] = False
        return replace(series, values=values, valid=valid)

    def _clipped(self, errors: Series) -> Series:
        gains = _capped(_loudness(errors.values, errors.rate), self.typical_power) * errors.valid
        gains = (self.scale * gains).astype(np.float32)
        return replace(errors, values=errors.values * gains[:, None])


def _peaked_sources(band: Band, covariance: FloatArray, epochs: Epochs) -> FloatArray:
    """The filters with most power in a band over that beside it (Nikulin and others, 2011).

    Decorrelating spreads a rhythm that is on many channels so thinly that none of them shows it.
    """
    count = min(len(covariance) // _CHANNELS_PER_RHYTHM, _MOST_RHYTHMS)
    distance = np.abs(epochs.freqs - band.centre) / band.sd
    beside = epochs.spectra[..., (distance > _FLANKS[0]) & (distance < _FLANKS[1])]
    if not (count and beside.size):
        return np.empty((0, len(covariance)))
    power = np.einsum("ndf,ndf->n", beside, beside.conj()).real[:, None]
    weights = np.broadcast_to(_capped(power, float(np.median(power))), beside[:, 0].shape)
    flanks = covariance_of(beside, weights)
    flanks += (_FLANK_SHRINKAGE * np.trace(flanks) / len(flanks) + 1e-30) * np.eye(len(flanks))
    return linalg.eigh(covariance, flanks)[1][:, -count:].T


def _prediction_error(series: Series, lags: int, ridge: float) -> Singles:
    """The taps of a vector autoregression's whitened error."""
    weights, size = calm_weights(series), series.values.shape[1]
    spatial = inverse_root(covariance_of(series.values, weights))
    white, steps = spatial.astype(np.float32) @ series.values, series.values.shape[2]
    past = [slice(lags - lag, steps - lag) for lag in range(lags + 1)]
    stacked = np.concatenate([white[..., part] for part in past], axis=1)
    moments = covariance_of(stacked, np.min([weights[:, part] for part in past], axis=0))
    moments += (ridge * np.trace(moments) / len(moments) + 1e-30) * np.eye(len(moments))
    prediction = np.linalg.solve(moments[size:, size:], moments[size:, :size]).T
    error = np.hstack([np.eye(size), -prediction])
    error = inverse_root(error @ moments @ error.T, 0) @ error
    return (error.reshape(size, lags + 1, size).swapaxes(0, 1) @ spatial).astype(np.float32)


def _loudness(values: np.ndarray, rate: float) -> FloatArray:
    power = np.einsum("ndt,ndt->nt", values, values.conj()).real
    # One dimension's power wavers by chance, so it is judged over a longer time.
    seconds = _CLIP_SECONDS * max(1, 4 / values.shape[1])
    return gaussian_filter1d(power, seconds * rate, axis=1)


def _typical(power: FloatArray, valid: BoolArray) -> float:
    return float(np.median(power[valid])) if valid.any() else 1.0


def _capped(power: FloatArray, typical: float) -> FloatArray:
    return np.minimum(1, _LOUD * typical / np.maximum(power, 1e-30))
