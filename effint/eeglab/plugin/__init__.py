"""The 2015 plugin's functions, under their own names."""
