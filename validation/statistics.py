"""Whether contrasts find a known shift in real EEG, and nothing where labels are random.

python -m validation.statistics [--draws N] [--seed S] [--parts shift others null group]
"""

import argparse
import secrets
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import effint
from matlab_bridge import Dataset, read_set
from validation.common import DATA, NO_DATA, SAMPLE, print_table

SHIFT = 0.0625  # seconds: 8 of the sample's samples
NULL_DRAWS = 200
SUBJECTS, TRIALS_EACH = 12, 40
# Each one's window, and a shift in proportion to its response's length; in seconds.
OTHERS = {
    "oddball_1": ((0.0, 1.2), SHIFT),
    "screen_20hz": ((-0.2, 2.3), 2 * SHIFT),
    "flicker_05": ((-0.5, 4.3), 4 * SHIFT),
    "motor_hand": ((-0.5, 3.8), 4 * SHIFT),
}
Rows = Iterator[list[object]]


class Recording(NamedTuple):
    """Real EEG, its stimuli's latencies from 1, where to search, and how far to move markers."""

    name: str
    data: np.ndarray
    sfreq: float
    channels: list[str]
    stimuli: np.ndarray
    window: tuple[float, float] = (-0.5, 1.5)
    shift: float = SHIFT

    def fit(self, labels: np.ndarray, steps: np.ndarray) -> effint.DatasetIntervals:
        """The joint method's result, after moving each marker earlier by so many shifts."""
        latencies = self.stimuli - steps * self.shift * self.sfreq
        events = [
            {"type": "stimulus", "latency": latency, "label": int(label)}
            for latency, label in zip(latencies, labels, strict=True)
        ]
        dataset = Dataset.from_arrays(self.data, self.sfreq, labels=self.channels, events=events)
        return effint.find_intervals(dataset, "stimulus", self.window, "joint")


def eeglab_sample() -> Recording:
    """EEGLAB's sample recording, with its 80 stimuli."""
    sample = read_set(SAMPLE)
    stimuli = sample.event_latencies[np.array(sample.event_types) == "square"]
    return Recording("sample", sample.data, sample.srate, list(sample.channel_labels), stimuli)


def other_recording(name: str) -> Recording:
    """One of `OTHERS`."""
    saved = np.load(DATA / "timing" / f"{name}.npz")
    parts = saved["data"], float(saved["sfreq"]), saved["channels"].tolist(), saved["events"] + 1
    return Recording(name, *parts, *OTHERS[name])


def shift_rows(recording: Recording, rng: np.random.Generator, draws: int) -> Rows:
    """The strongest response's onset, by the contrast and by a plain t-test of the trials."""
    ours, plain, truth = [], [], recording.shift
    for _ in range(draws):
        labels = rng.permutation(len(recording.stimuli)) % 2
        result = recording.fit(labels, labels)
        row = effint.contrast_intervals(result, "label").iloc[0]
        ours.append([row.difference, row.low, row.high, row.pvalue])
        trials = result.to_frame().query("signal == 0").dropna(subset="onset")
        first, second = (trials.onset[trials.event_label == n] for n in (0, 1))
        test = stats.ttest_ind(second, first, equal_var=False)
        plain.append([second.mean() - first.mean(), *test.confidence_interval(), test.pvalue])
    for name, found in (("contrast", ours), ("plain t-test", plain)):
        value, low, high, pvalue = np.transpose(found)
        size = f"{1000 * value.mean():.0f} ± {1000 * value.std():.0f}"
        counts = [np.sum((low <= truth) & (high >= truth)), np.sum(pvalue < 0.05)]
        width = f"{1000 * np.median(high - low):.0f}"
        yield [recording.name, 1000 * truth, name, size, width, *(f"{n} / {draws}" for n in counts)]


