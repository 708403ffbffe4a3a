"""The settings of a search, checked once."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

from effint import _checks as check
from effint._numbers import nearest_int
from effint.errors import InputError

METHODS = ("negentropy", "likelihood", "amplitude", "matlab")
COMBINATIONS = ("mean", "max", "union")
SEARCHES = ("vnd", "exhaustive")
DEFAULT_WINDOW = (-0.5, 1.5)
DEFAULT_CYCLES = (0.3, 0.5)
DEFAULT_MIN_LENGTH = 0.005
DEFAULT_KEEP_FRACTION = 0.25


@dataclass(frozen=True)
class Search:
    """Times are in seconds. None stands for the method's default; see `find_intervals_array`."""

    window: tuple[float, float] = DEFAULT_WINDOW
    method: str = "negentropy"
    cycles: tuple[float, ...] | None = None
    freqs: tuple[float, ...] | None = None
    n_freqs: int | None = None
    min_length: float | None = None
    keep_fraction: float | None = None
    combine: str | None = None
    search: str | None = None
    baseline: tuple[float, float] | None = None

    USED_BY: ClassVar[dict[str, tuple[str, ...]]] = {
        "cycles": ("negentropy",),
        "freqs": ("negentropy", "likelihood"),
        "n_freqs": ("negentropy",),
        "keep_fraction": ("negentropy",),
        "combine": ("negentropy", "matlab"),
        "search": ("negentropy", "amplitude"),
        "baseline": ("likelihood",),
    }

    def __post_init__(self) -> None:
        self._settle("window", check.span("window", self.window))
        check.one_of("method", self.method, METHODS)
        for field in fields(Search):
            value, users = getattr(self, field.name), self.USED_BY.get(field.name, METHODS)
            if value is not None and self.method not in users:
                raise InputError(
                    f"{field.name} is not a setting of the {self.method} method, only of "
                    f"{' and '.join(users)}. Leave it out, or change the method."
                )
            if value is not None and field.name in _READERS:
                self._settle(field.name, _READERS[field.name](field.name, value))
        if self.min_length is not None and self.min_length >= self.window[1] - self.window[0]:
            raise InputError(
                f"The minimum length, {1000 * self.min_length:g} ms, does not fit in the window, "
                f"{self.window_text}."
            )
        self._check_grid()

    def _settle(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _check_grid(self) -> None:
        listed = len(self.freqs) if self.freqs and len(self.freqs) != 2 else None
        if listed and self.n_freqs not in (None, listed):
            raise InputError(f"n_freqs is {self.n_freqs}, but freqs lists {listed}. Leave it out.")
        if self.cycles and len(self.cycles) > 2 and len(self.cycles) != (listed or self.n_freqs):
            raise InputError(
                f"cycles has {len(self.cycles)} values. Give one, two, or one for each frequency "
                "that freqs lists or n_freqs counts."
            )

    @property
    def window_text(self) -> str:
        """The window, for a message."""
        return f"{1000 * self.window[0]:g} to {1000 * self.window[1]:g} ms"

    def window_samples(self, sfreq: float) -> tuple[int, int]:
        """The window's first and last sample, counted from the event."""
        return nearest_int(self.window[0] * sfreq), nearest_int(self.window[1] * sfreq)

    def min_samples(self, sfreq: float) -> int:
        """The minimum length in samples."""
        seconds = DEFAULT_MIN_LENGTH if self.min_length is None else self.min_length
        return nearest_int(seconds * sfreq)


def _cycles(name: str, value: Any) -> tuple[float, ...]:
    cycles = check.numbers(name, value)
    if min(cycles) < 0 or 0 in (cycles[:1] if len(cycles) == 2 else cycles):
        raise InputError(f"{name} is {cycles}; a wavelet needs a number of cycles above 0.")
    return cycles


def _freqs(name: str, value: Any) -> tuple[float, ...]:
    freqs = check.numbers(name, value)
    lowest_allowed = freqs[0] > 0 or (freqs[0] == 0 and len(freqs) == 2)
    if not lowest_allowed or not freqs[-1] or list(freqs) != sorted(freqs):
        raise InputError(f"{name} is {freqs}; give a range or a list in Hz, rising and above 0.")
    return freqs


def _not_negative(name: str, value: Any) -> float:
    return 0.0 if check.finite(name, value) == 0 else check.positive(name, value)


def _fraction(name: str, value: Any) -> float:
    if not 0 < (fraction := check.finite(name, value)) <= 1:
        raise InputError(f"{name} is {fraction:g}; it must be above 0 and at most 1.")
    return fraction


_READERS: dict[str, Any] = {
    "cycles": _cycles,
    "freqs": _freqs,
    "n_freqs": check.whole,
    "min_length": _not_negative,
    "keep_fraction": _fraction,
    "combine": lambda name, value: check.one_of(name, value, COMBINATIONS),
    "search": lambda name, value: check.one_of(name, value, SEARCHES),
    "baseline": check.span,
}
