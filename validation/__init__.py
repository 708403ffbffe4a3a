"""Parity, accuracy and speed runs. Start each with ``python -m validation.NAME``."""
