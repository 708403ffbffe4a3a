"""The flags of ``effint install-plugin``."""

import argparse

from effint.cli.flags import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    text = "EEGLAB's folder; any other gets a subfolder effint, to add to MATLAB's path"
    parser.add_argument("folder", type=shared.path, help=text)
    shared.add_overwrite_flag(parser)
