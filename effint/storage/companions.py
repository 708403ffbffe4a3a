"""``EEG.etc.effint_entropy``, ``_bumps``, ``_chains`` and ``_ecg``: the companions' tables."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from effint._support import checks as check
from effint._support.version import __version__
from effint.errors import InputError
from effint.recordings.events import name_of
from effint.storage.record import (
    FIELD,
    add_foreign_events,
    added_types,
    stored_record,
    stored_settings,
)
from matlab_bridge import Dataset, read_set
from matlab_bridge.matfile.values import as_number, as_text, is_cell, records_of

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
NAMES = ("entropy", "bumps", "chains", "ecg")


def dataset_with_tables(
    dataset: Dataset,
    name: str,
    settings: Mapping[str, object],
    tables: Mapping[str, pd.DataFrame],
    events: Sequence[Mapping[str, Any]],
) -> Dataset:
    """Return a copy that holds the tables, and these events in place of an earlier run's."""
    dataset, field = dataset.copy(), f"{FIELD}_{name}"
    old, new = added_types(dataset, field), sorted({event["type"] for event in events})
    if taken := set(new) & set(dataset.event_types) - set(old):
        raise InputError(
            f"{name_of(dataset)} has events of its own of the type {min(taken)!r}, which new ones "
            "would mix with. Rename them, or choose another type."
        )
    add_foreign_events(dataset, events, old)
    columns = {
        title: {key: np.asarray(table[key]).reshape(-1, 1) for key in table}
        for title, table in tables.items()
    }
    record = {"format": FORMAT, "version": __version__, "settings": stored_settings(settings)}
    dataset.set_etc(field, record | {"tables": columns, "added_event_types": new})
    dataset.add_history(f"% effint {__version__}: {name} {json.dumps(settings)}")
    return dataset


def read_companion(source: str | os.PathLike[str] | Dataset, name: str) -> dict[str, pd.DataFrame]:
    """Return the tables that a companion method's command stored in a .set.

    Parameters
    ----------
    source : path or Dataset
        The output of ``effint entropy``, ``bumps``, ``chains`` or ``ecg``.
    name : {"entropy", "bumps", "chains", "ecg"}
        The command.

    Returns
    -------
    dict of DataFrame
        The tables by name. They count from 1 and are in ms, as on the command line.

    Examples
    --------
    >>> from effint.cli import main  # the `effint` command
    >>> status = main(["ecg", "effint-demo/demo.set", "-o", "heart.set"])
    251 beats in channel 13 (ECG), ...
    Wrote heart.set.
    >>> list(effint.read_companion("heart.set", "ecg"))
    ['beats', 'variability']
    """
    import pandas as pd

    dataset = source if isinstance(source, Dataset) else read_set(source, header_only=True)
    record = stored_record(dataset, f"{FIELD}_{check.one_of('name', name, NAMES)}")
    if record is None or not records_of(record.get("tables")):
        raise InputError(f"{name_of(dataset)} holds no result of `effint {name}`.")
    if (version := as_number(record.get("format"))) != FORMAT:
        raise InputError(f"{name_of(dataset)} holds format {version:g}. Upgrade effint to read it.")

    def column(raw: Any) -> Any:
        return list(map(as_text, raw.ravel())) if is_cell(raw) else np.ravel(raw)

    return {
        title: pd.DataFrame({key: column(raw) for key, raw in table.records[0].items()})
        for title, table in record["tables"].records[0].items()
    }
