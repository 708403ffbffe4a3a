"""The samples that ICA learns from: chosen channels, high-passed, finite and bounded in number."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.preprocessing.ica.rank import TrainingData
from effint.recordings.marks import marked_samples
from matlab_bridge import Dataset

# Matched against a type's letters alone, so "V-EOG", "EOG_left" and "STI 014" count too.
_NOT_BRAIN = re.compile(
    r"eog|e[ck]g|oculo|cardi|trig|^(trg|sti$|stim|status|event|mark|mkr|ttl)|эог|экг|тригг"
)
_BLOCK_VALUES = 2**22
_MAX_TRAINING_VALUES = 2**25
_FILTER_ORDER = 4
_SETTLING_PERIODS = 6  # of the cut-off; the filter's response has fallen below 1e-6 by then


def brain_channels(dataset: Dataset) -> IntArray:
    """Return the channels whose type is not EOG, ECG or trigger, 0-based."""
    letters = ["".join(filter(str.isalpha, kind.lower())) for kind in dataset.channel_types]
    left_out = [channel for channel, kind in enumerate(letters) if _NOT_BRAIN.search(kind)]
    return np.setdiff1d(np.arange(dataset.nbchan), left_out)


def has_numbers(dataset: Dataset, channels: IntArray) -> BoolArray:
    """Tell for each channel whether any of its samples is finite."""
    found = np.zeros(len(channels), dtype=bool)
    samples, size = dataset.samples, _block_length(channels)
    for start in range(0, samples.shape[1], size):
        found |= np.isfinite(samples[channels, start : start + size]).any(axis=1)
        if found.all():
            break
    return found


def gather_training_data(
    datasets: Sequence[Dataset],
    channels: IntArray,
    highpass: float | None,
    seed: int,
    skip_marked: bool = False,
) -> TrainingData:
    """Read the datasets block by block, keeping a seeded selection of samples if they are long."""
    n = len(channels)
    runs = [list(_clean_runs(dataset, channels, skip_marked)) for dataset in datasets]
    total = sum(stop - start for own in runs for start, stop in own)
    samples = np.empty((n, min(total, _sample_budget(n))))
    scatter, magnitude, step = np.zeros((n, n)), np.zeros(n), np.zeros(n)
    rng = np.random.default_rng(seed)
    seen = filled = 0
    for dataset, own in zip(datasets, runs, strict=True):
        if not own:
            continue
        first = _read(dataset, channels, *max(own, key=lambda run: run[1] - run[0]), limit=8192)
        step = np.maximum(step, [_grid_step(row) for row in first])
        origin = first.mean(axis=1, keepdims=True)  # keeps large offsets out of the sums
        sums, seen_before = np.zeros(n), seen
        for stored, filtered in _blocks(dataset, channels, own, highpass):
            magnitude = np.maximum(magnitude, np.sqrt(np.mean(stored**2, axis=1)))
            shifted = stored - origin
            scatter += shifted @ shifted.T
            sums += shifted.sum(axis=1)
            seen += stored.shape[1]
            due = seen * samples.shape[1] // total
            chosen = np.sort(rng.choice(stored.shape[1], due - filled, replace=False))
            samples[:, filled:due] = filtered[:, chosen]
            filled = due
        scatter -= np.outer(sums, sums) / (seen - seen_before)
    if total:
        samples -= samples.mean(axis=1, keepdims=True)
    return TrainingData(samples, scatter / max(total, 1), magnitude, step)


def clean_blocks(dataset: Dataset, channels: IntArray, highpass: float) -> Iterator[FloatArray]:
    """Yield the samples that are not marked or NaN, in order; continuous ones high-passed."""
    runs = list(_clean_runs(dataset, channels, skip_marked=True))
    blocks = _blocks(dataset, channels, runs, highpass)
    return (stored if dataset.is_epoched else filtered for stored, filtered in blocks)


def _sample_budget(n_channels: int) -> int:
    """Allow 40 samples for each weight, or 150,000 if that is more, as far as memory goes."""
    return min(max(150_000, 40 * n_channels**2), _MAX_TRAINING_VALUES // n_channels)


def _block_length(channels: IntArray) -> int:
    return max(_BLOCK_VALUES // len(channels), 1)


def _read(dataset: Dataset, channels: IntArray, start: int, stop: int, limit: int) -> FloatArray:
    stored = dataset.samples[channels, start : min(stop, start + limit)]
    return np.ascontiguousarray(stored, dtype=np.float64)


def _clean_runs(
    dataset: Dataset, channels: IntArray, skip_marked: bool
) -> Iterator[tuple[int, int]]:
    """Yield the stretches that hold no NaN, no boundary event and no epoch's edge."""
    samples, size = dataset.samples, _block_length(channels)
    length = samples.shape[1]
    finite = np.empty(length, dtype=bool)
    for start in range(0, length, size):
        block = samples[channels, start : start + size]
        finite[start : start + size] = np.isfinite(block).all(axis=0)
    if skip_marked:
        finite &= ~marked_samples(dataset)
    cuts = np.concatenate(
        [
            np.arange(0, length + 1, max(dataset.pnts, 1)),
            np.flatnonzero(np.diff(finite)) + 1,
            dataset.boundaries,
        ]
    )
    for start, stop in pairwise(np.unique(cuts).astype(int).tolist()):
        if finite[start] and stop - start > 1:
            yield start, stop


def _blocks(
    dataset: Dataset, channels: IntArray, runs: list[tuple[int, int]], highpass: float | None
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Yield each block as stored and as ICA sees it. Epochs only lose their mean."""
    cutoff = None if dataset.is_epoched or not highpass else highpass / dataset.srate
    margin = round(_SETTLING_PERIODS / cutoff) if cutoff else 0
    size = max(_block_length(channels), 2 * margin)
    for first, last in runs:
        mean = dataset.samples[:, first:last].mean(axis=1, dtype=np.float64)[channels, None]
        for start in range(first, last, size):
            left = min(margin, start - first)
            wide = _read(dataset, channels, start - left, last, limit=left + size + margin)
            filtered = _high_passed(wide - mean, cutoff) if cutoff else wide - mean
            yield wide[:, left : left + size], filtered[:, left : left + size]


def _high_passed(block: FloatArray, cutoff: float) -> FloatArray:
    """Filter forwards and backwards; `cutoff` is in cycles per sample."""
    from scipy.signal import butter, sosfiltfilt

    if block.shape[1] * cutoff < 1:  # shorter than one period: removing the mean did the job
        return block
    sections = butter(_FILTER_ORDER, cutoff, "highpass", fs=1.0, output="sos")
    padding = min(block.shape[1] - 1, round(_SETTLING_PERIODS / cutoff))
    return sosfiltfilt(sections, block, padtype="even", padlen=padding)


def _grid_step(values: FloatArray) -> float:
    """Return the spacing of values that were once integers (as in EDF), or 0."""
    gaps = np.diff(np.unique(values))
    if len(gaps) < 32 or np.quantile(gaps, 0.25) > 1.1 * gaps.min():
        return 0.0
    return float(gaps.min())
