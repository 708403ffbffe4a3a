"""``effint entropy``."""

import argparse
from typing import Any

from effint.cli import companion
from effint.companions.spectral_entropy import locate_pattern
from effint.plots.entropy import plot_pattern

_MOST_LISTED = 10


def run(args: argparse.Namespace) -> int:
    """Locate the likeliest pattern in each unbroken stretch."""

    analysis = companion.Analysis(args, "entropy")
    analysis.choose_signals()
    given = {key: getattr(args, key) for key in ("band", "epoch_ms", "step_ms", "rule")}
    analysis.settings |= {key: value for key, value in given.items() if value is not None}
    options = {
        name: ms and ms / 1000 for name, ms in (("epoch", args.epoch_ms), ("step", args.step_ms))
    }

    def work(stretch: Any, _: int) -> Any:
        data = stretch.read(analysis.samples)
        return locate_pattern(data, analysis.dataset.srate, args.band, rule=args.rule, **options)

    done = analysis.each(work, 1)
    table = analysis.table([(stretch, None, pattern.to_frame()) for stretch, _, pattern in done])
    found = table[table["found"]]
    if len(table) > 1:
        print(f"A pattern in {len(found)} of {len(table)} stretches; noise gives one in 5%.")
    for row in found.nsmallest(_MOST_LISTED, "pvalue").to_dict("records"):
        print(
            f"Pattern at {row['band_low_hz']:.0f} to {row['band_high_hz']:.0f} Hz, "
            f"{row['start_ms']:.0f} to {row['stop_ms']:.0f} ms"
            f"{' of epoch ' + str(row['epoch']) if 'epoch' in row else ''}, "
            f"p = {row['pvalue']:.2g}."
        )
    if found.empty:
        print(f"Nothing found (p = {table['pvalue'].min():.2g}).")
    events = analysis.events(found, "effint_pattern", "start_ms", "stop_ms") * analysis.add_events
    stretch, _, best = min(done, key=lambda own: own[2].pvalue)
    return analysis.finish({"patterns": table}, events, lambda: plot_pattern(best, stretch.time))
