"""Bring in what the files beside a recording say about it."""

from pathlib import Path

from effint.recordings.run_settings import Settings
from matlab_bridge import Dataset


def with_tables(dataset: Dataset, settings: Settings) -> Dataset:
    """Return the dataset with what its tables add."""
    return dataset


def tables_of(dataset: Dataset, settings: Settings) -> list[Path]:
    """The files that `with_tables` reads."""
    return [Path(settings.event_table)] if settings.event_table else []
