"""What the validation runs share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

DATA = Path(os.environ.get("EFFINT_DATA", Path(__file__).parents[2] / "shared" / "data"))
SAMPLE = DATA / "set" / "eeglab" / "eeglab_data.set"
EPOCHED_SAMPLE = SAMPLE.with_name("eeglab_data_epochs_ica.set")
NO_DATA = "The parts that need real recordings are left out; set EFFINT_DATA to run them."
# Linux's peak of resident memory is the process's own, unlike getrusage's, which a child inherits.
_REPORT = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def print_table(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print Markdown, a row as soon as it is known."""
    print("\n| " + " | ".join(head) + " |\n|" + "---|" * len(head))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time of several runs, the first of which warms up."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_own_process(code: str) -> tuple[float, float]:
    """Run Python code, and return its wall time and its peak memory in MB (NaN unless on Linux)."""
    on_linux, start = sys.platform == "linux", time.perf_counter()
    command = [sys.executable, "-c", code + _REPORT * on_linux]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return time.perf_counter() - start, int(printed.split()[-1]) / 1024 if on_linux else float(
        "nan"
    )


def f1_score(hits: int, found: int, true: int) -> float:
    """The harmonic mean of precision and recall."""
    return 2 * hits / max(found + true, 1)
