"""Learns the responses from all channels and trials, and times them best. It needs no ICA.

1. `reading` turns the trials into spectra, and `streams` into whitened slow waves and amplitudes.
2. `screening` tests, without moving any trial, which of those streams respond.
3. `grouping` decides which move together, and `clock` aligns each group's trials to `templates`
   and `plateaus`, which make its timer (`timers`).
4. `sources` describes each response: its spatial filter, pattern, band and time course.
5. `model` has `learning` repeat the last two without each fold of the trials, and `measuring`
   time that fold.
6. `durations` frees the two edges of a rhythm that is clear enough.

A pickled `IntervalFeatures` holds a `Model` and all that is in it, so those classes keep their
modules and their fields.
"""
