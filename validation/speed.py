"""Time effint beside MNE and picard in one run, warm, and measure its peak memory.

python -m validation.speed
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from mne.time_frequency import tfr_array_morlet
from picard import picard

import effint
from effint._support.jit import thread_count
from effint.eeglab import newtimef
from effint.intervals.settings import DEFAULT_CYCLES
from effint.recordings.decomposition import fit_ica
from effint.timefreq.wavelets import cycles_per_frequency, default_frequencies
from matlab_bridge import Dataset, read_set, write_set
from validation.common import (
    EPOCHED_SAMPLE,
    NO_DATA,
    SAMPLE,
    best_time,
    in_own_process,
    print_table,
)

Row = tuple[str, str, str, str]
_COMMAND = "from effint.cli import main; assert main({!r}) == 0"


def _beside(work: str, ours: float, peer: str, theirs: float) -> Row:
    return work, f"{ours:.3g} s", f"{peer}: {theirs:.3g} s", f"{theirs / ours:.1f}"


def against_peers(rng: np.random.Generator) -> Iterator[Row]:
    """MNE gets the same frequencies and cycles, and its best of one job and of all cores."""
    data = rng.normal(size=(200, 62, 3000))
    freqs = default_frequencies(2001, 1000, DEFAULT_CYCLES[0], None, None)
    cycles, windows = cycles_per_frequency(DEFAULT_CYCLES, freqs), data[:20, :, 500:2501]
    transform = partial(
        tfr_array_morlet, windows, 1000, freqs, cycles, output="power", verbose="error"
    )
    theirs = 10 * min(best_time(partial(transform, n_jobs=jobs), 2) for jobs in (1, thread_count()))
    ours = best_time(lambda: effint.find_intervals_array(data, 1000, -1))
    yield _beside(
        "ERSP and search, 62 x 200 windows of 2001 samples", ours, "MNE, power alone", theirs
    )
    effint.find_intervals_array(data[:, :2], 1000, -1, method="likelihood")
    ours = best_time(lambda: effint.find_intervals_array(data, 1000, -1, method="likelihood"), 1)
    yield "the same job by the likelihood method", f"{ours:.3g} s", "", ""

    trials = rng.normal(size=(750, 100))
    options = ("freqs", [3, 50], "nfreqs", 50, "timesout", 200, "plotersp", "off", "plotitc", "off")
    call = partial(newtimef, trials, 750, [-1000, 1996], 250, [3, 0.5], *options)
    freqs = call().freqs
    cycles = cycles_per_frequency([3, 0.5], freqs)
    transform = partial(
        tfr_array_morlet, trials.T[:, None], 250, freqs, cycles, decim=4, output="avg_power_itc"
    )
    theirs = best_time(partial(transform, verbose="error"), 9)
    yield _beside(
        "newtimef, 750 x 100, 50 frequencies, 200 times", best_time(call, 9), "MNE", theirs
    )

    if SAMPLE.exists():
        dataset = read_set(SAMPLE)
        theirs = best_time(lambda: picard(dataset.samples.astype(float), random_state=0), 2)
        yield _beside(
            "ICA of eeglab_data.set", best_time(lambda: fit_ica(dataset), 2), "picard alone", theirs
        )


def _recording(
    rng: np.random.Generator, path: Path, channels: int, seconds: int, srate: int
) -> None:
    data = rng.standard_normal((seconds * srate, channels), np.float32).T
    events = [{"type": "go", "latency": t} for t in np.arange(1, seconds, 3.6) * srate]
    dataset = Dataset.from_arrays(data, srate, events=events)
    weights = rng.normal(size=(channels, channels))
    dataset.set_ica(weights, np.eye(channels), np.linalg.inv(weights), range(channels))
    write_set(dataset, path, two_files=True)


def whole_commands(rng: np.random.Generator, folder: Path) -> Iterator[tuple[str, str, str]]:
    """Each in a process of its own, from start to exit."""

    def measure(*words: object) -> tuple[float, float]:
        return in_own_process(_COMMAND.format([*map(str, words), "--overwrite"]))

    command = [sys.executable, "-m", "effint", "--help"]
    yield (
        "effint --help",
        f"{best_time(lambda: subprocess.run(command, capture_output=True)):.2f} s",
        "",
    )
    if EPOCHED_SAMPLE.exists():
        words = ("run", EPOCHED_SAMPLE, "-o", folder / "sample.set", "--events", "square")
        seconds, peak = [measure(*words) for _ in range(2)][1]
        yield "effint run on the epoched sample", f"{seconds:.1f} s", f"{peak:.0f} MB"
    for length in (360, 3600):
        _recording(rng, source := folder / f"{length}.set", 64, length, 1000)
        seconds, peak = measure("run", source, "-o", folder / "long.set", "--events", "go")
        beyond = peak - source.with_suffix(".fdt").stat().st_size / 2**20
        work = f"effint run, 64 channels x {length // 60} min at 1000 Hz, {length / 3.6:.0f} trials"
        yield work, f"{seconds:.1f} s", f"{beyond:.0f} MB beyond the mapped file"
    for count in (10, 100):
        (study := folder / f"study{count}").mkdir()
        for number in range(count):
            _recording(rng, study / f"{number}.set", 32, 180, 250)
        seconds, peak = measure("study", study, "-o", folder / f"out{count}", "--events", "go")
        yield (
            f"effint study, {count} files of 32 channels x 3 min",
            f"{seconds:.1f} s",
            f"{peak:.0f} MB",
        )


def main() -> None:
    """Print the tables."""
    rng = np.random.default_rng(0)
    print(f"{thread_count()} threads." if SAMPLE.exists() else NO_DATA)
    print_table(("work", "effint", "peer", "ratio"), against_peers(rng))
    with tempfile.TemporaryDirectory() as folder:
        print_table(("command", "time", "peak memory"), whole_commands(rng, Path(folder)))


if __name__ == "__main__":
    main()
