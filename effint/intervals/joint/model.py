"""Learn from all trials for the typical response, and in folds for each trial's own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from effint._support.jit import map_threads
from effint._support.numbers import FloatArray, IntArray
from effint.intervals.joint.clock import Frame
from effint.intervals.joint.durations import Column, Durations, Split
from effint.intervals.joint.epochs import Epochs
from effint.intervals.joint.grouping import group_streams
from effint.intervals.joint.learning import Learned, Plan, find_responses, in_signal_units
from effint.intervals.joint.measuring import Arrays, Measured, measure
from effint.intervals.joint.reading import Montage
from effint.intervals.joint.screening import Finding
from effint.intervals.joint.sources import Source
from effint.intervals.joint.streams import BANDS, Stream, fits
from effint.intervals.joint.timers import Background
from effint.intervals.likelihood.search import SignalModel
from effint.intervals.responses import ALPHA, KINDS, Response, split_half_reliability

# Few trials can spare only a tenth at a time. Many can spare a fifth, which takes half as long.
_MOST_FOLDS, _FEWEST_FOLDS, _FEW_TRIALS = 10, 5, 60
STEPS = _MOST_FOLDS + 2  # of progress: all trials, the folds, and the free edges
_MOST_LEARNED = 400  # trials; more sharpen a template little, and cost time in proportion
_BATCH = 100  # trials that are measured at once, which bounds the memory


@dataclass(frozen=True, eq=False)
class Model:
    """All that is needed to time new trials."""

    montage: Montage
    plan: Plan
    learned: Learned
    nulls: list[FloatArray]  # for each finding, the sorted scores of noise
    free_edges: list[SignalModel | None]
    responses: list[Response]

    def apply(self, data: Durations) -> list[Arrays]:
        """Each response's fields of `Intervals`."""
        measured = _in_batches(data.epochs, self.learned, self.plan, self.learned)
        columns = list(map(_tested, measured, self.nulls))
        for column, model in enumerate(self.free_edges):
            if model:
                finding, source = self.plan.findings[column], self.learned.sources[column]
                data.apply(columns[column], finding, source, model)
        return columns


class _Fold(NamedTuple):
    known: IntArray
    unseen: IntArray
    sources: list[Source]
    measured: list[Measured]


def learn_model(
    data: Durations, frame: Frame, advance: Callable[[int], object]
) -> tuple[list[Arrays], Model]:
    """Return each response's fields of `Intervals`, and the model for other trials."""
    epochs, everyone = data.epochs, np.arange(len(data.epochs))
    taken = np.unique(np.linspace(0, len(epochs) - 1, _MOST_LEARNED).round().astype(np.int64))
    plan, whole = _learn_from_all(data, taken, frame)
    count = _MOST_FOLDS if len(epochs) <= _FEW_TRIALS else _FEWEST_FOLDS
    advance(1)

    def work(fold: int) -> _Fold:
        others = np.flatnonzero(np.arange(len(taken)) % count != fold)
        known = epochs.take(taken[others])
        learned = Learned.learn(known, Background.learn(known, plan.streams, frame), plan)
        learned = learned.like(whole, whole.shifts[:, others])
        unseen = np.union1d(taken[fold::count], np.setdiff1d(everyone, taken)[fold::count])
        measured = _in_batches(epochs.take(unseen), learned, plan, whole)
        advance(_MOST_FOLDS // count)
        return _Fold(taken[others], unseen, learned.sources, measured)

    folds = map_threads(work, range(count))
    order = np.concatenate([fold.unseen for fold in folds])

    def finish(column: int) -> tuple[Column, FloatArray]:
        finding, source = plan.findings[column], whole.sources[column]
        measured = Measured.joined([fold.measured[column] for fold in folds], order)
        null = np.sort(measured.null_scores, axis=None)
        response = _response(finding, source, measured, data.montage, plan.group_of(finding))
        rigid = Column(_tested(measured, null), response)
        splits = [Split(fold.sources[column], fold.known, fold.unseen) for fold in folds]
        evidence = float(np.median(measured.evidence))
        return data.freed(rigid, evidence, finding, Split(source, taken, everyone), splits), null

    columns, nulls = zip(*map_threads(finish, range(len(plan.findings))), strict=True)
    advance(1)
    responses = [
        replace(own.response, group=len(plan.groups) + column) if own.timer else own.response
        for column, own in enumerate(columns)
    ]
    groups = list(dict.fromkeys(own.group for own in responses))
    responses = [replace(own, group=groups.index(own.group)) for own in responses]
    model = Model(data.montage, plan, whole, list(nulls), [c.timer for c in columns], responses)
    return [own.arrays for own in columns], model


def _learn_from_all(data: Durations, taken: IntArray, frame: Frame) -> tuple[Plan, Learned]:
    bands = [band for band in BANDS if data.montage.is_sound(band) and fits(band, data.epochs)]
    streams: list[Stream] = [None, *bands]
    some = data.epochs.take(taken)
    known = Background.learn(some, streams, frame)
    findings = find_responses(data.epochs, known, frame)
    if len(data.montage.reduce) == 1 and findings[0].pvalue >= ALPHA:
        findings = [data.closer_look(findings[0], streams)]
    plan = Plan(frame, findings, group_streams(findings, known.tracks, frame))
    return plan, in_signal_units(Learned.learn(some, known, plan), plan, data.montage.expand)


def _in_batches(epochs: Epochs, learned: Learned, plan: Plan, whole: Learned) -> list[Measured]:
    trials = np.arange(len(epochs))
    batches = np.array_split(trials, -(-len(trials) // _BATCH))
    each = [measure(epochs.take(batch), learned, plan, whole.sources) for batch in batches]
    return [Measured.joined(parts, trials) for parts in zip(*each, strict=True)]


def _tested(measured: Measured, null: FloatArray) -> Arrays:
    as_high = len(null) - np.searchsorted(null, measured.columns["score"])
    return {**measured.columns, "pvalue": (1 + as_high) / (1 + len(null))}


def _response(
    finding: Finding, source: Source, measured: Measured, montage: Montage, group: int
) -> Response:
    return Response(
        kind=KINDS[finding.direction],
        pvalue=finding.pvalue,
        band=source.band,
        # Both halves hold the background's own slow changes, so they agree a little in any data.
        reliability=split_half_reliability(measured.halves) if finding.pvalue < ALPHA else 0.0,
        tracking=float(np.clip(measured.tracking.mean(), 0, 1)),
        duration_varies=False,
        group=group,
        filter=source.filter @ montage.reduce,
        pattern=montage.expand @ source.pattern,
        times=source.times,
        course=source.course,
    )
