"""The 2015 plugin exactly, with its defects."""
