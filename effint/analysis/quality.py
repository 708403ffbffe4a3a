"""The paper's criteria for good intervals, as numbers beside their chance levels."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from effint._support.numbers import FloatArray
from effint.analysis.reaction_times import reaction_times
from effint.analysis.surrogates import search_surrogates
from effint.errors import InputError
from effint.intervals.registry import get_method
from effint.recordings.dataset_intervals import DatasetIntervals, places_of
from effint.recordings.events import EventTypes

if TYPE_CHECKING:
    import pandas as pd

CRITERIA = {
    "repeatability": "Repeatability (mean overlap of two trials)",
    "between": "Share between stimulus and response",
    "edge_distance": "Distance of an edge to a marker (ms)",
    "onset_rt": "Correlation of onset with reaction time",
    "offset_rt": "Correlation of offset with reaction time",
}
_SURROGATES = 12  # each costs a search
_SHUFFLES = 100  # these cost next to nothing, and give an SD to within 7%
_MOST_PAIRED = 1000


def interval_quality(
    result: DatasetIntervals, response_events: EventTypes | None = None, *, seed: int = 0
) -> pd.DataFrame:
    """Return a row of quality criteria for each signal.

    Each criterion has two more columns, ``…_chance`` and ``…_chance_sd``: its mean and SD when the
    same search runs on 12 surrogate signals. The joint method gives all trials much the same
    interval even in noise, so there chance is the same intervals dealt to the trials at random.

    Parameters
    ----------
    result : DatasetIntervals
        From `find_intervals` or `read_intervals`.
    response_events : str or list, optional
        Without them, the criteria that need a reaction time are left out.
    seed : int
        For the surrogates.

    Returns
    -------
    DataFrame
        ``repeatability``: the mean intersection over union of two trials' intervals.
        ``between``: the share of intervals whose middle lies between the event and the response.
        ``edge_distance``: the median, in seconds, from an interval's nearer edge to any event.
        ``onset_rt``, ``offset_rt``: Spearman's correlation with the reaction time.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Fz"])
    >>> quality = effint.interval_quality(result, "response")
    >>> list(quality)[:5]
    ['signal', 'label', 'repeatability', 'repeatability_chance', 'repeatability_chance_sd']
    """
    import pandas as pd

    if not isinstance(result, DatasetIntervals):
        raise InputError("interval_quality needs a result of find_intervals, which has the events.")
    reactions = None if response_events is None else reaction_times(result, response_events)
    criteria = _Criteria(result, reactions)
    real = list(map(criteria, result.onset.T, result.offset.T))
    chances = _by_chance(result, criteria, seed)
    table: dict[str, object] = {"signal": result.signals, "label": result.labels}
    for name in real[0]:
        drawn = pd.DataFrame([[draw[name] for draw in own] for own in chances])
        table[name] = [own[name] for own in real]
        table |= {f"{name}_chance": drawn.mean(axis=1), f"{name}_chance_sd": drawn.std(axis=1)}
    return pd.DataFrame(table)


def quality_rows(table: pd.DataFrame) -> list[tuple[str, ...]]:
    """Each criterion with its median, its chance level and its best signal, as text."""
    rows: list[tuple[str, ...]] = []
    for name in filter(table.__contains__, CRITERIA):
        if is_telling(table, name):
            best = table[name].idxmin() if name == "edge_distance" else table[name].idxmax()
            parts = ("_chance", "_chance_sd")
            mean, sd = (shown(name, table[name + part].median()) for part in parts)
            top = f"{shown(name, table[name][best])} ({table['label'][best]})"
            rows.append((CRITERIA[name], shown(name, table[name].median()), f"{mean} ± {sd}", top))
    return rows


def is_telling(table: pd.DataFrame, name: str) -> bool:
    """Whether a criterion was measured, and is not its own chance level by construction."""
    fixed = np.allclose(table[name], table[f"{name}_chance"], equal_nan=True)
    return bool(table[name].notna().any() and not fixed)


def quality_text(table: pd.DataFrame) -> str:
    """`quality_rows` for a terminal; empty if no criterion says anything."""
    rows = quality_rows(table)
    rows = [("", "median", "chance", "best"), *rows] if rows else []
    return "\n".join(f"{name:<44}{own:>7}{chance:>15}   {best}" for name, own, chance, best in rows)


def shown(name: str, value: float) -> str:
    """A criterion's value as text."""
    if np.isnan(value):
        return "–"
    return f"{1000 * value:.0f}" if name == "edge_distance" else f"{value:.2f}"


