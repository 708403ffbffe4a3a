"""Parts, products and grids of matrices, under MATLAB's names."""

from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from scipy import linalg, signal

from effint.eeglab.matlab.operators import matrices
from effint.eeglab.matlab.values import (
    as_array,
    copy,
    flat,
    is_row,
    is_vector,
    numbers,
    packed,
    unsupported,
    whole,
)
from effint.errors import InputError


def _triangle(x: Any) -> Any:
    (matrix,) = matrices(x)
    return matrix.astype(bool) if as_array(x).dtype == bool else matrix


def triu(x: Any, diagonal: Any = 0) -> Any:
    """MATLAB's ``triu``."""
    return packed(np.triu(_triangle(x), whole(diagonal)))


def tril(x: Any, diagonal: Any = 0) -> Any:
    """MATLAB's ``tril``."""
    return packed(np.tril(_triangle(x), whole(diagonal)))


def _square(name: str, x: Any) -> Any:
    (matrix,) = matrices(x)
    if len(matrix) != matrix.shape[1]:
        raise InputError(f"{name} needs a square matrix, not one of shape {matrix.shape}.")
    return matrix


def trace(x: Any) -> Any:
    """MATLAB's ``trace``."""
    return np.trace(_square("trace", x))


def det(x: Any) -> Any:
    """MATLAB's ``det``."""
    return np.linalg.det(_square("det", x))


def eig(x: Any) -> Any:
    """MATLAB's ``eig``: a symmetric matrix's values, rising. Others come in no fixed order."""
    matrix = _square("eig", x)
    rounding = np.finfo(matrix.dtype).resolution * np.abs(matrix).max(initial=0)
    if not linalg.ishermitian(matrix, atol=rounding):
        raise unsupported("eig", "a matrix that is not symmetric")
    return packed(np.linalg.eigvalsh(matrix)[:, None])


def svd(x: Any) -> Any:
    """MATLAB's ``svd``: the singular values, falling."""
    return packed(np.linalg.svd(matrices(x)[0], compute_uv=False)[:, None])


def kron(a: Any, b: Any) -> Any:
    """MATLAB's ``kron``."""
    return packed(np.kron(*matrices(a, b)))


def conv2(a: Any, b: Any, shape: Any = "full") -> Any:
    """MATLAB's ``conv2``, of two matrices."""
    left, right = matrices(a, b)
    if not isinstance(shape, str) or shape not in ("full", "same", "valid"):
        raise unsupported("conv2", shape)
    kept = {
        "full": lambda own, other: slice(None),
        "same": lambda own, other: slice(other // 2, other // 2 + own),
        "valid": lambda own, other: slice(other - 1, own),
    }[shape]
    return packed(signal.convolve2d(left, right)[tuple(map(kept, left.shape, right.shape))])


def _grid(indexing: Any, axes: tuple[Any, ...], nargout: int) -> Any:
    given = axes * max(nargout, 2) if len(axes) == 1 else axes
    if nargout > len(given):
        raise InputError(f"A grid of {len(given)} axes has no {nargout} outputs.")
    grids = np.meshgrid(*(flat(numbers(axis)) for axis in given), indexing=indexing)
    return packed(grids[0]) if nargout == 1 else tuple(map(packed, grids[:nargout]))


def meshgrid(x: Any, *others: Any, nargout: int = 1) -> Any:
    """MATLAB's ``meshgrid``, in which `x` runs along the rows."""
    return _grid("xy", (x, *others), nargout)


def ndgrid(x: Any, *others: Any, nargout: int = 1) -> Any:
    """MATLAB's ``ndgrid``, in which `x` runs down the columns."""
    if not others and nargout == 1:
        return packed(flat(numbers(x))[:, None].copy())
    return _grid("ij", (x, *others), nargout)


def repelem(x: Any, *counts: Any) -> Any:
    """MATLAB's ``repelem``, for a vector or with counts for rows and columns."""
    array = as_array(x)
    if len(counts) not in (1, 2) or array.ndim > 2 or (len(counts) == 1 and not is_vector(array)):
        raise unsupported("repelem", "these arguments")
    for axis, count in enumerate(counts, int(len(counts) == 1 and is_row(array))):
        array = np.repeat(array, list(map(whole, flat(numbers(count)))), axis)
    return packed(copy(array), x)


def nchoosek(values: Any, count: Any) -> Any:
    """MATLAB's ``nchoosek``: the number of choices, or of a vector a row for each choice."""
    array = numbers(values)
    if array.size == 1:
        return float(comb(whole(values), whole(count)))
    return packed(np.reshape(list(combinations(flat(array), whole(count))), (-1, whole(count))))
