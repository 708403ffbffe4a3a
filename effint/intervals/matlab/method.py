"""The 2015 plugin as a method."""

from dataclasses import replace

import numpy as np

from effint.intervals.matlab.calls import PluginCall, search_as_plugin
from effint.intervals.method import Counterpart, TrialwiseMethod
from effint.intervals.result import Intervals, without_evidence
from effint.intervals.scan import warn_of_faults
from effint.intervals.settings import DEFAULT_MIN_LENGTH, Search
from effint.intervals.trials import Trials


class Matlab(TrialwiseMethod):
    """``calceffectiveintervals``, whose own table is kept beside the times."""

    name = "matlab"
    settings = ("min_length", "combine")
    follows_events = True

    def find(
        self, trials: Trials, search: Search, model: None = None, progress: bool = False
    ) -> Intervals:
        """Search as the plugin does."""
        left_ms, right_ms = (round(1000 * end, 9) for end in (-search.window[0], search.window[1]))
        shortest = DEFAULT_MIN_LENGTH if search.min_length is None else search.min_length
        call = PluginCall(search.combine or "mean", left_ms, right_ms, min_len_ms=1000 * shortest)
        entries, faults = search_as_plugin(trials, call, progress)
        warn_of_faults(faults)
        is_found = (entries[..., :1] >= 0) & np.isfinite(entries[..., 1:2])
        score, left, right, origin = np.moveaxis(np.where(is_found, entries, np.nan), -1, 0)
        onset, offset = (
            (origin + edge - 1 - trials.anchors[:, None]) / trials.sfreq for edge in (left, right)
        )
        found = without_evidence(self.name, search.window, onset, offset, score)
        return replace(found, plugin_entries=entries)

    def describe(self, search: Search) -> str:
        """For a paper."""
        return (
            f"Intervals of at least {search.min_length_text} were found exactly as by the MATLAB "
            "plugin's calceffectiveintervals (Chagin & Savostyanov, 2015), its defects included, "
            f"with the frequencies combined by the rule “{search.combine or 'mean'}”."
        )

    def caution(self, sfreq: float) -> str | None:
        """The plugin takes samples for milliseconds."""
        if sfreq == 1000:
            return None
        return "The 2015 plugin is right only at 1000 Hz, so these intervals are misplaced."

    def counterpart(self, search: Search) -> Counterpart:
        """The plugin's ERSP variants."""
        return Counterpart(search.combine or "mean", legacy=True)


METHOD = Matlab()
