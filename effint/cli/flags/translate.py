"""The flags of ``effint translate``."""

import argparse

from effint.cli.flags import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument(
        "input", type=shared.path, help="a MATLAB script, or a .set file for its EEG.history"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=shared.path,
        metavar="SCRIPT.py",
        help="the Python file to write (default: print it)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output")
