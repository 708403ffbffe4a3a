"""A contrast's table in plain words."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from effint.analysis.contrasts.inference import PERMUTATIONS
from effint.analysis.contrasts.table import BETWEEN, TRIALS, WITHIN, Contrast
from effint.intervals.responses import ALPHA
from effint.recordings.artefacts import MAYBE_EYE, NOT_EEG

if TYPE_CHECKING:
    import pandas as pd

Row = Any  # of `DataFrame.itertuples`
_LEAST_P = 5 / (PERMUTATIONS + 1)  # a smaller one rests on too few permutations to be quoted
_VERBS = {"onset": "starts", "offset": "ends", "duration": "lasts", "amplitude": "has an amplitude"}
_WAYS = {"duration": ("less", "longer"), "amplitude": ("lower", "higher")}
_PER_SECONDS = 0.1  # reaction times differ by tenths of a second


def contrast_sentences(table: "pd.DataFrame") -> list[str]:
    """Say what a table of `contrast_intervals` shows, in ms.

    Parameters
    ----------
    table : DataFrame
        From `contrast_intervals`, or some of its rows.

    Returns
    -------
    list of str
        A sentence for each finding, which is a corrected p below 0.05. Measures that share one
        shift make one finding. Differences in artefacts come last, and are called so. Without a
        finding, a sentence says that, and another how large a difference the data still allow.

    Examples
    --------
    >>> result = effint.find_intervals("effint-demo/demo.set", "stimulus", method="amplitude",
    ...                                channels=["Cz"])
    >>> halves = np.arange(60) // 30
    >>> effint.contrast_sentences(effint.contrast_intervals(result, halves))[0]
    'Nothing differs reliably by value (no corrected p is below 0.05).'
    """
    effects = distinct_effects(table)
    if table.empty:
        return ["Nothing could be compared: no response is shared by half of the subjects."]
    if not effects:
        return ["Nothing could be compared: no measure varies in enough trials or subjects."]
    found = [rows for rows in effects if rows[0].pvalue < ALPHA]
    sentences = [_finding(rows) for rows in found if not rows[0].artefact]
    if not sentences:
        first = next((rows for rows in effects if not rows[0].artefact), effects[0])
        link = "differs reliably by" if first[0].first else "reliably follows"
        reason = "apart from possible artefacts" if found else f"no corrected p is below {ALPHA}"
        sentences = [f"Nothing {link} {_field(first[0])} ({reason})."]
        if np.isinf([first[0].low, first[0].high]).all():
            sentences.append(
                f"Nor is a shift of {first[0].label} ruled out: its trials are timed too poorly."
            )
        elif not first[0].artefact:
            sentences.append(f"The estimate, which may be chance: {_finding(first)}")
    return sentences + [_caution(rows[0]) + _finding(rows) for rows in found if rows[0].artefact]


def contrast_notes(contrast: Contrast) -> list[str]:
    """What the method that made the intervals leaves open."""
    notes = []
    if not contrast.is_tested:
        notes.append(
            "This method does not test for responses, and its intervals may not follow one: a real "
            "difference can look small, or be missed. The joint method is made for contrasts."
        )
    if contrast.table.shift_group[contrast.table.pvalue.notna()].notna().any():
        notes.append(
            'With "timing", all trials share one duration, so onset and offset move as one. A '
            "change of duration would show as one of timing and amplitude."
        )
    return notes


def distinct_effects(table: "pd.DataFrame") -> list[list[Row]]:
    """The rows that were tested; those that report one and the same shift stand together."""
    effects: dict[object, list[Row]] = {}
    for row in table[table.pvalue.notna()].itertuples():
        shift = (row.shift_group, row.by, row.first, row.second, row.artefact)
        effects.setdefault(shift if np.isfinite(row.shift_group) else len(effects), []).append(row)
    # In a group, responses that move together may rest on different subjects.
    return [sorted(rows, key=lambda row: round(row.pvalue, 9)) for rows in effects.values()]


def labels_text(rows: Sequence[Row]) -> str:
    """The signals of one effect, in short: "R1, R3", or "R1 and 5 more"."""
    first, *others = dict.fromkeys(row.label for row in rows)
    return f"{first} and {len(others)} more" if others[1:] else ", ".join([first, *others])


def measure_name(row: Row) -> str:
    """Where onset and offset move as one, they are the timing."""
    return "timing" if np.isfinite(row.shift_group) else str(row.measure)


def display_scale(row: Row) -> tuple[float, str, str]:
    """The factor and unit in which people read a row, and for a slope the step that it is for."""
    factor, unit = (1000.0, "ms") if row.unit == "s" else (1.0, row.unit)
    if row.by_unit == "s" and not row.first:
        return factor * _PER_SECONDS, unit, f"{1000 * _PER_SECONDS:.0f} ms"
    return factor, unit, "" if row.first else "unit"


def number_text(value: float, like: float) -> str:
    """A number with the decimals that give ``like`` two digits."""
    size = np.floor(np.log10(abs(like))) if np.isfinite(like) and like else 0
    decimals = int(np.clip(1 - size, 0, 12))
    return f"{round(value, decimals) + 0:.{decimals}f}"


def interval_text(row: Row, factor: float) -> tuple[str, str]:
    """A row's difference, and its interval, times ``factor``."""
    value, (low, high) = factor * row.difference, sorted([factor * row.low, factor * row.high])
    like = min(high - low, max(abs(low), abs(high))) if np.isfinite(high - low) else value
    ends = [number_text(end, like) for end in (low, high) if np.isfinite(end)]
    if len(ends) == 1:
        ends = [f"{'at least' if np.isfinite(low) else 'at most'} {ends[0]}"]
    return number_text(value, like), " to ".join(ends)


