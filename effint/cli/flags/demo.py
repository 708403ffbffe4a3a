"""The flags of ``effint demo``."""

import argparse

from effint.cli.flags import shared

FOLDER = "effint-demo"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    text = f"where to put the files (default: a new folder, {FOLDER})"
    parser.add_argument("-o", "--output", type=shared.path, metavar="FOLDER", help=text)
    shared.add_overwrite_flag(parser)
