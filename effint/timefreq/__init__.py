"""Wavelets, transforms, baselines and statistics: arrays in, arrays out."""
