"""Which trials and which signals of a dataset a user means."""
