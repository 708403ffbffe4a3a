"""Whether contrasts find a known shift in real EEG, and nothing where labels are random.

python -m validation.statistics [--draws N] [--seed S] [--parts shift null group]
"""

import argparse
import secrets
import warnings
from collections.abc import Iterator

import numpy as np
from scipy import stats

import effint
from matlab_bridge import Dataset, read_set
from validation.common import NO_DATA, SAMPLE, print_table

SHIFT = 0.0625  # seconds: 8 samples
NULL_DRAWS = 200
SUBJECTS, TRIALS_EACH = 12, 40
Rows = Iterator[list[object]]


def with_markers(sample: Dataset, latencies: np.ndarray, labels: np.ndarray) -> Dataset:
    """The sample's EEG with these stimuli."""
    events = [
        {"type": "square", "latency": latency, "label": int(label)}
        for latency, label in zip(latencies, labels, strict=True)
    ]
    return Dataset.from_arrays(
        sample.data, sample.srate, labels=sample.channel_labels, events=events
    )


def stimuli_of(sample: Dataset) -> np.ndarray:
    """The latencies of the sample's 80 stimuli."""
    return sample.event_latencies[np.array(sample.event_types) == "square"]


def moved(
    sample: Dataset, rng: np.random.Generator, count: int | None = None
) -> effint.DatasetIntervals:
    """Fit ``count`` of the trials, of which a random half has its marker moved earlier."""
    stimuli = np.sort(rng.permutation(stimuli_of(sample))[:count])
    labels = rng.permutation(len(stimuli)) % 2
    dataset = with_markers(sample, stimuli - labels * SHIFT * sample.srate, labels)
    return effint.find_intervals(dataset, "square", method="joint")


def shift_rows(sample: Dataset, rng: np.random.Generator, draws: int) -> Rows:
    """The strongest response's onset, by the contrast and by a plain t-test of the trials."""
    ours, plain = [], []
    for _ in range(draws):
        result = moved(sample, rng)
        row = effint.contrast_intervals(result, "label").iloc[0]
        ours.append([row.difference, row.low, row.high, row.pvalue])
        trials = result.to_frame().query("signal == 0")
        first, second = (trials.onset[trials.event_label == n] for n in (0, 1))
        test = stats.ttest_ind(second, first, equal_var=False)
        plain.append([second.mean() - first.mean(), *test.confidence_interval(), test.pvalue])
    for name, found in (("contrast", ours), ("plain t-test, uncorrected", plain)):
        value, low, high, pvalue = np.transpose(found)
        size = f"{1000 * value.mean():.1f} ± {1000 * value.std():.1f}"
        covered = np.sum((low <= SHIFT) & (high >= SHIFT))
        yield [name, size, f"{1000 * np.median(high - low):.0f}", covered, np.sum(pvalue < 0.05)]


def alarms(source: object, draws: list[object]) -> int:
    """In how many draws any row has p < 0.05."""
    return sum((effint.contrast_intervals(source, by).pvalue < 0.05).any() for by in draws)


def null_rows(sample: Dataset, rng: np.random.Generator) -> Rows:
    """Random fields in one recording. The fit never sees a field, so one serves all draws."""
    result = effint.find_intervals(sample, "square", method="joint")
    order = np.arange(len(result.onset))
    fields = {
        "two levels": order % 2,
        "two levels, 1 in 8 rare": order % 8 == 0,
        "four levels": order % 4,
        "a skewed quantity": rng.lognormal(0, 0.5, len(order)),
    }
    for name, values in fields.items():
        yield [name, alarms(result, [rng.permutation(values) for _ in range(NULL_DRAWS)])]


def group_rows(sample: Dataset, rng: np.random.Generator) -> Rows:
    """The same in a group, whose subjects are random halves of the sample, fitted separately."""
    group = {f"s{n}": moved(sample, rng, TRIALS_EACH) for n in range(SUBJECTS)}
    row = effint.contrast_intervals(group, "label").iloc[0]
    size, low, high = (f"{1000 * value:.0f}" for value in (row.difference, row.low, row.high))
    print(f"\nThe group's shift: {size} ms ({low} to {high}), p = {row.pvalue:.2g}, n = {row.n}")
    fields = {
        "within subjects": lambda: [rng.permutation(TRIALS_EACH) % 2 for _ in group],
        "within subjects, a quantity": lambda: rng.lognormal(0, 0.5, (SUBJECTS, TRIALS_EACH)),
        "between subjects": lambda: rng.permutation(SUBJECTS) % 2,
    }
    for name, draw in fields.items():
        draws: list[object] = [dict(zip(group, draw(), strict=True)) for _ in range(NULL_DRAWS)]
        yield [name, alarms(group, draws)]


def main() -> None:
    """Print the tables."""
    parts = ["shift", "null", "group"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=40)
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    args = parser.parse_args()
    if not SAMPLE.exists():
        print(NO_DATA)
        return
    warnings.simplefilter("ignore", effint.EffintWarning)
    sample, head = read_set(SAMPLE), ["random field", f"draws of {NULL_DRAWS} with any p < 0.05"]
    shift, null, group = np.random.default_rng(args.seed).spawn(len(parts))
    print(f"Seed {args.seed}")
    if "shift" in args.parts:
        counts = [f"covers, of {args.draws}", "p < 0.05"]
        names = [f"a shift of {1000 * SHIFT:g} ms", "mean ± SD (ms)", "median width (ms)", *counts]
        print_table(names, shift_rows(sample, shift, args.draws))
    if "null" in args.parts:
        print_table(head, null_rows(sample, null))
    if "group" in args.parts:
        print_table(head, list(group_rows(sample, group)))


if __name__ == "__main__":
    main()
