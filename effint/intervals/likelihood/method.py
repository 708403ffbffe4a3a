"""The likelihood method: learn from all trials how a signal responds, then find it in each."""

import warnings
from dataclasses import replace
from itertools import islice

import numpy as np

from effint._support.blas import one_blas_thread
from effint._support.jit import map_threads, thread_count
from effint._support.numbers import IntArray
from effint._support.progress import progress_bar
from effint.errors import EffintWarning
from effint.intervals.likelihood import nulls
from effint.intervals.likelihood.search import Job, Outcome, SignalModel, check_baseline
from effint.intervals.method import Method
from effint.intervals.responses import Response
from effint.intervals.result import EVIDENCE, Intervals
from effint.intervals.scan import warn_of_faults
from effint.intervals.settings import Search
from effint.intervals.trials import Trials

Models = list[SignalModel | None]
_SIGNALS_PER_THREAD = 8  # are read ahead: threads seldom wait, and the samples held stay few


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
        job = Job(trials, search, learns=True)
        result, found = _search(job, search, [None] * trials.n_signals, progress)
        if any(own.model and not own.model.null for own in found):
            warnings.warn(
                f"There is not enough baseline for p-values, so they are NaN. {job.baseline_text} "
                f"They need {1000 * nulls.SOUND_BASELINE:.0f} ms in a trial, "
                f"{nulls.FEWEST_NULL_WINDOWS} trials, and in all as many times the span in which "
                "responses occur.",
                EffintWarning,
                stacklevel=3,
            )
        responses = _corrected([own.summary for own in found])
        return replace(result, responses=responses), [own.model for own in found]

    def find(
        self, trials: Trials, search: Search, model: Models, progress: bool = False
    ) -> Intervals:
        """Apply what was learned to trials of the same length."""
        return _search(Job(trials, search, learns=False), search, model, progress)[0]

    def describe(self, search: Search) -> str:
        """For a paper."""
        shortest = f" of at least {search.min_length_text}" * bool(search.min_length)
        return (
            f"For each signal, the band{search.freqs_text} whose amplitude differed from that "
            f"within a baseline of {search.baseline_text}, and the distribution of the response's "
            "timing, were learned from all trials (the likelihood method). Each trial's interval"
            f"{shortest} was then chosen by its likelihood ratio against the baseline."
        )


def _search(
    job: Job, search: Search, models: Models, progress: bool
) -> tuple[Intervals, list[Outcome]]:
    """Signals share nothing but their clock, so each is one task for a thread."""
    tasks = zip(job.trials.each_signal(job.clock.first, job.clock.last), models, strict=True)
    found: list[Outcome] = []
    with one_blas_thread(), progress_bar(len(models), "signals", progress) as tick:
        while batch := list(islice(tasks, _SIGNALS_PER_THREAD * thread_count())):
            found += map_threads(lambda task: (job.search_signal(*task), tick(1))[0], batch)
    names = ("onset", "offset", "score", *EVIDENCE)
    columns = [np.column_stack([own.columns[name] for own in found]) for name in names]
    warn_of_faults(np.column_stack([own.faults for own in found]))
    return Intervals(Likelihood.name, search.window, *columns), found


def _corrected(summaries: list[Response]) -> tuple[Response, ...]:
    """Allow for the number of signals, by Holm's method. Each is timed alone."""
    pvalues = np.array([own.pvalue for own in summaries])
    order = np.argsort(pvalues)[: np.isfinite(pvalues).sum()]
    pvalues[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1)).clip(0, 1)
    return tuple(
        replace(own, pvalue=float(pvalues[column]), group=column)
        for column, own in enumerate(summaries)
    )


METHOD = Likelihood()
