"""What the companions' commands share: flags, signals, the loop over them, and the outputs."""

import argparse
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from effint._support.checks import span
from effint._support.jit import map_threads
from effint._support.progress import progress_bar
from effint.errors import EffintWarning, InputError
from effint.plots.figures import check_figure_path, figure_writer
from effint.recordings.ica_samples import brain_channels
from effint.recordings.loading import load_file
from effint.recordings.run_settings import Settings
from effint.recordings.signals import ALL, choose_channels, choose_components, with_ica
from effint.recordings.stretches import Stretch, stretches_of
from effint.storage.companions import dataset_with_tables
from effint.storage.outputs import check_outputs, write_outputs
from effint.storage.tables import write_csv
from matlab_bridge import Dataset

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
        dataset: "Dataset | None" = None,
        extra: Sequence[Path | None] = (),
    ) -> None:

        self.args, self.name, self.dataset = args, name, dataset or load_file(args.input)
        self.add_events = getattr(args, "add_events", False)
        if self.add_events and not args.output:
            raise InputError("--add-events needs a dataset to put them in: add -o OUT.set.")
        check_outputs(self.dataset, args.output, [args.csv, args.figure, *extra], args.overwrite)
        check_figure_path(args.figure)
        self.stretches = list(stretches_of(self.dataset))
        self.settings: dict[str, Any] = {}

    def choose_signals(self) -> None:
        """Pick the channels or components, running ICA if they need it."""

        keys = ("channels", "components", "ica", "new_ica", "seed")
        self.settings = {key: getattr(self.args, key) for key in keys if key in self.args}
        asked = Settings.from_user(self.settings)
        if asked.components or asked.ica or asked.new_ica:
            self.dataset = with_ica(self.dataset, asked.ica, asked.new_ica, asked.seed)
            self.signals = choose_components(self.dataset, asked.components or ALL)
        else:
            usual = tuple(brain_channels(self.dataset).tolist()) or ALL
            self.signals = choose_channels(self.dataset, asked.channels or usual)
        self.samples = self.signals.end_to_end(self.dataset)

    def each(
        self, work: Callable[["Stretch", int], Outcome], columns: int
    ) -> list[tuple["Stretch", int, Outcome]]:
        """Work on each signal in each stretch, in parallel. Unusable ones are left out."""

        tasks = [(stretch, column) for column in range(columns) for stretch in self.stretches]
        errors: dict[int, InputError] = {}
        with threadpool_limits(1, "blas"), progress_bar(len(tasks), "signals", True) as advance:

            def attempt(number: int) -> Any:
                try:
                    return *tasks[number], work(*tasks[number])
                except InputError as error:
                    errors[number] = error
                finally:
                    advance(1)

            done = [outcome for outcome in map_threads(attempt, range(len(tasks))) if outcome]
        if not done:
            raise errors[0]
        if errors:
            message = f"{len(errors)} of {len(tasks)} stretches are left out. The first: "
            warnings.warn(message + str(errors[min(errors)]), EffintWarning, stacklevel=2)
        return done

    def read(self, stretch: "Stretch", column: int) -> Any:
        """One signal's samples in a stretch."""
        return stretch.read(self.samples.only(slice(column, column + 1)))[0]

    def table(
        self, parts: Sequence[tuple["Stretch", int | None, "pd.DataFrame"]]
    ) -> "pd.DataFrame":
        """Join the stretches' tables in the command line's units, saying whose each row is."""
        import pandas as pd

        frames = []
        for stretch, column, frame in parts:
            own: dict[str, Any] = {"epoch": stretch.epoch + 1} if self.dataset.is_epoched else {}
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
        self, table: "pd.DataFrame", types: Any, start: str, stop: str | None = None
    ) -> list[dict[str, Any]]:
        """An event for each row of a `table`, with its signal's label if it has one."""

        dataset, per_ms = self.dataset, self.dataset.srate / 1000
        zeros = (table.get("epoch", 1) - 1) * dataset.pnts + 1
        zeros = zeros - dataset.xmin * dataset.is_epoched * dataset.srate
        latencies = np.round(zeros + table[start] * per_ms)
        end = table.get("epoch", 1) * dataset.pnts
        columns = {"type": types, "latency": latencies.clip(end - dataset.pnts + 1, end)}
        columns["duration"] = np.round((table[stop or start] - table[start]) * per_ms)
        columns |= {"effint_signal": table["label"]} if "label" in table else {}
        return table.assign(**columns)[list(columns)].to_dict("records")

    def view(self, seconds: float) -> tuple["Stretch", float, float]:
        """The stretch and its part, in seconds from its start, that the figure is to show."""

        asked = self.args.view_ms and [
            ms / 1000 for ms in span("--view-ms", self.args.view_ms, "ms")
        ]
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
        events: Sequence[Mapping[str, Any]],
        draw: Callable[[], "Figure"],
        extra: Mapping[Path | None, Callable[[Path], object]] | None = None,
    ) -> int:
        """Write the outputs; --csv gets the first table."""

        args, stored = self.args, None
        if args.output:
            stored = dataset_with_tables(self.dataset, self.name, self.settings, tables, events)
        writers = {
            args.csv: csv_writer(next(iter(tables.values()))),
            args.figure: figure_writer(draw),
        }
        write_outputs(stored, args.output, writers | dict(extra or {}))
        written = [str(path) for path in (args.output, *writers, *(extra or ())) if path]
        print(
            f"Wrote {', '.join(written)}."
            if written
            else "To keep this, add -o, --csv or --figure."
        )
        return 0


def csv_writer(table: "pd.DataFrame") -> Callable[[Path], None]:
    """How to write a table."""

    return lambda path: write_csv(path, dict(table.items()))
