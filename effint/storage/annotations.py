"""A companion's events as one text file that both MNE and EEGLAB read."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from effint.errors import InputError
from effint.recordings.signals import Signals
from effint.storage.tables import as_cell
from matlab_bridge import Dataset

if TYPE_CHECKING:
    import pandas as pd

Event = Mapping[str, object]  # as EEGLAB's: type, latency from 1, and perhaps duration and signal
SIGNAL_FIELD = "effint_signal"
_COLUMNS = ["onset", "duration", "description", "signal"]
_HEADER = "# MNE-Annotations\n# onset, duration, description, ch_names, signal"
# MNE's reader knows no quotes, takes # for a comment, and fails on anything beyond ASCII.
_UNREADABLE = re.compile(r'[,#"]|[^ -~]|^ | $')


def event_frame(events: Sequence[Event], sfreq: float) -> "pd.DataFrame":
    """Return ``onset`` and ``duration`` in seconds, ``description`` and ``signal``, in order."""
    import pandas as pd

    columns = {
        "onset": (np.array([event["latency"] for event in events], float) - 1) / sfreq,
        "duration": np.array([event.get("duration", 0) for event in events], float) / sfreq,
        "description": np.array([event["type"] for event in events], object),
        "signal": np.array([event.get(SIGNAL_FIELD, "") for event in events], object),
    }
    return pd.DataFrame(columns).sort_values("onset", kind="stable", ignore_index=True)


def frame_events(table: "pd.DataFrame", sfreq: float) -> list[Event]:
    """Return EEGLAB's events for the rows of an `event_frame`."""
    return [
        {"type": kind, "latency": round(onset * sfreq) + 1, "duration": round(duration * sfreq)}
        | ({SIGNAL_FIELD: label} if label else {})
        for onset, duration, kind, label in table[_COLUMNS].itertuples(index=False)
    ]


def named_channels(dataset: Dataset, signals: Signals) -> set[str]:
    """The labels that MNE knows too. It renames twins, and has no components in a recording."""
    known = dataset.channel_labels if signals.kind == "channel" else []
    return {label for label in known if known.count(label) == 1}


def check_annotations(path: Path | None, types: Sequence[str] = ()) -> None:
    """Refuse a name or an event type that MNE could not read back."""
    if path is None:
        return
    if path.suffix != ".txt":
        raise InputError(f"The events' file {path} must end in .txt, or MNE will not read it.")
    for name in types:
        if not _is_readable(name):
            raise InputError(
                f"MNE cannot read the event type {name!r} from a text file. Choose one of plain "
                "ASCII letters, digits and spaces."
            )


def events_writer(
    events: "pd.DataFrame", dataset: Dataset, signals: Signals
) -> Callable[[Path], None]:
    """How to write an `event_frame`, with each signal's name and its number from 1.

    MNE refuses a name that is not one of the recording's channels, so components, and those
    whose label it cannot read, have their number alone. An event of all signals has the number 0.
    Epoched data also get the epoch from 1, without which EEGLAB refuses an event.
    """
    numbers = dict(zip(signals.labels, (signals.indices + 1).tolist(), strict=True))
    names = {
        label: label.replace(":", "{COLON}")  # MNE's own spelling, as a colon parts two names
        for label in named_channels(dataset, signals)
        if _is_readable(label)
    }

    def write(path: Path) -> None:
        with path.open("w", encoding="ascii", newline="\n") as file:
            file.write(_HEADER + ", epoch" * dataset.is_epoched + "\n")
            for onset, duration, kind, label in events[_COLUMNS].itertuples(index=False):
                cells = as_cell(onset), as_cell(duration), kind, names.get(label, "")
                epoch = f",{round(onset * dataset.srate) // dataset.pnts + 1}" * dataset.is_epoched
                file.write(f"{','.join(cells)},{numbers.get(label, 0)}{epoch}\n")

    return write


def _is_readable(text: str) -> bool:
    """Text that a spreadsheet would take for a formula counts as unreadable too."""
    return bool(text) and not _UNREADABLE.search(text) and as_cell(text) == text
