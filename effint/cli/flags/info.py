"""The flags of ``effint info``."""

import argparse

from effint.cli.flags import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("input", type=shared.path, help=shared.RECORDING_HELP)
