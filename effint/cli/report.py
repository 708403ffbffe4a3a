"""``effint report``."""

import argparse

from effint.analysis.quality import interval_quality, quality_text
from effint.cli.run import summary, writers_for
from effint.recordings.loading import load_file
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import load_result


def run(args: argparse.Namespace) -> int:
    """Write the report of a stored result."""

    result = load_result(load_file(args.input))
    page = args.output or args.input.with_suffix(".html")
    check_outputs(result.dataset, None, [page, args.csv], args.overwrite)
    responses = getattr(args, "response_events", None)
    quality = interval_quality(result, responses)
    write_outputs(None, None, writers_for(result, responses, quality, args.csv, None, page))
    print(f"{summary(result)}\n{quality_text(quality)}\nWrote {page}.")
    return 0
