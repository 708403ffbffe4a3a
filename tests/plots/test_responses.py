"""The picture of pooled responses."""

from dataclasses import replace

import numpy as np
import pytest

import effint
from effint.intervals.result import Intervals
from effint.plots.figures import for_files
from effint.plots.patterns import ScalpMaps
from tests.helpers import column_at


@pytest.fixture(autouse=True)
def no_windows():
    with for_files():
        yield


def test_a_row_has_the_map_the_sorted_trials_and_both_averages(demo_joint):
    column = column_at(demo_joint, "increase", 20)
    scalp, trials, average = effint.plot_intervals(demo_joint, [column]).axes[:3]
    image = np.asarray(scalp.images[0].get_array())
    row, place = np.unravel_index(np.nanargmax(image), image.shape)
    assert abs(row - len(image) / 2) < 5 and place < 0.4 * len(image)  # C3: left of the vertex
    latencies = 1000 * np.sort(demo_joint.latency[:, column])
    assert any(np.array_equal(line.get_xdata(), latencies) for line in trials.lines)
    peaks = {line.get_label(): np.nanmax(line.get_ydata()) for line in average.lines}
    # The planted 10 µV sinusoid comes up to 500 ms sooner or later, and lasts 400 ms.
    assert peaks["aligned"] > 1.1 * peaks["as recorded"]
    assert 3 < peaks["aligned"] < 10 / np.sqrt(2)


def test_aligned_noise_is_called_so(demo_joint):
    silent = tuple(replace(own, pvalue=0.4) for own in demo_joint.responses)
    figure = effint.plot_intervals(replace(demo_joint, responses=silent), [0])
    assert "No response (p = 0.40)" in figure.axes[2].texts[0].get_text()


def test_a_result_without_a_dataset_shows_weights_and_the_fitted_course(demo_joint):
    bare = Intervals(**{name: getattr(demo_joint, name) for name in Intervals.__annotations__
                        if name != "_"})  # fmt: skip
    assert ScalpMaps.of(bare) is None
    weights, _, course = effint.plot_intervals(bare, [0]).axes
    assert [bar.get_width() for bar in weights.patches] == list(bare.responses[0].pattern)
    assert any(np.array_equal(n.get_ydata(), bare.responses[0].course) for n in course.lines)
