"""The flags of ``effint compare``."""

import argparse

from effint._support.untyped import Keywords
from effint.cli.flags import shared
from effint.intervals.registry import METHOD_NAMES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("input", type=shared.path, help="the .set that MATLAB worked on")
    parser.add_argument(
        "export", type=shared.path, help="a MAT file with EFFINTS, or from effint_export.m"
    )
    parser.add_argument("--variable", metavar="NAME", help="which EFFINTS, if there are several")
    parser.add_argument(
        "--tolerance",
        type=shared.number,
        default=0.05,
        metavar="SHARE",
        help="for the negentropy (default: 0.05, which accepts single precision)",
    )
    parser.add_argument("--json", action="store_true", help="print the comparison as JSON")
    bare = parser.add_argument_group("how a bare EFFINTS was made")
    absent: Keywords = {"default": argparse.SUPPRESS}
    pair: Keywords = {"nargs": 2, "type": shared.number, "metavar": ("START", "END")}
    bare.add_argument("--settings", "--config", type=shared.path, metavar="FILE.toml")
    bare.add_argument("--events", nargs="+", metavar="TYPE", help="default: as in it", **absent)
    bare.add_argument("--window-ms", help="default: -500 1500", **pair, **absent)
    bare.add_argument(
        "--method",
        choices=METHOD_NAMES,
        help="matlab: the _ersp_ variants (default); amplitude: _ampl; negentropy: legacy off",
        **absent,
    )
    bare.add_argument("--combine", choices=("mean", "max", "union"), help="default: mean", **absent)
    bare.add_argument("--min-length-ms", type=shared.number, metavar="MS", **absent)
    bare.add_argument("--constraint-ms", default=(0, 0), **pair)
    bare.add_argument("--superiority", type=shared.number, default=1, metavar="FACTOR")
    bare.add_argument("--legacy", choices=("on", "off"))
