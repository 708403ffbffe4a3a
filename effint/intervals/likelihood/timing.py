"""What the trials say together about onset and duration, and what that means for each one.

Among thousands of intervals, some fit any noise well. So a trial is scored not by its best
interval but by the mean of all intervals' ratios, weighted by a prior. The prior is learned by
expectation–maximisation: weigh each trial's intervals by prior times ratio, and each trial by its
chance of responding at all; take the mean and SD of the intervals' middles and log durations under
those weights as the next prior; repeat.
"""

import math
from dataclasses import dataclass

import numpy as np

from effint._support.jit import kernel, kernel_part
from effint._support.numbers import FloatArray
from effint._support.simd import SINGLE_LANES, lane_buffer, load, splat, splat_at, store
from effint.intervals.likelihood.grid import Grid
from effint.intervals.likelihood.ratios import Singles

# The prior's share that is spread evenly over onsets, and over durations, so that a clear response
# at an unusual time is still found.
_UNEXPECTED = 0.02
_VAGUE_TRIALS = 1.0  # the starting guess counts as this many trials, which keeps the SDs above zero
# Bounds on the share of trials that respond. The lower keeps a few artefacts from becoming the
# response; the upper keeps a trial without one from being forced to have it.
_FEWEST_RESPONDING, _MOST_RESPONDING = 0.5, 0.98
_LOWEST_LOG_BELL = -25.0  # so that a bell far from all intervals still has a sum to divide by
_SUREST_LOG_ODDS = 30.0  # beyond this a chance is 0 or 1 to 13 digits, and exp could overflow
_Parameters = tuple[float, float, float, float, float]  # a Timing, for the kernels


@dataclass(frozen=True)
class Timing:
    """Normal priors on an interval's middle, and on its log duration, as shares of the window.

    The defaults are the vague guess that learning starts from: anywhere in the window, and a fifth
    of it long, give or take a factor of two. ``responding`` is the share of trials that respond.
    """

    centre: float = 0.5
    centre_sd: float = 0.3
    log_duration: float = float(np.log(0.2))
    log_duration_sd: float = 0.7
    responding: float = 0.7

    @property
    def parameters(self) -> _Parameters:
        """The fields, in their order."""
        return self.centre, self.centre_sd, self.log_duration, self.log_duration_sd, self.responding


_VAGUE = Timing().parameters


@dataclass(frozen=True, eq=False)
class Likelihoods:
    """The likelihood ratio of every interval in every trial.

    Attributes
    ----------
    scaled : array, shape (blocks, intervals, SINGLE_LANES)
        Each ratio over its trial's highest, so that it fits single precision. The trials lie side
        by side, a block of lanes at a time.
    peaks : array, shape (trials,)
        The log of that highest ratio.
    """

    scaled: Singles
    peaks: Singles
    grid: Grid

    def scores(self, timing: Timing) -> FloatArray:
        """The log of each trial's likelihood ratio, averaged over all intervals by the prior."""
        return self._learned(timing, 0)[1]

    def prior(self, timing: Timing) -> Singles:
        """The prior probability of each interval."""
        return self._learned(timing, 0)[2]

    def middles(self, timing: Timing) -> FloatArray:
        """The mean of each trial's middle, as a share of the window."""
        sums = self._learned(timing, 0)[3]
        totals, distances = (sums[:, row].ravel()[: len(self.peaks)] for row in (0, 1))
        return timing.centre + distances / totals

    def learn(self, timing: Timing, rounds: int) -> tuple[Timing, float]:
        """Improve the priors for so many rounds, and return them with their evidence.

        The evidence is the log likelihood ratio of all trials, of which some have no response.
        """
        timing, scores, *_ = self._learned(timing, rounds)
        share = timing.responding
        return timing, float(np.logaddexp(math.log(share) + scores, math.log1p(-share)).sum())

    def _learned(self, timing: Timing, rounds: int) -> tuple[Timing, FloatArray, Singles, Singles]:
        blocks, intervals, _ = self.scaled.shape
        bell, table = np.empty(2 * self.grid.steps + 1), np.empty((2, intervals), np.float32)
        sums, scores = lane_buffer(blocks, 5, dtype=np.float32), np.empty(len(self.peaks))
        arrays = self.scaled, self.peaks, bell, table, sums, scores
        learned = Timing(*_learn(self.grid, timing.parameters, rounds, *arrays))
        return learned, scores, table[0], sums


