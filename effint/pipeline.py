"""The main job: from a recording to the effective intervals of its components or channels."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from effint._support.untyped import Keywords
from effint.intervals.registry import method_for
from effint.intervals.result import without_evidence
from effint.intervals.settings import DEFAULT_WINDOW
from effint.recordings.beside import with_tables
from effint.recordings.choosing import report_left_out, select_signals, select_trials
from effint.recordings.dataset_intervals import DatasetIntervals, describe_trials
from effint.recordings.events import EventTypes, Places
from effint.recordings.pooling import dead_channels, on_channels, response_signals
from effint.recordings.run_settings import Settings
from effint.recordings.steps import with_steps
from matlab_bridge import Dataset


def find_intervals(
    source: object,
    events: EventTypes | None = None,
    window: tuple[float, float] = DEFAULT_WINDOW,
    method: str = "negentropy",
    *,
    channels: Sequence[int | str] | str | bool | None = None,
    components: Sequence[int | str] | str | None = None,
    where: str | None = None,
    event_table: str | os.PathLike[str] | None = None,
    keep_marked: bool = False,
    ica: str | None = None,
    new_ica: bool = False,
    seed: int = 0,
    progress: bool = False,
    **options: Any,
) -> DatasetIntervals:
    """Find the interval in which each trial of each independent component reacts.

    Parameters
    ----------
    source : path, Dataset, mne.Epochs or mne.io.Raw
        It is not changed.
    events : str, number or a list of them, optional
        The types of the events that make trials. For epoched data, by default each epoch's zero.
    window : (float, float)
        Where to search, in seconds from the event. It stops at epoch edges and boundaries.
    method : {"negentropy", "joint", "likelihood", "amplitude", "matlab"}
        See `find_intervals_array`. "joint" times real responses best; it pools the good EEG
        channels and runs no ICA, unless you choose. "matlab" is the 2015 plugin, with its defects.
    channels : "all", or a list of indices or labels, optional
        Search these channels, and skip ICA.
    components : list of int or str, optional
        Search only these components, from 0, or those of ICLabel's classes, such as "brain".
    where : str, optional
        Keep the trials whose event fields meet this, such as ``"correct == 1 and rt < 800"``.
    event_table : path, optional
        A text file of events, with a time and a type in each row. ``event_column`` names the
        column of the types, and ``event_unit`` is "s", "ms", "samples" (from 1) or "samples0".
    keep_marked : bool
        Also search the trials, channels and components that are marked as bad. By default they
        are left out with a warning, and listed in the result's ``left_out``.
    ica : {"picard", "fastica", "infomax"}, optional
        The algorithm for a recording without ICA; by default picard.
    new_ica : bool
        Run ICA even if the recording has one.
    seed : int
        For ICA.
    progress : bool
        Show a progress bar on a terminal.
    **options
        ``cycles``, ``freqs``, ``n_freqs``, ``min_length``, ``keep_fraction``, ``combine``,
        ``search`` and ``baseline``, as for `find_intervals_array`. ``classify=True`` has ICLabel
        say what each component is. ``highpass``, ``lowpass``, ``notch`` and ``resample`` (in Hz)
        and ``reference`` ("average", or channels) prepare the recording first, and the result's
        ``dataset`` is then the prepared one.

    Returns
    -------
    DatasetIntervals
        Save it with `write_intervals`.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", ["stimulus"], window=(-0.5, 1.5),
    ...                                method="likelihood", channels=["Fz", "O1"])
    >>> result.onset.shape
    (60, 2)
    >>> result.summary()[["label", "responds", "kind"]]
      label  responds      kind
    0    Fz      True  increase
    1    O1      True  decrease
    """
    choices: Keywords = {"events": events, "channels": channels, "components": components}
    choices |= {"where": where, "event_table": event_table, "keep_marked": keep_marked}
    settings = Settings(window, method, ica=ica, new_ica=new_ica, seed=seed, **choices, **options)
    dataset = with_steps(with_tables(source, settings), settings)
    return analyse(dataset, settings, progress=progress)


def analyse(
    dataset: Dataset, settings: Settings, places: Places | None = None, *, progress: bool = False
) -> DatasetIntervals:
    """`find_intervals` with checked settings, and perhaps with trials from `plan_trials`."""
    places = places or plan_trials(dataset, settings)  # before ICA, which takes long
    dataset, signals = select_signals(dataset, settings)
    left_out = report_left_out(dataset, settings, signals)
    method = method_for(settings)
    found, _ = method.fit(signals.trials(dataset, places), settings, progress)
    if method.pools_signals:
        left_out += dead_channels(found, signals)
        found = on_channels(found, dataset, signals)
        signals = response_signals(found.responses, signals.channels)
    return DatasetIntervals(
        **vars(found),
        **describe_trials(dataset, places),
        dataset=dataset.copy(),
        signal_kind=signals.kind,
        signals=signals.indices,
        labels=signals.labels,
        stale=None,
        run_settings=settings,
        left_out=left_out,
        channels=signals.channels if method.pools_signals else signals.channels[:0],
    )


def unsearched(dataset: Dataset, settings: Settings, places: Places) -> DatasetIntervals:
    """A result with these trials and no signal, on which to check what depends on trials alone."""
    nothing = np.empty((len(places.anchors), 0))
    return DatasetIntervals(
        **vars(without_evidence(settings.method, settings.window, nothing, nothing, nothing)),
        **describe_trials(dataset, places),
        dataset=dataset,
        signal_kind="channel",
        signals=np.empty(0, np.int64),
        labels=(),
        stale=None,
        run_settings=settings,
    )


def plan_trials(dataset: Dataset, settings: Settings, need_all_types: bool = True) -> Places:
    """Find the trials, and refuse settings that do not suit them."""
    places = select_trials(dataset, settings, need_all_types)
    method_for(settings).check(settings, dataset.srate, places.first, places.last)
    return places
