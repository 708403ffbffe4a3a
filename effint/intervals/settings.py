"""The settings of a search, checked once."""

from collections.abc import Callable
from dataclasses import dataclass

from effint._support import checks as check
from effint._support.numbers import nearest_int
from effint.errors import InputError
from effint.timefreq.grid import check_grid, read_cycles, read_freqs

COMBINATIONS = ("mean", "max", "union")
SEARCHES = ("vnd", "exhaustive")
DEFAULT_WINDOW = (-0.5, 1.5)
DEFAULT_BASELINE = (-1.0, 0.0)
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

    def __post_init__(self) -> None:
        self._settle("window", check.span("window", self.window))
        for name in self.given_options:
            self._settle(name, _READERS[name](name, getattr(self, name)))
        if self.min_length is not None and self.min_length >= self.window[1] - self.window[0]:
            raise InputError(
                f"The minimum length, {1000 * self.min_length:g} ms, does not fit in the window, "
                f"{self.window_text}."
            )
        check_grid(self.cycles, self.freqs, self.n_freqs)

    def _settle(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    @property
    def given_options(self) -> list[str]:
        """The names of the options that are not left to the method."""
        return [name for name in _READERS if getattr(self, name) is not None]

    @property
    def window_text(self) -> str:
        """The window, for a message."""
        return f"{1000 * self.window[0]:g} to {1000 * self.window[1]:g} ms"

    @property
    def baseline_text(self) -> str:
        """The baseline, for a message."""
        start, end = self.baseline or DEFAULT_BASELINE
        return f"{1000 * start:g} to {1000 * end:g} ms"

    @property
    def min_length_text(self) -> str:
        """The published search's minimum length, for a message."""
        return f"{1000 * (DEFAULT_MIN_LENGTH if self.min_length is None else self.min_length):g} ms"

    @property
    def freqs_text(self) -> str:
        """Such as " at 4 to 30 Hz", or nothing if the frequencies are left to the method."""
        return f" at {self.freqs[0]:g} to {self.freqs[-1]:g} Hz" if self.freqs else ""

    def window_samples(self, sfreq: float) -> tuple[int, int]:
        """The window's first and last sample, counted from the event."""
        return nearest_int(self.window[0] * sfreq), nearest_int(self.window[1] * sfreq)

    def min_samples(self, sfreq: float) -> int:
        """The minimum length in samples."""
        seconds = DEFAULT_MIN_LENGTH if self.min_length is None else self.min_length
        return nearest_int(seconds * sfreq)


def _not_negative(name: str, value: object) -> float:
    return 0.0 if check.finite(name, value) == 0 else check.positive(name, value)


def _fraction(name: str, value: object) -> float:
    if not 0 < (fraction := check.finite(name, value)) <= 1:
        raise InputError(f"{name} is {fraction:g}; it must be above 0 and at most 1.")
    return fraction


_READERS: dict[str, Callable[[str, object], object]] = {
    "cycles": read_cycles,
    "freqs": read_freqs,
    "n_freqs": check.whole,
    "min_length": _not_negative,
    "keep_fraction": _fraction,
    "combine": lambda name, value: check.one_of(name, value, COMBINATIONS),
    "search": lambda name, value: check.one_of(name, value, SEARCHES),
    "baseline": check.span,
}
