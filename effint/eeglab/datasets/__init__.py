"""EEGLAB's functions that load, cut, filter and keep datasets."""
