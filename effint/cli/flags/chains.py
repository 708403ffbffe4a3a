"""The flags of ``effint chains``."""

import argparse

from effint._support.untyped import Keywords
from effint.cli.flags import companion, shared

VIEW_SECONDS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    output = companion.add_common_arguments(parser, "the chains", "the areas of convergence")
    output.add_argument(
        "--areas-csv", type=shared.path, metavar="FILE", help="a table of the areas"
    )
    companion.add_view_flag(output, VIEW_SECONDS)
    pair: Keywords = {"nargs": 2, "type": shared.number}
    method = parser.add_argument_group("the method")
    method.add_argument(
        "--freqs", metavar=("LOW", "HIGH"), help="in Hz (default: scales up to 200)", **pair
    )
    method.add_argument("--wavelet", choices=("morlet", "wave"), default="morlet")
    test = parser.add_argument_group("comparing evoked with resting activity")
    test.add_argument("--events", nargs="+", metavar="TYPE", help="compare around these events")
    for flag, default in (("--window-ms", [0.0, 1000.0]), ("--baseline-ms", [-1000.0, 0.0])):
        text = f"default: {default[0]:g} {default[1]:g}"
        test.add_argument(flag, default=default, metavar=("START", "END"), help=text, **pair)
