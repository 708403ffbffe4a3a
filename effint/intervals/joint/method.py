"""The joint method from trials to result: checks, folds, p-values, and the columns' order."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from effint._support.jit import map_threads
from effint._support.numbers import FloatArray, IntArray, nearest_int
from effint._support.progress import progress_bar
from effint.errors import InputError
from effint.intervals.joint.clock import Frame
from effint.intervals.joint.epochs import Epochs
from effint.intervals.joint.learning import Learned, Plan, in_signal_units
from effint.intervals.joint.measuring import Measured, measure
from effint.intervals.joint.reading import Montage, Reader
from effint.intervals.joint.streams import BANDS, Stream
from effint.intervals.joint.timers import Background
from effint.intervals.method import Method
from effint.intervals.responses import KINDS, Response, split_half_reliability
from effint.intervals.result import EVIDENCE, TIMING, Intervals
from effint.intervals.scan import Fault, warn_of_faults
from effint.intervals.settings import DEFAULT_BASELINE, Search
from effint.intervals.trials import Trials

FEWEST_TRIALS = 10  # with fewer, no flipping of signs can reach p < 0.05 after the whole search
_SHORTEST_WINDOW = 0.2  # seconds: the whitener's memory, and as much again
_LOWEST_RATE = 40.0  # Hz; below it not even alpha is held
_FOLDS = 5
_MOST_LEARNED = 400  # trials; more sharpen a template little, and cost time in proportion
_BATCH = 100  # trials that are measured at once


@dataclass(frozen=True, eq=False)
class Model:
    """All that is needed to time new trials."""

    montage: Montage
    plan: Plan
    learned: Learned
    nulls: list[FloatArray]  # for each finding, the sorted scores of noise
    responses: list[Response]


class _Fold(NamedTuple):
    trials: IntArray
    measured: list[Measured]


class Joint(Method[Model]):
    """Responses that are learned from all signals and trials together."""

    name = "joint"
    settings = ("baseline",)
    evidence = (*EVIDENCE, *TIMING)
    pools_signals = True

    def check(self, search: Search, sfreq: float, first: IntArray, last: IntArray) -> None:
        """Also refuse a window or a rate that holds no response."""
        super().check(search, sfreq, first, last)
        start, end = search.window_samples(sfreq)
        held = (min(end, last.max()) - max(start, first.min())) / sfreq
        if held < _SHORTEST_WINDOW - 1 / sfreq:
            raise InputError(
                f"The data hold {1000 * held:.0f} ms of the window, {search.window_text}; the "
                f"joint method needs {1000 * _SHORTEST_WINDOW:.0f} ms. Widen it (the command line "
                "takes ms, Python seconds)."
            )
        if sfreq < _LOWEST_RATE:
            raise InputError(
                f"The data are at {sfreq:g} Hz; the joint method needs {_LOWEST_RATE:g} Hz or more."
            )

    def fit(
        self, trials: Trials, search: Search, progress: bool = False
    ) -> tuple[Intervals, Model]:
        """Learn the responses, and time each trial by what the other folds say."""
        reader, frame = _reader(trials, search)
        with threadpool_limits(1, "blas"), progress_bar(_FOLDS + 1, "steps", progress) as advance:
            montage, epochs, faults = _usable_trials(reader)
            streams: list[Stream] = [None, *filter(montage.is_sound, BANDS)]
            plan, whole, taken = _learn_from_all(epochs, streams, frame)
            whole = in_signal_units(whole, plan, montage.expand)
            advance(1)

            def work(fold: int) -> _Fold:
                others = np.flatnonzero(np.arange(len(taken)) % _FOLDS != fold)
                known = epochs.take(taken[others])
                learned = Learned.learn(known, Background.learn(known, streams, frame), plan)
                learned = learned.like(whole, whole.shifts[:, others])
                unseen = np.setdiff1d(np.arange(len(epochs)), taken)[fold::_FOLDS]
                own = np.union1d(taken[fold::_FOLDS], unseen)
                found = _Fold(own, _in_batches(epochs.take(own), learned, plan, whole))
                advance(1)
                return found

            folds = map_threads(work, range(_FOLDS))
        order = np.concatenate([fold.trials for fold in folds])
        each = zip(*(fold.measured for fold in folds), strict=True)
        measured = [Measured.joined(parts, order) for parts in each]
        nulls = [np.sort(own.null_scores, axis=None) for own in measured]
        model = Model(montage, plan, whole, nulls, _responses(measured, montage, plan, whole))
        warn_of_faults(faults[:, None])
        return _result(measured, faults, model, search), model

    def find(
        self, trials: Trials, search: Search, model: Model, progress: bool = False
    ) -> Intervals:
        """Apply what was learned to trials of the same length."""
        with threadpool_limits(1, "blas"):
            epochs, faults = _reader(trials, search)[0].read(model.montage)
            learned = model.learned
            measured = _in_batches(epochs, learned, model.plan, learned) if len(epochs) else []
        warn_of_faults(faults[:, None])
        return _result(measured, faults, model, search)


def _reader(trials: Trials, search: Search) -> tuple[Reader, Frame]:
    """Read the baseline, the window, and as far beyond it as a response may be shifted."""

    def held(start: float, end: float) -> tuple[int, int]:
        first, last = (nearest_int(time * trials.sfreq) for time in (start, end))
        return max(first, int(trials.first.min())), min(last, int(trials.last.max()))

    window, baseline = held(*search.window), search.baseline or DEFAULT_BASELINE
    start, end = trials.seconds(window).tolist()
    frame = Frame((start, end), baseline)
    reach = frame.shifts[-1]
    first, last = held(min(start - reach, baseline[0]), max(end + reach, baseline[1]))
    return Reader(trials, first, last, window), frame


def _usable_trials(reader: Reader) -> tuple[Montage, Epochs, IntArray]:
    count = len(reader.trials)
    problem = f"there {'is' if count == 1 else 'are'} {count}"
    if count >= FEWEST_TRIALS:
        problem = f"all {count} are flat or hold NaN"
        if montage := reader.survey():
            epochs, faults = reader.read(montage)
            if len(epochs) >= FEWEST_TRIALS:
                return montage, epochs, faults
            problem = f"only {len(epochs)} of {count} are whole, and neither flat nor with NaN"
    raise InputError(
        f"The joint method learns from the trials, and needs at least {FEWEST_TRIALS}, better 40; "
        f"{problem}. Add trials or event types."
    )


def _learn_from_all(
    epochs: Epochs, streams: list[Stream], frame: Frame
) -> tuple[Plan, Learned, IntArray]:
    taken = np.unique(np.linspace(0, len(epochs) - 1, _MOST_LEARNED).round().astype(np.int64))
    some = epochs.take(taken)
    known = Background.learn(some, streams, frame)
    plan = Plan.make(epochs, known, frame)
    return plan, Learned.learn(some, known, plan), taken


def _in_batches(epochs: Epochs, learned: Learned, plan: Plan, whole: Learned) -> list[Measured]:
    trials = np.arange(len(epochs))
    batches = np.array_split(trials, -(-len(trials) // _BATCH))
    each = [measure(epochs.take(batch), learned, plan, whole.sources) for batch in batches]
    return [Measured.joined(parts, trials) for parts in zip(*each, strict=True)]


def _responses(
    measured: list[Measured], montage: Montage, plan: Plan, whole: Learned
) -> list[Response]:
    return [
        Response(
            kind=KINDS[finding.direction],
            pvalue=finding.pvalue,
            band=source.band,
            reliability=split_half_reliability(own.halves),
            tracking=float(np.clip(own.tracking.mean(), 0, 1)),
            duration_varies=False,
            group=plan.group_of(finding),
            filter=source.filter @ montage.reduce,
            pattern=montage.expand @ source.pattern,
            times=source.times,
            course=source.course,
        )
        for finding, source, own in zip(plan.findings, whole.sources, measured, strict=True)
    ]


def _result(measured: list[Measured], faults: IntArray, model: Model, search: Search) -> Intervals:
    names = ("onset", "offset", "score", *Joint.evidence)
    arrays = {name: np.full((len(faults), len(model.responses)), np.nan) for name in names}
    for column, own in enumerate(measured):
        response, null = model.responses[column], model.nulls[column]
        as_high = len(null) - np.searchsorted(null, own.columns["score"])
        # No trial can be surer of a response than all of them together are.
        pvalue = np.maximum((1 + as_high) / (1 + len(null)), response.pvalue)
        same = {"band_low": response.band[0], "band_high": response.band[1]}
        same["direction"] = model.plan.findings[column].direction
        for name, values in {**own.columns, **same, "pvalue": pvalue}.items():
            arrays[name][faults == Fault.NONE, column] = values
    return Intervals(Joint.name, search.window, **arrays, responses=tuple(model.responses))


METHOD = Joint()
