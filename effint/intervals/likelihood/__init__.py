"""Bursts and pauses of a rhythm in each signal alone, with p-values."""
