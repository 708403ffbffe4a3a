"""Time effint beside MNE and picard, side by side in one run of under three minutes.

python -m validation.speed [--growth]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mne.time_frequency import tfr_array_morlet
from picard import picard
from threadpoolctl import threadpool_limits

import effint
from effint._support.jit import limit_threads, thread_count
from effint.eeglab import newtimef
from effint.intervals.negentropy.ersp_search import plan_ersp
from effint.intervals.settings import DEFAULT_CYCLES
from effint.recordings.decomposition import fit_ica
from effint.timefreq.wavelets import cycles_per_frequency, default_frequencies
from matlab_bridge import read_set
from validation import growth
from validation.common import EPOCHED_SAMPLE, NO_DATA, SAMPLE, print_table

Row = tuple[str, ...]
Work = Callable[[], object]
_MOST_PICARD_STEPS = 50  # keeps the run short; picard's time is then a lower bound
# Additions and multiplications for each sample of a row, as `ersp_search._sum_decibels` has them:
# 4 for the power and its sum, 23 for the logarithm, 8 for the decibels' powers and their sums.
_OPERATIONS_PER_SAMPLE = 35


class Cost(NamedTuple):
    """Seconds on the clock, and of all processors together, child processes included."""

    wall: float
    cpu: float

    def __str__(self) -> str:
        return f"{self.wall:.3g} s ({self.cpu:.3g})"


def _cost(work: Work) -> Cost:
    def now() -> tuple[float, float]:
        times = os.times()
        return (
            time.perf_counter(),
            time.process_time() + times.children_user + times.children_system,
        )

    start = now()
    work()
    return Cost(*np.subtract(now(), start))


def _in_turn(rounds: int, *works: Work) -> list[Cost]:
    """Each work's lowest cost. They take turns, so that a busy spell meets all of them."""
    costs = [[_cost(work) for work in works] for _ in range(rounds)]
    return [Cost(*lowest) for lowest in np.min(costs, axis=0)]


def _beside(work: str, ours: Cost, peer: str, theirs: Cost) -> Row:
    ratio = f"{theirs.wall / ours.wall:.1f} ({theirs.cpu / ours.cpu:.1f})"
    return work, str(ours), f"{peer}: {theirs}", ratio


def searches_against_mne(rng: np.random.Generator) -> Iterator[Row]:
    """MNE computes only the power of the published search's 12 rows, on one core or on all."""
    freqs = default_frequencies(2001, 1000, DEFAULT_CYCLES[0], None, None)
    options = {"n_cycles": cycles_per_frequency(DEFAULT_CYCLES, freqs), "output": "power"}
    methods = ("negentropy", "likelihood")
    for signals, rounds in ((4, 4), (20, 1)):
        data = rng.normal(size=(200, signals, 3000))
        ours = [partial(effint.find_intervals_array, data, 1000, -1, method=m) for m in methods]
        power = partial(tfr_array_morlet, data[..., 500:2501], 1000, freqs, **options)
        jobs = sorted({1, thread_count()})
        theirs = [partial(power, n_jobs=count, verbose="error") for count in jobs]
        costs = _in_turn(rounds, *ours, *theirs)
        # joblib's workers stay alive, so their CPU time is not seen; one job's stands for it.
        mne = Cost(min(cost.wall for cost in costs[2:]), costs[2].cpu)
        for method, cost in zip(methods, costs, strict=False):
            yield _beside(f"{method}, 200 trials x {signals} signals x 2001", cost, "MNE", mne)


def newtimef_against_mne(rng: np.random.Generator) -> Row:
    """Mean power and ITC at the same frequencies and cycles, and at about as many times."""
    trials = rng.normal(size=(750, 100))
    options = ("freqs", [3, 50], "nfreqs", 50, "timesout", 200, "plotersp", "off", "plotitc", "off")
    call = partial(newtimef, trials, 750, [-1000, 1996], 250, [3, 0.5], *options)
    freqs = call().freqs
    cycles = cycles_per_frequency([3, 0.5], freqs)
    transform = partial(
        tfr_array_morlet, trials.T[:, None], 250, freqs, cycles, decim=4, output="avg_power_itc"
    )
    ours, theirs = _in_turn(9, call, partial(transform, verbose="error"))
    return _beside("newtimef, 750 x 100, 50 frequencies, 200 times", ours, "MNE", theirs)


