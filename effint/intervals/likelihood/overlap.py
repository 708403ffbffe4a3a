"""One interval for each trial: the one that is expected to overlap most with the truth.

The likeliest interval is often a short peak of noise within the response. Instead, intervals are
drawn from the posterior (prior times ratio), and the answer is the pair of edges whose intersection
over union with those draws is highest on average.
"""

import numpy as np

from effint._support.jit import kernel
from effint._support.numbers import IntArray
from effint._support.simd import (
    SINGLE_LANES,
    lane_buffer,
    load,
    maximum,
    minimum,
    splat,
    splat_at,
    store,
)
from effint.intervals.likelihood.ratios import Singles
from effint.intervals.likelihood.timing import Likelihoods, Timing

# The work for a trial is draws × choices²; fewer of either make the edges coarser.
_DRAWS = 128
_EDGE_CHOICES = 32  # quantiles of the drawn starts, and of the ends; a whole number of vectors


def draw_intervals(likelihoods: Likelihoods, timing: Timing) -> tuple[Singles, Singles]:
    """Starts and ends (trials, draws) from each trial's posterior, in steps."""
    count, grid = len(likelihoods.peaks), likelihoods.grid
    drawn, running = np.empty((count, _DRAWS), np.int64), lane_buffer(grid.bounds[-1], dtype="f4")
    _draw(likelihoods.scaled, likelihoods.prior(timing), grid.bounds, running, drawn)
    starts, ends = (edges.astype(np.float32)[drawn] for edges in grid.edges())
    return starts, ends


def best_intervals(starts: Singles, ends: Singles, shortest: int) -> IntArray:
    """Each trial's first step and the step after its last, at least ``shortest`` apart."""
    count, every = len(starts), _DRAWS // _EDGE_CHOICES
    lefts, rights = (np.sort(edges)[:, every // 2 :: every].copy() for edges in (starts, ends))
    overlaps = np.zeros((count, _EDGE_CHOICES, _EDGE_CHOICES), np.float32)
    _sum_overlaps(starts, ends, lefts, rights, overlaps)
    overlaps *= rights[:, None] - lefts[..., None] >= shortest
    # The first choices are the 2% quantiles of draws that are long enough, so some pair is too.
    left, right = np.divmod(overlaps.reshape(count, -1).argmax(axis=1), _EDGE_CHOICES)
    trials = np.arange(count)
    return np.column_stack([lefts[trials, left], rights[trials, right]]).astype(np.int64)


@kernel
def _draw(
    scaled: Singles, prior: Singles, bounds: IntArray, running: Singles, drawn: IntArray
) -> None:
    """Take the intervals at evenly spaced quantiles of the posterior, so that nothing is random."""
    intervals = len(prior)
    for block in range(len(scaled)):
        before = zero = splat(np.float32(0))
        for row in range(len(bounds) - 1):  # a sum for each row loses fewer digits than one sum
            in_row = zero
            for at in range(bounds[row], bounds[row + 1]):
                in_row = in_row + load(scaled, block * intervals + at) * splat_at(prior, at)
                store(running, at, before + in_row)
            before = before + in_row
        for lane in range(SINGLE_LANES):
            trial, at = block * SINGLE_LANES + lane, 0
            for draw in range(_DRAWS if trial < len(drawn) else 0):
                goal, jump = (draw + 0.5) / _DRAWS * running[intervals - 1, lane], 1024
                while jump:
                    if at + jump <= intervals and running[at + jump - 1, lane] < goal:
                        at += jump
                    else:
                        jump //= 4
                drawn[trial, draw] = at


@kernel
def _sum_overlaps(
    starts: Singles, ends: Singles, lefts: Singles, rights: Singles, overlaps: Singles
) -> None:
    """Sum each pair of edges' overlap with a trial's draws. A repeated left edge stays at 0."""
    vectors = _EDGE_CHOICES // SINGLE_LANES
    for trial in range(len(starts)):
        for choice in range(_EDGE_CHOICES):
            if choice and lefts[trial, choice] == lefts[trial, choice - 1]:
                continue
            place = trial * _EDGE_CHOICES + choice
            left = splat_at(lefts, place)
            for vector in range(vectors):
                right, total = load(rights, trial * vectors + vector), splat(np.float32(0))
                for draw in range(trial * _DRAWS, (trial + 1) * _DRAWS):
                    start, end = splat_at(starts, draw), splat_at(ends, draw)
                    shared = maximum(minimum(right, end) - maximum(left, start), 0.0)
                    total = total + shared / (maximum(right, end) - minimum(left, start))
                store(overlaps, place * vectors + vector, total)
