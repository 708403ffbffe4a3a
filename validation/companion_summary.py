"""Every companion's figure on real recordings, beside its peer's, in one table.

python -m validation.companion_summary [NAME ...]

A NAME, such as ``chains``, keeps the rows of that run alone. Each run prints its full tables when
it is started by itself. The ECG rows take about eight minutes.
"""

import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from validation import chains, discharges, ecg_held_out, seizures, spindles
from validation.common import DATA, print_table

_HEAD = "method", "tried on", "effint", "beside"


class Run(NamedTuple):
    """One method's part of the table."""

    rows: Callable[[Path], Iterable[Sequence[str]]]  # of the data folder; a cell for each of _HEAD
    folders: tuple[str, ...]  # what it reads there


# A method joins the table by a `summary_rows` in its own run, and a line here.
RUNS = {
    "spindles": Run(spindles.summary_rows, ("dreams",)),
    "discharges": Run(discharges.summary_rows, ("bonn", "set")),
    "seizures": Run(seizures.summary_rows, ("bonn",)),
    "ecg": Run(ecg_held_out.summary_rows, ("mitdb", "ludb")),
    "chains": Run(chains.summary_rows, ("bonn",)),
}


def main(names: Sequence[str] = (), data: Path = DATA) -> None:
    """Print the table."""
    if unknown := [name for name in names if name not in RUNS]:
        sys.exit(f"There is no run {unknown[0]!r}. There are: {', '.join(RUNS)}.")
    runs = [RUNS[name] for name in names or RUNS]
    if absent := {own for run in runs for own in run.folders if not (data / own).is_dir()}:
        sys.exit(f"Set EFFINT_DATA to a folder that has {', '.join(sorted(absent))}.")
    print_table(_HEAD, (row for run in runs for row in run.rows(data)))


if __name__ == "__main__":
    main(sys.argv[1:])
