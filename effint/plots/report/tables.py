"""The page's tables."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from effint.analysis.findings import describe_kind, p_text
from effint.analysis.quality import CRITERIA, is_telling, shown
from effint.intervals.responses import ALPHA
from effint.plots.report.markup import Markup, table, tag
from effint.recordings.artefacts import artefacts_of
from effint.recordings.dataset_intervals import DatasetIntervals, classed_labels

if TYPE_CHECKING:
    import pandas as pd

_HEADINGS = ("Repeatability", "Between", "To marker (ms)", "Onset ~ RT", "Offset ~ RT")


def signal_table(result: DatasetIntervals, columns: Sequence[int]) -> Markup:
    """These columns' verdicts and median intervals, each with a link to its pictures."""
    head = [result.signal_kind.capitalize(), "Onset (ms)", "Offset (ms)", "Trials"]
    head[3] += f" with p < {ALPHA}" * bool(np.isfinite(result.pvalue).any())
    head += ["Kind", "Corrected p", "Reliability"] * bool(result.responses)
    rows, labels, artefacts = [], classed_labels(result), artefacts_of(result)
    has_doubts = any(artefacts[column] for column in columns)
    for column in columns:
        timed = np.isfinite(result.onset[:, column])
        edges = (edge[timed, column] for edge in (result.onset, result.offset))
        row = [
            tag("a", labels[column], href=f"#signal-{column}"),
            *(f"{round(1000 * np.median(edge))}" if len(edge) else "–" for edge in edges),
            str((timed & ~(result.pvalue[:, column] >= ALPHA)).sum()),
        ]
        if result.responses:
            own = result.responses[column]
            is_tested = np.isfinite(own.pvalue)
            row += [
                describe_kind(own) if own.responds else "none" if is_tested else "–",
                p_text(own.pvalue).removeprefix("p ").removeprefix("= ") if is_tested else "–",
                f"{own.reliability:.2f}" if own.responds and np.isfinite(own.reliability) else "–",
            ]
        doubt = artefacts[column]
        rows.append(row + [doubt.kind if doubt else ""] * has_doubts)
    return table(head + ["Artefact"] * has_doubts, rows)


def quality_table(result: DatasetIntervals, quality: "pd.DataFrame") -> Markup:
    """Each column's criteria."""
    headings = dict(zip(CRITERIA, _HEADINGS, strict=True))
    names = [name for name in CRITERIA if name in quality and is_telling(quality, name)]
    rows = [
        [label, *(shown(name, quality[name][column]) for name in names)]
        for column, label in enumerate(result.labels)
    ]
    return table([result.signal_kind.capitalize(), *map(headings.__getitem__, names)], rows)


def settings_table(result: DatasetIntervals, more: dict[str, object]) -> Markup:
    """The settings as a settings file has them."""
    given = result.settings | {key: value for key, value in more.items() if value}
    rows = [(key, json.dumps(value, ensure_ascii=False)) for key, value in given.items()]
    return table(("Setting", "Value"), [("dataset", result.dataset.setname), *rows], wrap=True)
