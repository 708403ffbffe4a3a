"""``effint study``."""

import argparse
import sys
from collections import Counter

from effint.cli.given import DEFAULT_METHOD_NOTE, given_settings
from effint.studies.convert import convert_study
from effint.studies.work import FileOutcome


def run(args: argparse.Namespace) -> int:
    """Convert every recording that still needs it."""
    from tqdm import tqdm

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

    given = given_settings(args)
    result = convert_study(
        args.inputs, args.output, given, args.dry_run, args.overwrite, True, report
    )
    counts = Counter(outcome.status for outcome in result.files)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    ending = f"The results and record.json are in {result.folder}."
    if args.dry_run:
        tally, ending = tally.replace("failed", "with problems"), "Nothing was written."
    print(f"Files: {tally}. {ending}")
    if "method" not in given:
        print(DEFAULT_METHOD_NOTE)
    return 1 if result.failed else 0
