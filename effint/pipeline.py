"""The main job: from a recording to the effective intervals of its components or channels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from effint.errors import InputError
from effint.intervals.registry import method_for
from effint.intervals.settings import DEFAULT_WINDOW
from effint.recordings import events as selection
from effint.recordings.dataset_intervals import DatasetIntervals, describe_trials
from effint.recordings.events import Places
from effint.recordings.loading import load_recording
from effint.recordings.run_settings import Settings
from effint.recordings.signals import ALL, choose_channels, choose_components, with_ica
from matlab_bridge import Dataset


def find_intervals(
    source: Any,
    events: Any = None,
    window: tuple[float, float] = DEFAULT_WINDOW,
    method: str = "negentropy",
    *,
    channels: Sequence[int | str] | str | bool | None = None,
    components: Sequence[int] | None = None,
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
    method : {"negentropy", "likelihood", "amplitude", "matlab"}
        See `find_intervals_array`. "matlab" is the 2015 plugin, with its defects.
    channels : "all", or a list of indices or labels, optional
        Search these channels, and skip ICA.
    components : list of int, optional
        Search only these components, from 0.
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
        ``search`` and ``baseline``, as for `find_intervals_array`.

    Returns
    -------
    DatasetIntervals
        Save it with `write_intervals`.
    """
    choices: dict[str, Any] = {"events": events, "channels": channels, "components": components}
    settings = Settings(window, method, ica=ica, new_ica=new_ica, seed=seed, **choices, **options)
    return analyse(load_recording(source), settings, progress=progress)


def analyse(
    dataset: Dataset, settings: Settings, places: Places | None = None, *, progress: bool = False
) -> DatasetIntervals:
    """`find_intervals` with checked settings, and perhaps with trials from `plan_trials`."""
    places = places or plan_trials(dataset, settings)  # before ICA, which takes long
    if settings.channels:
        signals = choose_channels(dataset, settings.channels)
    else:
        dataset = with_ica(dataset, settings.ica, settings.new_ica, settings.seed)
        signals = choose_components(dataset, settings.components or ALL)
    found, _ = method_for(settings).fit(signals.trials(dataset, places), settings, progress)
    return DatasetIntervals(
        **vars(found),
        **describe_trials(dataset, places),
        dataset=dataset.copy(),
        signal_kind=signals.kind,
        signals=signals.indices,
        labels=signals.labels,
        stale=None,
        run_settings=settings,
    )


def plan_trials(dataset: Dataset, settings: Settings, need_all_types: bool = True) -> Places:
    """Find the trials, and refuse settings that do not suit them."""
    method = method_for(settings)
    if settings.events is None:
        places = selection.place_epochs(dataset)
        if method.follows_events and (places.events == selection.NO_EVENT).any():
            raise InputError(
                f"The {method.name} method needs events, and some epochs have none at zero."
            )
    else:
        chosen = selection.events_of_types(dataset, settings.events, need_all=need_all_types)
        if method.follows_events or not dataset.has_samples:
            places = selection.place_events(dataset, np.flatnonzero(chosen))
        else:
            places = selection.choose_trials(
                dataset, chosen, settings.window_samples(dataset.srate)
            )
    method.check(settings, dataset.srate, places.first, places.last)
    return places
