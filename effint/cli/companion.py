"""What the companions' commands share: flags, signals, the loop over them, and the outputs."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from effint._support.checks import span
from effint._support.numbers import FloatArray
from effint.analysis.detected_events import DetectedEvents
from effint.errors import InputError
from effint.plots.figures import check_figure_path, figure_writer
from effint.plots.marked_signals import PAGE, plot_events
from effint.recordings.choosing import select_companion_signals
from effint.recordings.loading import load_file
from effint.recordings.run_settings import Settings
from effint.recordings.signals import Signals
from effint.recordings.stretches import Stretch, each_stretch, stretches_of
from effint.storage import annotations, wfdb_files
from effint.storage.companions import dataset_with_tables
from effint.storage.outputs import Writers, check_outputs, write_outputs
from effint.storage.tables import write_csv

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


Outcome = TypeVar("Outcome")
_MOMENTS = ("time", "start", "stop")  # columns in seconds from a stretch's start
_LENGTHS = ("duration", "half_width")


class Analysis:
    """One run of a companion on one recording."""

    def __init__(
        self,
        args: argparse.Namespace,
        name: str,
        extra: Sequence[Path | None] = (),
        types: Sequence[str] = (),
    ) -> None:
        self.args, self.name = args, name
        header = wfdb_files.header_of(args.input)
        self.is_wfdb = header is not None
        self.dataset, sources = (
            wfdb_files.read_record(header) if header else (load_file(args.input), [])
        )
        self._store_events = getattr(args, "add_events", False)
        if self._store_events and not args.output:
            raise InputError("--add-events needs a dataset to put them in: add -o OUT.set.")
        # Whether any output needs the events.
        self.add_events = bool(self._store_events or args.export_events or args.draw_events)
        outputs = [args.csv, args.figure, args.export_events, args.draw_events, *extra]
        check_outputs(self.dataset, args.output, outputs, args.overwrite, sources)
        check_figure_path(args.figure)
        check_figure_path(args.draw_events)
        annotations.check_annotations(args.export_events, types)
        self.stretches = list(stretches_of(self.dataset))
        self.settings: dict[str, object] = {}
        if args.draw_events and getattr(args, "view_ms", None):
            self.view(PAGE)  # a part outside the data is refused before the work

    def choose_signals(self) -> None:
        """Pick the channels or components, running ICA if they need it."""
        keys = ("channels", "components", "ica", "new_ica", "seed", "keep_marked")
        self.settings = {key: getattr(self.args, key) for key in keys if key in self.args}
        self.dataset, signals = select_companion_signals(
            self.dataset, Settings.from_user(self.settings)
        )
        self.use(signals)

    def use(self, signals: Signals) -> None:
        """Work on these signals."""
        self.signals, self.samples = signals, signals.end_to_end(self.dataset)

    def each(
        self, work: Callable[[Stretch, int], Outcome], columns: int
    ) -> list[tuple[Stretch, int, Outcome]]:
        """Work on each signal in each stretch, in parallel. Unusable ones are left out."""
        return each_stretch(work, self.stretches, columns)

    def read(self, stretch: Stretch, column: int) -> FloatArray:
        """One signal's samples in a stretch."""
        return stretch.read(self.samples.only(slice(column, column + 1)))[0]

    def resting(self) -> Stretch | None:
        """The part that --reference-ms names, which joins the settings."""
        if (given := self.args.reference_ms) is None:
            return None
        dataset, self.settings["reference_ms"] = self.dataset, given
        first, stop = (
            round(ms * dataset.srate / 1000) for ms in span("--reference-ms", given, "ms")
        )
        if dataset.is_epoched or first < 0 or stop > dataset.pnts:
            raise InputError(
                "--reference-ms must lie inside continuous data"
                + f", 0 to {1000 * dataset.pnts / dataset.srate:.0f} ms" * (not dataset.is_epoched)
            )
        return Stretch(first, stop, 0, 0.0)

    def table(self, parts: Sequence[tuple[Stretch, int | None, "pd.DataFrame"]]) -> "pd.DataFrame":
        """Join the stretches' tables in the command line's units, saying whose each row is."""
        import pandas as pd

        frames = []
        for stretch, column, frame in parts:
            own: dict[str, object] = {"epoch": stretch.epoch + 1} if self.dataset.is_epoched else {}
            if column is not None:
                own[self.signals.kind] = self.signals.indices[column] + 1
                own["label"] = self.signals.labels[column]
            for name, values in frame.items():
                if name in (*_MOMENTS, *_LENGTHS):
                    own[f"{name}_ms"] = 1000 * (values + stretch.time * (name in _MOMENTS))
                else:
                    in_hertz = name.startswith(("freq", "band", "half_h")) and "type" not in name
                    own[name + "_hz" * in_hertz] = values
            frames.append(pd.DataFrame(own, index=frame.index))
        return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)

    def events(
        self, table: "pd.DataFrame", types: object, start: str, stop: str | None = None
    ) -> list[dict[str, object]]:
        """An event for each row of a `table`, with its signal's label if it has one."""
        dataset, per_ms = self.dataset, self.dataset.srate / 1000
        zeros = (table.get("epoch", 1) - 1) * dataset.pnts + 1
        zeros = zeros - dataset.xmin * dataset.is_epoched * dataset.srate
        latencies = np.round(zeros + table[start] * per_ms)
        end = table.get("epoch", 1) * dataset.pnts
        columns = {"type": types, "latency": latencies.clip(end - dataset.pnts + 1, end)}
        columns["duration"] = np.round((table[stop or start] - table[start]) * per_ms)
        columns |= {annotations.SIGNAL_FIELD: table["label"]} if "label" in table else {}
        return table.assign(**columns)[list(columns)].to_dict("records")

    def view(self, seconds: float) -> tuple[Stretch, float, float]:
        """The stretch and its part, in seconds from its start, that the figure is to show."""
        given = getattr(self.args, "view_ms", None)
        asked = given and [ms / 1000 for ms in span("--view-ms", given, "ms")]
        for stretch in self.stretches:
            length = (stretch.stop - stretch.first) / self.dataset.srate
            start, end = (t - stretch.time for t in asked) if asked else (0, seconds)
            if (
                start < length
                and end > 0
                and (asked or length >= min(2, self.dataset.pnts / self.dataset.srate))
            ):
                return stretch, max(start, 0), min(end, length)
        raise InputError("The figure's part (--view-ms) lies outside the data.")

    def finish(
        self,
        tables: Mapping[str, "pd.DataFrame"],
        events: Sequence[annotations.Event],
        draw: Callable[[], "Figure"],
        extra: Writers | None = None,
        always: Sequence[annotations.Event] = (),
    ) -> int:
        """Write the outputs; --csv gets the first table.

        The dataset gets ``events`` with --add-events, and those in ``always`` without it too.
        """
        args, stored = self.args, None
        if args.output:
            added = [*always, *(events if self._store_events else ())]
            stored = dataset_with_tables(self.dataset, self.name, self.settings, tables, added)
        frame = annotations.event_frame([*always, *events], self.dataset.srate)
        writers = {
            args.csv: csv_writer(next(iter(tables.values()))),
            args.figure: figure_writer(draw),
            args.export_events: annotations.events_writer(frame, self.dataset, self.signals),
            args.draw_events: figure_writer(lambda: self._draw_events(frame)),
        }
        write_outputs(stored, args.output, writers | dict(extra or {}))
        written = [str(path) for path in (args.output, *writers, *(extra or ())) if path]
        print(
            f"Wrote {', '.join(written)}."
            if written
            else "To keep this, add -o, --csv or --figure."
        )
        return 0

    def _draw_events(self, events: "pd.DataFrame") -> "Figure":
        """The part that --view-ms names, or else one that holds the first event."""
        found = DetectedEvents(self.dataset, self.signals, events)
        if not getattr(self.args, "view_ms", None):
            return plot_events(found)
        stretch, start, end = self.view(PAGE)
        zero = stretch.first / self.dataset.srate
        return plot_events(found, (zero + start, zero + end))


def csv_writer(table: "pd.DataFrame") -> Callable[[Path], None]:
    """How to write a table."""
    return lambda path: write_csv(path, dict(table.items()))
