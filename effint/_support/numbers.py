"""Number conventions and array types shared by all packages."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
ComplexArray = NDArray[np.complex128]


def round_half_away(values: ArrayLike) -> FloatArray:
    """Round as MATLAB does: halves go away from zero. The result is still floating point."""
    values = np.asarray(values, dtype=np.float64)
    whole = np.trunc(values)
    return whole + np.where(np.abs(values - whole) >= 0.5, np.sign(values), 0.0)


def nearest_int(value: float) -> int:
    """Round one number as MATLAB does."""
    return int(round_half_away(value))
