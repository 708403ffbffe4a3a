"""What a BIDS dataset says about a recording in the files around it."""

import re
import warnings
from pathlib import Path

from effint._support.text import folded
from effint.errors import EffintWarning
from effint.recordings.tsv import read_table
from effint.recordings.typed import find_label
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import as_text, records_of


def is_bids(folder: Path) -> bool:
    """Whether a folder is the root of a BIDS dataset."""
    described = (folder / "dataset_description.json").is_file()
    return any(folder.glob("sub-*")) and (described or any(folder.glob("sub-*/**/*_events.tsv")))


def root_of(recording: Path) -> Path | None:
    """Where the sidecars of a recording with a BIDS name may lie: its dataset, or its folder."""
    if not re.fullmatch(r"sub-[^.]+_i?eeg\.[\w.]+", recording.name):
        return None
    subjects = (folder for folder in recording.parents if folder.name.startswith("sub-"))
    return next((folder.parent for folder in subjects), recording.parent)


def entities(path: Path) -> dict[str, str]:
    """The key–value pairs of a file's name, such as ``sub`` and ``task``."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", path.name))


def sidecar(root: Path, recording: Path, suffix: str) -> Path | None:
    """The nearest ``…_<suffix>.tsv`` that applies to a recording, by BIDS's inheritance."""
    own = entities(recording).items()
    for folder in recording.parents:
        tables = [
            p for p in sorted(folder.glob(f"*{suffix}.[tT][sS][vV]")) if not p.name.startswith(".")
        ]
        if fitting := [table for table in tables if entities(table).items() <= own]:
            return max(fitting, key=lambda table: len(entities(table)))
        if folder == root:
            break
    return None


def participant_groups(root: Path) -> dict[str, str]:
    """Each subject's group, from participants.tsv."""
    table = root / "participants.tsv"
    rows = [row for _, row in read_table(table, "participant_id")] if table.is_file() else []
    return {f"sub-{r['participant_id'].removeprefix('sub-')}": r.get("group", "") for r in rows}


def apply_channels(dataset: Dataset, table: Path, *, marks_only: bool = False) -> None:
    """Take the bad channels from ``_channels.tsv``, and the types of those that claim none."""
    rows = [row for _, row in read_table(table, "name")]
    labels = dataset.channel_labels
    channels = records_of(dataset.fields.get("chanlocs"))
    listed = {row["name"] for row in rows}
    for row in rows:
        index = find_label(labels, row["name"]) if row["name"] else None
        is_bad = folded(row.get("status", "")).rstrip(".") == "bad"
        if index is None or (labels[index] != row["name"] and labels[index] in listed):
            if is_bad:
                message = (
                    f"{table.name} marks {row['name']!r} as bad, but there is no such channel."
                )
                warnings.warn(message, EffintWarning, stacklevel=2)
            continue
        new, kind = {}, row.get("type", "").upper()
        claims_none = as_text(channels[index].get("type")).upper() in ("", "EEG")
        if kind not in ("", "EEG") and claims_none and not marks_only:
            new["type"] = kind
        if is_bad:
            new |= {"status": "bad", "status_description": row.get("status_description", "")}
        for name in filter(new.get, new):
            dataset.fields["chanlocs"].add_field(name)
            channels[index][name] = new[name]
