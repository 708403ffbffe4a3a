"""The flags of ``effint entropy``."""

import argparse

from effint.cli.flags import companion, shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's shared."""
    companion.add_common_arguments(parser, "the pattern in each epoch or stretch", "the patterns")
    search = parser.add_argument_group("the search")
    search.add_argument(
        "--band",
        nargs=2,
        type=shared.number,
        default=[50.0, 250.0],
        metavar=("LOW", "HIGH"),
        help="where to look, in Hz (default: 50 250)",
    )
    search.add_argument("--epoch-ms", type=shared.number, metavar="MS", help="default: 512")
    search.add_argument(
        "--step-ms", type=shared.number, metavar="MS", help="default: a quarter of that"
    )
    search.add_argument("--rule", choices=("pooled", "paper"), default="pooled")
