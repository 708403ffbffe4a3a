"""The work on one file, or on the files that share an ICA. It runs wherever the paths are valid."""

import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from effint._support.jit import limit_threads
from effint._support.version import __version__
from effint.analysis.study_responses import describe_responses
from effint.analysis.study_summary import summarise
from effint.errors import InputError
from effint.pipeline import analyse, plan_trials
from effint.recordings import bids
from effint.recordings.beside import apply_event_table, apply_tables, event_table_for, sidecars_of
from effint.recordings.choosing import honours_marks, uses_ica
from effint.recordings.decomposition import IcaFit, apply_ica, fit_ica
from effint.recordings.loading import load_file
from effint.recordings.run_settings import Settings
from effint.recordings.signals import (
    ALL,
    choose_channels,
    choose_components,
    names_classes,
    needs_ica,
)
from effint.recordings.steps import with_steps
from effint.storage.outputs import Writers, check_outputs, write_outputs
from effint.storage.record import dataset_with_result
from effint.storage.study_record import DESIGN
from effint.storage.tables import interval_columns, write_csv
from effint.studies.sources import Member
from effint.studies.state import Prints, State, fingerprints
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.dataset.writing import target_files
from matlab_bridge.matfile.values import as_text

# Catching warnings and limiting BLAS are global, and a cluster's worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()
_KNOWN_ERRORS = (InputError, MatlabFileError, OSError)


@dataclass(frozen=True)
class Job:
    """What all files of a run share."""

    folder: Path
    settings: Settings
    add_events: bool
    shared_ica: bool
    overwrite: bool

    def user_settings(self) -> dict[str, object]:
        """All that decides the results, as a settings file has it."""
        extras = {name: getattr(self, name) for name in ("add_events", "shared_ica")}
        return self.settings.to_user() | {k: v for k, v in extras.items() if v is not None}

    def recipe(self, group: tuple[Member, ...]) -> dict[str, object]:
        """What a result was made from, apart from the files' contents."""
        files = [
            str(path) for m in group for path in (m.path, m.events_table, m.channels_table) if path
        ]
        return {"version": __version__, "settings": self.user_settings(), "files": files}


@dataclass(frozen=True)
class Task:
    """The members that share an ICA, or just one, and those of them that are to be done."""

    job: Job
    group: tuple[Member, ...]
    pending: tuple[Member, ...]


@dataclass
class FileOutcome:
    """What became of one recording.

    Attributes
    ----------
    input, output : Path
    status : {"done", "up to date", "failed", "to do"}
        The last is for a dry run.
    message : str
        The cause of a failure, or why the file is to be done.
    warnings : list of str
    """

    input: Path
    output: Path
    status: str
    message: str = ""
    warnings: list[str] = field(default_factory=list)


def run_task(task: Task, threads: int | None = None) -> list[FileOutcome]:
    """Do a task. Whatever goes wrong with a file is its outcome, and spares the others."""
    with _ONE_AT_A_TIME, limit_threads(threads):
        shared = _SharedIca(task)
        outcomes = []
        for member in task.pending:
            with _outcome_of(task.job, member, "done") as outcome:
                outcomes.append(outcome)
                _convert(task, member, shared, outcome)
        return outcomes


def inspect(job: Job, member: Member, reason: str) -> FileOutcome:
    """Find what would go wrong with a member, as far as its header tells."""
    with _outcome_of(job, member, "to do") as outcome:
        outcome.message = reason
        dataset, settings = _load(job, member, header_only=True), job.settings
        if dataset.origin.data_problem:
            raise dataset.error(dataset.origin.data_problem)
        plan_trials(dataset, settings, need_all_types=False)
        if settings.channels:
            choose_channels(dataset, settings.channels)
        elif not (job.shared_ica or uses_ica(settings, dataset)):
            outcome.message += "; pools the channels"
        elif job.shared_ica or needs_ica(dataset, settings.ica, settings.new_ica):
            outcome.message += "; shares an ICA" if job.shared_ica else "; needs ICA"
        elif not names_classes(settings.components):  # classes may need the samples
            choose_components(dataset, settings.components or ALL)
        _check_not_foreign(job, State(job.folder, member), dataset)
    return outcome


def design_of(member: Member, dataset: Dataset | None) -> dict[str, str]:
    """A member's subject, session, condition and group: the study's, else the dataset's own."""
    own = {name: as_text(dataset.fields.get(name)) if dataset else "" for name in DESIGN}
    return {name: member.design.get(name) or own[name].strip() for name in DESIGN}


@contextmanager
def _outcome_of(job: Job, member: Member, status: str) -> Iterator[FileOutcome]:
    outcome = FileOutcome(member.path, job.folder / member.output, status)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        try:
            yield outcome
        except Exception as error:
            outcome.status = "failed"
            outcome.message = str(error) if isinstance(error, _KNOWN_ERRORS) else repr(error)
    outcome.warnings += dict.fromkeys(str(warning.message) for warning in caught)