def joint_against_picard(rng: np.random.Generator) -> Row:
    """The whole method beside the ICA that it makes needless."""
    dataset = growth.recording(rng, trials=200, channels=64, seconds=2, srate=500)
    data = dataset.samples.reshape(64, 200, -1).transpose(1, 0, 2)
    search = partial(effint.find_intervals_array, sfreq=500, tmin=-0.5, method="joint")
    search(data[:20, :4])  # compiles
    ours = _cost(partial(search, data))
    samples = dataset.samples.astype(float)
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        theirs = _cost(partial(picard, samples, max_iter=_MOST_PICARD_STEPS, random_state=0))
    stopped = any("converge" in str(complaint.message) for complaint in complaints)
    peer = "picard" + f", stopped after {_MOST_PICARD_STEPS} steps" * stopped
    return _beside("joint, 64 channels x 200 trials x 2 s at 500 Hz", ours, peer, theirs)


def against_peers(rng: np.random.Generator) -> Iterator[Row]:
    """The ratio is how many times faster effint is."""
    yield from searches_against_mne(rng)
    yield newtimef_against_mne(rng)
    yield joint_against_picard(rng)
    if SAMPLE.exists():
        dataset = read_set(SAMPLE)
        alone = partial(picard, dataset.samples.astype(float), random_state=0)
        ours, theirs = _in_turn(2, partial(fit_ica, dataset), alone)
        yield _beside("ICA of eeglab_data.set", ours, "picard", theirs)


def commands(folder: Path) -> Iterator[Row]:
    """Each in a process of its own, from start to exit. pip has compiled the Python files."""
    settings = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}

    def cost(*words: object, **changes: str) -> Cost:
        command = [sys.executable, "-m", "effint", *map(str, words)]
        return _cost(
            partial(
                subprocess.run, command, env=settings | changes, check=True, capture_output=True
            )
        )

    yield "effint --help", str(min(cost("--help") for _ in range(3))), ""
    if not EPOCHED_SAMPLE.exists():
        return
    run = ("run", EPOCHED_SAMPLE, "--events", "square", "-o", folder / "out.set", "--overwrite")
    cost(*run)
    first, second = (cost(*run, NUMBA_CACHE_DIR=str(folder / "kernels")) for _ in range(2))
    ratio = f"{first.wall / second.wall:.1f} ({first.cpu / second.cpu:.1f}) times the second"
    yield "effint run on EEGLAB's epoched sample, the first time", str(first), ratio
    yield "the second time", str(second), ""

    def search() -> None:
        result = effint.find_intervals(EPOCHED_SAMPLE, "square", method="likelihood")
        effint.interval_quality(result)

    share, whole = (
        _cost(search),
        cost(*run, "--method", "likelihood", "--report", folder / "r.html"),
    )
    yield "with --method likelihood --report", str(whole), f"search and surrogates: {share}"


def arithmetic_limit(rng: np.random.Generator) -> str:
    """The published search's operations, at the rate of a product of matrices on one core."""
    plan = plan_ersp(2001, 1000, DEFAULT_CYCLES)
    assert plan is not None
    rows, size = len(plan.wavelets), plan.bank.gains.shape[1]
    transforms = (1 + rows) * size * (4.25 * np.log2(size) + 2)  # of radix 4, and the gains
    operations = transforms + rows * len(plan.centres) * _OPERATIONS_PER_SAMPLE
    matrix, data = rng.normal(size=(600, 600)), rng.normal(size=(200, 4, 3000))
    search = partial(effint.find_intervals_array, data, 1000, -1)
    with limit_threads(1), threadpool_limits(1, "blas"):
        product, ours = _in_turn(5, lambda: matrix @ matrix, search)
    rate = 2 * len(matrix) ** 3 / product.cpu
    return (
        f"A window of the published search is {operations / 1e6:.1f} million operations. One core "
        f"multiplies matrices at {rate / 1e9:.0f} GFLOP/s, which makes the limit "
        f"{1e6 * operations / rate:.0f} µs; it takes {1e6 * ours.cpu / data[..., 0].size:.0f} µs."
    )


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--growth", action="store_true", help="instead, grow the input tenfold")
    wants_growth, rng = parser.parse_args().growth, np.random.default_rng(0)
    warnings.simplefilter("ignore", effint.EffintWarning)
    print(f"Threads: {thread_count()}." + f" {NO_DATA}" * (not SAMPLE.exists()))
    with tempfile.TemporaryDirectory() as folder:
        if wants_growth:
            growth.print_tables(rng, Path(folder))
            return
        print("Wall time, and CPU time in brackets.")
        print_table(("work", "effint", "peer", "times faster"), against_peers(rng))
        print_table(("command", "time", ""), commands(Path(folder)))
    print("\n" + arithmetic_limit(rng))


if __name__ == "__main__":
    main()
