"""The Bonn files: A and B are healthy, D lies between seizures, and E in them."""

from functools import cache
from pathlib import Path

import numpy as np

from effint._support.numbers import FloatArray
from validation.common import DATA

BONN_RATE = 173.61
FOLDS = 2  # the odd and the even files; constants chosen on one are scored on the other


@cache
def read_bonn(data: Path = DATA) -> dict[str, list[FloatArray]]:
    """Each set's signals; nothing if they are absent."""
    paths = {key: sorted(data.glob(f"bonn/{key}_*/*")) for key in "ABDE"}
    return {key: [np.loadtxt(path) for path in own] for key, own in paths.items() if own}
