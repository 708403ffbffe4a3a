"""Signals that scroll, with shaded intervals and event markers, as EEGLAB's ``eegplot`` shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.untyped import Keywords
from effint.intervals.trials import Trials
from effint.plots.figures import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.backend_bases import KeyEvent
    from matplotlib.figure import Figure

_SHADE = "#ffd34d"


@dataclass(frozen=True)
class Page:
    """What there is to scroll through. Positions are samples of ``signals``' one trial."""

    signals: Trials
    labels: Sequence[str]
    starts: FloatArray  # (signals, intervals), NaN where there is none
    ends: FloatArray
    events: FloatArray
    event_types: Sequence[str]
    epoch_length: int | None
    xmin: float


class Scroller:
    """Draws one stretch at a time, so the recording's length does not matter."""

    def __init__(
        self, page: Page, width: int, start: int, spacing: float | None, title: str
    ) -> None:
        from matplotlib.widgets import Slider

        self.page, self.total = page, int(page.signals.last[0]) + 1
        self.width = min(width, self.total)
        height = min(max(0.38 * len(page.labels) + 1.9, 4), 11)
        self.figure: Figure = new_figure(12, height, layout="none")
        self.axes = self.figure.add_axes((0.07, 0.95 / height, 0.9, 1 - 1.75 / height))
        self.figure.suptitle(literal(title), fontsize=10, y=1 - 0.08 / height)
        bar = self.figure.add_axes((0.07, 0.12 / height, 0.9, 0.2 / height))
        last = max(self.total - self.width, 1)
        start = min(start, self.total - self.width)
        self.slider = Slider(bar, "Scroll", 0, last, valinit=start, valstep=1, initcolor="none")
        self.slider.valtext.set_visible(False)
        self.slider.on_changed(self.show)
        self.figure.canvas.mpl_connect("key_press_event", self._on_key)
        self.figure.scroller = self  # type: ignore[attr-defined]  # widgets die unless referred to
        self.spacing = spacing
        self.show(start)

    def _on_key(self, event: "KeyEvent") -> None:
        if pages := {"right": 1, "left": -1, "pagedown": 1, "pageup": -1}.get(event.key or ""):
            self.slider.set_val(
                np.clip(self.slider.val + pages * self.width, 0, self.slider.valmax)
            )
        elif event.key in ("+", "-") and self.spacing:
            self.spacing *= 0.8 if event.key == "+" else 1.25
            self.show(self.slider.val)

    def show(self, position: float) -> None:
        """Draw the stretch that starts at this sample."""
        page, axes = self.page, self.axes
        first = min(int(position), self.total - self.width)
        stop = first + self.width
        traces = np.ma.masked_invalid(page.signals.read(0, first, stop - 1))
        self.spacing = self.spacing or 7 * float(np.median(traces.std(axis=1).filled(0))) or 1.0
        rows = np.arange(len(traces))
        axes.clear()
        scaled = (traces - traces.mean(axis=1, keepdims=True)) / self.spacing
        axes.plot(np.arange(first, stop), (rows[:, None] - scaled).T, color="navy", linewidth=0.5)
        for row in rows:
            seen = (page.ends[row] >= first) & (page.starts[row] < stop)
            spans = np.column_stack([page.starts[row], page.ends[row] - page.starts[row]])[seen]
            axes.broken_barh(spans, (row - 0.46, 0.92), color=_SHADE, label="effective interval")
        self._mark_events(first, stop)
        self._mark_time(first, stop)
        axes.set_yticks(rows, list(map(literal, page.labels)), fontsize=8)
        axes.set(xlim=(first, stop), ylim=(len(rows) - 0.3, -0.7))
        self.figure.canvas.draw_idle()

    def _mark_events(self, first: int, stop: int) -> None:
        page, kinds = self.page, list(dict.fromkeys(self.page.event_types))
        for event in np.flatnonzero((page.events >= first) & (page.events < stop)).tolist():
            kind, sample = page.event_types[event], page.events[event]
            colour = ("C3", "C2", "C4", "C9", "C5", "C6")[kinds.index(kind) % 6]
            self.axes.axvline(sample, color=colour, linewidth=1)
            place = self.axes.get_xaxis_transform()
            style: Keywords = {"color": colour, "fontsize": 8, "rotation": 45}
            self.axes.text(sample, 1.005, literal(kind[:12]), transform=place, va="bottom", **style)

    def _mark_time(self, first: int, stop: int) -> None:
        from matplotlib.ticker import MaxNLocator

        page, sfreq = self.page, self.page.signals.sfreq
        scale = f"rows are {self.spacing:.3g} µV apart"
        if length := page.epoch_length:
            epochs = np.arange(first // length, (stop - 1) // length + 1)
            for epoch in epochs.tolist():
                self.axes.axvline(epoch * length, color="0.4", linewidth=0.8, linestyle="--")
            middles = (epochs + 0.5) * length
            self.axes.set_xticks(middles, map(str, epochs + 1))
            span = f"{1000 * page.xmin:.0f} to {1000 * (page.xmin + (length - 1) / sfreq):.0f} ms"
            self.axes.set_xlabel(f"Epoch (each {span}); {scale}")
        else:
            seconds = np.asarray(MaxNLocator(10).tick_values(first / sfreq, stop / sfreq))
            self.axes.set_xticks(seconds * sfreq, [f"{second:g}" for second in seconds])
            self.axes.set_xlabel(f"Time (s); {scale}")
