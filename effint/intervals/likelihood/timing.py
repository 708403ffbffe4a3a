"""What the trials say together about onset and duration, and what that means for each one."""

from dataclasses import dataclass, replace

import numpy as np

from effint._jit import kernel
from effint._numbers import FloatArray, IntArray
from effint.intervals.likelihood.ratios import Singles

_DURATION_RATIO = 1.04
_UNEXPECTED = 0.02  # the prior's share for any onset, and for any duration
_VAGUE_TRIALS = 1.0  # the weight of the starting guess
_RESPONDING = (0.5, 0.98)  # bounds on the share of trials with a response
_DRAWS, _EDGE_CHOICES = 128, 32


@dataclass(frozen=True)
class Grid:
    """The intervals that are searched, in steps."""

    steps: int
    durations: IntArray
    stride: int

    @classmethod
    def of(cls, steps: int, shortest: int, stride: int = 1) -> "Grid":
        """Every onset, and durations no more than 4% apart; both ``stride`` times coarser."""
        longest = steps // stride
        least = min(max(-(-shortest // stride), 1), longest)
        count = int(np.log(longest / least) / (stride * np.log(_DURATION_RATIO))) + 2
        durations = np.unique(np.geomspace(least, longest, count).round().astype(np.int64))
        return cls(steps, stride * durations, stride)

    @property
    def centres(self) -> FloatArray:
        """The middle of each interval: (durations, onsets)."""
        return self.stride * np.arange(self.steps // self.stride) + self.durations[:, None] / 2


@dataclass(frozen=True)
class Timing:
    """Normal priors on an interval's middle, and on its log duration, as shares of the window."""

    centre: float = 0.5
    centre_sd: float = 0.3
    log_duration: float = float(np.log(0.2))
    log_duration_sd: float = 0.7
    responding: float = 0.7

    def weights(self, grid: Grid) -> Singles:
        """The prior probability of each interval: (durations, onsets)."""
        logs = np.log(grid.durations / grid.steps)
        widths = np.gradient(logs) if len(logs) > 1 else np.ones(1)
        by_duration = _mixed(logs, self.log_duration, self.log_duration_sd, widths)
        fits = grid.centres + grid.durations[:, None] / 2 <= grid.steps
        by_centre = _mixed(grid.centres / grid.steps, self.centre, self.centre_sd, fits)
        return (by_duration[:, None] * by_centre).astype(np.float32)


def _mixed(values: FloatArray, mean: float, sd: float, room: FloatArray) -> FloatArray:
    bell = room * (np.exp(-0.5 * ((values - mean) / sd) ** 2) + 1e-12)
    flat = room / room.sum(axis=-1, keepdims=True)
    return (1 - _UNEXPECTED) * bell / bell.sum(axis=-1, keepdims=True) + _UNEXPECTED * flat


class Likelihoods:
    """Each trial's ratios (trials, durations, onsets), scaled so that they fit single precision."""

    def __init__(self, log_ratios: Singles, grid: Grid) -> None:
        self.grid = grid
        flat = log_ratios.reshape(len(log_ratios), -1)
        self.peaks = flat.max(axis=1)
        flat -= self.peaks[:, None]
        self.scaled = np.exp(np.maximum(flat, -40, out=flat), out=flat)  # no slow subnormals

    def scores(self, timing: Timing) -> FloatArray:
        """The log of each trial's likelihood ratio, averaged over all intervals by the prior."""
        return self.peaks + np.log(self.scaled @ timing.weights(self.grid).ravel(), dtype=float)

    def evidence(self, timing: Timing) -> float:
        """The log likelihood ratio of all trials, of which some have no response."""
        share = timing.responding
        return float(np.logaddexp(np.log(share) + self.scores(timing), np.log1p(-share)).sum())

    def learn(self, timing: Timing, rounds: int) -> Timing:
        """Improve the priors by expectation–maximisation."""
        grid, vague = self.grid, Timing()
        centres = grid.centres / grid.steps
        logs = np.log(grid.durations / grid.steps)
        for _ in range(rounds):
            prior = timing.weights(grid)
            totals = self.scaled @ prior.ravel()
            odds = self.peaks + np.log(totals * timing.responding / (1 - timing.responding))
            responds = 1 / (1 + np.exp(-np.clip(odds, -30, 30)))
            mass = ((responds / totals).astype(np.float32) @ self.scaled).reshape(prior.shape) * prior
            timing = replace(
                timing,
                responding=float(np.clip(responds.mean(), *_RESPONDING)),
                **_moments("centre", centres, mass, vague),
                **_moments("log_duration", logs, mass.sum(axis=1), vague),
            )
        return timing

    def intervals(self, timing: Timing, shortest: int) -> FloatArray:
        """Each trial's start and end in steps, chosen for the most overlap with the truth."""
        prior = timing.weights(self.grid).ravel()
        starts = (self.grid.centres - self.grid.durations[:, None] / 2).ravel()
        ends = (self.grid.centres + self.grid.durations[:, None] / 2).ravel()
        return _best_overlap(self.scaled, prior, starts, ends, shortest)


def _moments(name: str, values: FloatArray, mass: Singles, vague: Timing) -> dict[str, float]:
    guess, guess_sd = getattr(vague, name), getattr(vague, f"{name}_sd")
    total = mass.sum() + _VAGUE_TRIALS
    mean = (np.sum(mass * values) + _VAGUE_TRIALS * guess) / total
    variance = (np.sum(mass * (values - mean) ** 2) + _VAGUE_TRIALS * guess_sd**2) / total
    return {name: float(mean), f"{name}_sd": float(np.sqrt(variance))}


@kernel
def _best_overlap(
    scaled: Singles, prior: Singles, starts: FloatArray, ends: FloatArray, shortest: int
) -> FloatArray:
    """Among quantiles of the posterior's edges, the pair of highest expected overlap."""
    found = np.empty((len(scaled), 2))
    for trial in range(len(scaled)):
        posterior = scaled[trial] * prior
        cumulative = np.cumsum(posterior.astype(np.float64))
        draws = np.searchsorted(cumulative, (np.arange(_DRAWS) + 0.5) / _DRAWS * cumulative[-1])
        lefts, rights, best = starts[draws], ends[draws], -1.0
        found[trial, 0], found[trial, 1] = starts[posterior.argmax()], ends[posterior.argmax()]
        every = _DRAWS // _EDGE_CHOICES
        right_choices = np.unique(np.sort(rights)[every // 2 :: every])
        for left in np.unique(np.sort(lefts)[every // 2 :: every]):
            for right in right_choices:
                if right - left < shortest:
                    continue
                overlap = 0.0
                for draw in range(_DRAWS):
                    shared = min(right, rights[draw]) - max(left, lefts[draw])
                    overlap += max(shared, 0) / (max(right, rights[draw]) - min(left, lefts[draw]))
                if overlap > best:
                    best, found[trial, 0], found[trial, 1] = overlap, left, right
    return found
