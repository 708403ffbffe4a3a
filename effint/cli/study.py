"""``effint study``."""

import argparse
import sys
from collections import Counter
from typing import TYPE_CHECKING

from effint.cli import arguments

if TYPE_CHECKING:
    from effint.studies.work import FileOutcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "inputs",
        nargs="+",
        type=arguments.path,
        metavar="INPUT",
        help="a .study, a folder, a BIDS dataset, recordings, a .txt that lists them, or an "
        "earlier run's record.json",
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=arguments.path,
        metavar="FOLDER",
        help="for the results",
    )
    arguments.add_search_flags(parser)
    study = parser.add_argument_group("the study")
    absent = argparse.SUPPRESS
    study.add_argument(
        "--shared-ica",
        action="store_true",
        default=absent,
        help="fit one ICA to all datasets of a subject and session",
    )
    study.add_argument(
        "--event-column",
        metavar="NAME",
        default=absent,
        help="where BIDS's _events.tsv has the types (default: trial_type or value)",
    )
    study.add_argument(
        "--jobs", type=int, metavar="N", default=absent, help="files at once; -1 for all cores"
    )
    study.add_argument(
        "--scheduler", metavar="ADDRESS", default=absent, help="run on this Dask cluster"
    )
    study.add_argument("--dry-run", action="store_true", help="show the plan and write nothing")
    arguments.add_event_output_flag(study, "the intervals")
    arguments.add_overwrite_flag(study)


def run(args: argparse.Namespace) -> int:
    """Convert every recording that still needs it."""
    from tqdm import tqdm

    from effint.study import convert_study

    def report(outcome: "FileOutcome") -> None:
        failed = outcome.status == "failed"
        target = f" -> {outcome.output}" if outcome.status == "to do" else ""
        note = f": {outcome.message.removeprefix(f'{outcome.input}: ')}" if outcome.message else ""
        status = "problem" if failed and args.dry_run else outcome.status
        stream = sys.stderr if failed and not args.dry_run else sys.stdout
        tqdm.write(f"{status:<11}{outcome.input}{target}{note}", stream)
        for warning in outcome.warnings if outcome.status != "up to date" else ():
            tqdm.write(f"{'warning':<11}{outcome.input.name}: {warning}", sys.stderr)
        stream.flush()

    given = arguments.given_settings(args)
    result = convert_study(
        args.inputs, args.output, given, args.dry_run, args.overwrite, True, report
    )
    counts = Counter(outcome.status for outcome in result.files)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    ending = f"The results and record.json are in {result.folder}."
    if args.dry_run:
        tally, ending = tally.replace("failed", "with problems"), "Nothing was written."
    print(f"Files: {tally}. {ending}")
    return 1 if result.failed else 0
