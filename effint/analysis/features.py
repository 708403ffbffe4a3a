"""Effective intervals as features for scikit-learn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from effint._support.numbers import FloatArray
from effint._support.untyped import Keywords
from effint.errors import InputError
from effint.intervals.find import method_for_arrays
from effint.intervals.registry import get_method
from effint.intervals.result import Intervals
from effint.intervals.settings import DEFAULT_WINDOW, Search
from effint.intervals.trials import Trials

if TYPE_CHECKING:
    import mne


_PICKLE_FORMAT = 1  # a pickle without the number has this one
_FEATURES = ("onset", "offset", "duration", "score", "power_db")


class IntervalFeatures(TransformerMixin, BaseEstimator):
    """Turn epochs into each signal's onset, offset, duration, score and power in the interval.

    Everything that needs several trials is learned in ``fit``: the filters, templates, bands,
    baseline and priors, and the medians that stand in for a trial without an interval. So
    ``transform`` treats each trial on its own, and nothing leaks in cross-validation.

    Parameters
    ----------
    sfreq, tmin : float
        The sampling rate in Hz and the first sample's time in seconds. ``mne.Epochs`` bring theirs.
    window, method, freqs, min_length, baseline
        As for `find_intervals_array`.

    Notes
    -----
    ``X`` is (trials, signals, samples). The score is compressed by ``arcsinh``. The power is that
    of the responding band over the baseline for "joint" and "likelihood", else the signal's
    variance. With "joint" the features are those of each response that ``fit`` found.

    Examples
    --------
    >>> epochs = np.random.default_rng(0).normal(size=(12, 2, 200))
    >>> features = effint.IntervalFeatures(100, -1, window=(0, 0.8), method="amplitude")
    >>> features.fit(epochs[:8]).transform(epochs[8:]).shape
    (4, 10)
    >>> features.get_feature_names_out(["C3", "C4"])[:2].tolist()
    ['C3_onset', 'C3_offset']
    """

    def __init__(
        self,
        sfreq: float | None = None,
        tmin: float | None = None,
        window: tuple[float, float] = DEFAULT_WINDOW,
        method: str = "likelihood",
        *,
        freqs: Sequence[float] | None = None,
        min_length: float | None = None,
        baseline: tuple[float, float] | None = None,
    ) -> None:
        self.sfreq, self.tmin, self.window, self.method = sfreq, tmin, window, method
        self.freqs, self.min_length, self.baseline = freqs, min_length, baseline

    def fit(self, X: ArrayLike | mne.BaseEpochs, y: object = None) -> IntervalFeatures:
        """Learn from these trials. The labels are not used."""
        self.fit_transform(X)
        return self

    def fit_transform(
        self, X: ArrayLike | mne.BaseEpochs, y: object = None, **_: object
    ) -> FloatArray:
        """Learn from these trials, and return their features."""
        trials, search = self._read(X)
        self.layout_ = _layout(trials)
        found, self.models_ = method_for_arrays(trials, search).fit(trials, search)
        features = _features(trials, found)
        self.medians_ = np.ma.median(np.ma.masked_invalid(features), axis=0).filled(0.0)
        return np.where(np.isfinite(features), features, self.medians_)

    def transform(self, X: ArrayLike | mne.BaseEpochs) -> FloatArray:
        """Return (trials, 5 · signals)."""
        check_is_fitted(self)
        trials, search = self._read(X)
        if _layout(trials) != self.layout_:
            raise InputError(
                f"These epochs have (signals, first sample, last sample, rate) {_layout(trials)}, "
                f"but those in fit had {self.layout_}."
            )
        # The first release kept no models for the methods that learn nothing.
        model = getattr(self, "models_", None)
        found = method_for_arrays(trials, search).find(trials, search, model)
        features = _features(trials, found)
        return np.where(np.isfinite(features), features, self.medians_)

    def get_feature_names_out(
        self, input_features: Sequence[str] | None = None
    ) -> NDArray[np.object_]:
        """Name the columns; ``input_features`` may name the signals."""
        check_is_fitted(self)
        pools, count = get_method(self.method).pools_signals, len(self.medians_) // len(_FEATURES)
        numbered = [f"{'response' if pools else 'signal'}{index}" for index in range(count)]
        signals = numbered if input_features is None or pools else input_features
        return np.array([f"{s}_{name}" for s in signals for name in _FEATURES], dtype=object)

    def __getstate__(self) -> dict[str, object]:
        return {**super().__getstate__(), "format": _PICKLE_FORMAT}

    def __setstate__(self, state: dict[str, object]) -> None:
        if (version := state.pop("format", 1)) != _PICKLE_FORMAT:
            raise InputError(
                f"This IntervalFeatures was pickled in format {version}, and this effint reads up "
                f"to format {_PICKLE_FORMAT}. Upgrade effint."
            )
        super().__setstate__(state)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _read(self, X: ArrayLike | mne.BaseEpochs) -> tuple[Trials, Search]:
        sfreq, tmin = self.sfreq, self.tmin
        if (
            isinstance(X, list) and X and hasattr(X[0], "get_data")
        ):  # how scikit-learn splits Epochs
            sfreq, tmin = X[0].info["sfreq"], X[0].tmin
            X = np.concatenate([epoch.get_data(verbose="error") for epoch in X])
        elif hasattr(X, "get_data"):
            epochs = cast("mne.BaseEpochs", X)
            sfreq, tmin, X = epochs.info["sfreq"], epochs.tmin, epochs.get_data(verbose="error")
        if sfreq is None or tmin is None:
            raise InputError("IntervalFeatures needs sfreq and tmin, unless it gets mne.Epochs.")
        options: Keywords = {n: getattr(self, n) for n in ("freqs", "min_length", "baseline")}
        return Trials.from_array(X, sfreq, tmin), Search(self.window, self.method, **options)


def _layout(trials: Trials) -> tuple[int, int, int, float]:
    return trials.n_signals, int(trials.first[0]), int(trials.last[0]), trials.sfreq


def _features(trials: Trials, found: Intervals) -> FloatArray:
    power = found.effect_db.copy()
    if not get_method(found.method).is_tested:
        inside = found.mask(trials.seconds(np.arange(trials.first[0], trials.last[0] + 1)))
        for place in zip(*np.nonzero(inside.any(axis=2)), strict=True):
            variance = trials.samples[place][inside[place]].var(dtype=float)
            power[place] = 10 * np.log10(variance) if variance else np.nan
    columns = (found.onset, found.offset, found.duration, np.arcsinh(found.score), power)
    return np.stack(columns, axis=2).reshape(len(trials), -1)
