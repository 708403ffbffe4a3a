"""The flags of ``effint entropy``."""

import argparse

from effint.cli.flags import companion, shared

BAND = (50.0, 250.0)  # Hz, as in the paper


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    table = "the pattern in each epoch or stretch; of the seizures, if only they are sought"
    output = companion.add_common_arguments(parser, table, "the patterns and seizures")
    output.add_argument(
        "--seizures-csv", type=shared.path, metavar="FILE", help="a table of the seizures"
    )
    parser.add_argument(
        "--find",
        choices=("patterns", "seizures"),
        help="seek only these (default: both, as far as the data allow)",
    )
    search = parser.add_argument_group("patterns")
    search.add_argument(
        "--band",
        nargs=2,
        type=shared.number,
        metavar=("LOW", "HIGH"),
        help=f"where to look, in Hz (default: {BAND[0]:g} {BAND[1]:g})",
    )
    search.add_argument("--epoch-ms", type=shared.number, metavar="MS", help="default: 512")
    search.add_argument(
        "--step-ms", type=shared.number, metavar="MS", help="default: a quarter of that"
    )
    search.add_argument("--rule", choices=("pooled", "paper"), help="default: pooled")
    companion.add_reference_flag(parser.add_argument_group("seizures"))
