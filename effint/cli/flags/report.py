"""The flags of ``effint report``."""

import argparse

from effint.cli.flags import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("input", type=shared.path, help="a .set that effint run wrote")
    text = "the page (default: the input's name with .html)"
    parser.add_argument("-o", "--output", type=shared.path, metavar="FILE.html", help=text)
    parser.add_argument("--csv", type=shared.path, metavar="FILE", help="the table of intervals")
    shared.add_response_flag(parser)
    shared.add_contrast_flag(parser)
    shared.add_overwrite_flag(parser)
