"""Matching columns across recordings."""

import numpy as np

from effint.analysis.contrasts.columns import Column
from effint.analysis.contrasts.matching import match_columns
from effint.intervals.responses import Response

FRONT, BACK = np.exp(-np.arange(8.0)), np.exp(-np.arange(8.0))[::-1]


def column(pattern, kind="decrease", band=(8, 12), pvalue=0.001, names="abcdefgh", **others):
    weights = dict(zip(names, pattern, strict=True))
    return Column(0, "R", Response(kind, pvalue, band), weights, "")._replace(**others)


def matched(*recordings, subjects=None):
    """For each match, each recording's column."""
    matches = match_columns(recordings, subjects or list(map(str, range(len(recordings)))))
    return [{n: own.column for n, own in sorted(match.partners.items())} for match in matches]


def test_kind_band_and_pattern_must_all_agree_whatever_the_order():
    own = [column(BACK), column(FRONT), column(BACK, "increase"), column(BACK, band=(18, 26))]
    found = matched(own, own[::-1])
    assert sorted(found, key=lambda match: match[0]) == [{0: n, 1: 3 - n} for n in range(4)]
    assert [matched(own[:1], [other]) for other in own[1:]] == [[], [], []]


def test_reference_channel_order_case_and_a_lost_channel_do_not_matter():
    other = column(3 * (BACK - BACK.mean())[:0:-1], band=(9, 14), names="HGFEDCB")
    assert matched([column(BACK)], [column(FRONT), other]) == [{0: 0, 1: 1}]


def test_a_rhythms_map_has_no_sign_but_a_waves_has():
    assert matched([column(BACK)], [column(-BACK)]) == [{0: 0, 1: 0}]
    wave = column(BACK, "evoked")
    assert matched([wave], [wave._replace(polarity=-1)]) == []
    (match,) = match_columns([[wave], [column(-BACK, "evoked", polarity=-1)]], ["a", "b"])
    assert [partner.sign for partner in match.partners.values()] == [1, -1]


def test_a_match_needs_a_response_in_half_of_the_subjects():
    common, rare, silent = column(BACK), column(FRONT), column(FRONT, pvalue=0.4)
    recordings = [rare, common], [rare, common], [silent, common], [silent], [silent]
    assert matched(*recordings) == [{0: 1, 1: 1, 2: 1}]
    assert matched(*recordings[:4], subjects=["a", "a", "b", "c"]) == [{0: 1, 1: 1, 2: 1}]


def test_channels_are_matched_by_name():
    fz, cz = (Column(0, name, Response(), {}, "") for name in ("Fz", "Cz"))
    assert matched([fz, cz], [cz._replace(label="CZ")]) == [{0: 1, 1: 0}]
