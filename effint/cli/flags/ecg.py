"""The flags of ``effint ecg``."""

import argparse

from effint.cli.flags import companion, shared

VIEW_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.epilog = (
        "The input may also be a WFDB record (.hea). -o always gets the beats as events."
    )
    output = companion.add_common_arguments(
        parser, "the beats", "the waves, and episodes of flutter or fibrillation", False
    )
    output.add_argument(
        "--event-type",
        default="heartbeat",
        metavar="TYPE",
        help="of the beats (default: heartbeat)",
    )
    output.add_argument(
        "--annotations",
        type=shared.path,
        metavar="FILE",
        help="the beats as WFDB annotations, such as 100.qrs",
    )
    output.add_argument(
        "--wave-annotations",
        type=shared.path,
        metavar="FILE",
        help="all waves with their edges, as in LUDB",
    )
    companion.add_view_flag(output, VIEW_SECONDS)
    parser.add_argument("--channel", help="a label or a number (default: found by type or label)")
    parser.add_argument(
        "--method",
        choices=("default", "rules", "moments", "entropy"),
        default="default",
        help="the default is learned, rules are fixed, and the last two are the paper's detectors",
    )
