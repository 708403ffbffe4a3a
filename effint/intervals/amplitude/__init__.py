"""The published search, on the signal itself."""
