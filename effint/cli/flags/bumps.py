"""The flags of ``effint bumps``."""

import argparse

from effint._support.untyped import Keywords
from effint.cli.flags import companion, shared

VIEW_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    output = companion.add_common_arguments(parser, "the bumps", "discharges and spindles")
    output.add_argument(
        "--detections-csv",
        type=shared.path,
        metavar="FILE",
        help="a table of the discharges and spindles",
    )
    companion.add_view_flag(output, VIEW_SECONDS)
    model = parser.add_argument_group("the model")
    pair: Keywords = {"nargs": 2, "type": shared.number}
    model.add_argument("--freqs", metavar=("LOW", "HIGH"), help="in Hz (default: 2 40)", **pair)
    companion.add_reference_flag(model)
    model.add_argument(
        "--templates",
        choices=("waveforms", "published"),
        default="waveforms",
        help="recognise discharges by their waveform (default), or by the paper's bumps",
    )
