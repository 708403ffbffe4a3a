"""What the trials say together about onset and duration, and what that means for each one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from effint._support.jit import kernel
from effint._support.numbers import FloatArray, IntArray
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

    @cached_property
    def starts(self) -> FloatArray:
        """Each interval's first step: (durations, onsets), as are `ends` and `centres`."""
        onsets = self.stride * np.arange(self.steps // self.stride, dtype=float)
        return np.tile(onsets, (len(self.durations), 1))

    @cached_property
    def ends(self) -> FloatArray:
        """The step after each interval's last."""
        return self.starts + self.durations[:, None]

    @cached_property
    def centres(self) -> Singles:
        """Each interval's middle, as a share of the window."""
        return ((self.starts + self.ends) / (2 * self.steps)).astype(np.float32)

    @cached_property
    def fits(self) -> Singles:
        """One where an interval ends inside the window."""
        return (self.ends <= self.steps).astype(np.float32)

    @cached_property
    def logs(self) -> Singles:
        """The log of each duration's share of the window."""
        return np.log(self.durations / self.steps).astype(np.float32)

    @cached_property
    def widths(self) -> Singles:
        """How much of the log scale each duration stands for."""
        return np.gradient(self.logs) if len(self.logs) > 1 else np.ones(1, np.float32)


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
        by_duration = _mixed(grid.logs, self.log_duration, self.log_duration_sd, grid.widths)
        return by_duration[:, None] * _mixed(grid.centres, self.centre, self.centre_sd, grid.fits)


def _mixed(values: Singles, mean: float, sd: float, room: Singles) -> Singles:
    bell = room * np.exp(np.maximum(-0.5 * ((values - mean) / sd) ** 2, -25))
    bell *= (1 - _UNEXPECTED) / bell.sum(axis=-1, keepdims=True)
    return bell + room * (_UNEXPECTED / room.sum(axis=-1, keepdims=True))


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
        for _ in range(rounds):
            prior = timing.weights(grid)
            totals = self.scaled @ prior.ravel()
            odds = self.peaks + np.log(totals * timing.responding / (1 - timing.responding))
            responds = 1 / (1 + np.exp(-np.clip(odds, -30, 30)))
            mass = ((responds / totals).astype(np.float32) @ self.scaled).reshape(
                prior.shape
            ) * prior
            timing = replace(
                timing,
                responding=float(np.clip(responds.mean(), *_RESPONDING)),
                **_moments("centre", grid.centres, mass, vague),
                **_moments("log_duration", grid.logs, mass.sum(axis=1), vague),
            )
        return timing

    def intervals(self, timing: Timing, shortest: int) -> FloatArray:
        """Each trial's start and end in steps, chosen for the most overlap with the truth."""
        prior = timing.weights(self.grid).ravel()
        starts, ends = self.grid.starts.ravel(), self.grid.ends.ravel()
        return _best_overlap(self.scaled, prior, starts, ends, shortest)


def _moments(name: str, values: Singles, mass: Singles, vague: Timing) -> dict[str, float]:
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
    lefts, rights = np.empty(_DRAWS, np.float32), np.empty(_DRAWS, np.float32)
    every = _DRAWS // _EDGE_CHOICES
    for trial in range(len(scaled)):
        _draw(scaled[trial], prior, starts, ends, lefts, rights)
        found[trial, 0], found[trial, 1] = lefts[_DRAWS // 2], rights[_DRAWS // 2]
        right_choices, best = np.unique(np.sort(rights)[every // 2 :: every]), np.float32(0)
        overlaps = np.empty_like(right_choices)
        for left in np.unique(np.sort(lefts)[every // 2 :: every]):
            overlaps[:] = 0
            for draw in range(_DRAWS):
                inner, outer, end = max(left, lefts[draw]), min(left, lefts[draw]), rights[draw]
                for choice in range(right_choices.size):
                    right = right_choices[choice]
                    shared = max(min(right, end) - inner, np.float32(0))
                    overlaps[choice] += shared / (max(right, end) - outer)
            for choice, right in enumerate(right_choices):
                if overlaps[choice] > best and right - left >= shortest:
                    best, found[trial, 0], found[trial, 1] = overlaps[choice], left, right
    return found


@kernel
def _draw(
    scaled: Singles,
    prior: Singles,
    starts: FloatArray,
    ends: FloatArray,
    lefts: Singles,
    rights: Singles,
) -> None:
    """Fill in the edges of evenly spaced draws from the posterior."""
    total = 0.0
    for index in range(prior.size):
        total += scaled[index] * prior[index]
    passed, draw = 0.0, 0
    for index in range(prior.size):
        passed += scaled[index] * prior[index]
        while draw < _DRAWS and passed * _DRAWS >= (draw + 0.5) * total:
            lefts[draw], rights[draw] = starts[index], ends[index]
            draw += 1
