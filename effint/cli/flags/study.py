"""The flags of ``effint study``."""

import argparse

from effint.cli.flags import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument(
        "inputs",
        nargs="+",
        type=shared.path,
        metavar="INPUT",
        help="a .study, a folder, a BIDS dataset, recordings, a .txt that lists them, or an "
        "earlier run's record.json",
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=shared.path,
        metavar="FOLDER",
        help="for the results",
    )
    shared.add_search_flags(parser)
    study = parser.add_argument_group("the study")
    absent = argparse.SUPPRESS
    study.add_argument(
        "--shared-ica",
        action="store_true",
        default=absent,
        help="fit one ICA to all datasets of a subject and session",
    )
    study.add_argument(
        "--jobs", type=int, metavar="N", default=absent, help="files at once; -1 for all cores"
    )
    study.add_argument(
        "--scheduler", metavar="ADDRESS", default=absent, help="run on this Dask cluster"
    )
    study.add_argument("--dry-run", action="store_true", help="show the plan and write nothing")
    shared.add_event_output_flag(study, "the intervals")
    shared.add_overwrite_flag(study)
