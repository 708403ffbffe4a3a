"""Convert a whole study, so that it can be left running and be run again."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from effint._support import checks as check
from effint._support.jit import thread_count
from effint._support.progress import progress_bar
from effint._support.tables import table_html
from effint._support.untyped import Document
from effint.errors import EffintWarning, InputError
from effint.recordings.beside import NAME, anchored
from effint.recordings.events import EventTypes
from effint.recordings.loading import load_file
from effint.recordings.run_settings import USER_KEYS, Settings, switch
from effint.recordings.typed import match_typed
from effint.storage.outputs import same_file
from effint.storage.settings_file import overridden, read_settings_file
from effint.storage.study_record import read_record
from effint.studies import products
from effint.studies.scheduling import run_tasks
from effint.studies.sources import STATE_FOLDER, Member, find_members
from effint.studies.state import State
from effint.studies.work import FileOutcome, Job, Task, design_of, inspect
from matlab_bridge import MatlabFileError
from matlab_bridge.atomic import remove_leftovers

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]
_MOST_ROWS = 12  # more would scroll a notebook


@dataclass(frozen=True)
class StudyResult:
    """What `run_study` returns: the output ``folder``, and the outcome of each of the ``files``."""

    folder: Path
    files: list[FileOutcome]

    def __fspath__(self) -> str:
        return str(self.folder)

    def _repr_html_(self) -> str:
        ranked = sorted(self.files, key=lambda outcome: outcome.status != "failed")
        rows = [[own.input.name, own.status, own.message] for own in ranked[:_MOST_ROWS]]
        if more := len(ranked) - len(rows):
            rows.append([f"{more} more", "", ""])
        caption = f"{self.folder}: {len(self.files)} files, {len(self.failed)} failed"
        return table_html(caption, [["file", "status", "note"], *rows])

    @property
    def failed(self) -> list[FileOutcome]:
        """The files that failed; each has its cause as ``message``."""
        return [outcome for outcome in self.files if outcome.status == "failed"]

    def to_frame(self) -> pd.DataFrame:
        """Read intervals.csv, which counts from 1 and is in ms."""
        import pandas as pd

        texts = ("file", "subject", "session", "condition", "group", "event_type", "label")
        return pd.read_csv(self.folder / products.TABLE, converters=dict.fromkeys(texts, str))


def run_study(
    source: PathLike | Sequence[PathLike],
    output: PathLike,
    events: EventTypes | None = None,
    *,
    settings: PathLike | None = None,
    shared_ica: bool | None = None,
    add_events: bool | None = None,
    event_column: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    overwrite: bool = False,
    progress: bool = False,
    **options: object,
) -> StudyResult:
    """Run `find_intervals` on many recordings; on a second call, on those that still need it.

    Parameters
    ----------
    source : path or list of paths
        A .study, a folder, a BIDS dataset, recordings, a .txt that lists them, or the record.json
        of an earlier run, which brings its settings.
    output : path
        The folder for the results.
    events : str, number or list
        Each recording must have at least one of these types.
    settings : path, optional
        A TOML file. The other arguments override it.
    shared_ica : bool
        Fit one ICA to all datasets of a subject and session.
    add_events : bool
        Also write the intervals as events.
    event_column : str, optional
        The column of BIDS's ``_events.tsv`` that has the types; by default trial_type or value.
    jobs : int
        Files to work on at once; -1 for as many as there are cores.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers see the same files.
    dry_run : bool
        Write nothing; report the plan and the problems that the headers show.
    overwrite : bool
        Replace files in ``output`` that no earlier run of this study wrote.
    progress : bool
        Show a progress bar on a terminal.
    **options
        The other arguments of `find_intervals`.

    Returns
    -------
    StudyResult
        A file that fails raises nothing, and is in its ``failed``.

    Examples
    --------
    >>> study = effint.run_study(["effint-demo/demo.set"], "results", "stimulus",
    ...                          method="amplitude", channels=["Fz"])
    >>> study.failed, len(study.to_frame())
    ([], 60)
    """
    sources = [Path(path) for path in check.as_list(source)]
    given = read_settings_file(Path(settings)) if settings else {}
    options = {k: v for k, v in (options | {"events": events}).items() if v is not None}
    own: Document = {
        "shared_ica": shared_ica,
        "add_events": add_events,
        "event_column": event_column,
    }
    own |= {"jobs": jobs, "scheduler": scheduler}
    own = Settings.user_form(options) | {k: v for k, v in own.items() if v is not None}
    given = overridden(given, own)
    return convert_study(sources, Path(output), given, dry_run, overwrite, progress)


def convert_study(
    sources: list[Path],
    output: Path,
    given: Document,
    dry_run: bool,
    overwrite: bool,
    progress: bool,
    report: Callable[[FileOutcome], None] = lambda outcome: None,
) -> StudyResult:
    """`run_study` with settings as users type them. ``report`` hears of each file as it ends."""
    if len(sources) == 1 and sources[0].suffix.lower() == ".json":
        record = read_record(sources[0])
        sources, given = record["sources"], overridden(record["settings"], given)
    sources = [Path(os.path.normpath(path.expanduser().absolute())) for path in sources]
    job, jobs = _job(output.expanduser().absolute(), given, overwrite), _jobs(given.get("jobs", 1))
    members = find_members(sources, job.folder)
    _check_folder(job, sources)
    if len(members) > 1 and NAME not in (job.settings.event_table or NAME):
        message = f"All {len(members)} recordings get their events from one table. For each one's"
        advice = f"own, put {NAME} in its path, as in {NAME}_events.txt."
        warnings.warn(f"{message} {advice}", EffintWarning, stacklevel=3)
    outcomes: dict[Path, FileOutcome] = {}

    def finish(outcome: FileOutcome) -> None:
        outcomes[outcome.input] = outcome
        report(outcome)

    tasks = []
    for group in _groups(job, members):
        pending = []
        for member in group:
            state = State(job.folder, member)
            if not (reason := state.why_redo(job.recipe(group))):
                finish(
                    FileOutcome(
                        member.path, state.output, "up to date", "", state.read()["warnings"]
                    )
                )
            elif dry_run:
                finish(inspect(job, member, reason))
            else:
                pending.append(member)
        tasks += [Task(job, group, tuple(pending))] if pending else []
    if not dry_run:
        (job.folder / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
        with progress_bar(sum(len(task.pending) for task in tasks), "files", progress) as advance:
            for finished in run_tasks(tasks, jobs, given.get("scheduler")):
                for outcome in finished:
                    finish(outcome)
                advance(len(finished))
        folders = {(job.folder / member.output).parent for member in members}
        for folder in {job.folder, job.folder / STATE_FOLDER, *folders}:
            remove_leftovers(folder)
        products.write_products(job, sources, members, outcomes)
        _warn_of_unused_types(job, members)
    return StudyResult(job.folder, [outcomes[p] for p in dict.fromkeys(m.path for m in members)])


def _job(folder: Path, given: Document, overwrite: bool) -> Job:
    settings = Settings.from_user({key: given[key] for key in USER_KEYS if key in given})
    add_events, shared = (
        switch(key, given.get(key, False)) for key in ("add_events", "shared_ica")
    )
    if shared and settings.channels:
        raise InputError("channels skips ICA, so leave out shared_ica.")
    if not isinstance(given.get("scheduler", ""), str):
        raise InputError(f"scheduler is {given['scheduler']!r}; it must be text.")
    if settings.event_table:
        settings = replace(settings, event_table=anchored(settings.event_table, Path()))
    return Job(folder, settings, add_events, shared, overwrite)


def _jobs(value: object) -> int:
    return thread_count() if value == -1 else check.whole("jobs", value)


def _check_folder(job: Job, sources: list[Path]) -> None:
    if job.folder.exists() and not job.folder.is_dir():
        raise InputError(f"{job.folder} is a file. The output of a study is a folder.")
    study = [job.folder / path.name for path in sources if path.suffix.lower() == ".study"]
    if study and same_file(study[0], sources[0]):
        raise InputError(f"{study[0]} is the input, which is never changed. Choose another folder.")
    if not (job.overwrite or (job.folder / STATE_FOLDER).is_dir()):
        for path in (*study, *(job.folder / name for name in products.PRODUCTS)):
            if path.exists():
                raise InputError(f"{path} exists. Choose another folder, or add --overwrite.")


def _groups(job: Job, members: list[Member]) -> list[tuple[Member, ...]]:
    """The members that share an ICA; without that, each on its own."""
    groups: dict[Hashable, list[Member]] = {}
    nameless = 0
    for member in {member.path: member for member in members}.values():
        key: Hashable = member.path
        if job.shared_ica:
            design = design_of(member, None)
            if not member.design.get("subject"):
                with suppress(InputError, MatlabFileError, OSError):  # it will fail on its own
                    design = design_of(member, load_file(member.path, header_only=True))
                    nameless += not design["subject"]
            key = (design["subject"], design["session"]) if design["subject"] else key
        groups.setdefault(key, []).append(member)
    if nameless:
        message = f"{nameless} datasets name no subject (EEG.subject), so each gets its own ICA."
        warnings.warn(message, EffintWarning, stacklevel=4)
    return list(map(tuple, groups.values()))


def _warn_of_unused_types(job: Job, members: list[Member]) -> None:
    seen = {kind for m in members for kind in State(job.folder, m).read().get("summary", ())}
    if seen and (unused := match_typed(list(seen), job.settings.events or ())[1]):
        message = f"No file has an event of type {' or '.join(map(repr, unused))}."
        warnings.warn(message, EffintWarning, stacklevel=4)
