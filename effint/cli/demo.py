"""``effint demo``."""

import argparse
from itertools import count
from pathlib import Path

from effint.analysis.contrasts.api import contrast_of
from effint.analysis.contrasts.sentences import contrast_sentences
from effint.analysis.quality import interval_quality
from effint.cli.flags.demo import FOLDER
from effint.cli.run import summary, writers_for
from effint.pipeline import find_intervals
from effint.recordings.synthetic import demo_recording
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import dataset_with_result

_RUNS = {
    "joint": ("demo_joint", "The joint method, on all channels together:"),
    "likelihood": ("demo_likelihood", "The likelihood method, on each independent component:"),
    "negentropy": ("demo_intervals", "The published method, which finds none of this:"),
}
_SUFFIXES = (".set", ".csv", ".png", ".html")
_REACTION = "response"  # the event type


def run(args: argparse.Namespace) -> int:
    """Make a recording, run the three main methods on it, and leave the results."""
    folder = args.output or (Path(FOLDER) if args.overwrite else _unused_folder())
    folder.mkdir(parents=True, exist_ok=True)
    files = {m: [folder / (stem + end) for end in _SUFFIXES] for m, (stem, _) in _RUNS.items()}
    dataset, recording = demo_recording(), folder / "demo.set"
    check_outputs(dataset, recording, [p for own in files.values() for p in own], args.overwrite)
    write_outputs(dataset, recording, {})
    print(
        f"Made {recording}, a synthetic recording: theta bursts until each response, alpha pauses "
        "after the stimulus, and beta rebounds after the response."
    )
    for method, (output, *others) in files.items():
        print(f"\n{_RUNS[method][1]}", flush=True)
        result = find_intervals(dataset, ["stimulus"], method=method, progress=True)
        dataset, quality = result.dataset, interval_quality(result, _REACTION)
        contrast = contrast_of(result, _REACTION) if len(result.channels) else None
        writers = writers_for(result, _REACTION, quality, *others, contrast=contrast)
        write_outputs(dataset_with_result(result), output, writers)
        print(summary(result), *(contrast_sentences(contrast.table) if contrast else ()), sep="\n")
        print(f"Wrote {output} and its .csv, .png and .html.")
    print(
        f"\nOpen {files['joint'][-1]} first. On your own data:\n"
        "  effint run IN.set -o OUT.set --events TYPE --method joint --report OUT.html"
    )
    return 0


def _unused_folder() -> Path:
    names = (Path(FOLDER if number == 1 else f"{FOLDER}-{number}") for number in count(1))
    return next(name for name in names if not name.exists())