def alarms(source: object, draw: Callable[[], object]) -> int:
    """In how many draws of a field any row has p < 0.05."""
    tables = (effint.contrast_intervals(source, draw()) for _ in range(NULL_DRAWS))
    return sum((table.pvalue < 0.05).any() for table in tables)


def null_rows(sample: Recording, rng: np.random.Generator) -> Rows:
    """Random fields in one recording. The fit never sees a field, so one serves all draws."""
    result = sample.fit(*np.zeros((2, len(sample.stimuli))))
    count = len(result.onset)
    fields: dict[str, Callable[[], object]] = {
        "two levels": lambda: rng.permutation(count) % 2,
        "two levels, one in 1 trial of 8": lambda: rng.permutation(count) % 8 == 0,
        "four levels": lambda: rng.permutation(count) % 4,
        "a skewed quantity": lambda: rng.lognormal(0, 0.5, count),
    }
    for name, draw in fields.items():
        yield [name, alarms(result, draw)]


def make_group(sample: Recording, rng: np.random.Generator) -> dict[int, effint.DatasetIntervals]:
    """Random halves of the sample, fitted apart. Every second one has all its markers moved too."""
    group = {}
    for subject in range(SUBJECTS):
        half = sample._replace(stimuli=np.sort(rng.permutation(sample.stimuli)[:TRIALS_EACH]))
        labels = rng.permutation(TRIALS_EACH) % 2
        group[subject] = half.fit(labels, labels + subject % 2)
    return group


def group_shift_rows(group: dict[int, effint.DatasetIntervals]) -> Rows:
    """The commonest response's onset."""
    for by in ("label", {subject: subject % 2 for subject in group}):
        row = effint.contrast_intervals(group, by).iloc[0]
        size, low, high = (f"{1000 * value:.0f}" for value in (row.difference, row.low, row.high))
        yield [row.design, size, f"{low} to {high}", f"{row.pvalue:.2g}", row.n]


def group_null_rows(group: dict[int, effint.DatasetIntervals], rng: np.random.Generator) -> Rows:
    """Random fields in a group."""
    fields: dict[str, Callable[[], Any]] = {
        "within subjects": lambda: [rng.permutation(TRIALS_EACH) % 2 for _ in group],
        "within subjects, a quantity": lambda: rng.lognormal(0, 0.5, (SUBJECTS, TRIALS_EACH)),
        "between subjects": lambda: rng.permutation(SUBJECTS) % 2,
    }
    for name, draw in fields.items():
        yield [name, alarms(group, lambda: dict(enumerate(draw())))]  # noqa: B023


def main() -> None:
    """Print the tables."""
    parts = ["shift", "others", "null", "group"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=40, help="the others get a quarter as many")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6))
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    args = parser.parse_args()
    if not SAMPLE.exists():
        print(NO_DATA)
        return
    warnings.simplefilter("ignore", effint.EffintWarning)
    rngs = dict(zip(parts, np.random.default_rng(args.seed).spawn(len(parts)), strict=True))
    shifts = ["recording", "shift (ms)", "by", "found (ms)", "median width", "covers", "p < 0.05"]
    sample, nulls = eeglab_sample(), ["random field", f"draws of {NULL_DRAWS} with any p < 0.05"]
    print(f"Seed {args.seed}")
    if "shift" in args.parts:
        print_table(shifts, shift_rows(sample, rngs["shift"], args.draws))
    if "others" in args.parts:
        draws = max(args.draws // 4, 1)
        each = (shift_rows(other_recording(name), rngs["others"], draws) for name in OTHERS)
        print_table(shifts, (row for rows in each for row in rows))
    if "null" in args.parts:
        print_table(nulls, null_rows(sample, rngs["null"]))
    if "group" in args.parts:
        group = make_group(sample, rngs["group"])
        print_table(["design", "found (ms)", "95% CI", "p", "subjects"], group_shift_rows(group))
        print_table(nulls, group_null_rows(group, rngs["group"]))


if __name__ == "__main__":
    main()
