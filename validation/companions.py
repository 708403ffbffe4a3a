"""Accuracy and speed of the three EEG companions, on planted signals.

python -m validation.companions
"""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from effint._support.jit import map_threads
from effint.cli import main as command_line
from effint.companions import bumps, extrema
from effint.companions.spectral_entropy import locate_pattern
from validation.bonn import BONN_RATE, read_bonn
from validation.common import NO_DATA, SAMPLE, best_time, f1_score, print_table
from validation.discharges import amplitude_peaks
from validation.signals import DISCHARGES, match_events, pink_noise, plant_discharges, shared_burst

_RUNS = 500


def entropy_rows(rng: np.random.Generator) -> Iterator[list[str]]:
    """Right means that the band holds the frequency, and the epoch's middle lies in the pattern."""
    for amplitude in (0.4, 0.2, 0):
        yield _entropy_row(
            f"burst of {amplitude}", [shared_burst(rng, amplitude) for _ in range(_RUNS)]
        )
    for number in (6, 7):
        for size in (1, 2):
            runs = [_papers_pattern(rng, number, size) for _ in range(_RUNS // 5)]
            yield _entropy_row(f"equation {number}, {size} x its size", runs, (2, 250))


def _entropy_row(name: str, runs: list[Any], band: tuple[float, float] = (50, 250)) -> list[str]:
    row = [name]
    for rule in ("pooled", "paper"):
        found = [(locate_pattern(data, 1000, band, rule=rule), f, t) for data, f, t in runs]
        right = [
            p.band[0] <= f <= p.band[1] and abs(p.start + 0.256 - t) <= 0.2 for p, f, t in found
        ]
        row.append(f"{np.mean(right):.0%}")
    alone = [p.times[p.gamma_wide[0].argmax()] + 0.256 - t for p, _, t in found]
    return [
        *row,
        f"{np.mean(np.abs(alone) <= 0.2):.0%}",
        f"{np.mean([p.found for p, *_ in found]):.1%}",
    ]


def _papers_pattern(rng: np.random.Generator, number: int, size: float) -> tuple[Any, float, float]:
    """With the paper's jitter of 25 samples and 10% in size, in unit pink noise."""
    samples = np.arange(500, 901 if number == 6 else 701)
    slow = np.pi * np.sin(2 * np.pi * samples / (700 if number == 6 else 1000))
    shape = -0.4 * np.sin(5 * slow) + (
        -0.4 * np.sin(6 * slow) if number == 6 else 0.6 * np.sin(15 * slow)
    )
    data = pink_noise(rng, (8, 2048), 1000)
    for lead in data:
        lead[samples + rng.integers(-25, 26)] += size * rng.uniform(0.9, 1.1) * shape
    # The frequency at which it stands out most from pink noise.
    freqs = np.fft.rfftfreq(4096, 0.001)
    return (
        data,
        freqs[np.argmax(np.abs(np.fft.rfft(shape, 4096)) ** 2 * freqs)],
        samples.mean() / 1000,
    )


def _learned(background: Any) -> list[bumps.Template]:
    signal, times, kinds = plant_discharges(background, BONN_RATE, 6, np.random.default_rng(1))
    model = bumps.fit_bumps(signal, BONN_RATE)
    return [bumps.learn_template(model, times[kinds == kind], kind) for kind in DISCHARGES]


def discharge_rows(bonn: dict[str, list[Any]]) -> Iterator[list[str]]:
    """F1 within 150 ms at each size, and the right kinds at 6 SD."""
    learned = _learned(np.concatenate([own / own.std() for own in bonn["A"][:8]]))
    methods: dict[str, Callable[[Any], pd.DataFrame]] = {
        "waveforms (default)": lambda x: bumps.detect_discharges(x, BONN_RATE),
        "published bumps": lambda x: bumps.detect_discharges(
            x, BONN_RATE, templates=bumps.PUBLISHED_TEMPLATES
        ),
        "learned bumps": lambda x: bumps.detect_discharges(x, BONN_RATE, templates=learned),
        "amplitude, 3.5 SD": lambda x: amplitude_peaks(x, BONN_RATE, 3.5),
        "amplitude, 4 SD": lambda x: amplitude_peaks(x, BONN_RATE, 4),
    }
    for name, detect in methods.items():
        row, right_kind = [name], ""
        for size in (3, 4, 6, 10):
            rng, counts = np.random.default_rng(2026), np.zeros(4, int)
            planted = [plant_discharges(own, BONN_RATE, size, rng) for own in bonn["A"] + bonn["B"]]
            each = map_threads(detect, (signal for signal, *_ in planted))
            for (_, times, kinds), found in zip(planted, each, strict=True):
                true, own = match_events(times, found["time"].to_numpy(), 0.15)
                counts += (
                    len(true),
                    len(found),
                    len(times),
                    sum(kinds[true] == found["kind"].to_numpy()[own]),
                )
            row.append(f"{f1_score(*counts[:3]):.2f}")
            right_kind = f"{counts[3] / max(counts[0], 1):.0%}" if size == 6 else right_kind
        yield [*row, right_kind]


def bump_seconds(rng: np.random.Generator) -> float:
    """The CPU time of modelling and recognition, after a channel that warms up."""
    ends = []
    for signal in pink_noise(rng, (1 + 19, 256 * 60), 256):
        bumps.match_templates(bumps.fit_bumps(signal, 256), bumps.SPINDLE_TEMPLATES)
        bumps.detect_discharges(signal, 256)
        ends.append(time.process_time())
    return ends[-1] - ends[0]


def main() -> None:
    """Print the tables."""
    rng = np.random.default_rng(2026)
    head = ("spectral entropy", "right, pooled", "right, paper", "epoch by eq. 4", "p < 0.05")
    print_table(head, entropy_rows(rng))
    print(f"\nBumps, a minute of 19 channels at 256 Hz: {bump_seconds(rng):.1f} s of CPU.")
    minute = rng.normal(size=30_000)
    print(
        f"Chains, a minute at 500 Hz: {best_time(lambda: extrema.trace_chains(minute, 500)):.2f} s."
    )
    if not (bonn := read_bonn()):
        print(NO_DATA)
        return
    sizes = [f"F1, {size} SD" for size in (3, 4, 6, 10)]
    print_table(["discharges", *sizes, "right kind"], discharge_rows(bonn))
    command_line(["chains", str(SAMPLE), "--events", "square", "--channels", "O1", "Oz", "O2"])


if __name__ == "__main__":
    main()
