"""EEGLAB's and the 2015 plugin's functions: 1-based, milliseconds, MATLAB's axis order."""

from effint._lazy import lazy_exports

_HOMES: dict[str, str] = {}
__all__ = list(_HOMES)
__getattr__ = lazy_exports(__name__, _HOMES)
