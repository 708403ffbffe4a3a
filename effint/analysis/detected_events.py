"""A companion's events in a recording, in the forms that pandas, MNE and EEGLAB take."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from effint.errors import InputError
from effint.recordings.events import name_of
from effint.recordings.signals import Signals
from effint.storage.annotations import (
    check_annotations,
    events_writer,
    frame_events,
    named_channels,
)
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import add_foreign_events
from matlab_bridge import Dataset

if TYPE_CHECKING:
    import mne
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class DetectedEvents:
    """What `detect_events` returns; `plot_events` draws it.

    Examples
    --------
    >>> beats = effint.detect_events("effint-demo/demo.set", "heartbeats")
    >>> list(beats.to_frame())
    ['onset', 'duration', 'description', 'signal']
    >>> set(beats.to_annotations().description.tolist())
    {'heartbeat'}
    >>> "heartbeat" in beats.to_dataset().event_types
    True
    >>> beats.save("heartbeats.txt", overwrite=True)
    """

    dataset: Dataset
    signals: Signals
    table: pd.DataFrame

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        counts = self.table["description"].value_counts().items()
        return f"<DetectedEvents: {', '.join(f'{n} {kind}' for kind, n in counts) or 'none'}>"

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each event, in order of time.

        ``onset`` and ``duration`` are seconds. Onsets count from the recording's first sample,
        over epochs end to end, as EEGLAB's latencies do; epoched data also have ``epoch``, from 0,
        and ``epoch_time``, from its zero. ``description`` is the type, and ``signal`` the label of
        the channel or component, or "" for an event of them all. The method's own columns follow.
        """
        return self.table.copy()

    def to_annotations(self) -> mne.Annotations:
        """Return annotations for the ``mne.io.Raw`` of the same recording, each on its channel.

        ``raw.set_annotations`` replaces those that are there. To keep them, call
        ``kept = raw.annotations``, then that, then ``raw.set_annotations(raw.annotations + kept)``.
        """
        import mne

        if self.dataset.is_epoched:
            raise InputError(
                "MNE's annotations count from the start of a continuous recording, and these data "
                "are epochs. Use to_frame() or to_dataset(), or detect in the continuous data."
            )
        table, channels = self.table, named_channels(self.dataset, self.signals)
        names = [(label,) if label in channels else () for label in table["signal"]]
        columns = (table[name].tolist() for name in ("onset", "duration", "description"))
        return mne.Annotations(*columns, ch_names=names)

    def to_dataset(self, *, replace: bool = False) -> Dataset:
        """Return a copy of the recording with these events in ``EEG.event``, for `pop_saveset`.

        Events of the same types that it has already are an error, unless ``replace`` drops them.
        """
        taken = sorted(set(self.table["description"]) & set(self.dataset.event_types))
        if taken and not replace:
            raise InputError(
                f"{name_of(self.dataset)} has events of the type {taken[0]!r} already, which new "
                "ones would mix with. Pass replace=True to drop the old ones."
            )
        dataset = self.dataset.copy()
        add_foreign_events(dataset, frame_events(self.table, dataset.srate), taken)
        return dataset

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a .txt file for ``mne.read_annotations`` and EEGLAB's ``pop_importevent``."""
        path = Path(path).expanduser()
        check_annotations(path, self.table["description"].unique().tolist())
        check_outputs(self.dataset, None, [path], overwrite)
        writer = events_writer(self.table, self.dataset, self.signals)
        write_outputs(None, None, {path: writer})