def _load(job: Job, member: Member, header_only: bool = False) -> Dataset:
    dataset = load_file(member.path, header_only=header_only)
    if member.channels_table:
        bids.apply_channels(dataset, member.channels_table)
    if member.channels_table or member.events_table:
        apply_event_table(dataset, job.settings, member.events_table)
    else:  # not found through a BIDS dataset's root, so it is read as `effint run` reads it
        apply_tables(dataset, job.settings, sidecars_of(member.path))
    return with_steps(dataset, job.settings)


def _files_of(job: Job, member: Member, dataset: Dataset | None) -> list[Path]:
    """Every file that a member's result depends on, or would once it exists."""
    marks = member.path.with_suffix(".vmrk") if member.path.suffix.lower() == ".vhdr" else None
    own = dataset.source_files if dataset else (member.path, member.path.with_suffix(".fdt"))
    tables = member.events_table, member.channels_table, event_table_for(member.path, job.settings)
    files = *own, marks, *tables, *sidecars_of(member.path)
    return [path for path in files if path and not path.is_dir()]


def _check_not_foreign(job: Job, state: State, dataset: Dataset) -> None:
    if not (job.overwrite or state.path.exists()):
        for path in target_files(dataset, state.output):
            if path.exists():
                raise InputError(f"{path} exists, and is not from this study. Add --overwrite.")


def _convert(task: Task, member: Member, shared: "_SharedIca", outcome: FileOutcome) -> None:
    job, state = task.job, State(task.job.folder, member)
    dataset, settings = _load(job, member), job.settings
    _check_not_foreign(job, state, dataset)
    places = plan_trials(dataset, settings, need_all_types=False)
    old_ica = dataset.icaweights if dataset.has_ica else None
    if len(task.group) > 1:
        dataset, inputs = shared.apply(dataset), shared.inputs
        settings = replace(settings, ica=None, new_ica=False)
        if not uses_ica(settings):  # an ICA was asked for, so its components are what is pooled
            settings = replace(settings, components=ALL)
    else:
        inputs = fingerprints(_files_of(job, member, dataset))
    with warnings.catch_warnings(record=True) as caught:
        result = analyse(dataset, settings, places)
    outcome.warnings += [*shared.warnings, *(str(warning.message) for warning in caught)]
    state.output.parent.mkdir(parents=True, exist_ok=True)
    check_outputs(dataset, state.output, [], True)
    if shelter := state.rescue_edited_output():
        warnings.warn(
            f"Its earlier output had been changed, and is now in {shelter}.", stacklevel=1
        )
    state.write()
    table: Writers = {state.table: lambda path: write_csv(path, interval_columns(result))}
    write_outputs(dataset_with_result(result, job.add_events), state.output, table)
    state.write(
        recipe=job.recipe(task.group),
        inputs=inputs,
        outputs=fingerprints([*target_files(dataset, state.output), state.table], job.folder),
        design=design_of(replace(member, design={}), dataset),
        warnings=outcome.warnings,
        replaced_ica=old_ica is not None and not np.array_equal(old_ica, result.dataset.icaweights),
        summary=summarise(result),
        **({"responses": describe_responses(result)} if len(result.channels) else {}),
    )


class _SharedIca:
    """A group's decomposition, fitted when it is first needed."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.inputs: Prints = {}
        self.warnings: list[str] = []
        self.fit: IcaFit | None = None

    def apply(self, dataset: Dataset) -> Dataset:

        if not self.inputs:
            with warnings.catch_warnings(record=True) as caught:
                self._prepare()
            self.warnings = [str(warning.message) for warning in caught]
        return apply_ica(dataset, self.fit) if self.fit else dataset

    def _prepare(self) -> None:

        job, datasets, files = self.task.job, [], []
        for member in self.task.group:
            dataset = None
            with suppress(*_KNOWN_ERRORS):  # that member fails on its own
                datasets.append(dataset := _load(job, member))
            files += _files_of(job, member, dataset)
        layouts = [tuple(dataset.channel_labels) for dataset in datasets]
        usual = Counter(layouts).most_common(1)[0][0]
        datasets = [d for d, layout in zip(datasets, layouts, strict=True) if layout == usual]
        if job.settings.new_ica or len(datasets) < len(layouts) or not _share_one_ica(datasets):
            if any(dataset.has_ica for dataset in datasets) and not job.settings.new_ica:
                warnings.warn("The session's ICAs differ, so a new one is fitted.", stacklevel=1)
            self.fit = fit_ica(
                datasets,
                algorithm=job.settings.ica or "picard",
                seed=job.settings.seed,
                skip_marked=honours_marks(job.settings),
            )
        self.inputs = fingerprints(files)


def _share_one_ica(datasets: list[Dataset]) -> bool:
    try:
        first, *others = (dataset.ica().unmixing for dataset in datasets)
    except MatlabFileError:
        return False
    tolerance = 1e-5 * np.abs(first).max()
    return all(o.shape == first.shape and np.abs(o - first).max() <= tolerance for o in others)
