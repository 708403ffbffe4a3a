"""``effint compare``."""

import argparse
import json
import math
from dataclasses import asdict

from effint.cli.given import given_settings
from effint.eeglab.compare import compare_export
from effint.errors import InputError
from effint.intervals.registry import get_method
from effint.recordings.run_settings import Settings

_USED = ("events", "window_ms", "method", "combine", "min_length_ms")


def run(args: argparse.Namespace) -> int:
    """Return 0 if the export agrees, and 1 if not."""

    given = {"method": "matlab"} | given_settings(args)
    settings = Settings.from_user({key: given[key] for key in _USED if key in given})
    if not (counterpart := get_method(settings.method).counterpart(settings)):
        raise InputError(
            f"The 2015 plugin has no {settings.method} method, so there is nothing to compare."
        )
    comparison = compare_export(
        args.input,
        args.export,
        settings.events,
        settings.window,
        variant=counterpart.variant,
        min_length=0.005 if settings.min_length is None else settings.min_length,
        constraint=(args.constraint_ms[0] / 1000, args.constraint_ms[1] / 1000),
        superiority=args.superiority,
        legacy=args.legacy == "on" if args.legacy else counterpart.legacy,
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


def _finite(value: object) -> object:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
