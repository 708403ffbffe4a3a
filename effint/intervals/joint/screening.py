"""Which responses there are: one permutation test over streams, times and directions.

Each trial gives a number for each channel and time: the wave, whitened or not, or a band's
amplitude less that in the baseline. Without a response these are as likely to be negative as
positive. So whole trials have their signs flipped at random, and the largest statistic anywhere in
each flipped set shows what the whole search reaches by chance. No trial is moved for this test.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtri

from effint._support.numbers import BoolArray, FloatArray
from effint.intervals.joint.epochs import Band, Series, Singles, Span
from effint.intervals.joint.streams import Stream
from effint.intervals.responses import ALPHA

_PARTS = 8  # the window is tested in every run of this many parts, which makes 36 stretches
_FLIPS = 999  # with the data themselves a thousand, so the smallest p-value is 0.001
_MOST_ROWS = 200  # more trials are summed in as many groups, which are flipped whole
_WAVE_SMOOTHING = (0.01, 0.035, 0.12)  # SDs in seconds: from a sharp peak to a slow wave
_MOST_FINDINGS = 8  # more would be the slopes and echoes of these
_SAME_RESPONSE = 0.5  # a neighbouring band with this share of the strength belongs to the peak
_DIRECTIONS = (1, -1)


@dataclass(frozen=True)
class Finding:
    """A response that may be there."""

    band: Stream  # where it is strongest; None for an evoked wave
    direction: int  # 1 for more amplitude, −1 for less, 0 for an evoked wave
    streams: tuple[Stream, ...]  # all in which it shows, unless another peak is nearer
    span: Span  # where it is clearest
    strength: float  # in SDs of what flipping gives
    pvalue: float  # allows for the whole search


def screen(
    waves: Sequence[Series], amplitudes: Mapping[Band, Series], window: Span, baseline: Span
) -> list[Finding]:
    """Return the significant responses, strongest first, or else the strongest one."""
    count, channels, _ = waves[0].values.shape
    signs = np.random.default_rng(0).choice([-1, 1], (1 + _FLIPS, min(count, _MOST_ROWS)))
    signs[0] = 1
    signs = signs.astype(np.float32)
    spans = list(combinations(np.linspace(*window, _PARTS + 1).tolist(), 2))
    tests: dict[tuple[Stream, int], FloatArray] = {}
    each = [_wave_statistics(wave, sd, spans, signs) for wave in waves for sd in _WAVE_SMOOTHING]
    tests[None, 0] = np.max([_standardised(own) for own in each], axis=0)
    for name, series in amplitudes.items():
        scores = _flipped(_changes(series, spans, baseline), signs)
        for direction in _DIRECTIONS:
            excess = np.maximum(direction * scores, 0)
            # The band's own rhythms come after the channels, and would drown among many of those.
            parts = [part for part in (excess, excess[:, channels:]) if part.size]
            each = [np.einsum("fds,fds->fs", part, part) for part in parts]
            tests[name, direction] = np.max([_standardised(own) for own in each], axis=0)
    by_chance = np.max([own.max(axis=1) for own in tests.values()], axis=0)
    strengths = {key: float(own[0].max()) for key, own in tests.items()}
    findings: list[Finding] = []
    taken: set[tuple[Stream, int]] = set()
    for band, direction in sorted(strengths, key=strengths.__getitem__, reverse=True):
        strength = strengths[band, direction]
        pvalue = float(np.mean(by_chance >= strength))
        if findings and (pvalue >= ALPHA or len(findings) == _MOST_FINDINGS):
            break
        if (band, direction) in taken:
            continue
        profile = {other: strengths[other, direction] for other in amplitudes} if band else {}
        streams, slopes = _peak(profile, band) if band else ((None,), ())
        taken |= {(other, direction) for other in slopes}
        span = spans[int(tests[band, direction][0].argmax())]
        findings.append(Finding(band, direction, streams, span, strength, pvalue))
    return [replace(finding, streams=_nearest_streams(finding, findings)) for finding in findings]


def _nearest_streams(finding: Finding, findings: list[Finding]) -> tuple[Stream, ...]:
    """Leave a band between two peaks to the nearer; sharing it would force one timing on both."""

    def owner(band: Band) -> Band:
        peaks = [other.band for other in findings if other.band and band in other.streams]
        return min(peaks, key=lambda peak: abs(peak.centre - band.centre))

    return tuple(band for band in finding.streams if not band or owner(band) == finding.band)


def _peak(profile: Mapping[Band, float], top: Band) -> tuple[tuple[Band, ...], list[Band]]:
    """The bands that hold most of a peak, and all that lie on its slopes."""
    bands, slopes = list(profile), [top]
    for side in (bands[bands.index(top) :], bands[bands.index(top) :: -1]):
        for nearer, band in pairwise(side):
            if profile[band] > profile[nearer]:
                break
            slopes.append(band)
    strong = [band for band in slopes if profile[band] >= _SAME_RESPONSE * profile[top]]
    return tuple(sorted({top, *strong})), slopes


def _wave_statistics(wave: Series, sd: float, spans: list[Span], signs: Singles) -> Singles:
    stride = max(int(1.5 * sd * wave.rate), 1)
    smooth = gaussian_filter1d(wave.values, sd * wave.rate, axis=2, mode="constant")
    boxes = np.transpose([wave.during(span)[::stride] for span in spans]).astype(np.float32)
    inside = boxes.any(axis=1)
    scores = _flipped(
        _symmetric(smooth[..., ::stride], wave.valid[:, ::stride])[..., inside], signs
    )
    return np.einsum("fdt,fdt->ft", scores, scores) @ boxes[inside]


def _symmetric(values: Singles, valid: BoolArray) -> Singles:
    """Each dimension's normal scores. Blinks and heartbeats go one way, which flips would see."""
    count = int(valid.sum())
    quantiles = ndtri((np.arange(count) + 0.5) / max(count, 1)).astype(np.float32)
    scores, row = np.zeros(values.shape, np.float32), np.empty(count, np.float32)
    for dimension in range(values.shape[1]):
        row[np.argsort(values[:, dimension][valid])] = quantiles
        scores[:, dimension][valid] = row
    return scores


