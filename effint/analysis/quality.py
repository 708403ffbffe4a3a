"""The paper's criteria for good intervals, as numbers beside their chance levels."""

from typing import TYPE_CHECKING, Any

import numpy as np

from effint._support.numbers import FloatArray
from effint.analysis.reaction_times import reaction_times
from effint.analysis.surrogates import search_surrogates
from effint.errors import InputError
from effint.intervals.result import Intervals
from effint.recordings.dataset_intervals import DatasetIntervals, places_of

if TYPE_CHECKING:
    import pandas as pd

CRITERIA = {
    "repeatability": "Repeatability (mean overlap of two trials)",
    "between": "Share between stimulus and response",
    "edge_distance": "Distance of an edge to a marker (ms)",
    "onset_rt": "Correlation of onset with reaction time",
    "offset_rt": "Correlation of offset with reaction time",
}
_SURROGATES = 12
_MOST_PAIRED = 1000


def interval_quality(
    result: DatasetIntervals, response_events: Any = None, *, seed: int = 0
) -> "pd.DataFrame":
    """Return a row of quality criteria for each signal.

    Each criterion has two more columns, ``…_chance`` and ``…_chance_sd``: its mean and SD when the
    same search runs on 12 surrogate signals.

    Parameters
    ----------
    result : DatasetIntervals
    response_events : str or list, optional
        Without them, the criteria that need a reaction time are left out.

    Returns
    -------
    DataFrame
        ``repeatability``: the mean intersection over union of two trials' intervals.
        ``between``: the share of intervals whose middle lies between the event and the response.
        ``edge_distance``: the median, in seconds, from an interval's nearer edge to any event.
        ``onset_rt``, ``offset_rt``: Spearman's correlation with the reaction time.
    """
    import pandas as pd

    if not isinstance(result, DatasetIntervals):
        raise InputError("interval_quality needs a result of find_intervals, which has the events.")
    reactions = None if response_events is None else reaction_times(result, response_events)
    columns = np.linspace(0, len(result.signals) - 1, _SURROGATES).round().astype(np.int64)
    surrogates = search_surrogates(result, columns, seed)[0]
    real, chance = (pd.DataFrame(_criteria(result, of, reactions)) for of in (result, surrogates))
    table: dict[str, Any] = {"signal": result.signals, "label": result.labels}
    for name in real:
        table[name] = real[name]
        table |= {f"{name}_chance": chance[name].mean(), f"{name}_chance_sd": chance[name].std()}
    return pd.DataFrame(table)


def quality_rows(table: "pd.DataFrame") -> list[tuple[str, ...]]:
    """Each criterion with its median, its chance level and its best signal, as text."""
    rows: list[tuple[str, ...]] = []
    for name in filter(table.__contains__, CRITERIA):
        if table[name].notna().any():
            best = table[name].idxmin() if name == "edge_distance" else table[name].idxmax()
            mean, sd = (shown(name, table[name + part][0]) for part in ("_chance", "_chance_sd"))
            top = f"{shown(name, table[name][best])} ({table['label'][best]})"
            rows.append((CRITERIA[name], shown(name, table[name].median()), f"{mean} ± {sd}", top))
    return rows


def quality_text(table: "pd.DataFrame") -> str:
    """`quality_rows` for a terminal."""
    rows = [("", "median", "chance", "best"), *quality_rows(table)]
    return "\n".join(f"{name:<44}{own:>7}{chance:>15}   {best}" for name, own, chance, best in rows)


def shown(name: str, value: float) -> str:
    """A criterion's value as text."""
    if np.isnan(value):
        return "–"
    return f"{1000 * value:.0f}" if name == "edge_distance" else f"{value:.2f}"


def _criteria(
    result: DatasetIntervals, found: Intervals, reactions: FloatArray | None
) -> list[dict[str, float]]:
    dataset, places = result.dataset, places_of(result)
    real = [not kind.startswith(("effint_", "boundary")) for kind in dataset.event_types]
    markers = dataset.event_latencies[np.array(real, dtype=bool)] - 1
    markers = np.concatenate([[-np.inf], np.sort(markers[np.isfinite(markers)]), [np.inf]])
    rows = []
    for onset, offset in zip(found.onset.T, found.offset.T, strict=True):
        has = np.isfinite(onset)
        edges = places.anchors[has] + np.array([onset[has], offset[has]]) * dataset.srate
        after = np.searchsorted(markers, edges)
        nearby = np.array([markers[after - 1], markers[after]])
        lags = nearby - places.anchors[has]
        own = (lags >= places.first[has] - 0.5) & (lags <= places.last[has] + 0.5)
        distances = np.where(own, np.abs(nearby - edges), np.inf).min(axis=(0, 1)) / dataset.srate
        row = {
            "repeatability": _mean_overlap(onset[has][:_MOST_PAIRED], offset[has][:_MOST_PAIRED]),
            "edge_distance": np.median(distances) if np.isfinite(distances).any() else np.nan,
        }
        if reactions is not None:
            has &= np.isfinite(reactions)
            middle = (onset[has] + offset[has]) / 2
            between = (middle >= 0) & (middle <= reactions[has])
            row["between"] = between.mean() if has.any() else np.nan
            row["onset_rt"] = _rank_correlation(onset[has], reactions[has])
            row["offset_rt"] = _rank_correlation(offset[has], reactions[has])
        rows.append(row)
    return rows


def _mean_overlap(onset: FloatArray, offset: FloatArray) -> float:
    one, other = np.triu_indices(len(onset), 1)
    shared = np.minimum(offset[one], offset[other]) - np.maximum(onset[one], onset[other])
    spanned = np.maximum(offset[one], offset[other]) - np.minimum(onset[one], onset[other])
    return float(np.mean(shared.clip(0) / np.maximum(spanned, 1e-12))) if len(one) else np.nan


def _rank_correlation(one: FloatArray, other: FloatArray) -> float:
    from scipy.stats import spearmanr

    if len(one) < 4 or not (np.ptp(one) and np.ptp(other)):
        return np.nan
    return float(spearmanr(one, other).statistic)
