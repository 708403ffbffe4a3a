"""A row for each pooled response: its pattern, its trials by latency, and their average."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.analysis.findings import describe_kind, p_text
from effint.analysis.held_out import HeldOut, resting, shifts_of
from effint.analysis.surrogates import surrounding_span
from effint.analysis.traces import Spectra, is_wave
from effint.intervals.result import Intervals
from effint.plots.figures import literal, new_figure
from effint.plots.patterns import COLOURS, ScalpMaps, draw_weights
from effint.plots.rows import ROW_HEIGHT, WIDTH, row_boxes
from effint.recordings.artefacts import Artefact, artefacts_of
from effint.recordings.dataset_intervals import DatasetIntervals
from effint.timefreq.trial_ersp import mean_of_finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEADING = 0.3  # inches
_STEPS = 200  # across the window
_SMOOTHED_SHARE = 0.05  # of the trials are averaged in each row of the image
_BEFORE, _AFTER, _WARNING = "#8a8f98", "#14532d", "#b3261e"


class _Seen(NamedTuple):
    """One response's trials (trials, steps), less the baseline's mean."""

    times: FloatArray
    recorded: FloatArray
    aligned: FloatArray


class ResponseRows:
    """Draws the responses of one result. Without a dataset there are no trials to show."""

    def __init__(
        self, result: Intervals, columns: Sequence[int], reactions: FloatArray | None
    ) -> None:
        self.result, self.reactions, self.maps = result, reactions, ScalpMaps.of(result)
        self.seen: dict[int, _Seen] = {}
        self.labels = [f"R{number + 1}" for number in range(len(result.responses))]
        self.artefacts: list[Artefact | None] = [None] * len(self.labels)
        if isinstance(result, DatasetIntervals) and not result.stale:
            span, self.artefacts = surrounding_span(result), artefacts_of(result)
            signals = HeldOut.learn(result, columns, span).signals(*span)
            for column, own in zip(columns, signals, strict=True):
                self.seen[column] = _see(result, column, own, span[0])

    def figure(self, columns: Sequence[int], headings: bool = True) -> "Figure":
        """These columns' rows, each perhaps under a line that says what it is."""
        step = ROW_HEIGHT + _HEADING * headings
        height = step * len(columns)
        figure = new_figure(WIDTH, height, layout="none")
        for row, column in enumerate(columns):
            floor = height - (row + 1) * step
            boxes = row_boxes(floor, height)
            if not self.maps:
                boxes[0] = (0.06, boxes[0][1], 0.125, boxes[0][3])  # leaves room for labels
            self._draw_row(figure, [figure.add_axes(box) for box in boxes], column)
            if headings:
                place = 0.012, (floor + ROW_HEIGHT + 0.03) / height
                figure.text(*place, literal(self._heading(column)), fontsize=10, weight="bold")
        return figure

    def _heading(self, column: int) -> str:
        response = self.result.responses[column]
        facts = f"{p_text(response.pvalue)}, reliability {response.reliability:.2f}"
        doubt = f"; {artefact.reason}" if (artefact := self.artefacts[column]) else ""
        return f"{self.labels[column]}: {describe_kind(response)} ({facts}){doubt}"

    def _draw_row(self, figure: "Figure", panels: list["Axes"], column: int) -> None:
        scalp, trials, average = panels
        if self.maps:
            self.maps.draw(scalp, column)
        else:
            draw_weights(scalp, self.result, column)
        scalp.set_title("Pattern", fontsize=9)
        self._draw_trials(figure, trials, column)
        self._draw_average(average, column)
        start, end = self.result.window
        if seen := self.seen.get(column):
            held = seen.times[np.isfinite(seen.recorded).any(axis=0)]
            start, end = max(start, held.min(initial=end)), min(end, held.max(initial=start))
        for axes in (trials, average):
            axes.axvline(0, color="k", linewidth=0.6, linestyle="--")
            axes.set_xlim(*(1000 * np.array((start, end) if start < end else self.result.window)))
            axes.set_xlabel("Time from the event (ms)", fontsize=8)
            axes.tick_params(labelsize=8)
            if warning := self._warning(column):
                box = {"facecolor": "w", "edgecolor": _WARNING, "alpha": 0.9}
                look = {"ha": "center", "va": "center", "color": _WARNING, "fontsize": 9}
                axes.text(0.5, 0.14, warning, transform=axes.transAxes, bbox=box, **look)  # type: ignore[arg-type]

    def _warning(self, column: int) -> str:
        response = self.result.responses[column]
        if not response.responds:
            return f"No response ({p_text(response.pvalue)}):\nthis may be aligned noise"
        return "Probably an artefact" if self.artefacts[column] else ""

    def _draw_trials(self, figure: "Figure", axes: "Axes", column: int) -> None:
        result = self.result
        timed = np.flatnonzero(np.isfinite(result.latency[:, column]))
        order = timed[np.argsort(result.latency[timed, column], kind="stable")]
        rows = np.arange(1, len(order) + 1)
        onset, offset, latency = (
            1000 * times[order, column] for times in (result.onset, result.offset, result.latency)
        )
        if seen := self.seen.get(column):
            image = _smoothed(seen.recorded[order])
            limit = np.quantile(np.abs(np.nan_to_num(image)), 0.98) or 1.0
            extent = (1000 * seen.times[0], 1000 * seen.times[-1], 0.5, len(order) + 0.5)
            shown = axes.imshow(image, COLOURS, aspect="auto", origin="lower", extent=extent)
            shown.set_clim(-limit, limit)
            bar = figure.colorbar(shown, cax=axes.inset_axes((1.02, 0, 0.035, 1)))
            bar.ax.tick_params(labelsize=7)
            axes.plot(onset, rows, offset, rows, color="k", linewidth=0.5)
        else:
            axes.fill_betweenx(rows, onset, offset, color=_BEFORE, alpha=0.5, linewidth=0)
        axes.plot(latency, rows, color="k", linewidth=1.2)
        title = "Onset, peak and offset"
        if self.reactions is not None:
            axes.plot(1000 * self.reactions[order], rows, "ko", ms=2.6, mec="w", mew=0.4)
            title += "; dots: reactions"
        axes.set_ylim(0.5, len(order) + 0.5)
        axes.set_title(title, fontsize=9)
        axes.set_ylabel("Trial, by latency", fontsize=8)

    def _draw_average(self, axes: "Axes", column: int) -> None:
        result, response = self.result, self.result.responses[column]
        edges = (1000 * np.nanmedian(edge[:, column]) for edge in (result.onset, result.offset))
        axes.axvspan(*edges, color="0.93", linewidth=0)
        axes.axhline(0, color="0.6", linewidth=0.5)
        if seen := self.seen.get(column):
            for trials, colour, name in (
                (seen.recorded, _BEFORE, "as recorded"),
                (seen.aligned, _AFTER, "aligned"),
            ):
                axes.plot(1000 * seen.times, _average(trials), color=colour, label=name)
            legend = axes.legend(fontsize=7, frameon=False, handlelength=1.2, loc="best")
            if self._warning(column):  # which lies below
                legend.set_loc("upper left")
            axes.set_title("Average before and after alignment", fontsize=9)
        else:
            axes.plot(1000 * response.times, response.course, color=_AFTER)
            axes.set_title("The course that was fitted to all trials", fontsize=9)
        unit = " (µV)" if seen else ""
        axes.set_ylabel(("Wave" if is_wave(response) else "Change in RMS") + unit, fontsize=8)


