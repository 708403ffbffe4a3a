"""Four companion methods for EEG and ECG: arrays in, arrays out."""

from effint._support.lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(__name__, {"": "spectral_entropy bumps extrema ecg"})
