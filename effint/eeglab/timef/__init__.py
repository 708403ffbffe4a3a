"""``newtimef`` and its relatives: EEGLAB's options, outputs and quirks."""
