"""Learns the responses from all channels and trials, and times them best. It needs no ICA.

1. `reading` turns the trials into spectra, and `streams` into whitened slow waves and amplitudes.
2. `screening` tests, without moving any trial, which of those streams respond.
3. `grouping` decides which move together, and `clock` aligns each group's trials to `templates`.
4. `sources` describes each response: its spatial filter, pattern, band and time course.
5. `learning` repeats 3 and 4 without each fold of the trials, and `measuring` times that fold.
"""
