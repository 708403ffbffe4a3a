"""The paper's search without the ERSP."""

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.method import Counterpart
from effint.intervals.negentropy.vnd import search_rows
from effint.intervals.negentropy.windows import (
    Preference,
    WindowSearch,
    found_at,
    rules_for,
    search_text,
)
from effint.intervals.scan import Finder, Found, find_faults
from effint.intervals.settings import Search


class Amplitude(WindowSearch):
    """Search a trial's samples."""

    name = "amplitude"
    settings = ("min_length", "search")

    def finder(
        self, length: int, sfreq: float, search: Search, preference: Preference
    ) -> Finder | None:
        """The search on the signal."""
        samples = np.arange(length)
        if not (rules := rules_for(samples, sfreq, search, preference)):
            return None

        def find(windows: FloatArray) -> Found:
            return found_at(samples, search_rows(windows, rules), find_faults(windows, length))

        return find

    def describe(self, search: Search) -> str:
        """For a paper."""
        return (
            f"In each trial's samples, the interval of at least {search.min_length_text} with the "
            f"highest negentropy was sought by {search_text(search)} (Chagin & Savostyanov, 2015)."
        )

    def counterpart(self, search: Search) -> Counterpart:
        """``calceffectiveintervals_ampl``."""
        return Counterpart("ampl", legacy=True)


METHOD = Amplitude()
