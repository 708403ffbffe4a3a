"""``newcrossf``'s numbers: one condition's coherence, and the difference of two."""

from dataclasses import dataclass, field, replace

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.eeglab.timef.axes import Epoch
from effint.eeglab.timef.condition import baseline_times, surrogate_times
from effint.eeglab.timef.options import Options, compared_part, permutations, warn
from effint.eeglab.timef.single_trials import transform_trials
from effint.errors import InputError
from effint.timefreq import coupling
from effint.timefreq.coherence import ITC_TYPES, RealOrComplex
from effint.timefreq.event_related import part_of
from effint.timefreq.significance import randomise_phases

_FEWEST_TO_CORRELATE = 3  # two trials always correlate perfectly
# For each 'boottype': how the first signal is scrambled, and whether the times are pooled.
_SURROGATES = {
    "shuffle": (coupling.reorder, True),
    "rand": (randomise_phases, True),
    "shufftrials": (coupling.shuffle_trials, False),
    "randall": (randomise_phases, False),
}


@dataclass
class Coupling:
    """One condition's map (freqs, times), or for 'crossspec' each trial's on a last axis."""

    values: RealOrComplex
    baseline: FloatArray
    times: FloatArray
    freqs: FloatArray
    x: ComplexArray  # (trials, freqs, times)
    y: ComplexArray
    limits: FloatArray = field(default_factory=lambda: np.empty((0, 0)))
    mask: BoolArray | None = None


def couple(
    x: FloatArray, y: FloatArray, epoch: Epoch, options: Options, rng: np.random.Generator
) -> Coupling:
    """Everything that ``newcrossf`` computes from two signals' (trials, samples)."""
    if repeats := options["shuffle"]:
        x, y = np.vstack([rng.permutation(x) for _ in range(repeats)]), np.tile(y, (repeats, 1))
    first, second = (transform_trials(trials, epoch, options) for trials in (x, y))
    tf_x, tf_y = np.moveaxis(first.tf, -1, 0), np.moveaxis(second.tf, -1, 0)
    values: RealOrComplex
    if options["type"] == "crossspec":
        values = first.tf * second.tf.conj()
        values = values[..., 0] if len(x) == 1 else values
    elif options["type"] == "amp":
        values = _amplitude_correlation(np.abs(tf_x), np.abs(tf_y), options)
    else:
        values = coupling.cross_coherence(tf_x, tf_y, options["type"])
    during = baseline_times(first.times, options["baseline"])
    # Of the trials' cross-spectra, EEGLAB's baseline reads only the first.
    baseline = np.abs(np.atleast_3d(values)[:, during, 0]).mean(axis=1)
    found = Coupling(values, baseline, first.times, first.freqs, tf_x, tf_y)
    _test(found, surrogate_times(first.times, during, options), options, rng)
    return found


def _amplitude_correlation(x: FloatArray, y: FloatArray, options: Options) -> RealOrComplex:
    if len(x) < _FEWEST_TO_CORRELATE:
        raise InputError(f"'type', 'amp' correlates over trials, and needs more than {len(x)}.")
    lags = options["amplag"]
    r, pvalues = coupling.amplitude_correlation(x, y, lags)
    best = r.argmax(axis=0)
    r, pvalues = (np.take_along_axis(values, best[None], 0)[0] for values in (r, pvalues))
    if options["alpha"]:
        r[pvalues > options["alpha"]] = 0
    # EEGLAB hands back the best lag as an angle: the longest lag is one radian.
    return r * np.exp(1j * lags[best] / np.abs(lags).max()) if len(lags) > 1 and lags.any() else r


def _test(found: Coupling, during: BoolArray, options: Options, rng: np.random.Generator) -> None:
    rows = len(found.freqs)
    if (given := options["rboot"]) is not None:
        if given.size != rows and given.shape != found.values.shape:
            raise InputError(
                f"'rboot' has the shape {given.shape} for {rows} frequencies. "
                "Give the limits that a call with the same frequencies returned."
            )
        found.limits = given.ravel() if given.size == rows else given
    elif options["type"] in ITC_TYPES and (test := permutations(options, rng)):
        scramble, pooled = _SURROGATES[options["boottype"]]
        found.limits = coupling.coherence_limits(
            found.x, found.y, during, options["type"], scramble, test, pooled=pooled
        )
    else:
        return
    limits = found.limits.reshape(rows, -1)
    if limits.shape != found.values.shape:  # the limits are those of the baseline's times
        limits = limits.mean(axis=1, keepdims=True)
    found.mask = np.abs(found.values) >= limits


def difference(
    first: Coupling, second: Coupling, options: Options, rng: np.random.Generator
) -> Coupling:
    """Return first minus second, and shrink both conditions' angles in place as EEGLAB does."""
    warn(
        "As in EEGLAB, with two conditions newcrossf takes radians for degrees, so the angles "
        "are 57.3 times too small. The magnitudes are right; for angles, call it on each."
    )
    part, exact = compared_part(options), (first.values, second.values)
    for own in (first, second):
        own.values = np.abs(own.values) * np.exp(1j * np.angle(own.values) / 180 * np.pi)
    test = permutations(options, rng)
    one, other = exact if test else (first.values, second.values)
    gap = replace(
        second, values=part_of(one, part) - part_of(other, part), limits=np.empty((0, 0)), mask=None
    )
    if test:
        gap.limits, gap.mask = coupling.coherence_difference(
            (first.x, first.y), (second.x, second.y), options["type"], part, test
        )
    return gap
