"""Readers of recordings that are not EEGLAB's. `registry` chooses one, and `reading` runs it."""
