"""The likelihood ratio of every interval, for a response of known shape in Gaussian noise.

A sequence y has been multiplied by H, the inverse of its noise spectrum (`Noise.weigh`). A response
a·g(t), where g is 1 inside the interval and has soft edges, then has the log ratio

    2a·Re S − a²E,   with the match S = Σ g·y and the energy E = Σ |G|²H.

S is a difference of two running sums, so an interval costs the same whatever its length. Three
things about a trial's response are unknown:

- Its amplitude a is normal across trials, with mean μ and variance v. Integrating it out leaves
  (2μS + 2vS² − μ²E) / (1 + 2Ev) − ½ ln(1 + 2Ev).
- A burst's phase is anything, which turns 2a·Re S into ln I₀(2a|S|).
- A burst's frequency differs a little from the band's. A few detunings are tried; the best counts.

An interval runs between the points where the response has half its amplitude.
"""

import numpy as np
from scipy import fft

from effint._support import simd
from effint._support.jit import kernel
from effint._support.numbers import ComplexArray, FloatArray, IntArray
from effint._support.simd import SINGLE_LANES, lane_buffer, load, multiply_add, splat_at, store
from effint.intervals.likelihood.grid import Grid
from effint.intervals.likelihood.ratios import TINY, Noise, Shape, Singles
from effint.intervals.likelihood.timing import Likelihoods

BATCH = 128  # trials at a time, so that their ratios take megabytes however many there are
_IMPOSSIBLE = -1e30  # the log ratio of an interval that reaches outside its trial's data
# Below a trial's best. Such ratios add nothing to a sum, and smaller ones times a prior would be
# subnormal in single precision, which is slow.
_LOWEST_LOG_RATIO = -40.0
_DETUNING_REACH = 2  # SDs on each side of the mean, which hold 95% of the trials
_DETUNINGS_PER_BIN = 2  # an interval of T seconds tells frequencies apart that differ by 1/T Hz
_MOST_DETUNINGS = 13  # each is one more pass over all intervals
# The detunings that an interval can tell apart number about this, times their SD and its duration.
_DISTINCT_DETUNINGS = 3.5
_NO_TIME = 1e-9  # steps: the rise of a jump, which is divided by


