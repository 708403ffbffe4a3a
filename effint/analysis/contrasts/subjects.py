"""A contrast over a group, with the subject as the unit."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.analysis.contrasts import inference
from effint.analysis.contrasts.columns import IS_TIME, MEASURES, Column
from effint.analysis.contrasts.inference import Estimates
from effint.analysis.contrasts.matching import Match, match_columns
from effint.analysis.contrasts.predictors import Field, predictor_of
from effint.analysis.contrasts.recordings import Recording, gather
from effint.analysis.contrasts.table import (
    BETWEEN,
    WITHIN,
    Contrast,
    Tested,
    contrast_table,
    trackings,
    unshrunk,
)
from effint.errors import InputError
from effint.intervals.registry import get_method
from effint.storage.study_record import Entry


class _Effect(NamedTuple):
    estimates: Estimates
    counts: IntArray
    correlation: FloatArray
    design: str


def contrast_subjects(
    entries: Iterable[Entry], by: object, levels: object = None, slope: bool | None = None
) -> Contrast:
    """`contrast_intervals` for a group."""
    recordings, field, unit, method = gather(entries, by)
    names = [recording.subject for recording in recordings]
    if len(set(names)) < inference.FEWEST_PER_LEVEL:
        raise InputError(
            f"A group needs at least {inference.FEWEST_PER_LEVEL} subjects, and this one has only "
            f"{names[0]}. To compare its trials, give one .set."
        )
    files = np.repeat(np.arange(len(names)), [len(own.values) for own in recordings])
    subjects = np.array(names, dtype=object)[files]
    if slope is None and levels is None and _is_a_trait(field, subjects):
        slope = True
    predictor = predictor_of(field, levels, slope)
    matches = match_columns([own.columns for own in recordings], names)
    columns = [match.column for match in matches]
    if not any(inference.varies(predictor.values[files == n]) for n in range(len(names))):
        # Whole recordings are compared. Each has its own edges, which nothing has shrunk.
        columns = list(map(_as_measured, columns))
    tracking = trackings(columns)
    values = np.concatenate([
        unshrunk(_matched_values(own, number, matches), tracking)
        for number, own in enumerate(recordings)
    ])  # fmt: skip
    flat, x = values.reshape(len(files), -1), predictor.values
    sides = [
        np.select([x == first, x == second], [0, 1], np.nan) for first, second in predictor.pairs
    ]
    effects = [_effect(flat, own, files, subjects, bool(sides)) for own in sides or [x]]
    estimates, counts, correlation, designs = zip(*effects, strict=True)
    joined = inference.stacked(estimates)
    pvalue = inference.holm(joined.pvalue)
    tested = Tested(joined, pvalue, np.stack(counts, axis=1), np.array(correlation), designs)
    table = contrast_table(columns, predictor, tested, tracking, unit)
    members = [_members(match, recordings) for match in matches]
    table["members"] = np.repeat(np.array(members, dtype=object), len(effects) * len(MEASURES))
    is_tested = get_method(method).is_tested
    return Contrast(table, predictor, values, is_tested, subjects, match_rows(matches, recordings))


def match_rows(matches: Sequence[Match], recordings: Sequence[Recording]) -> list[list[str]]:
    """The match as text: a heading, and for each recording its partners and their similarity."""
    rows = [["recording", *(match.column.label for match in matches)]]
    for number, recording in enumerate(recordings):
        rows.append([recording.name, *(_partner(match, number, recording) for match in matches)])
    return rows


def _as_measured(column: Column) -> Column:
    response = replace(column.response, tracking=np.nan, duration_tracking=np.nan)
    return column._replace(response=replace(response, duration_varies=True))


def _partner(match: Match, number: int, recording: Recording) -> str:
    if (partner := match.partners.get(number)) is None:
        return "-"
    label = recording.columns[partner.column].label
    return f"{label} ({partner.similarity:.2f})" if np.isfinite(partner.similarity) else label


def _members(match: Match, recordings: Sequence[Recording]) -> str:
    return "; ".join(
        f"{recordings[n].name}: {_partner(match, n, recordings[n])}" for n in match.partners
    )


def _is_a_trait(field: Field, subjects: np.ndarray) -> bool:
    """Whether it is a number, such as age, that each subject has one of and few share."""
    pairs = set(zip(subjects[field.known], field.values[field.known], strict=True))
    is_own = len(pairs) == len(set(subjects[field.known]))
    many = len({value for _, value in pairs}) > max(2, len(pairs) / inference.FEWEST_PER_LEVEL)
    return field.values.dtype != object and is_own and many


def _matched_values(recording: Recording, number: int, matches: Sequence[Match]) -> FloatArray:
    values = np.full((len(recording.values), len(matches), len(MEASURES)), np.nan)
    for index, match in enumerate(matches):
        if partner := match.partners.get(number):
            values[:, index] = recording.values[:, partner.column] * np.where(
                IS_TIME, 1, partner.sign
            )
    return values


def _effect(
    values: FloatArray, x: FloatArray, files: IntArray, subjects: np.ndarray, is_pair: bool
) -> _Effect:
    """Test the slope on ``x``, which for a pair of levels is 0 and 1."""
    each = [np.flatnonzero((subjects == name) & np.isfinite(x)) for name in dict.fromkeys(subjects)]
    varying = [own for own in each if inference.varies(x[own])]
    steady = [own for own in each if len(own) and not inference.varies(x[own])]
    blank = np.full(values.shape[1], np.nan)
    if len(varying) >= inference.FEWEST_PER_LEVEL or not steady:
        slopes = np.array(
            [_own_slope(values[own], x[own], files[own]) for own in varying] or [blank]
        )
        count = np.isfinite(slopes).sum(axis=0)
        counts = np.array([count, count * is_pair, count * is_pair])
        return _Effect(inference.mean_of(inference.if_varying(slopes)), counts, blank, WITHIN)
    means = inference.if_varying(np.array([inference.known_mean(values[own]) for own in steady]))
    level, known = x[[own[0] for own in steady]], np.isfinite(means)
    counts = np.array(
        [known.sum(axis=0), *(is_pair * known[level == n].sum(axis=0) for n in (0, 1))]
    )
    if is_pair:
        first, second = (inference.mean_of(means[level == n]) for n in (0, 1))
        return _Effect(inference.difference_of(first, second), counts, blank, BETWEEN)
    estimates, correlation = inference.slope_of(means, level)
    return _Effect(estimates, counts, correlation, BETWEEN)


def _own_slope(values: FloatArray, x: FloatArray, files: IntArray) -> FloatArray:
    """Within recordings where that can be done, since each has its own typical timing."""
    blocks = [files == file for file in np.unique(files)]
    blocks = [own for own in blocks if inference.varies(x[own])] or [np.ones(len(x), dtype=bool)]
    products, squares = np.zeros((2, values.shape[1]))
    for block in blocks:
        y = inference.if_varying(values[block])
        own = inference.if_varying(np.where(np.isfinite(y), x[block, None], np.nan))
        own -= inference.known_mean(own)
        products += np.nansum(own * y, axis=0)
        squares += np.nansum(own**2, axis=0)
    return products / np.where(squares > 0, squares, np.nan)
