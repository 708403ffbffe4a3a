"""Searches for effective intervals: arrays in, arrays out."""
