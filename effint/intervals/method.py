"""What the rest of effint may ask of a method."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, NamedTuple, TypeVar

from effint._support.numbers import IntArray
from effint.errors import InputError
from effint.intervals.result import Intervals
from effint.intervals.settings import Search
from effint.intervals.trials import Trials

Model = TypeVar("Model")
FEWEST_WINDOW_SAMPLES = 5  # the shortest interval has four, and there must be a choice


class Counterpart(NamedTuple):
    """The 2015 plugin's call that gives a method's intervals."""

    variant: str
    legacy: bool


class Method(ABC, Generic[Model]):
    """One way of finding intervals.

    Attributes
    ----------
    name : str
        That of its folder.
    settings : tuple of str
        The options of `Search` that it has.
    evidence : tuple of str
        The arrays of `Intervals` that it fills and stores, beside onset, offset and score.
    follows_events : bool
        Its windows run from event to event, past boundaries and edges, so it needs a dataset.
    pools_signals : bool
        Its columns are responses, each made of all signals, so it needs no ICA.
    """

    name: ClassVar[str]
    settings: ClassVar[tuple[str, ...]]
    evidence: ClassVar[tuple[str, ...]] = ()
    follows_events: ClassVar[bool] = False
    pools_signals: ClassVar[bool] = False

    @property
    def is_tested(self) -> bool:
        """Whether each interval has a p-value, a band and a direction."""
        return "pvalue" in self.evidence

    def check(self, search: Search, sfreq: float, first: IntArray, last: IntArray) -> None:
        """Refuse settings that no trial could meet, given the samples that each one has."""
        if search.freqs and search.freqs[-1] > sfreq / 2:
            raise InputError(
                f"freqs reaches {search.freqs[-1]:g} Hz, but data at {sfreq:g} Hz hold nothing "
                f"above {sfreq / 2:g} Hz. Lower it."
            )
        start, end = search.window_samples(sfreq)
        if start < end and not (first.clip(min=start) <= last.clip(max=end)).any():
            raise InputError(
                f"The window, {search.window_text}, lies outside the data, which reach from "
                f"{1000 * first.min() / sfreq:g} to {1000 * last.max() / sfreq:g} ms around the "
                "events. Move it."
            )
        if end - start + 1 < FEWEST_WINDOW_SAMPLES:
            raise window_too_short(search, sfreq)

    @abstractmethod
    def fit(
        self, trials: Trials, search: Search, progress: bool = False
    ) -> tuple[Intervals, Model]:
        """Learn from these trials; return their intervals, and what `find` needs for others."""

    @abstractmethod
    def find(
        self, trials: Trials, search: Search, model: Model, progress: bool = False
    ) -> Intervals:
        """Find the intervals of new trials, each on its own, without learning from them."""

    @abstractmethod
    def describe(self, search: Search) -> str:
        """What it did, with its settings, for a paper; it cites by the keys of `citations`."""

    def caution(self, sfreq: float) -> str | None:
        """What a user must know of a result at this sampling rate."""
        return None

    def counterpart(self, search: Search) -> Counterpart | None:
        """What ``effint compare`` recomputes, if the 2015 plugin has this method."""
        return None


class TrialwiseMethod(Method[None]):
    """A method that searches each trial alone, and so has nothing to learn."""

    def fit(self, trials: Trials, search: Search, progress: bool = False) -> tuple[Intervals, None]:
        """Find the intervals."""
        return self.find(trials, search, None, progress), None


def window_too_short(search: Search, sfreq: float) -> InputError:
    """Return the error for a window in which nothing can be searched."""
    start, end = search.window_samples(sfreq)
    return InputError(
        f"The window, {search.window_text}, has {end - start + 1} samples at {sfreq:g} Hz: "
        "too few for these wavelets, frequencies and minimum length. Widen it (the command "
        "line takes ms, Python seconds), use fewer cycles, or give freqs and n_freqs."
    )
