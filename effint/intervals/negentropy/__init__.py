"""The published search, on each trial's ERSP."""
