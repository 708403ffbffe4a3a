"""How time and memory grow with the input.

python -m validation.speed --growth
"""

import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import effint
from effint.intervals.registry import METHOD_NAMES
from matlab_bridge import Dataset, write_set
from validation.common import in_own_process, print_table
from validation.signals import pink_noise

_BASE = {"trials": 100, "channels": 8, "seconds": 2, "srate": 250}
# By default a longer window also gets more frequencies, so one case holds their number.
_CASES = [*((method, None) for method in METHOD_NAMES), ("negentropy", 12)]
_COMMAND = "from effint.cli import main; assert main({!r}) == 0"


def recording(
    rng: np.random.Generator, trials: int, channels: int, seconds: int, srate: int
) -> Dataset:
    """Trials end to end, each with its event after a quarter, and then a burst at 10 Hz.

    The channels mix pink sources whose loudness wavers, so that ICA too has something to find.
    """
    times = np.arange(seconds * srate) / srate - seconds / 4
    sources = pink_noise(rng, (channels, trials, len(times)), srate)
    sources *= rng.lognormal(0, 0.4, (channels, trials, 1))
    since = times - rng.uniform(0.2, 0.5, (trials, 1))
    sources[0] += 2 * np.sin(2 * np.pi * 10 * since) * ((since > 0) & (since < 0.4))
    samples = rng.normal(size=(channels, channels)) @ sources.reshape(channels, -1)
    zeros = (np.arange(trials) + 0.25) * len(times) + 1
    events = [{"type": "go", "latency": latency} for latency in zeros]
    return Dataset.from_arrays(samples.astype(np.float32), srate, events=events)


def _measure(method: str, n_freqs: int | None, **size: int) -> tuple[float, float]:
    """The CPU seconds of a search of whole trials, and its peak MB beyond the samples."""
    dataset, seconds = recording(np.random.default_rng(0), **size), size["seconds"]
    window = (-0.25 * seconds, 0.75 * seconds - 2 / size["srate"])
    search = partial(
        effint.find_intervals, dataset, "go", window, method, channels="all", n_freqs=n_freqs
    )
    start = time.process_time()
    search()
    cpu = time.process_time() - start
    tracemalloc.start()  # it slows the search, which therefore runs twice
    search()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return cpu, peak / 2**20


def methods() -> Iterator[list[str]]:
    """Each method's cost, and by what factors it grows with each of the sizes."""
    for method, n_freqs in _CASES:
        measure = partial(_measure, method, n_freqs)
        cpu, peak = np.min([measure(**_BASE) for _ in range(2)], axis=0)
        grown = (measure(**_BASE | {name: 10 * size}) for name, size in _BASE.items())
        factors = (f"{more / cpu:.1f} x, {larger / peak:.1f} x" for more, larger in grown)
        label = method + f", n_freqs={n_freqs}" * bool(n_freqs)
        yield [label, f"{cpu:.2g} s, {peak:.1f} MB", *factors]


def _write_noise(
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

    for length in (360, 3600):
        _write_noise(rng, source := folder / f"{length}.set", 64, length, 1000)
        seconds, peak = measure("run", source, "-o", folder / "long.set", "--events", "go")
        beyond = peak - source.with_suffix(".fdt").stat().st_size / 2**20
        work = f"effint run, 64 channels x {length // 60} min at 1000 Hz, {length / 3.6:.0f} trials"
        yield work, f"{seconds:.1f} s", f"{beyond:.0f} MB beyond the mapped file"
    for count in (10, 100):
        (study := folder / f"study{count}").mkdir()
        for number in range(count):
            _write_noise(rng, study / f"{number}.set", 32, 180, 250)
        seconds, peak = measure("study", study, "-o", folder / f"out{count}", "--events", "go")
        yield (
            f"effint study, {count} files of 32 channels x 3 min",
            f"{seconds:.1f} s",
            f"{peak:.0f} MB",
        )


def print_tables(rng: np.random.Generator, folder: Path) -> None:
    """Print the tables; the second needs 2 GB in ``folder``."""
    base = "{trials} trials x {channels} channels x {seconds} s at {srate} Hz".format(**_BASE)
    grown = (f"10 x the {name}" for name in ("trials", "channels", "length", "rate"))
    print_table(("CPU time, memory", base, *grown), methods())
    print_table(("command", "time", "peak memory"), whole_commands(rng, folder))
