"""Every input format, and which events, trials and signals of a recording a user means."""
