"""What the searches for the highest negentropy share, whether on the ERSP or on the signal."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.intervals.method import TrialwiseMethod, window_too_short
from effint.intervals.negentropy.vnd import SearchRules, search_rules
from effint.intervals.result import Intervals, without_evidence
from effint.intervals.scan import Fault, Finder, Found, scan, warn_of_faults
from effint.intervals.settings import Search
from effint.intervals.trials import Trials


class Preference(NamedTuple):
    """The plugin's constraints: an interval outside the zone must be this much superior."""

    zone: tuple[int, int] | None = None  # in samples
    superiority: float = 1.0


NO_PREFERENCE = Preference()


class WindowSearch(TrialwiseMethod):
    """A method that searches each window for the interval of highest negentropy."""

    @abstractmethod
    def finder(
        self, length: int, sfreq: float, search: Search, preference: Preference
    ) -> Finder | None:
        """The search for windows of this length, or None if they are too short.

        The preferred zone, and the left and right that it finds, are samples of the window.
        """

    def check(self, search: Search, sfreq: float, first: IntArray, last: IntArray) -> None:
        """Also refuse a window that is too short for the search."""
        super().check(search, sfreq, first, last)
        start, end = search.window_samples(sfreq)
        # If no trial holds the whole window, the trials are short, and the settings may be sound.
        is_held = np.max(last - first) >= end - start
        if is_held and self.finder(end - start + 1, sfreq, search, NO_PREFERENCE) is None:
            raise window_too_short(search, sfreq)

    def find(
        self,
        trials: Trials,
        search: Search,
        model: None = None,
        progress: bool = False,
        preference: Preference = NO_PREFERENCE,
    ) -> Intervals:
        """Search every window. A preferred zone is in samples from the event."""
        zone = preference.zone

        def finder_for(first: int, last: int) -> Finder | None:
            own = Preference(zone and (zone[0] - first, zone[1] - first), preference.superiority)
            return self.finder(last - first + 1, trials.sfreq, search, own)

        start, end = search.window_samples(trials.sfreq)
        first, last = np.maximum(trials.first, start), np.minimum(trials.last, end)
        best, faults = scan(trials, first, last, finder_for, progress)
        warn_of_faults(faults)
        onset, offset = (trials.seconds(best[..., edge] + first[:, None]) for edge in (1, 2))
        return without_evidence(self.name, search.window, onset, offset, best[..., 0].copy())


def rules_for(
    samples: IntArray, sfreq: float, search: Search, preference: Preference
) -> SearchRules | None:
    """The rules for rows with a column at each of these samples; None if they are too few."""
    if zone := preference.zone:
        inside = np.flatnonzero((samples >= zone[0]) & (samples <= zone[1]))
        zone = (int(inside[0]), int(inside[-1])) if len(inside) > 1 else None
    rules = search_rules(
        len(samples),
        search.min_samples(sfreq),
        zone=zone,
        superiority=preference.superiority,
        exhaustive=search.search == "exhaustive",
    )
    return rules if len(samples) - 1 > rules.min_length else None


def found_at(samples: IntArray, best: FloatArray, faults: IntArray) -> Found:
    """Turn the columns that a search found into samples, and blank the faulty windows."""
    best[:, 1:] = samples[best[:, 1:].astype(np.int64)]
    faults[(faults == Fault.NONE) & ~np.isfinite(best[:, 0])] = Fault.NAN
    best[faults != Fault.NONE] = np.nan
    return Found(best, faults)


def search_text(search: Search) -> str:
    """The way of searching, for a paper."""
    return "trying all" if search.search == "exhaustive" else "variable neighbourhood descent"
