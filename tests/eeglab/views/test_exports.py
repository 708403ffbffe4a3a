from collections import Counter

import numpy as np
import pytest

from effint import eeglab
from validation import views


def test_every_call_gives_eeglabs_numbers():
    found = list(views.outcomes())
    assert [own for own in found if not own.error <= 1e-10] == []
    assert sum(len(own.gaps) for own in found) == 5
    assert Counter(own.function.removeprefix("pop_") for own in found) == {
        "newtimef": 6,
        "timefreq": 7,
        "newcrossf": 13,
        "spectopo": 16,
        "erpimage": 22,
        "topoplot": 9,
    }


@pytest.mark.parametrize(
    "spoil",
    [
        lambda tf: tf + 1e-4 * (np.arange(tf.size) == 17).reshape(tf.shape),
        lambda tf: np.where(tf == tf.flat[3], np.nan, tf),
        lambda tf: tf[..., ::-1],
        np.conj,
        np.transpose,
    ],
)
def test_the_fingerprint_notices(spoil, exports):
    cases, sets = exports
    case = next(own for own in cases if own["name"] == "timefreq")
    tf, theirs = (
        eeglab.timefreq(sets["epoched"].data[0], *case["args"][1:]).tf,
        case["outputs"]["tf"],
    )
    assert views.fingerprint_error(tf, theirs) < 1e-12
    assert views.fingerprint_error(spoil(tf), theirs) > views.TOLERANCE