class Matches:
    """S and E of some trials' intervals. They hold for any amplitude, so fitting reuses them.

    Parameters
    ----------
    values : array, shape (trials, steps)
        The weighted sequences in the window.
    spans : array, shape (trials, 2), optional
        The first step of the window that a trial has data for, and the step after the last.
    """

    def __init__(
        self,
        noise: Noise,
        shape: Shape,
        grid: Grid,
        values: ComplexArray,
        spans: IntArray | None = None,
    ) -> None:
        self._grid, self._free_phase, seconds = grid, noise.free_phase, grid.durations * noise.step
        typical = (seconds[len(seconds) // 2] + seconds[(len(seconds) - 1) // 2]) / 2
        each_side = round(_DETUNING_REACH * shape.detuning_sd * _DETUNINGS_PER_BIN * typical)
        each_side = min(each_side, _MOST_DETUNINGS // 2)
        distances = _DETUNING_REACH * np.arange(-each_side, each_side + 1) / max(each_side, 1)
        detunings = shape.detuning + shape.detuning_sd * distances
        edge = _edge(shape.rise / noise.step)
        self._energy = _energies(noise, edge, detunings, grid.durations)
        # Only the best detuning counts, so it pays for having been chosen among the distinct ones.
        distinct = _DISTINCT_DETUNINGS * shape.detuning_sd * seconds
        self._log_prior = -0.5 * distances[:, None] ** 2 - 0.5 * np.log1p(distinct**2)

        blocks, onsets = -(-len(values) // SINGLE_LANES), grid.steps // grid.stride
        self._limits = np.tile([0, onsets], (len(values), 1))
        if spans is not None:
            limits = (spans + np.array([grid.stride - 1, 0])) // grid.stride
            has_room = limits[:, 1] - limits[:, 0] >= grid.lengths[0]
            self._limits[has_room] = limits[has_room]
        self._sums = lane_buffer(blocks, len(detunings), onsets + 1, 2, dtype=np.float32)
        turns = np.exp(-2j * np.pi * noise.step * np.outer(detunings, np.arange(grid.steps)))
        _fill_sums(
            np.ascontiguousarray(values, np.complex64).view(np.float32),
            turns.astype(np.complex64).view(np.float32),
            edge.astype(np.float32),
            grid.stride,
            lane_buffer(grid.steps, 2, dtype=np.float32),
            lane_buffer(grid.steps + len(edge) - 1, 2, dtype=np.float32),
            self._sums,
        )

    def likelihoods(self, shape: Shape) -> Likelihoods:
        """The ratios for this shape's amplitude and spread. Its other fields must be the same."""
        amplitude, variance = shape.amplitude, (shape.spread * shape.amplitude) ** 2
        shrink = 1 / (1 + 2 * variance * self._energy)
        terms = np.empty((*shrink.shape, 3), np.float32)  # the log ratio as a polynomial in S
        terms[..., 0] = self._log_prior + np.log(shrink) / 2 - amplitude**2 * self._energy * shrink
        terms[..., 1], terms[..., 2] = 2 * amplitude * shrink, 2 * variance * shrink
        scaled = lane_buffer(len(self._sums), self._grid.bounds[-1], dtype=np.float32)
        peaks = np.empty(len(self._sums) * SINGLE_LANES, np.float32)
        softness = 1 / amplitude if self._free_phase else 0.0
        _fill_ratios(self._grid, self._sums, self._limits, terms, softness, scaled, scaled, peaks)
        return Likelihoods(scaled, peaks[: len(self._limits)], self._grid)


def _edge(rise: float) -> FloatArray:
    """The filter that turns a jump into a raised cosine of ``rise`` steps."""
    reach = int(rise / 2 + 0.5)
    borders = (np.arange(-reach, reach + 2) - 0.5) / max(rise, _NO_TIME)
    heights = np.sin(np.pi * borders.clip(-0.5, 0.5)) / 2
    return heights[1:] - heights[:-1]


def _energies(
    noise: Noise, edge: FloatArray, detunings: FloatArray, durations: IntArray
) -> FloatArray:
    """E for each detuning and duration.

    A box of d steps meets itself d − |k| times at lag k, so E is the weights' autocorrelation,
    smoothed by both edges, and summed twice over the lags.
    """
    size = len(noise.weights)
    lags = fft.fftfreq(size, 1 / size)
    turned = fft.ifft(noise.weights) * np.exp(-2j * np.pi * noise.step * np.outer(detunings, lags))
    smoothed = fft.ifft(fft.fft(turned) * np.abs(fft.fft(edge, size)) ** 2).real
    smoothed[:, 1:] += smoothed[:, :0:-1]
    return np.maximum(smoothed.cumsum(axis=1).cumsum(axis=1)[:, durations - 1], TINY)


@kernel
def _fill_sums(
    values: Singles,
    turns: Singles,
    edge: Singles,
    stride: int,
    lanes: Singles,
    turned: Singles,
    sums: Singles,
) -> None:
    """Undo each detuning, smooth by the edge, and keep the running sum at every stride.

    Real and imaginary parts alternate in every array but ``edge``.
    """
    steps, zero = len(lanes), simd.splat(np.float32(0))
    blocks, detunings, marks = sums.shape[:3]
    for place in range(2 * len(turned)):
        store(turned, place, zero)
    for block in range(blocks):
        for lane in range(SINGLE_LANES):
            trial = min(block * SINGLE_LANES + lane, len(values) - 1)  # spare lanes repeat the last
            for step in range(steps):
                lanes[step, 0, lane] = values[trial, 2 * step]
                lanes[step, 1, lane] = values[trial, 2 * step + 1]
        for detuning in range(detunings):
            for step in range(steps):
                real, imaginary = load(lanes, 2 * step), load(lanes, 2 * step + 1)
                at, to = 2 * (detuning * steps + step), 2 * (step + len(edge) // 2)
                cosine, sine = splat_at(turns, at), splat_at(turns, at + 1)
                store(turned, to, real * cosine - imaginary * sine)
                store(turned, to + 1, real * sine + imaginary * cosine)
            real_sum = imaginary_sum = zero
            for mark in range(marks):
                to = 2 * ((block * detunings + detuning) * marks + mark)
                store(sums, to, real_sum)
                store(sums, to + 1, imaginary_sum)
                for step in range(mark * stride, min((mark + 1) * stride, steps)):
                    real = imaginary = zero
                    for tap in range(len(edge)):
                        weight, at = splat_at(edge, tap), 2 * (step + tap)
                        real = multiply_add(weight, load(turned, at), real)
                        imaginary = multiply_add(weight, load(turned, at + 1), imaginary)
                    real_sum, imaginary_sum = real_sum + real, imaginary_sum + imaginary


@kernel
def _fill_ratios(
    grid: Grid,
    sums: Singles,
    limits: IntArray,
    terms: Singles,
    softness: float,
    so_far: Singles,
    scaled: Singles,
    peaks: Singles,
) -> None:
    """Fill in `Likelihoods`. ``softness`` is 1/μ where the phase is unknown, and else 0.

    ``so_far`` is ``scaled`` again. If LLVM knew that, it would keep the best detuning by a masked
    store, which takes AMD's processors five times as long as all the rest.
    """
    blocks, detunings, marks = sums.shape[:3]
    rows, intervals = len(grid.lengths), scaled.shape[1]
    lowest = simd.splat(np.float32(_IMPOSSIBLE))
    for block in range(blocks):
        origin, peak = block * intervals, lowest
        for row in range(rows):
            first, length = origin + grid.bounds[row], grid.lengths[row]
            for detuning in range(detunings):
                at, term = 2 * (block * detunings + detuning) * marks, 3 * (detuning * rows + row)
                constant, linear = splat_at(terms, term), splat_at(terms, term + 1)
                square = splat_at(terms, term + 2)
                for onset in range(marks - length):
                    start, end = at + 2 * onset, at + 2 * (onset + length)
                    match = load(sums, end) - load(sums, start)
                    if softness:
                        # ln I₀(x) is close to √(x² + 4) − 2, which needs no logarithm.
                        across = load(sums, end + 1) - load(sums, start + 1)
                        power = multiply_add(match, match, across * across)
                        match = positive = simd.sqrt(power + softness * softness) - softness
                    else:  # a match of the wrong sign must not gain from its square
                        positive = simd.maximum(match, 0.0)
                    ratio = multiply_add(match, multiply_add(square, positive, linear), constant)
                    if detuning:
                        ratio = simd.maximum(ratio, load(so_far, first + onset))
                    store(scaled, first + onset, ratio)
                    peak = simd.maximum(ratio, peak)
        is_cut = False
        for trial in range(block * SINGLE_LANES, min((block + 1) * SINGLE_LANES, len(limits))):
            low, high = limits[trial, 0], limits[trial, 1]
            for row in range(rows if high - low < marks - 1 else 0):
                is_cut, peak = True, lowest
                for onset in range(marks - grid.lengths[row]):
                    if onset < low or onset + grid.lengths[row] > high:
                        scaled[block, grid.bounds[row] + onset, trial % SINGLE_LANES] = _IMPOSSIBLE
        for interval in range(origin, origin + intervals if is_cut else origin):
            peak = simd.maximum(load(scaled, interval), peak)
        store(peaks, block, peak)
        for interval in range(origin, origin + intervals):
            below = simd.maximum(load(scaled, interval) - peak, _LOWEST_LOG_RATIO)
            store(scaled, interval, simd.exp(below))
