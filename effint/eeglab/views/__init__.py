"""Spectra, ERP images and scalp maps, by EEGLAB's names and options."""