@kernel
def _learn(
    grid: Grid,
    timing: _Parameters,
    rounds: int,
    scaled: Singles,
    peaks: Singles,
    bell: FloatArray,
    table: Singles,
    sums: Singles,
    scores: FloatArray,
) -> _Parameters:
    """Return the timing after the rounds, and leave its prior in ``table`` and its ``scores``."""
    for done in range(rounds + 1):
        _fill_prior(grid, timing, bell, table)
        _sum_posteriors(grid, timing[2], scaled, table, sums)
        log_odds = math.log(timing[4] / (1 - timing[4]))
        mass = middle = middle_square = length = length_square = 0.0
        for trial in range(len(peaks)):
            block, lane = trial // SINGLE_LANES, trial % SINGLE_LANES
            total = np.float64(sums[block, 0, lane])
            scores[trial] = peaks[trial] + math.log(total)
            odds = scores[trial] + log_odds
            responds = 1 / (1 + math.exp(-odds if odds > -_SUREST_LOG_ODDS else _SUREST_LOG_ODDS))
            mass += responds
            middle += responds / total * sums[block, 1, lane]
            middle_square += responds / total * sums[block, 2, lane]
            length += responds / total * sums[block, 3, lane]
            length_square += responds / total * sums[block, 4, lane]
        if done < rounds:
            centre = _normal(timing[0], mass, middle, middle_square, _VAGUE[0], _VAGUE[1])
            duration = _normal(timing[2], mass, length, length_square, _VAGUE[2], _VAGUE[3])
            share = min(max(mass / len(peaks), _FEWEST_RESPONDING), _MOST_RESPONDING)
            timing = centre[0], centre[1], duration[0], duration[1], share
    return timing


@kernel_part
def _normal(
    origin: float, mass: float, total: float, squares: float, guess: float, guess_sd: float
) -> tuple[float, float]:
    """The mean and SD of weighted distances from ``origin``, drawn a little to the guess."""
    shift = (total + _VAGUE_TRIALS * (guess - origin)) / (mass + _VAGUE_TRIALS)
    scatter = squares - 2 * shift * total + shift * shift * mass
    variance = (scatter + _VAGUE_TRIALS * guess_sd * guess_sd) / (mass + _VAGUE_TRIALS)
    return origin + shift, math.sqrt(variance)


@kernel_part
def _bell(value: float, mean: float, sd: float) -> float:
    distance = (value - mean) / sd
    return math.exp(max(-0.5 * distance * distance, _LOWEST_LOG_BELL))


@kernel_part
def _fill_prior(grid: Grid, timing: _Parameters, bell: FloatArray, table: Singles) -> None:
    """Write each interval's prior, and its middle's distance from the expected one."""
    half_stride = grid.stride / (2 * grid.steps)  # middles lie on multiples of this
    for place in range(2 * (grid.steps // grid.stride) + 1):
        bell[place] = _bell(place * half_stride, timing[0], timing[1])
    all_bells = all_widths = 0.0
    for row in range(len(grid.lengths)):
        all_bells += grid.widths[row] * _bell(grid.logs[row], timing[2], timing[3])
        all_widths += grid.widths[row]
    for row in range(len(grid.lengths)):
        first, length = grid.bounds[row], grid.lengths[row]
        count, row_bell = grid.bounds[row + 1] - first, 0.0
        for onset in range(count):
            row_bell += bell[2 * onset + length]
        usual = (1 - _UNEXPECTED) * _bell(grid.logs[row], timing[2], timing[3]) / all_bells
        share = grid.widths[row] * (usual + _UNEXPECTED / all_widths)
        height, floor = share * (1 - _UNEXPECTED) / row_bell, share * _UNEXPECTED / count
        for onset in range(count):
            table[0, first + onset] = height * bell[2 * onset + length] + floor
            table[1, first + onset] = (2 * onset + length) * half_stride - timing[0]


@kernel_part
def _sum_posteriors(
    grid: Grid, log_duration: float, scaled: Singles, table: Singles, sums: Singles
) -> None:
    """Sum prior times ratio for each trial: alone, and times m, m², d and d².

    m and d are the distances of an interval's middle and log duration from the expected ones.
    """
    intervals, zero = table.shape[1], splat(np.float32(0))
    for block in range(len(scaled)):
        total = middle = middle_square = length = length_square = zero
        for row in range(len(grid.lengths)):
            in_row = row_middle = row_square = zero
            for interval in range(grid.bounds[row], grid.bounds[row + 1]):
                weight = load(scaled, block * intervals + interval) * splat_at(table, interval)
                distance = splat_at(table, intervals + interval)
                in_row = in_row + weight
                row_middle = row_middle + weight * distance
                row_square = row_square + weight * distance * distance
            longer = grid.logs[row] - log_duration
            total, middle = total + in_row, middle + row_middle
            middle_square = middle_square + row_square
            length = length + in_row * longer
            length_square = length_square + in_row * (longer * longer)
        store(sums, 5 * block, total)
        store(sums, 5 * block + 1, middle)
        store(sums, 5 * block + 2, middle_square)
        store(sums, 5 * block + 3, length)
        store(sums, 5 * block + 4, length_square)
