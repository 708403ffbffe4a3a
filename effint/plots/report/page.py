"""The page's sections in order: findings, what was left out, methods, and then the details."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from effint._support.citations import references_in
from effint.analysis import findings
from effint.analysis.account import left_out_rows, methods_paragraph, software
from effint.analysis.contrasts.sentences import contrast_sentences
from effint.analysis.contrasts.table import Contrast
from effint.analysis.quality import quality_rows
from effint.analysis.reaction_times import reaction_times
from effint.intervals.registry import get_method
from effint.intervals.responses import ALPHA
from effint.plots.components import plot_coverage
from effint.plots.figures import for_files, pixels_of
from effint.plots.report import tables
from effint.plots.report.markup import Markup, bullets, document, fold, image, note, table, tag
from effint.plots.report.pictures import row_caption, row_pictures
from effint.recordings.dataset_intervals import DatasetIntervals, classed_labels
from effint.recordings.events import EventTypes

if TYPE_CHECKING:
    import pandas as pd

_MOST_DRAWN, _MOST_TOLD = 4, 8  # findings in the opening; more would bury what follows


def report_page(
    result: DatasetIntervals,
    response_events: EventTypes | None,
    quality: "pd.DataFrame",
    contrast: Contrast | None = None,
    made_by: str | None = None,
) -> str:
    """Return the page. ``made_by`` is the release that stored the result, if it is not new."""
    dataset = result.dataset
    name = dataset.path.name if dataset.path else dataset.setname
    with for_files():
        page = _Page(result, response_events, contrast)
        parts = [*page.findings(), *page.left_out(), *page.methods(made_by), *page.details(quality)]
    return document(f"Effective intervals: {name}".removesuffix(": "), parts)


def page_writer(
    result: DatasetIntervals,
    response_events: EventTypes | None,
    quality: "pd.DataFrame",
    contrast: Contrast | None = None,
    made_by: str | None = None,
) -> Callable[[Path], None]:
    """Return a function that writes `report_page` to a path."""

    def write(path: Path) -> None:
        page = report_page(result, response_events, quality, contrast, made_by)
        path.write_text(page, "utf-8", "backslashreplace")

    return write


class _Page:
    def __init__(
        self,
        result: DatasetIntervals,
        response_events: EventTypes | None,
        contrast: Contrast | None,
    ) -> None:
        self.result, self.response_events, self.contrast = result, response_events, contrast
        self.method, self.verdicts = get_method(result.method), findings.judge(result)
        reactions = reaction_times(result, response_events) if response_events else None
        self.labels, self.pictures = classed_labels(result), row_pictures(result, reactions)
        self.caption = row_caption(result, reactions is not None)
        self.by = contrast.predictor.field.name if contrast else None

    def findings(self) -> Iterator[Markup]:
        result, found = self.result, self.verdicts.findings
        yield tag("h2", "Findings")
        outcome = findings.describe_outcome(result, self.verdicts)
        yield tag("p", outcome) if findings.has_verdicts(result) else note(outcome)
        if caution := self.method.caution(result.dataset.srate):
            yield note(caution)
        if told := found[:_MOST_TOLD]:
            items = [
                tag("li", tag("b", self.labels[own]), f": {findings.describe_finding(result, own)}")
                for own in told
            ]
            if more := len(found) - len(told):
                items.append(tag("li", f"{more} more, under Details."))
            yield tag("ul", *items)
            yield tag("p", " ".join(findings.describe_timing(result, told)))
        if doubts := findings.describe_artefacts(result, self.verdicts):
            yield note(doubts)
        if self.contrast:
            yield tag("h3", f"By {self.by}")
            yield bullets(contrast_sentences(self.contrast.table))
        if found:
            rows = [part for column in found[:_MOST_DRAWN] for part in self._row(column)]
            yield tag("figure", *rows, tag("figcaption", self.caption))
        elif not self.method.pools_signals:
            yield self._coverage()

    def left_out(self) -> Iterator[Markup]:
        yield tag("h2", "Left out")
        if rows := left_out_rows(self.result):
            yield table(("What", "Why", "Which"), rows, wrap=True)
        else:
            yield tag("p", "No trial or signal was left out of the search.")
        if self.contrast and (count := np.isnan(self.contrast.predictor.values).sum()):
            lacking = findings.counted(count, "trial")
            yield tag("p", f"The comparison leaves out {lacking} with no usable {self.by}.")

    def methods(self, made_by: str | None) -> Iterator[Markup]:
        paragraph = methods_paragraph(self.result, made_by, self.by)
        yield tag("h2", "Methods")
        yield tag("p", paragraph)
        yield bullets(references_in(paragraph), class_="small")
        more: dict[str, object] = {"response_events": self.response_events}
        yield fold("Settings", tables.settings_table(self.result, more))

    def details(self, quality: "pd.DataFrame") -> Iterator[Markup]:
        result, (found, artefacts, silent) = self.result, self.verdicts
        kind = result.signal_kind
        yield tag("h2", "Details")
        if responding := [*found, *artefacts]:
            yield tables.signal_table(result, responding)
        for column in found[_MOST_DRAWN:]:
            yield from self._row(column, in_full=column not in found[:_MOST_TOLD])
        if artefacts:
            rows = [part for column in artefacts for part in self._row(column)]
            yield fold(findings.counted(len(artefacts), "probable artefact"), *rows)
        if silent:
            noun = "candidate" if self.method.pools_signals else kind
            title = findings.counted(len(silent), noun)
            title += " without a response" * findings.has_verdicts(result)
            rows = [part for column in silent for part in self._row(column)]
            caption = tag("p", self.caption, class_="small")
            yield fold(title, tables.signal_table(result, silent), caption, *rows)
        if found and not self.method.pools_signals:
            yield fold(f"All {kind}s at a glance", self._coverage())
        chance = "the same search on phase-randomised signals"
        if self.method.pools_signals:
            chance = "the same intervals dealt to the trials at random"
        if criteria := quality_rows(quality):
            yield fold(
                "Quality criteria",
                tag("p", f"Chance is the mean ± SD of {chance}."),
                table(("Criterion", f"Median of the {kind}s", "Chance", "Best"), criteria),
                tables.quality_table(result, quality),
            )
        yield tag("p", f"This page was made by {software()}.", class_="small")

    def _row(self, column: int, in_full: bool = False) -> Iterator[Markup]:
        title, said = self.labels[column], ""
        if column not in self.verdicts.silent:
            title += f": {findings.describe_kind(self.result.responses[column])}"
        if in_full:
            timing = " ".join(findings.describe_timing(self.result, [column]))
            said = f"It is {findings.describe_finding(self.result, column)} {timing}"
        if artefact := self.verdicts.artefacts.get(column):
            said = f"Not a finding: {artefact.reason}."
        yield tag("h3", title, id=f"signal-{column}")
        yield from [tag("p", said, class_="said")] * bool(said)
        yield self.pictures[column]

    def _coverage(self) -> Markup:
        tested = f" with p < {ALPHA}" * self.method.is_tested
        caption = f"The share of trials whose interval{tested} covers each time."
        picture = image(pixels_of(plot_coverage(self.result)), caption)
        return tag("figure", tag("div", picture, class_="wide"), tag("figcaption", caption))
