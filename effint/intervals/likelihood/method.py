"""The likelihood method: learn from all trials how a signal responds, then find it in each."""

from effint._support.numbers import IntArray
from effint.intervals.likelihood.search import SignalModel, check_baseline, search_likelihood
from effint.intervals.method import Method
from effint.intervals.result import EVIDENCE, Intervals
from effint.intervals.settings import Search
from effint.intervals.trials import Trials

Models = list[SignalModel | None]


class Likelihood(Method[Models]):
    """A likelihood ratio against the baseline, for each signal on its own."""

    name = "likelihood"
    settings = ("freqs", "min_length", "baseline")
    evidence = EVIDENCE

    def check(self, search: Search, sfreq: float, first: IntArray, last: IntArray) -> None:
        """Also refuse trials with next to no baseline."""
        super().check(search, sfreq, first, last)
        check_baseline(search, sfreq, first, last)

    def fit(
        self, trials: Trials, search: Search, progress: bool = False
    ) -> tuple[Intervals, Models]:
        """Learn each signal's bands, baseline and priors, and find its intervals."""
        return search_likelihood(trials, search, progress)

    def find(
        self, trials: Trials, search: Search, model: Models, progress: bool = False
    ) -> Intervals:
        """Apply what was learned to trials of the same length."""
        return search_likelihood(trials, search, progress, model)[0]


METHOD = Likelihood()
