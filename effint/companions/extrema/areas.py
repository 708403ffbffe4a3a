"""Areas of extremes' convergence (equations 5 to 8), with the paper's five classifications."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, IntArray
from effint.companions.extrema.points import Points

if TYPE_CHECKING:
    import pandas as pd


def find_areas(
    points: Points,
    owners: IntArray,
    is_anchor: BoolArray,
    chains: "pd.DataFrame",
    u: float,
    v: float,
) -> "pd.DataFrame":
    """Return a row for each area, with times as samples.

    ``owners`` gives each point's row of ``chains``. Anchors are the maxima at which a chain starts,
    ends or breaks; one with a minimum nearby makes an area, and neighbouring ones share it.
    """
    import pandas as pd

    anchor, near = _neighbours(points.samples, points.scales, np.flatnonzero(is_anchor), u, v)
    anchors = np.unique(anchor[~points.is_maximum[near]])
    anchor, near = (part[np.isin(anchor, anchors)] for part in (anchor, near))
    position, joined = np.searchsorted(anchors, anchor), np.isin(near, anchors)
    areas = _components(len(anchors), position[joined], np.searchsorted(anchors, near[joined]))
    reach = v * points.scales[anchors] + u
    samples = points.samples[anchors]
    spots = {
        "time": samples,
        "scale": points.scales[anchors],
        "start": samples - reach,
        "stop": samples + reach,
    }
    table = (
        pd.DataFrame(spots)
        .groupby(areas)
        .agg({"time": "mean", "scale": "mean", "start": "min", "stop": "max"})
    )
    area, chain = np.unique([areas[position], owners[near]], axis=1)

    def count(marked: BoolArray) -> IntArray:
        return np.bincount(area[marked], minlength=len(table))

    is_maximum = (chains["kind"] == "maximum").to_numpy()[chain]
    entering = count(chains["start"].to_numpy()[chain] < table["start"].to_numpy()[area])
    leaving = count(chains["stop"].to_numpy()[chain] > table["stop"].to_numpy()[area])
    kinds = np.select(
        [(entering > 0) & (leaving == 0), (entering == 0) & (leaving > 0)],
        ["final", "initial"],
        "intermediate",
    )
    # Two areas are neighbours if a chain runs from one to the other.
    order = np.lexsort((table["time"].to_numpy()[area], chain))
    follows = chain[order][1:] == chain[order][:-1]
    earlier, later = area[order][:-1][follows], area[order][1:][follows]
    one, other = np.unique([np.append(earlier, later), np.append(later, earlier)], axis=1)
    names = (chains["kind"].str[:3] + ":" + chains["cross_type"]).to_numpy()
    return table.reset_index(drop=True).assign(
        kind=kinds,
        maxima=count(is_maximum),
        minima=count(~is_maximum),
        entering=entering,
        leaving=leaving,
        chain_types=[" ".join(sorted(names[own])) for own in _split(area, chain, len(table))],
        neighbour_kinds=[" ".join(sorted(kinds[own])) for own in _split(one, other, len(table))],
        network=_components(len(table), one, other),
        chains=[tuple(own.tolist()) for own in _split(area, chain, len(table))],
        neighbours=[tuple(own.tolist()) for own in _split(one, other, len(table))],
    )


def _split(groups: IntArray, values: IntArray, count: int) -> list[IntArray]:
    return np.split(values, np.searchsorted(groups, np.arange(1, count + 1)))[:count]


def _components(count: int, one: IntArray, other: IntArray) -> IntArray:
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


@kernel
def _neighbours(
    samples: IntArray, scales: IntArray, anchors: IntArray, u: float, v: float
) -> IntArray:
    """Equation 7: every pair of an anchor and a point near it, itself included."""
    pairs = [(0, 0)][:0]
    for anchor in anchors:
        reach = int(v * scales[anchor] + u)
        first = np.searchsorted(samples, samples[anchor] - reach)
        for point in range(first, np.searchsorted(samples, samples[anchor] + reach + 1)):
            if abs(scales[point] - scales[anchor]) <= reach:
                pairs.append((anchor, point))
    found = np.empty((2, len(pairs)), np.int64)
    for index, (anchor, point) in enumerate(pairs):
        found[0, index], found[1, index] = anchor, point
    return found
