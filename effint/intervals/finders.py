"""The negentropy searches for windows of one length: on the ERSP, or on the signal itself."""

import numpy as np

from effint._numbers import FloatArray, IntArray
from effint.intervals.ersp_search import combine_rows, plan_ersp, search_ersp
from effint.intervals.negentropy import SearchRules, search_rows, search_rules
from effint.intervals.scan import Fault, Finder, Found, find_faults
from effint.intervals.settings import DEFAULT_CYCLES, DEFAULT_KEEP_FRACTION, Search


def make_finder(
    length: int,
    sfreq: float,
    search: Search,
    zone: tuple[int, int] | None = None,
    superiority: float = 1.0,
) -> Finder | None:
    """Return a search whose left and right are samples of the window; None if that is too short.

    ``zone`` (samples of the window) and ``superiority`` are the plugin's constraints.
    """
    plan = None
    if search.method != "amplitude":
        plan = plan_ersp(
            length, sfreq, search.cycles or DEFAULT_CYCLES, search.freqs, search.n_freqs
        )
        if plan is None:
            return None
    samples = plan.centres if plan else np.arange(length)
    rules = _rules(samples, sfreq, search, zone, superiority)
    if len(samples) - 1 <= rules.min_length:
        return None

    def find(windows: FloatArray) -> Found:
        if plan:
            # Where a wavelet sees nothing the ERSP is minus infinity, and would win the search.
            faults = find_faults(windows, max(map(len, plan.wavelets)))
            rows = search_ersp(windows, plan, rules)
            keep = search.keep_fraction or DEFAULT_KEEP_FRACTION
            best = combine_rows(rows, keep, search.combine or "mean")
        else:
            faults, best = find_faults(windows, length), search_rows(windows, rules)
        best[:, 1:] = samples[best[:, 1:].astype(np.int64)]
        faults[(faults == Fault.NONE) & ~np.isfinite(best[:, 0])] = Fault.NAN
        best[faults != Fault.NONE] = np.nan
        return Found(best, faults)

    return find


def _rules(
    samples: IntArray, sfreq: float, search: Search, zone: tuple[int, int] | None, factor: float
) -> SearchRules:
    if zone:
        inside = np.flatnonzero((samples >= zone[0]) & (samples <= zone[1]))
        zone = (int(inside[0]), int(inside[-1])) if len(inside) > 1 else None
    return search_rules(
        len(samples),
        search.min_samples(sfreq),
        zone=zone,
        superiority=factor,
        exhaustive=search.search == "exhaustive",
    )
