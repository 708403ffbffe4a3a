"""``effint compare``."""

import argparse
import json
import math
from dataclasses import asdict
from typing import Any

from effint.cli import arguments
from effint.errors import InputError

_USED = ("events", "window_ms", "method", "combine", "min_length_ms")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("input", type=arguments.path, help="the .set that MATLAB worked on")
    parser.add_argument(
        "export", type=arguments.path, help="a MAT file with EFFINTS, or from effint_export.m"
    )
    parser.add_argument("--variable", metavar="NAME", help="which EFFINTS, if there are several")
    parser.add_argument(
        "--tolerance",
        type=arguments.number,
        default=0.05,
        metavar="SHARE",
        help="for the negentropy (default: 0.05, which accepts single precision)",
    )
    parser.add_argument("--json", action="store_true", help="print the comparison as JSON")
    bare = parser.add_argument_group("how a bare EFFINTS was made")
    absent: dict[str, Any] = {"default": argparse.SUPPRESS}
    pair: dict[str, Any] = {"nargs": 2, "type": arguments.number, "metavar": ("START", "END")}
    bare.add_argument("--settings", "--config", type=arguments.path, metavar="FILE.toml")
    bare.add_argument("--events", nargs="+", metavar="TYPE", help="default: as in it", **absent)
    bare.add_argument("--window-ms", help="default: -500 1500", **pair, **absent)
    bare.add_argument(
        "--method",
        choices=("matlab", "amplitude", "negentropy"),
        help="matlab: the _ersp_ variants (default); amplitude: _ampl; negentropy: legacy off",
        **absent,
    )
    bare.add_argument("--combine", choices=("mean", "max", "union"), help="default: mean", **absent)
    bare.add_argument("--min-length-ms", type=arguments.number, metavar="MS", **absent)
    bare.add_argument("--constraint-ms", default=(0, 0), **pair)
    bare.add_argument("--superiority", type=arguments.number, default=1, metavar="FACTOR")
    bare.add_argument("--legacy", choices=("on", "off"))


def run(args: argparse.Namespace) -> int:
    """Return 0 if the export agrees, and 1 if not."""
    from effint.compare import compare_export
    from effint.settings import Settings

    given = {"method": "matlab"} | arguments.given_settings(args)
    settings = Settings.from_user({key: given[key] for key in _USED if key in given})
    if settings.method == "likelihood":
        raise InputError(
            "The 2015 plugin has no likelihood method, so there is nothing to compare."
        )
    comparison = compare_export(
        args.input,
        args.export,
        settings.events,
        settings.window,
        variant="ampl" if settings.method == "amplitude" else settings.combine or "mean",
        min_length=0.005 if settings.min_length is None else settings.min_length,
        constraint=(args.constraint_ms[0] / 1000, args.constraint_ms[1] / 1000),
        superiority=args.superiority,
        legacy=args.legacy == "on" if args.legacy else settings.method != "negentropy",
        variable=args.variable,
        tolerance=args.tolerance,
    )
    if args.json:
        print(json.dumps(_finite({"agrees": comparison.agrees, **asdict(comparison)}), indent=1))
        return int(not comparison.agrees)
    if comparison.made_by:
        print("Made by:", ", ".join(str(value) for value in comparison.made_by.values() if value))
    print(f"{'quantity':<12}{'compared':>9}{'differ':>8}{'largest error':>15}{'tolerance':>11}")
    for own in comparison.quantities:
        print(
            f"{own.name:<12}{own.compared:>9}{own.differing:>8}{own.largest_error:>15.3g}{own.tolerance:>11g}"
        )
        for case in own.worst:
            print(f"    {case['where']}: MATLAB {case['matlab']}, effint {case['effint']}")
    print(*comparison.causes, "They agree." if comparison.agrees else "They differ.", sep="\n")
    return int(not comparison.agrees)


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
