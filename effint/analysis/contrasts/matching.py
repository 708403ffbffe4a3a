"""Which response or component in one recording is which in another.

Timing takes no part in it, since timing is what is then compared.
"""

import heapq
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint._support.text import folded
from effint.analysis.contrasts.columns import Column
from effint.analysis.contrasts.inference import known_mean

_LEAST_SIMILARITY = 0.5  # two maps then share a quarter of their variance
_LEAST_BAND_OVERLAP = 0.25  # of the narrower band; people's alpha peaks lie a few Hz apart
_FEWEST_TO_CENTRE = 6  # channels; removing the reference from fewer leaves little of a map
_LEAST_SHARE = 0.5  # of the subjects


class Partner(NamedTuple):
    """One recording's part in a match."""

    column: int
    similarity: float  # of its scalp pattern to the most typical partner's
    sign: float  # turns its amplitudes the way of the group's pattern


class Match(NamedTuple):
    """Columns that are one response, and what they are like on average."""

    column: Column
    partners: dict[int, Partner]  # by recording


def match_columns(recordings: Sequence[Sequence[Column]], subjects: Sequence[str]) -> list[Match]:
    """Return what at least half of the subjects have, the commonest first.

    Channels are matched by name. Anything else is matched by kind, band and scalp pattern.
    """
    by_pattern = any(column.pattern for own in recordings for column in own)
    found = _by_pattern(recordings) if by_pattern else _by_label(recordings)

    def holders(partners: dict[int, Partner]) -> int:
        return len({subjects[recording] for recording in partners})

    total = len(set(subjects))
    found = [own for own in found if holders(own) >= max(_LEAST_SHARE * total, min(total, 2))]
    found.sort(key=lambda own: (-holders(own), np.mean([p.column for p in own.values()])))
    matches: list[Match] = []
    for partners in found:
        match = _averaged(recordings, partners)
        number = len(matches)
        group = next(
            (m.column.response.group for m in matches if _move_together(recordings, m, match)),
            number,
        )
        column = match.column._replace(response=replace(match.column.response, group=group))
        if by_pattern:
            column = column._replace(signal=number, label=f"G{number + 1}")
        matches.append(match._replace(column=column))
    return matches


def _by_label(recordings: Sequence[Sequence[Column]]) -> list[dict[int, Partner]]:
    found: dict[str, dict[int, Partner]] = {}
    for recording, columns in enumerate(recordings):
        for index, column in enumerate(columns):
            partners = found.setdefault(folded(column.label), {})
            partners.setdefault(recording, Partner(index, np.nan, 1.0))
    return list(found.values())


def _by_pattern(recordings: Sequence[Sequence[Column]]) -> list[dict[int, Partner]]:
    """Take the column that finds the best partners, with them, and go on with the rest."""
    places = [
        (recording, index)
        for recording, columns in enumerate(recordings)
        for index, column in enumerate(columns)
        if column.pattern and not column.is_silent
    ]
    if not places:
        return []
    likeness = _Likeness([recordings[recording][index] for recording, index in places])
    owners, free = np.array(places)[:, 0], np.ones(len(places), dtype=bool)
    waiting, found = [(-np.inf, seed) for seed in range(len(places))], []
    while waiting:
        seed = heapq.heappop(waiting)[1]
        if not free[seed]:
            continue
        similarity, scores = likeness.to(seed)
        scores[~free | (owners == owners[seed])] = 0
        scores[seed] = 1
        ranked = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores)]
        best = ranked[np.unique(owners[ranked], return_index=True)[1]]
        # A column's worth only falls as others are taken, so one that still leads is the best.
        if waiting and (worth := (-scores[best].sum(), seed)) > waiting[0]:
            heapq.heappush(waiting, worth)
            continue
        free[best] = False
        signs = likeness.polarity[best] * np.sign(similarity[best])
        found.append({
            places[one][0]: Partner(places[one][1], abs(float(similarity[one])), float(sign))
            for one, sign in zip(best, signs, strict=True)
        })  # fmt: skip
    return found


