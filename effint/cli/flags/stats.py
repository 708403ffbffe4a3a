"""The flags of ``effint stats``."""

import argparse

from effint.cli.flags import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument(
        "inputs",
        nargs="+",
        type=shared.path,
        metavar="INPUT",
        help="a .set that effint run wrote, to compare its trials; or the folder that effint study "
        "wrote, or several such .set files, to compare over subjects",
    )
    parser.add_argument(
        "--by",
        required=True,
        metavar="FIELD",
        help="an event field; 'type' for the trials' event types; another event type, for the time "
        "to the next such event (reaction time); in a study also group, condition or session",
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--levels",
        nargs="*",
        metavar="VALUE",
        help="compare only these values, in this order; alone, take numbers as levels",
    )
    kind.add_argument(
        "--slope",
        action="store_true",
        help="take numbers as a quantity (the default if they have more than 8 values)",
    )
    parser.add_argument("--csv", type=shared.path, metavar="FILE", help="the whole table")
    parser.add_argument("--figure", type=shared.path, metavar="FILE.png", help="or .pdf, .svg")
    shared.add_overwrite_flag(parser)
