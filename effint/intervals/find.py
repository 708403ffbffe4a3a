"""Find the effective intervals of trials, by any method that needs no dataset."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from effint.errors import InputError
from effint.intervals.method import Method
from effint.intervals.registry import method_for
from effint.intervals.result import Intervals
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
        In any unit, with the event at the same sample of every trial.
    sfreq : float
        The sampling rate in Hz.
    tmin : float
        The time of the first sample, in seconds from the event.
    window : (float, float)
        Where to search, in seconds. Both ends are included; it stops at the data's edges.
    method : {"negentropy", "joint", "likelihood", "amplitude"}
        "joint" learns the responses from all signals and trials, and its columns are those
        responses; it times real EEG best. The others search each signal alone: "negentropy" is the
        paper's search on the ERSP, "likelihood" a likelihood ratio against the baseline, and
        "amplitude" the paper's search on the signal itself.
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
        For "joint" and "likelihood": a time without responses. By default the second before
        the event.
    progress : bool
        Show a progress bar on a terminal.

    Returns
    -------
    Intervals
        Its ``onset`` and ``offset`` are (trials, signals), in seconds from the event.

    Warns
    -----
    EffintWarning
        Once, if trials are too short, flat or hold NaN. Their intervals are NaN.

    Examples
    --------
    Thirty trials of noise, each with a 20 Hz burst from 0.3 to 0.7 s:

    >>> times = np.arange(-100, 150) / 100
    >>> burst = 3 * np.sin(2 * np.pi * 20 * times) * (np.abs(times - 0.5) < 0.2)
    >>> data = np.random.default_rng(0).normal(size=(30, 1, len(times))) + burst
    >>> result = effint.find_intervals_array(data, 100, -1, window=(0, 1.2), method="likelihood")
    >>> print(f"{np.median(result.onset):.1f} to {np.median(result.offset):.1f} s")
    0.3 to 0.7 s
    """
    options = (cycles, freqs, n_freqs, min_length, keep_fraction, combine, search, baseline)
    settings = Search(window, method, *options)  # type: ignore[arg-type]
    trials = Trials.from_array(data, sfreq, tmin)
    return method_for_arrays(trials, settings).fit(trials, settings, progress)[0]


def method_for_arrays(trials: Trials, search: Search) -> Method:
    """Return the settings' method, once it has accepted these trials."""
    method = method_for(search)
    if method.follows_events:
        raise InputError(
            f"The {method.name} method follows a dataset's events; use find_intervals."
        )
    method.check(search, trials.sfreq, trials.first, trials.last)
    return method
