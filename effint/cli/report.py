"""``effint report``."""

import argparse

from effint.analysis.contrasts.api import contrast_of
from effint.analysis.contrasts.sentences import contrast_sentences
from effint.analysis.quality import interval_quality, quality_text
from effint.cli.run import summary, writers_for
from effint.errors import InputError
from effint.recordings.loading import load_file
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.record import load_result, stored_version
from effint.storage.study_record import RECORD


def run(args: argparse.Namespace) -> int:
    """Write the report of a stored result."""

    if (args.input / RECORD).is_file():
        raise InputError(
            f"{args.input} is a study, and a report is of one recording. Name one of its .set "
            "files, or give the folder to effint stats."
        )
    result = load_result(load_file(args.input))
    page = args.output or args.input.with_suffix(".html")
    check_outputs(result.dataset, None, [page, args.csv], args.overwrite)
    responses = getattr(args, "response_events", None)
    contrast = None if args.by is None else contrast_of(result, args.by)
    quality = interval_quality(result, responses)
    outputs, made_by = (args.csv, None, page), stored_version(result.dataset)
    writers = writers_for(result, responses, quality, *outputs, contrast=contrast, made_by=made_by)
    write_outputs(None, None, writers)
    differences = contrast_sentences(contrast.table) if contrast else []
    written = ", ".join(str(path) for path in (page, args.csv) if path)
    lines = [summary(result), quality_text(quality), *differences, f"Wrote {written}."]
    print(*filter(None, lines), sep="\n")
    return 0
