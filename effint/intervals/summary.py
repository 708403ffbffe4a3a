"""A row for each column of a result: for a table, a terminal and a notebook."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from effint._support.tables import aligned_text, table_html
from effint.errors import EffintWarning
from effint.intervals.registry import get_method
from effint.intervals.responses import ALPHA, Response

if TYPE_CHECKING:
    from effint.intervals.result import Intervals

Columns = Mapping[str, np.ndarray]
_MOST_ROWS = 12  # more would scroll a terminal or a notebook


def summary_columns(result: "Intervals") -> dict[str, np.ndarray]:
    """The columns of `Intervals.summary`."""
    responses = result.responses or (Response(),) * result.onset.shape[1]
    if get_method(result.method).is_tested and not result.responses:
        message = "This result was stored without a test of each signal. Run effint again for it."
        warnings.warn(message, EffintWarning, stacklevel=3)

    def each(name: str, kind: type = float) -> np.ndarray:
        return np.fromiter((getattr(response, name) for response in responses), kind)

    timing = np.where(np.isnan(result.latency), (result.onset + result.offset) / 2, result.latency)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a column may have no interval
        medians = {n: np.nanmedian(getattr(result, n), 0) for n in ("onset", "offset", "duration")}
        medians |= {"timing": np.nanmedian(timing, 0), "spread": np.nanstd(timing, 0, ddof=1)}
    return {
        "responds": each("responds", bool),
        "pvalue": each("pvalue"),
        "kind": each("kind", object),
        "band": each("band", object),
        "band_low": np.array([response.band[0] for response in responses]),
        "band_high": np.array([response.band[1] for response in responses]),
        **medians,
        "reliability": each("reliability"),
        "duration_varies": each("duration_varies", bool),
        "trials": np.isfinite(result.onset).sum(axis=0),
        "significant_trials": (result.pvalue < ALPHA).sum(axis=0),
    }


def band_text(low: float, high: float) -> str:
    """A band in whole Hz: "8–12", or "10" if it is narrow."""
    if np.isnan(low + high):
        return "–"
    return "–".join(dict.fromkeys(f"{edge:.0f}" for edge in (low, high)))


def summary_cells(columns: Columns) -> list[list[str]]:
    """The summary as text in ms: a heading, then the rows with the smallest p-values."""

    def cells(form: str, *names: str, scale: float = 1) -> list[str]:
        rows = scale * np.column_stack([columns[name] for name in names])
        return [form.format(*row) if np.isfinite(row).all() else "–" for row in rows]

    table = {"signal": list(map(str, columns.get("label", columns["signal"])))}
    if "component_class" in columns:
        table["class"] = list(columns["component_class"])
    if np.isfinite(columns["pvalue"]).any():
        table["responds"] = ["yes" if own else "no" for own in columns["responds"]]
        table |= {"p": cells("{:.2g}", "pvalue"), "kind": list(columns["kind"])}
        table["Hz"] = list(map(band_text, columns["band_low"], columns["band_high"]))
    table["ms"] = cells("{:.0f} to {:.0f}", "onset", "offset", scale=1000)
    table["SD (ms)"] = cells("{:.0f}", "spread", scale=1000)
    if np.isfinite(columns["reliability"]).any():
        table["reliability"] = cells("{:.2f}", "reliability")
    if any(columns.get("artefact", ())):
        table["artefact"] = list(columns["artefact"])
    order = np.argsort(columns["pvalue"], kind="stable")[:_MOST_ROWS]
    rows = [list(table), *([texts[row] for texts in table.values()] for row in order)]
    if more := len(columns["pvalue"]) - len(order):
        rows.append([f"{more} more"] + [""] * (len(table) - 1))
    return rows


def summary_text(columns: Columns) -> str:
    """The summary for a terminal."""
    return aligned_text(summary_cells(columns))


def summary_html(title: str, columns: Columns) -> str:
    """The summary for a notebook."""
    return table_html(title.strip("<>"), summary_cells(columns))