def _changes(series: Series, spans: list[Span], baseline: Span) -> Singles:
    """Each trial's mean in each span, less that in its reference: (trials, dimensions, spans)."""
    during = np.transpose([series.during(span) for span in spans]).astype(np.float32)
    rest = np.transpose([series.reference(span, baseline) for span in spans]).astype(np.float32)
    # A part of the baseline that differs from its rest is no response.
    during *= during[series.valid.any(axis=0) & ~series.baseline(baseline)].any(axis=0)
    valid = series.valid.astype(np.float32)[:, None]
    values, inside, outside = series.values * valid, valid @ during, valid @ rest
    change = values @ during / inside.clip(1) - values @ rest / outside.clip(1)
    return change * ((inside > 0) & (outside > 0))


def _flipped(values: Singles, signs: Singles) -> Singles:
    """For each row of signs, the trials' sum over its SD. It rises with t."""
    rows = signs.shape[1]
    flat = values.reshape(len(values), -1)
    if len(flat) > rows:
        flat = np.array([flat[row::rows].sum(axis=0) for row in range(rows)])
    sizes = np.sqrt(np.einsum("nf,nf->f", flat, flat)) + 1e-20
    return (signs @ (flat / sizes)).reshape(len(signs), *values.shape[1:])


def _standardised(sums_of_squares: Singles) -> FloatArray:
    """Put tests of unlike size on one scale. The root of such a sum is nearly normal."""
    roots = np.sqrt(sums_of_squares, dtype=np.float64)
    return (roots - roots.mean(axis=0)) / (roots.std(axis=0) + 1e-9)
