"""``effint bumps``."""

import argparse
from typing import TYPE_CHECKING

from effint._support.numbers import FloatArray
from effint.analysis.findings import counted
from effint.cli import companion
from effint.cli.flags.bumps import VIEW_SECONDS
from effint.companions import bumps
from effint.plots.bumps import plot_bumps
from effint.recordings.stretches import Stretch

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def run(args: argparse.Namespace) -> int:
    """Model each signal, and recognise discharges and spindles in it."""

    analysis = companion.Analysis(args, "bumps", extra=[args.detections_csv])
    analysis.choose_signals()
    given = {key: getattr(args, key) for key in ("freqs", "templates")}
    analysis.settings |= {key: value for key, value in given.items() if value is not None}
    srate, resting = analysis.dataset.srate, analysis.resting()
    shown = analysis.view(VIEW_SECONDS) if args.figure else None

    def read(stretch: Stretch, column: int) -> tuple[FloatArray, FloatArray | None]:
        return analysis.read(stretch, column), analysis.read(resting, column) if resting else None

    def work(
        stretch: Stretch, column: int
    ) -> tuple["pd.DataFrame", "pd.DataFrame", "pd.DataFrame", float]:
        signal, rest = read(stretch, column)
        model = bumps.fit_bumps(signal, srate, freqs=args.freqs, reference=rest)
        if args.templates == "published":
            discharges = bumps.match_templates(model, bumps.PUBLISHED_TEMPLATES)
            spindles = bumps.match_templates(model, bumps.SPINDLE_TEMPLATES)
        else:
            discharges = bumps.detect_discharges(signal, srate, reference=rest)
            spindles = bumps.detect_spindles(signal, srate, reference=rest)
        return model.to_frame(), discharges, spindles, model.residual_fraction

    done = analysis.each(work, len(analysis.signals.labels))
    tables = {
        name: analysis.table([(stretch, column, own[index]) for stretch, column, own in done])
        for index, name in enumerate(("bumps", "discharges", "spindles"))
    }
    detections = analysis.table([(s, column, own[k]) for s, column, own in done for k in (1, 2)])
    searched = counted(len(analysis.signals.labels), analysis.signals.kind)
    counts = detections["kind"].value_counts()
    print(
        f"{len(tables['bumps'])} bumps in {searched} "
        f"leave {sum(own[3] for *_, own in done) / len(done):.0%} of the maps unexplained.\n"
        + ", ".join(f"{counts.get(k, 0)} {k}" for k in ("spike_wave", "sharp_slow_wave", "spindle"))
    )

    def draw() -> "Figure":
        stretch, start, end = shown or analysis.view(VIEW_SECONDS)
        here = [own for own in done if own[0] == stretch] or done
        stretch, column, own = max(here, key=lambda one: len(one[2][1]))  # the most discharges
        signal, rest = read(stretch, column)
        model = bumps.fit_bumps(signal, srate, freqs=args.freqs, reference=rest)
        label = analysis.signals.labels[column]
        return plot_bumps(signal, srate, model, own[1:3], (start, end), stretch.time, label)

    # A spindle's time is its middle; a discharge, and a template's match, are instants.
    times = detections["time_ms"]
    starts = detections.get("start_ms", times).fillna(times)
    spans = detections.assign(start_ms=starts, stop_ms=2 * times - starts)
    events = analysis.events(spans, "effint_" + spans["kind"], "start_ms", "stop_ms")
    extra = {args.detections_csv: companion.csv_writer(detections)}
    return analysis.finish(tables, events * analysis.add_events, draw, extra)
