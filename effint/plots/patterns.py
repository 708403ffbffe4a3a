"""The scalp maps of a result's columns."""

from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray
from effint.analysis.scalp_grid import interpolate_scalp
from effint.intervals.result import Intervals
from effint.plots.figures import literal
from effint.plots.scalp import RIM, Marker, Scalp, draw_scalp
from effint.recordings.artefacts import pattern_of
from effint.recordings.dataset_intervals import DatasetIntervals
from matlab_bridge.dataset.positions import channel_positions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = "RdBu_r"
_AXIS = np.linspace(-RIM, RIM, 48)
_GRID = _AXIS + 1j * _AXIS[:, None]
_FEWEST_ELECTRODES = 5  # between fewer, a map would be invention
_MOST_NAMED = 16  # bars whose labels still fit


class ScalpMaps:
    """Maps on one head, as in EEGLAB's topoplot: the radius is the angle from the vertex."""

    def __init__(self, positions: FloatArray, patterns: FloatArray) -> None:
        self.patterns = patterns
        right, front, up = positions.T
        tilt = np.arctan2(np.hypot(right, front), up) / np.pi
        self.placed = np.isfinite(tilt)
        self.shrink = RIM / np.max(tilt[self.placed], initial=RIM)
        places = self.shrink * tilt * np.exp(1j * np.arctan2(front, right))
        self.places: ComplexArray = places[self.placed].round(4)

    @classmethod
    def of(cls, result: Intervals) -> "ScalpMaps | None":
        """The maps, if the result has a dataset with enough electrode positions."""
        if not isinstance(result, DatasetIntervals) or result.stale:
            return None
        patterns = np.array([pattern_of(result, n)[0] for n in range(len(result.labels))])
        return cls.at(channel_positions(result.dataset)[pattern_of(result, 0)[1]], patterns)

    @classmethod
    def at(cls, positions: FloatArray, patterns: FloatArray) -> "ScalpMaps | None":
        """The same for patterns (columns, channels) at positions (channels, 3)."""
        maps = cls(positions, patterns)
        return maps if len(np.unique(maps.places)) >= _FEWEST_ELECTRODES else None

    def image(self, column: int) -> FloatArray:
        """A column's map between −1 and 1, on a square grid whose first row is at the back."""
        values = self.patterns[column, self.placed]
        return interpolate_scalp(self.places, values / (np.abs(values).max() or 1), _GRID)

    def draw(self, axes: "Axes", column: int, dot: float = 2.0) -> None:
        """Draw the head, the electrodes as dots of this size, and a column's map."""
        from matplotlib.patches import Circle

        marker = Marker(size=dot, linewidth=0) if dot else None
        draw_scalp(axes, Scalp(self.places, RIM * self.shrink, marker=marker, head_colour="0.25"))
        limits = axes.get_xlim(), axes.get_ylim()
        image = axes.imshow(self.image(column), COLOURS, origin="lower", extent=(-RIM, RIM) * 2)
        image.set(clim=(-1, 1), interpolation="bilinear")
        image.set_clip_path(Circle((0, 0), RIM, transform=axes.transData))
        axes.set(xlim=limits[0], ylim=limits[1])


def draw_weights(axes: "Axes", result: Intervals, column: int) -> None:
    """A pooled response's pattern as a bar for each input, where there is no head to draw."""
    pattern = result.responses[column].pattern
    axes.barh(range(len(pattern)), pattern, color="0.45")
    axes.set(xlim=(-1.05, 1.05), ylim=(len(pattern) - 0.5, -0.5), xticks=[-1, 0, 1])
    axes.tick_params(labelsize=7)
    if len(pattern) <= _MOST_NAMED:
        names = list(map(str, range(len(pattern))))
        if isinstance(result, DatasetIntervals) and not result.stale:
            labels = result.dataset.channel_labels
            names = [literal(labels[own][:7]) or str(own + 1) for own in result.channels]
        axes.set_yticks(range(len(pattern)), names)
