"""Checks of the cycles and frequencies that a user asks for."""

from effint._support import checks as check
from effint.errors import InputError

Numbers = tuple[float, ...]


def read_cycles(name: str, value: object) -> Numbers:
    """Cycles as EEGLAB takes them."""
    cycles = check.numbers(name, value)
    if min(cycles) < 0 or 0 in (cycles[:1] if len(cycles) == 2 else cycles):
        raise InputError(f"{name} is {cycles}; a wavelet needs a number of cycles above 0.")
    return cycles


def read_freqs(name: str, value: object) -> Numbers:
    """A range or a list in Hz."""
    freqs = check.numbers(name, value)
    lowest_allowed = freqs[0] > 0 or (freqs[0] == 0 and len(freqs) == 2)
    if not lowest_allowed or not freqs[-1] or list(freqs) != sorted(freqs):
        raise InputError(f"{name} is {freqs}; give a range or a list in Hz, rising and above 0.")
    return freqs


def check_grid(cycles: Numbers | None, freqs: Numbers | None, n_freqs: int | None) -> None:
    """Refuse cycles, frequencies and their number if they disagree."""
    listed = len(freqs) if freqs and len(freqs) != 2 else None
    if listed and n_freqs not in (None, listed):
        raise InputError(f"n_freqs is {n_freqs}, but freqs lists {listed}. Leave it out.")
    if cycles and len(cycles) > 2 and len(cycles) != (listed or n_freqs):
        raise InputError(
            f"cycles has {len(cycles)} values. Give one, two, or one for each frequency "
            "that freqs lists or n_freqs counts."
        )