def _see(result: DatasetIntervals, column: int, signal: FloatArray, first: int) -> _Seen:
    response, shifts = result.responses[column], shifts_of(result, column)
    spectra = Spectra.of(signal[:, None], result.dataset.srate, first)
    timed, rate = np.isfinite(shifts), _STEPS / np.ptp(result.window)
    versions = []
    for moved in (np.zeros(len(shifts)), np.nan_to_num(shifts)):
        values, times, sound = spectra.traces(response, moved, rate)
        values = values[:, 0] if is_wave(response) else np.abs(values[:, 0])
        versions.append(np.where(sound & timed[:, None], values, np.nan))
    held = np.isfinite(versions[0]).any(axis=0)
    rest = versions[0][:, held][:, resting(times[held], result, column)]
    # A wave has its own level in each trial; a rhythm's amplitude is compared with that of all.
    level = np.nan_to_num(mean_of_finite(rest, (1,) if is_wave(response) else (0, 1)))
    shown = (times >= result.window[0] - 1 / rate) & (times <= result.window[1] + 1 / rate)
    return _Seen(times[shown], *(own[:, shown] - level for own in versions))


def _average(trials: FloatArray) -> FloatArray:
    """The mean, where at least half of the trials have data."""
    counts = np.isfinite(trials).sum(axis=0)
    return np.where(counts >= counts.max() / 2, mean_of_finite(trials, (0,))[0], np.nan)


def _smoothed(trials: FloatArray) -> FloatArray:
    """Average each trial with its neighbours in the order."""
    reach = round(_SMOOTHED_SHARE * len(trials) / 2)
    padded = np.pad(trials, ((reach, reach), (0, 0)), constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=0)
    return mean_of_finite(windows, (2,))[..., 0]
