"""Find the effective intervals of trials, by any method that needs no dataset."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from effint.errors import InputError
from effint.intervals.result import Intervals, without_evidence
from effint.intervals.scan import Finder, scan, warn_of_faults
from effint.intervals.settings import DEFAULT_WINDOW, Search
from effint.intervals.trials import Trials


def find_intervals_array(
    data: ArrayLike,
    sfreq: float,
    tmin: float,
    window: tuple[float, float] = DEFAULT_WINDOW,
    method: str = "negentropy",
    *,
    cycles: float | Sequence[float] | None = None,
    freqs: Sequence[float] | None = None,
    n_freqs: int | None = None,
    min_length: float | None = None,
    keep_fraction: float | None = None,
    combine: str | None = None,
    search: str | None = None,
    baseline: tuple[float, float] | None = None,
    progress: bool = False,
) -> Intervals:
    """Find the interval in which each trial of each signal reacts.

    Parameters
    ----------
    data : array, shape (trials, signals, samples)
    sfreq : float
        The sampling rate in Hz.
    tmin : float
        The time of the first sample, in seconds from the event.
    window : (float, float)
        Where to search, in seconds. Both ends are included; it stops at the data's edges.
    method : {"negentropy", "likelihood", "amplitude"}
        The paper's search on each trial's ERSP; a likelihood ratio against the baseline, which
        finds real responses far better; or the paper's search on the signal itself.
    cycles : float or sequence, optional
        The wavelets' cycles, as in EEGLAB. By default (0.3, 0.5).
    freqs : sequence, optional
        A range (low, high) or a list, in Hz. By default up to 50 Hz.
    n_freqs : int, optional
        How many frequencies a range has. By default as in EEGLAB.
    min_length : float, optional
        The shortest interval, in seconds. By default 0.005, and 0.05 for "likelihood".
    keep_fraction : float, optional
        The share of frequencies, best first, that make up the interval. By default 0.25.
    combine : {"mean", "max", "union"}, optional
        Take the mean of their edges (default), the best one's, or the outermost.
    search : {"vnd", "exhaustive"}, optional
        The paper's descent (default), or the true maximum, in time quadratic in the window.
    baseline : (float, float), optional
        For "likelihood": a time without responses. By default the second before the event.
    progress : bool
        Show a progress bar on a terminal.

    Returns
    -------
    Intervals

    Warns
    -----
    EffintWarning
        Once, if trials are too short, flat or hold NaN. Their intervals are NaN.
    """
    if method == "matlab":
        raise InputError("The matlab method follows a dataset's events; use find_intervals.")
    options = (cycles, freqs, n_freqs, min_length, keep_fraction, combine, search, baseline)
    settings = Search(window, method, *options)  # type: ignore[arg-type]
    trials = Trials.from_array(data, sfreq, tmin)
    check_search(settings, trials.sfreq, trials.first, trials.last)
    return search_trials(trials, settings, progress)


def check_search(search: Search, sfreq: float, first: ArrayLike, last: ArrayLike) -> None:
    """Refuse settings that no trial could meet, given the samples that each one has."""
    from effint.intervals.finders import make_finder

    if search.freqs and search.freqs[-1] > sfreq / 2:
        raise InputError(
            f"freqs reaches {search.freqs[-1]:g} Hz, but data at {sfreq:g} Hz hold nothing above "
            f"{sfreq / 2:g} Hz. Lower it."
        )
    start, end = search.window_samples(sfreq)
    if start < end and not (np.maximum(first, start) <= np.minimum(last, end)).any():
        raise InputError(
            f"The window, {search.window_text}, lies outside the data, which reach from "
            f"{1000 * np.min(first) / sfreq:g} to {1000 * np.max(last) / sfreq:g} ms around the "
            "events. Move it."
        )
    if search.method == "likelihood":
        from effint.intervals.likelihood.search import check_baseline

        check_baseline(search, sfreq, np.asarray(first), np.asarray(last))
    length = min(end - start + 1, int(np.max(np.subtract(last, first))) + 1)
    cut = length < end - start + 1  # then the trials are short, and the settings may be sound
    if end - start < 4 or (
        search.method in ("negentropy", "amplitude")
        and not cut
        and make_finder(length, sfreq, search) is None
    ):
        raise InputError(
            f"The window, {search.window_text}, has {end - start + 1} samples at {sfreq:g} Hz: "
            "too few for these wavelets, frequencies and minimum length. Widen it (the command "
            "line takes ms, Python seconds), use fewer cycles, or give freqs and n_freqs."
        )


def search_trials(
    trials: Trials,
    search: Search,
    progress: bool = False,
    zone: tuple[int, int] | None = None,
    superiority: float = 1.0,
) -> Intervals:
    """Search checked settings. A preferred ``zone`` is in samples from the event."""
    from effint.intervals.finders import make_finder

    if search.method == "likelihood":
        from effint.intervals.likelihood import search_likelihood

        return search_likelihood(trials, search, progress)[0]

    def finder_for(first: int, last: int) -> Finder | None:
        own_zone = (zone[0] - first, zone[1] - first) if zone else None
        return make_finder(last - first + 1, trials.sfreq, search, own_zone, superiority)

    start, end = search.window_samples(trials.sfreq)
    first, last = np.maximum(trials.first, start), np.minimum(trials.last, end)
    best, faults = scan(trials, first, last, finder_for, progress)
    warn_of_faults(faults)
    onset, offset = (trials.seconds(best[..., edge] + first[:, None]) for edge in (1, 2))
    return without_evidence(search.method, search.window, onset, offset, best[..., 0].copy())
