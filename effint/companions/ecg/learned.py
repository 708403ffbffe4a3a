"""The default beat detector: two small networks judge the envelope's peaks.

The first sees each peak's shape and surroundings. The second also sees how the peak fits among
those that the first took for beats. ``python -m validation.ecg_training`` learns their weights.
"""

from collections.abc import Iterable

import numpy as np

from effint._support.numbers import IntArray
from effint.companions.ecg.candidates import Candidates
from effint.companions.ecg.context import REFRACTORY, context_features, likely_beats
from effint.companions.ecg.network import Network


def learned_beats(pieces: Iterable[Candidates], shape: Network, context: Network) -> IntArray:
    """Return the samples of the R peaks."""
    beats, latest = [np.empty(0, np.int64)], -np.inf
    for found in pieces:
        odds = shape.log_odds(found.features)
        odds = context.log_odds(context_features(found, odds))
        # Two pieces may each choose another peak of the complex that lies on their border.
        chosen = likely_beats(found, odds) & found.wanted & (found.seconds >= latest + REFRACTORY)
        beats.append(found.samples[chosen])
        latest = found.seconds[chosen].max(initial=latest)
    return np.concatenate(beats)
