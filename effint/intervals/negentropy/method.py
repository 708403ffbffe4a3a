"""The paper's method, in true units."""

from effint._support.numbers import FloatArray
from effint.intervals.method import Counterpart
from effint.intervals.negentropy.ersp_search import combine_rows, plan_ersp, search_ersp
from effint.intervals.negentropy.windows import (
    Preference,
    WindowSearch,
    found_at,
    rules_for,
    search_text,
)
from effint.intervals.scan import Finder, Found, find_faults
from effint.intervals.settings import DEFAULT_CYCLES, DEFAULT_KEEP_FRACTION, Search


class Negentropy(WindowSearch):
    """Search each row of a trial's ERSP, and combine the best rows."""

    name = "negentropy"
    settings = ("cycles", "freqs", "n_freqs", "min_length", "keep_fraction", "combine", "search")

    def finder(
        self, length: int, sfreq: float, search: Search, preference: Preference
    ) -> Finder | None:
        """The search on the ERSP."""
        cycles = search.cycles or DEFAULT_CYCLES
        plan = plan_ersp(length, sfreq, cycles, search.freqs, search.n_freqs)
        if plan is None or not (rules := rules_for(plan.centres, sfreq, search, preference)):
            return None
        keep, combine = search.keep_fraction or DEFAULT_KEEP_FRACTION, search.combine or "mean"

        def find(windows: FloatArray) -> Found:
            # Where a wavelet sees nothing the ERSP is minus infinity, and would win the search.
            faults = find_faults(windows, max(map(len, plan.wavelets)))
            best = combine_rows(search_ersp(windows, plan, rules), keep, combine)
            return found_at(plan.centres, best, faults)

        return find

    def describe(self, search: Search) -> str:
        """For a paper."""
        cycles = " ".join(f"{own:g}" for own in search.cycles or DEFAULT_CYCLES)
        return (
            f"In each frequency of each trial's ERSP{search.freqs_text} (EEGLAB's cycles "
            f"[{cycles}]), the interval of at least {search.min_length_text} with the highest "
            f"negentropy was sought by {search_text(search)} (Chagin & Savostyanov, 2015). The "
            f"best {search.keep_fraction or DEFAULT_KEEP_FRACTION:.0%} of the frequencies were "
            f"combined by the rule “{search.combine or 'mean'}”."
        )

    def counterpart(self, search: Search) -> Counterpart:
        """The plugin's ERSP variants without their defects."""
        return Counterpart(search.combine or "mean", legacy=False)


METHOD = Negentropy()
