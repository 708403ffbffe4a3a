"""How well each method finds planted responses, and the paper's criteria on real EEG.

python -m validation.accuracy [--runs N] [--seed S]
"""

import argparse
import secrets
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import effint
from effint._support.numbers import FloatArray
from effint.analysis.quality import quality_rows
from effint.intervals.registry import get_method
from matlab_bridge import Dataset, read_set
from validation.common import EPOCHED_SAMPLE, NO_DATA, SAMPLE, print_table
from validation.signals import CONDITIONS, mean_overlap, planted_trials

TRIALS = 60
SNRS = (1.5, 3, 10)
METHODS = ("joint", "likelihood", "negentropy", "amplitude", "matlab")


def search_each(signals: list[FloatArray], srate: float, method: str) -> dict[str, FloatArray]:
    """The fields (trials, signals). A method that pools signals is given one at a time."""
    pools = get_method(method).pools_signals
    results = [
        search(own, srate, method) for own in ([[s] for s in signals] if pools else [signals])
    ]
    columns = slice(1 if pools else None)
    return {
        name: np.hstack([getattr(result, name)[:, columns] for result in results])
        for name in ("onset", "offset", "pvalue")
    }


def search(signals: list[Any], srate: float, method: str) -> effint.Intervals:
    """Search each signal's (trials, samples), which run from -1 to 2 s."""
    data = np.transpose(signals, (0, 2, 1))
    zeros = np.arange(data.shape[2]) * data.shape[1] + srate + 1
    events = [{"type": "go", "latency": latency} for latency in zeros]
    dataset = Dataset.from_arrays(data, srate, xmin=-1, events=events)
    return effint.find_intervals(dataset, "go", method=method, channels="all")


def rows(seeds: range, methods: tuple[str, ...], backgrounds: Any = None) -> Iterator[list[str]]:
    """Each method's mean overlap at each snr and on noise alone, and its tests."""
    srate = 500 if backgrounds is None else 128
    cases = [
        (kind, freq, 4 * seed + k) for seed in seeds for k, (kind, freq) in enumerate(CONDITIONS)
    ]

    def behind(seed: int) -> Any:
        if backgrounds is None:
            return None
        # The sample's stimuli come every 3 s too. Pieces cut end to end would hold its responses.
        channel, length = backgrounds[seed % len(backgrounds)], 3 * srate
        slack = np.random.default_rng(seed).integers(0, len(channel) - TRIALS * length, TRIALS)
        starts = np.sort(slack) + length * np.arange(TRIALS)
        return channel[starts[:, None] + np.arange(length)].ravel()

    planted = [
        [planted_trials(k, f, snr, s, srate, behind(s)) for k, f, s in cases] for snr in SNRS
    ]
    noise = [
        planted_trials("none", freq, 0, seed, srate, behind(seed))[0] for _, freq, seed in cases
    ]
    truths = [truth for _, truth in planted[0]]
    for method in methods:
        found = [search_each([trials for trials, _ in own], srate, method) for own in planted]
        found.append(search_each(noise, srate, method))
        overlaps = (
            list(map(mean_overlap, own["onset"].T, own["offset"].T, truths)) for own in found
        )
        yield [method, *(f"{np.mean(own):.2f}" for own in overlaps)]
        if get_method(method).is_tested:
            responds, flags = np.isfinite(truths[0][:, 0]), [own["pvalue"] < 0.05 for own in found]
            yield [
                "… responses with p < 0.05",
                *(f"{f[responds].mean():.0%}" for f in flags[:3]),
                "",
            ]
            empty = [*(own[~responds] for own in flags[:3]), flags[3]]
            yield ["… other trials with p < 0.05", *(f"{own.mean():.1%}" for own in empty)]


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=8, help="of each of the four conditions")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6), help="default: fresh")
    args = parser.parse_args()
    warnings.simplefilter("ignore", effint.EffintWarning)
    seeds, head = (
        range(args.seed, args.seed + args.runs),
        [*(f"snr {snr}" for snr in SNRS), "noise alone"],
    )
    print(f"Mean overlap with the truth; seed {args.seed}, {args.runs} runs of each condition.")
    print_table(["pink noise, 500 Hz", *head], rows(seeds, METHODS))
    if not SAMPLE.exists():
        print(NO_DATA)
        return
    print_table(["real EEG, 128 Hz", *head], rows(seeds, METHODS[:3], read_set(SAMPLE).samples))
    for method in METHODS[:3]:
        result = effint.find_intervals(EPOCHED_SAMPLE, "square", method=method)
        table = effint.interval_quality(result, "rt")
        print_table([f"EEGLAB's sample, {method}", "median", "chance", "best"], quality_rows(table))


if __name__ == "__main__":
    main()
