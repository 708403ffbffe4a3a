"""From each beat's rhythm to the episodes of atrial flutter and fibrillation."""

from typing import TYPE_CHECKING

from effint.companions.ecg.atrial import RHYTHMS

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_PAUSE = 3.0  # seconds without a beat, in which the rhythm is not known


def find_episodes(waves: "pd.DataFrame", sfreq: float) -> "pd.DataFrame":
    """Return ``rhythm``, ``onset`` and ``offset`` in samples, from `delineate`'s table."""
    paused = waves["onset"] - waves["offset"].shift() > _LONGEST_PAUSE * sfreq
    runs = (paused | (waves["rhythm"] != waves["rhythm"].shift())).cumsum()
    episodes = waves.groupby(runs.to_numpy()).agg(
        {"rhythm": "first", "onset": "min", "offset": "max"}
    )
    return episodes[episodes["rhythm"] != RHYTHMS[0]].reset_index(drop=True)
