"""One self-contained HTML page about a result."""

import base64
import json
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from io import BytesIO
from typing import TYPE_CHECKING, Any

import numpy as np

from effint._support.progress import progress_bar
from effint._support.version import __version__
from effint.analysis.quality import CRITERIA, quality_rows, shown
from effint.analysis.reaction_times import reaction_times
from effint.analysis.surrogates import surrounding_span
from effint.intervals.registry import get_method
from effint.plots.components import plot_coverage, plot_signal
from effint.plots.figures import for_files
from effint.plots.rasters import ALPHA
from effint.recordings.dataset_intervals import DatasetIntervals, classed_labels, trials_of
from effint.recordings.left_out import describe_left_out

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; background: #fff;
       max-width: 1000px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h2 { margin-top: 1.8em; border-bottom: 1px solid #ccd3da } h3 { margin-bottom: 0 }
img { max-width: 100% } .wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .8em 0 }
th, td { padding: .15em .7em; text-align: left; overflow-wrap: normal }
td { white-space: pre } th { border-bottom: 1px solid #ccd3da; vertical-align: bottom }
tbody tr:nth-child(even) { background: #f3f6f8 }
.note { background: #fff6dd; padding: .6em 1em; border-left: 4px solid #e0a800 }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CAUTION = (
    "This method reports an interval in every trial, whether or not anything happened, and on "
    "planted responses it does little better than chance. Compare the criteria with their chance "
    "levels, and try the likelihood method."
)
_HEADINGS = ("Repeatability", "Between", "To marker (ms)", "Onset ~ RT", "Offset ~ RT")


class _Markup(str):
    """Text that is already HTML; all other text is escaped."""


def report_page(result: DatasetIntervals, response_events: Any, quality: "pd.DataFrame") -> str:
    """Return the page. ``quality`` is from `interval_quality`."""
    dataset = result.dataset
    name = dataset.path.name if dataset.path else dataset.setname
    with for_files():
        body = "\n".join(_sections(result, response_events, quality))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"{_tag('title', f'effint: {name}')}\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        f"{_tag('h1', f'Effective intervals: {name}')}\n{body}\n</body>\n</html>\n"
    )


def _sections(result: DatasetIntervals, responses: Any, quality: "pd.DataFrame") -> Iterator[str]:
    kinds, tested = f"{result.signal_kind}s", get_method(result.method).is_tested
    if not tested:
        yield _tag("p", _CAUTION, ' class="note"')
    yield _tag("h2", "Settings")
    yield _table(("Setting", "Value"), _settings(result, responses))
    yield _tag("h2", "Quality")
    yield _tag("p", "Chance is the mean ± SD of the same search on phase-randomised signals.")
    yield _table(("Criterion", f"Median of the {kinds}", "Chance", "Best"), quality_rows(quality))
    yield _tag("h2", f"Overview of the {kinds}")
    counted = f"intervals with p < {ALPHA}" if np.isfinite(result.pvalue).any() else "intervals"
    yield _tag("p", f"Where the {counted} lie. The table gives their medians.")
    yield _image(plot_coverage(result), "The share of trials whose interval covers each time")
    yield _overview(result, quality)
    yield _tag("h2", kinds.capitalize())
    if tested:
        yield _tag("p", f"Red intervals are ERS and blue ones ERD; grey ones lack p < {ALPHA}.")
    reactions = reaction_times(result, responses) if responses else None
    (first, last), labels = surrounding_span(result), classed_labels(result)
    with progress_bar(len(result.labels), "figures", True) as advance:
        for column, trials in enumerate(trials_of(result).each_signal(first, last)):
            label = labels[column]
            yield _tag("h3", label, f' id="signal-{column}"')
            figure = plot_signal(result, column, trials, first, reactions)
            yield _image(figure, f"{label}: scalp map, ERSP and intervals")
            advance(1)


def _settings(result: DatasetIntervals, responses: Any) -> list[tuple[str, str]]:
    dataset = result.dataset
    given = result.settings | ({"response_events": responses} if responses else {})
    size = f"{len(result.events)} trials, {len(result.labels)} {result.signal_kind}s"
    return [
        ("dataset", dataset.setname),
        ("data", f"{size}, {dataset.srate:g} Hz"),
        *([("left out", describe_left_out(result.left_out))] if result.left_out else []),
        *((key, json.dumps(value, ensure_ascii=False)) for key, value in given.items()),
        ("effint", __version__),
    ]


def _overview(result: DatasetIntervals, quality: "pd.DataFrame") -> str:
    tested = get_method(result.method).is_tested
    names = {n: heading for n, heading in zip(CRITERIA, _HEADINGS, strict=True) if n in quality}
    head = [result.signal_kind.capitalize(), "Trials", "Onset (ms)", "Offset (ms)"]
    head[1] += f" with p < {ALPHA}" * bool(np.isfinite(result.pvalue).any())
    head += ["Band", "Effect (dB)"] * tested + list(names.values())
    rows = []
    for column, label in enumerate(classed_labels(result)):
        kept = np.isfinite(result.onset[:, column]) & ~(result.pvalue[:, column] >= ALPHA)

        def median(name: str, scale: float = 1, form: str = ".0f") -> str:
            values = getattr(result, name)[kept, column]  # noqa: B023
            return (
                format(scale * np.quantile(values, 0.5, method="lower"), form)
                if len(values)
                else "–"
            )

        row = [_tag("a", label, f' href="#signal-{column}"'), str(kept.sum())]
        row += [median("onset", 1000), median("offset", 1000)]
        if tested:
            band = f"{median('band_low')}–{median('band_high')} Hz" if kept.any() else "–"
            row += [band, median("effect_db", form="+.1f")]
        rows.append(row + [shown(name, quality[name][column]) for name in names])
    return _table(head, rows)


def _tag(name: str, content: str, attributes: str = "") -> str:
    inner = content if isinstance(content, _Markup) else escape(content)
    return _Markup(f"<{name}{attributes}>{inner}</{name}>")


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cell: str, texts: Sequence[str]) -> str:
        return f"<tr>{''.join(_tag(cell, text) for text in texts)}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    table = f"<table><thead>{line('th', head)}</thead>\n<tbody>{body}</tbody></table>"
    return f'<div class="wide">{table}</div>'


def _image(figure: "Figure", description: str) -> str:
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=100, metadata={"Software": None})
    data = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'