class _Likeness:
    """Compares columns, whose recordings may have different channels."""

    def __init__(self, columns: Sequence[Column]) -> None:
        patterns = [{folded(k): v for k, v in column.pattern.items()} for column in columns]
        channels = sorted({label for pattern in patterns for label in pattern})
        maps = np.array([[own.get(label, np.nan) for label in channels] for own in patterns])
        self.polarity = np.array([column.polarity for column in columns])
        self.known = np.isfinite(maps).astype(np.float64)
        self.maps = np.nan_to_num(maps) * self.polarity[:, None]
        self.squares = self.maps**2
        self.kinds = np.array([column.response.kind for column in columns])
        self.bands = np.array([column.response.band for column in columns]).T

    def to(self, seed: int) -> tuple[FloatArray, FloatArray]:
        """Each pattern's correlation with the seed's, and its score as a partner: 0 for none."""
        own, held = self.maps[seed], self.known[seed]
        shared = self.known @ held
        centring = (shared >= _FEWEST_TO_CENTRE) / np.maximum(shared, 1)
        theirs, mine = self.maps @ held, self.known @ own
        sizes = (self.squares @ held - centring * theirs**2) * (
            self.known @ own**2 - centring * mine**2
        )
        similarity = (self.maps @ own - centring * theirs * mine) / np.sqrt(np.fmax(sizes, 1e-300))
        similarity = np.clip(similarity, -1, 1)
        similarity[seed] = 1
        # A wave of the other polarity is another wave, but a rhythm's map has no sign.
        fit = similarity if self.kinds[seed] == "evoked" else np.abs(similarity)
        low, high = self.bands
        common = np.minimum(high, high[seed]) - np.maximum(low, low[seed])
        narrower = np.maximum(np.minimum(high - low, high[seed] - low[seed]), 1e-9)
        overlap = np.nan_to_num(common / narrower, nan=1)
        suits = (self.kinds == self.kinds[seed]) & (overlap >= _LEAST_BAND_OVERLAP)
        suits &= 2 * shared >= np.minimum(self.known.sum(axis=1), held.sum())
        return similarity, np.where(suits & (fit >= _LEAST_SIMILARITY), fit * overlap, 0)


def _averaged(recordings: Sequence[Sequence[Column]], partners: dict[int, Partner]) -> Match:
    columns = [recordings[recording][partner.column] for recording, partner in partners.items()]
    maps: dict[str, list[float]] = {}
    spellings: dict[str, str] = {}
    for column, partner in zip(columns, partners.values(), strict=True):
        scale = partner.sign / (max(map(abs, column.pattern.values()), default=0) or 1)
        for label, weight in column.pattern.items():
            maps.setdefault(spellings.setdefault(folded(label), label), []).append(scale * weight)
    pattern = {
        name: float(np.mean(own)) for name, own in maps.items() if 2 * len(own) >= len(columns)
    }
    peak = max(pattern.values(), key=abs, default=0) or 1
    responses = [column.response for column in columns]
    low, high = np.median([response.band for response in responses], axis=0).tolist()
    kinds = {response.kind for response in responses}
    trackings = known_mean(np.array([[own.tracking, own.duration_tracking] for own in responses]))
    response = replace(
        responses[0],
        kind=kinds.pop() if len(kinds) == 1 else "",
        pvalue=np.nan,
        band=(low, high),
        tracking=float(trackings[0]),
        duration_tracking=float(trackings[1]),
        duration_varies=any(response.duration_varies for response in responses),
    )
    flagged = [column.artefact for column in columns if column.artefact]
    column = columns[0]._replace(
        response=response,
        pattern={label: weight / peak for label, weight in pattern.items()},
        artefact=Counter(flagged).most_common(1)[0][0] if 2 * len(flagged) >= len(columns) else "",
    )
    is_signed = response.kind == "evoked"
    return Match(column, {
        recording: own._replace(sign=own.sign * float(np.sign(peak)) if is_signed else 1.0)
        for recording, own in partners.items()
    })  # fmt: skip


def _move_together(recordings: Sequence[Sequence[Column]], one: Match, other: Match) -> bool:
    """Whether two matches have the same shifts in every recording that has both."""
    both = one.partners.keys() & other.partners.keys()
    return bool(both) and all(
        len({recordings[n][m.partners[n].column].response.group for m in (one, other)}) == 1
        for n in both
    )
