"""Each response in trials that took no part in learning it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.joint.clock import TEMPER, infer
from effint.intervals.joint.epochs import Epochs, Singles
from effint.intervals.joint.learning import Learned, Plan
from effint.intervals.joint.sources import Source
from effint.intervals.joint.timers import Timed, Timer
from effint.intervals.responses import TAILS

# A trial's own shape is never quite the template's, so its edges are unsure by this share of the
# duration. A rhythm is timed by its edges, but a wave by its peaks, which lie away from them.
_RHYTHM_BLUR, _WAVE_BLUR = 0.05, 0.1

Arrays = dict[str, FloatArray]


class Measured(NamedTuple):
    """One response in some trials. Each array's last axis is the trials'."""

    columns: Arrays  # fields of `Intervals`
    null_scores: FloatArray  # (copies, trials): the scores of noise
    halves: FloatArray  # (2, splits, trials): the shifts that each half of the data gives
    tracking: FloatArray
    evidence: FloatArray  # the log likelihood ratio of all that moves with it

    @classmethod
    def joined(cls, parts: Sequence["Measured"], order: np.ndarray) -> "Measured":
        """Put batches of trials together; ``order`` gives the number of each trial in them."""

        def join(arrays: Sequence[FloatArray]) -> FloatArray:
            return np.concatenate(arrays, axis=-1)[..., np.argsort(order)]

        columns = {name: join([part.columns[name] for part in parts]) for name in parts[0].columns}
        return cls(columns, *map(join, zip(*(part[1:] for part in parts), strict=True)))


def measure(
    epochs: Epochs, learned: Learned, plan: Plan, typical: Sequence[Source]
) -> list[Measured]:
    """Time and test each finding. The ``typical`` sources give the edges that all trials share."""
    timed, grid = [timer(epochs) for timer in learned.timers], plan.frame.shifts
    window = np.clip(epochs.spans, *plan.frame.window).T
    trackings = [_tracking(epochs, *own) for own in zip(timed, learned.timers, strict=True)]
    measured = []
    for finding, source, shared in zip(plan.findings, learned.sources, typical, strict=True):
        group = plan.group_of(finding)
        timer, own, origin = learned.timers[group], timed[group], learned.origins[group]
        means = own.posteriors @ grid
        shifts, (onset, offset) = means - origin, shared.edges
        blur = (_RHYTHM_BLUR if finding.band else _WAVE_BLUR) * (offset - onset)
        low, high = _bounds(own.posteriors, grid, blur) - origin
        low, high = np.minimum(low, shifts), np.maximum(high, shifts)
        times = {
            "onset": onset + shifts, "onset_low": onset + low, "onset_high": onset + high,
            "offset": offset + shifts, "offset_low": offset + low, "offset_high": offset + high,
            "latency": shared.peak + shifts,
        }  # fmt: skip
        columns = {name: np.clip(values, *window) for name, values in times.items()}
        intervals = np.column_stack([columns["onset"], columns["offset"]])
        columns |= source.sizes(epochs, shifts, intervals)._asdict()
        ratios = sum(own.ratios[name] for name in finding.streams)
        noise = sum(own.noise[name] - own.energies[name] / 2 for name in finding.streams)
        columns["score"] = infer(np.asarray(ratios), timer.prior)[1]
        null = infer(np.asarray(noise), timer.prior)[1]
        tracking = trackings[group]
        halves = infer(own.halves, timer.prior)[0] @ grid - origin
        evidence = infer(own.pooled / TEMPER, timer.prior)[1]
        measured.append(Measured(columns, null, halves, tracking, evidence))
    return measured


def _bounds(posteriors: Singles, grid: FloatArray, blur: float) -> FloatArray:
    """The quantiles (2, trials) of posteriors that are smoothed by a normal of SD ``blur``."""
    step = grid[1] - grid[0]
    kernel = np.exp(-0.5 * ((grid[:, None] - grid) / max(blur, step / 2)) ** 2)
    shares = np.cumsum(posteriors @ (kernel / kernel.sum(axis=1, keepdims=True)), axis=1)
    return np.transpose([np.interp(TAILS, row, grid + step / 2) for row in shares])


def _tracking(epochs: Epochs, timed: Timed, timer: Timer) -> FloatArray:
    """Move each trial by the prior's SD, and see how far its estimate follows.

    The posterior alone would not tell: a slow band's few samples also hold an estimate back.
    """
    moves = timer.sd * (-1.0) ** (np.arange(len(epochs)) // 2)
    moved = timer.posteriors(epochs.aligned(-moves))
    return (moved - timed.posteriors) @ timer.frame.shifts / moves
