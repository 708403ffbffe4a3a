"""Filters, resampling, references and ICA: arrays in, arrays out."""
