"""Single-trial timing on real recordings, beside published peers, and its false alarms.

python -m validation.timing [PART ...] [--seeds N] [--first-seed S] [--draws N]
"""

import argparse
import importlib.util
import warnings
from collections.abc import Callable, Iterator

import numpy as np

import effint
from effint._support.numbers import FloatArray
from effint.intervals.responses import ALPHA
from validation import real_responses as real
from validation.common import NO_DATA, SAMPLE, print_table
from validation.real_responses import Cut, Span, agreement
from validation.timing_peers import hidden_patterns, woody

Timer = Callable[[FloatArray, float, float, Span], FloatArray]
PARTS = ("timing", "peers", "alarms", "sample")
RECORDINGS = real.recording_names()


def joint(cut: Cut) -> effint.Intervals:
    """The joint method, told only the window."""
    return effint.find_intervals_array(*cut[:3], window=cut.window, method="joint")


def likelihood(epochs: FloatArray, sfreq: float, tmin: float, window: Span) -> FloatArray:
    """The onsets in the channel that scores best."""
    result = effint.find_intervals_array(epochs, sfreq, tmin, window=window, method="likelihood")
    return result.onset[:, np.nanargmax(np.nanmedian(result.score, axis=0))]


def coverage(result: effint.Intervals, shifts: FloatArray) -> float:
    """The share of trials whose 90% interval holds the shift, plus one delay for all trials."""
    truth = shifts + np.nanmedian(result.onset[:, 0] - shifts)
    return float(np.mean((result.onset_low[:, 0] <= truth) & (truth <= result.onset_high[:, 0])))


def _row(name: str, values: list[float], last: str = "", form: str = "{:.2f}") -> list[str]:
    return [name, *map(form.format, [*values, np.mean(values)]), last]


def _reaction(timer: Timer) -> str:
    if not SAMPLE.exists():
        return ""
    truth = np.asarray(real.recording("attention").reaction)
    return f"{agreement(timer(*real.as_recorded('attention')), truth):.2f}"


def joint_rows(seeds: range) -> Iterator[list[str]]:
    """The joint method's agreement with the shifts, and how well it knows its own errors."""
    scores = np.zeros((3, len(RECORDINGS)))
    for column, name in enumerate(RECORDINGS):
        for seed in seeds:
            cut, shifts = real.moved_markers(name, seed)
            result = joint(cut)
            found = agreement(result.onset[:, 0], shifts), coverage(result, shifts)
            scores[:, column] += np.array([*found, result.responses[0].reliability]) / len(seeds)
    reaction = _reaction(lambda *cut: joint(Cut(*cut)).onset[:, 0])
    yield _row("joint", list(scores[0]), reaction, "{:.3f}")
    yield _row("… shifts inside the 90% interval", list(scores[1]), form="{:.0%}")
    yield _row("… its own `reliability`", list(scores[2]))


def peer_rows(seeds: range) -> Iterator[list[str]]:
    """The same agreement for the peers, and what chance reaches in one run of twenty."""
    timers: dict[str, Timer] = {"likelihood, best channel": likelihood, "Woody's filter": woody}
    if importlib.util.find_spec("hmp"):
        timers["hmp, one event"] = hidden_patterns
    else:
        print("The peer hmp is left out; pip install 'hmp==0.5.*' to run it.")
    for label, timer in timers.items():
        runs = ((real.moved_markers(name, seed) for seed in seeds) for name in RECORDINGS)
        means = [np.mean([agreement(timer(*cut), truth) for cut, truth in own]) for own in runs]
        yield _row(label, list(map(float, means)), _reaction(timer))
    counts = [len(real.recording(name).stimuli) for name in RECORDINGS]
    limits = [1.645 / np.sqrt(count - 1) for count in counts]
    yield _row("chance, 95th percentile of one run", limits, f"{limits[0]:.2f}" * SAMPLE.exists())


def alarm_rows(seeds: range) -> Iterator[list[str]]:
    """How often invented markers give a response."""
    shares = np.zeros((2, len(RECORDINGS)))
    for column, name in enumerate(RECORDINGS):
        for seed in seeds:
            result = joint(real.invented_markers(name, seed))
            found = result.responses[0].responds, np.mean(result.pvalue < ALPHA)
            shares[:, column] += np.array(found) / len(seeds)
    yield _row("recordings that respond", list(shares[0]), form="{:.1%}")[:-1]
    yield _row("trials with p < 0.05", list(shares[1]), form="{:.1%}")[:-1]


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--seeds", type=int, default=5, help="of moved markers")
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--draws", type=int, default=40, help="of invented markers, for each")
    args = parser.parse_args()
    parts, first = args.parts or PARTS, args.first_seed
    if not RECORDINGS:
        print(NO_DATA)
        return
    warnings.simplefilter("ignore", effint.EffintWarning)
    seeds, head = range(first, first + args.seeds), [*RECORDINGS, "mean"]
    for part, rows in (("timing", joint_rows), ("peers", peer_rows)):
        if part in parts:
            print_table(["Spearman's ρ", *head, "reaction time"], rows(seeds))
    if "alarms" in parts:
        print_table(["invented markers", *head], alarm_rows(range(first, first + args.draws)))
    if "sample" in parts and SAMPLE.exists():
        summary = effint.find_intervals(SAMPLE, "square", method="joint").summary()
        print("\n" + summary.drop(columns="band").round(3).to_string(index=False))


if __name__ == "__main__":
    main()
