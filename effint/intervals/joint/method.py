"""The joint method from trials to result: checks, reading, and the result's arrays."""

import numpy as np

from effint._support.blas import one_blas_thread
from effint._support.numbers import IntArray, nearest_int
from effint._support.progress import progress_bar
from effint.errors import InputError
from effint.intervals.joint.clock import Frame
from effint.intervals.joint.durations import Durations
from effint.intervals.joint.epochs import Epochs
from effint.intervals.joint.measuring import Arrays
from effint.intervals.joint.model import STEPS, Model, learn_model
from effint.intervals.joint.reading import Montage, Reader
from effint.intervals.method import Method
from effint.intervals.result import EVIDENCE, TIMING, Intervals
from effint.intervals.scan import Fault, warn_of_faults
from effint.intervals.settings import DEFAULT_BASELINE, Search
from effint.intervals.trials import Trials

FEWEST_TRIALS = 10  # with fewer, no flipping of signs can reach p < 0.05 after the whole search
_SHORTEST_WINDOW = 0.2  # seconds: the whitener's memory, and as much again
_LOWEST_RATE = 40.0  # Hz; below it not even alpha is held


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
                "takes ms, Python seconds), or cut longer epochs."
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
        with one_blas_thread(), progress_bar(STEPS, "steps", progress) as advance:
            montage, epochs, faults = _usable_trials(reader)
            usable = trials.take(np.flatnonzero(faults == Fault.NONE))
            columns, model = learn_model(Durations(usable, epochs, montage, search), frame, advance)
        warn_of_faults(faults[:, None])
        return _result(columns, faults, model, search), model

    def find(
        self, trials: Trials, search: Search, model: Model, progress: bool = False
    ) -> Intervals:
        """Apply what was learned to trials of the same length."""
        with one_blas_thread():
            epochs, faults = _reader(trials, search)[0].read(model.montage)
            usable = trials.take(np.flatnonzero(faults == Fault.NONE))
            data = Durations(usable, epochs, model.montage, search)
            columns = model.apply(data) if len(epochs) else []
        warn_of_faults(faults[:, None])
        return _result(columns, faults, model, search)

    def describe(self, search: Search) -> str:
        """For a paper."""
        return (
            "Evoked waves and changes in the amplitude of rhythms, against the data within a "
            f"baseline of {search.baseline_text}, were learned from all signals together (the "
            "joint method). Whether each was present was tested by flipping the signs of whole "
            "trials, corrected over signals, bands and times. Each trial was timed by matching "
            "templates (cf. Woody, 1967) in cross-validation, so that it had no "
            "part in its own filter or template; responses that moved together were timed "
            "together, with one duration for all trials unless a rhythm was clear enough for a "
            "likelihood ratio to place both edges. Reliability is the split-half correlation of "
            "the timings, with the Spearman–Brown correction."
        )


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
    problem, advice = f"there {'is' if count == 1 else 'are'} {count}", "Add trials or event types"
    if count >= FEWEST_TRIALS:
        problem, advice = f"all {count} are flat or hold NaN", "Check the data, or choose others"
        if montage := reader.survey():
            epochs, faults = reader.read(montage)
            if len(epochs) >= FEWEST_TRIALS:
                return montage, epochs, faults
            problem = f"only {len(epochs)} of {count} are whole, and neither flat nor with NaN"
    raise InputError(
        f"The joint method learns from the trials, and needs at least {FEWEST_TRIALS}, better 40; "
        f"{problem}. {advice}."
    )


def _result(columns: list[Arrays], faults: IntArray, model: Model, search: Search) -> Intervals:
    names = ("onset", "offset", "score", *Joint.evidence)
    arrays = {name: np.full((len(faults), len(model.responses)), np.nan) for name in names}
    for column, own in enumerate(columns):
        response = model.responses[column]
        same = {"band_low": response.band[0], "band_high": response.band[1]}
        same["direction"] = model.plan.findings[column].direction
        # No trial can be surer of a response than all of them together are.
        pvalue = np.maximum(own["pvalue"], response.pvalue)
        for name, values in {**own, **same, "pvalue": pvalue}.items():
            arrays[name][faults == Fault.NONE, column] = values
    return Intervals(Joint.name, search.window, **arrays, responses=tuple(model.responses))


METHOD = Joint()