def pvalue_text(pvalue: float) -> str:
    """Such as "0.012" or "< 0.001"; never 0.05 for one that is below it."""
    if pvalue < _LEAST_P:
        return f"< {_LEAST_P:g}"
    if pvalue < ALPHA:
        pvalue = min(pvalue, ALPHA - 0.001)
    return f"{pvalue:.3f}" if pvalue < 0.1 else f"{pvalue:.2f}"


def _finding(rows: Sequence[Row]) -> str:
    row = rows[0]
    factor, unit, step = display_scale(row)
    size, interval = interval_text(row, factor if row.difference >= 0 else -factor)
    verb = "comes" if np.isfinite(row.shift_group) else _VERBS[row.measure]
    way = _WAYS.get(row.measure, ("earlier", "later"))[int(row.difference >= 0)]
    when = f"for each {step} more of {_field(row)}"
    if row.first:
        when = f"with {row.by} = {row.second} than with {row.by} = {row.first}"
    unit, p = f" {unit}".rstrip(), pvalue_text(row.pvalue)
    facts = [f"95% CI {interval}{unit}" if interval else "its size is unknown"]
    facts += [f"r = {row.correlation:.2f}"] * bool(np.isfinite(row.correlation))
    facts += [f"corrected p {p if p[0] == '<' else '= ' + p}", _sample(row)]
    name = f"{row.label} ({row.response})" if row.response else row.label
    sentence = f"{name} {verb} {size}{unit} {way} {when} ({'; '.join(facts)})."
    in_order = sorted(rows, key=lambda own: own.Index)
    if others := [
        label for label in dict.fromkeys(r.label for r in in_order) if label != row.label
    ]:
        names = " and ".join(filter(None, [", ".join(others[:-1]), others[-1]]))
        verb = "are" if others[1:] else "is"
        sentence += f" {names} {verb} timed together with it, so this is their common shift."
    return sentence


def _field(row: Row) -> str:
    return f"the {row.by}" if row.by_unit else row.by


def _sample(row: Row) -> str:
    count = f"{row.n_second} against {row.n_first}" if row.first else f"{row.n}"
    return {
        TRIALS: f"{count} trials",
        WITHIN: f"within {row.n} subjects",
        BETWEEN: f"{count} subjects",
    }[row.design]


def _caution(row: Row) -> str:
    if row.artefact == MAYBE_EYE:
        return "Perhaps an artefact, as it is largest by the eyes: "
    if row.artefact == NOT_EEG:
        return "Not from an EEG channel: "
    return f"An artefact ({row.artefact}, by ICLabel), not a finding: "
