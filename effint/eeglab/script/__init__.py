"""Translates MATLAB scripts and EEGLAB histories to Python. Nothing in them is ever evaluated."""