class _Criteria:
    """Measures one column's intervals against a result's events."""

    def __init__(self, result: DatasetIntervals, reactions: FloatArray | None) -> None:
        dataset = result.dataset
        real = [not kind.startswith(("effint_", "boundary")) for kind in dataset.event_types]
        markers = dataset.event_latencies[np.array(real, dtype=bool)] - 1
        self.markers = np.concatenate([[-np.inf], np.sort(markers[np.isfinite(markers)]), [np.inf]])
        self.places, self.srate, self.reactions = places_of(result), dataset.srate, reactions

    def __call__(self, onset: FloatArray, offset: FloatArray) -> dict[str, float]:
        has = np.isfinite(onset)
        overlap = _mean_overlap(onset[has][:_MOST_PAIRED], offset[has][:_MOST_PAIRED])
        return {"repeatability": overlap} | self.against_events(onset, offset)

    def against_events(self, onset: FloatArray, offset: FloatArray) -> dict[str, float]:
        """The criteria that depend on which trial has which interval."""
        places, reactions, has = self.places, self.reactions, np.isfinite(onset)
        edges = places.anchors[has] + np.array([onset[has], offset[has]]) * self.srate
        after = np.searchsorted(self.markers, edges)
        nearby = np.array([self.markers[after - 1], self.markers[after]])
        lags = nearby - places.anchors[has]
        own = (lags >= places.first[has] - 0.5) & (lags <= places.last[has] + 0.5)
        distances = np.where(own, np.abs(nearby - edges), np.inf).min(axis=(0, 1)) / self.srate
        row = {"edge_distance": np.median(distances) if np.isfinite(distances).any() else np.nan}
        if reactions is not None:
            has &= np.isfinite(reactions)
            middle = (onset[has] + offset[has]) / 2
            between = (middle >= 0) & (middle <= reactions[has])
            row["between"] = between.mean() if has.any() else np.nan
            row["onset_rt"] = _rank_correlation(onset[has], reactions[has])
            row["offset_rt"] = _rank_correlation(offset[has], reactions[has])
        return row


def _by_chance(
    result: DatasetIntervals, criteria: _Criteria, seed: int
) -> list[list[dict[str, float]]]:
    """For each column, the criteria in each draw of chance."""
    if not get_method(result.method).pools_signals:
        columns = np.linspace(0, len(result.signals) - 1, _SURROGATES).round().astype(np.int64)
        found = search_surrogates(result, columns, seed)[0]
        return [list(map(criteria, found.onset.T, found.offset.T))] * len(result.signals)
    rng = np.random.default_rng(seed)
    orders = [rng.permutation(len(result.onset)) for _ in range(_SHUFFLES)]
    return [
        [unshuffled | criteria.against_events(onset[order], offset[order]) for order in orders]
        for onset, offset in zip(result.onset.T, result.offset.T, strict=True)
        for unshuffled in [criteria(onset, offset)]
    ]


def _mean_overlap(onset: FloatArray, offset: FloatArray) -> float:
    one, other = np.triu_indices(len(onset), 1)
    shared = np.minimum(offset[one], offset[other]) - np.maximum(onset[one], onset[other])
    spanned = np.maximum(offset[one], offset[other]) - np.minimum(onset[one], onset[other])
    return float(np.mean(shared.clip(0) / np.maximum(spanned, 1e-12))) if len(one) else np.nan


def _rank_correlation(one: FloatArray, other: FloatArray) -> float:
    if len(one) < 4 or not (np.ptp(one) and np.ptp(other)):
        return np.nan
    return float(np.corrcoef(_ranks(one), _ranks(other))[0, 1])


def _ranks(values: FloatArray) -> FloatArray:
    """Equal values share a rank. Importing scipy.stats for this would take a second."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2
