"""The small networks that judge beats and rhythms; ``validation/ecg_training.py`` learns them."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray

FOLDER = Path(__file__).with_name("weights")


class Network(NamedTuple):
    """One hidden layer of rectified units."""

    hidden: FloatArray  # (features, units)
    hidden_bias: FloatArray
    output: FloatArray  # (units,), or (units, classes)
    output_bias: FloatArray

    def log_odds(self, features: FloatArray) -> FloatArray:
        """Judge each row of (rows, features)."""
        units = np.maximum(features @ self.hidden + self.hidden_bias, 0)
        return units @ self.output + self.output_bias


@cache
def shipped(name: str) -> Network:
    """The network "shape", "context" or "rhythm", as learned from all of the training records."""
    stored = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    return Network(*(np.array(stored[part]) for part in Network._fields))
