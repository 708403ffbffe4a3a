"""Effective intervals of brain activity, for EEGLAB users."""

from effint._version import __version__

__all__ = ["__version__"]
