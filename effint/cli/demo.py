"""``effint demo``."""

import argparse
from itertools import count
from pathlib import Path

from effint.analysis.quality import interval_quality
from effint.cli.flags.demo import FOLDER
from effint.cli.run import summary, writers_for
from effint.pipeline import find_intervals
from effint.recordings.synthetic import demo_recording
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import dataset_with_result


def run(args: argparse.Namespace) -> int:
    """Make a recording, run ICA and both main methods on it, and leave the results."""

    folder = args.output or (Path(FOLDER) if args.overwrite else _unused_folder())
    folder.mkdir(parents=True, exist_ok=True)
    stems = {"negentropy": "demo_intervals", "likelihood": "demo_likelihood"}
    suffixes = (".set", ".csv", ".png", ".html")
    files = {m: [folder / (stem + suffix) for suffix in suffixes] for m, stem in stems.items()}
    dataset, recording = demo_recording(), folder / "demo.set"
    check_outputs(dataset, recording, [p for own in files.values() for p in own], args.overwrite)
    write_outputs(dataset, recording, {})
    print(f"Made {recording}, a synthetic recording. Running ICA and two searches ...", flush=True)
    for method, (output, *others) in files.items():
        result = find_intervals(dataset, ["stimulus"], method=method, progress=True)
        dataset = result.dataset
        writers = writers_for(result, "response", interval_quality(result, "response"), *others)
        write_outputs(dataset_with_result(result), output, writers)
        print(f"\n{summary(result)}\nWrote {output} and its .csv, .png and .html.")
    print(
        "\nThe first is the published method; compare the two pictures. On your own data:\n"
        "  effint run IN.set -o OUT.set --events TYPE --window-ms -500 1500 --method likelihood"
    )
    return 0


def _unused_folder() -> Path:
    names = (Path(FOLDER if number == 1 else f"{FOLDER}-{number}") for number in count(1))
    return next(name for name in names if not name.exists())
