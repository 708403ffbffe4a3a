"""The greedy fit of half-ellipsoids to a map. Everything here is in pixels.

A bump is (amplitude, row, column, half height, half width).
"""

import numpy as np

from effint._support.jit import kernel
from effint._support.numbers import FloatArray

LAMBDA = 1e-5
_NEGLIGIBLE, _PATIENCE = 0.002, 3  # stop after so many bumps in a row that remove so little
_ITERATIONS = 60


@kernel
def fit_page(
    residual: FloatArray, first: int, stop: int, heights: FloatArray, widths: FloatArray, most: int
) -> FloatArray:
    """Take bumps out of ``residual``, from the windows that are centred on these columns.

    ``heights`` and ``widths`` are each row's half window. Returns a row for each bump, with the
    share of the page that it removed at its end.
    """
    rows, total = len(residual), residual[:, first:stop].sum()
    sums, found = np.empty((rows, stop - first)), np.empty((most, 6))
    _window_sums(residual, heights, widths, 0, rows, first, stop, sums, first)
    count = idle = 0
    tops = np.array([_largest(own) for own in sums])
    while count < most and idle < _PATIENCE:
        row = int(tops.argmax())
        column = int(sums[row].argmax())
        if sums[row, column] <= 1e-9 * total or total <= 0:
            break
        bump = _fit_window(residual, row, column + first, heights[row], widths[row])
        removed = paint(residual, bump, -1.0) / total
        idle = idle + 1 if removed < _NEGLIGIBLE else 0
        if removed > 0:
            found[count, :5], found[count, 5] = bump, removed
            count += 1
        for other in range(rows):
            if abs(other - bump[1]) <= bump[3] + heights[other] + 1:
                reach = bump[4] + widths[other] + 2
                left, right = max(int(bump[2] - reach), first), min(int(bump[2] + reach), stop)
                _window_sums(residual, heights, widths, other, other + 1, left, right, sums, first)
                tops[other] = _largest(sums[other])
    return found[:count]


@kernel
def _largest(values: FloatArray) -> float:
    """Much faster than ``max``, which looks out for NaN."""
    top = 0.0
    for value in values:
        if value > top:
            top = value
    return top


@kernel
def paint(image: FloatArray, bump: FloatArray, sign: float) -> float:
    """Add or subtract a bump, never going below zero, and return how much the image changed."""
    amplitude, row, column, height, width = bump[0], bump[1], bump[2], bump[3], bump[4]
    change = 0.0
    for y in range(max(int(row - height), 0), min(int(row + height) + 1, image.shape[0])):
        for x in range(max(int(column - width), 0), min(int(column + width) + 1, image.shape[1])):
            b = 1 - ((y - row) / height) ** 2 - ((x - column) / width) ** 2
            if b >= LAMBDA:
                new = max(image[y, x] + sign * amplitude * np.sqrt(b), 0.0)
                change += abs(new - image[y, x])
                image[y, x] = new
    return change


@kernel
def _window_sums(
    image: FloatArray,
    heights: FloatArray,
    widths: FloatArray,
    low: int,
    high: int,
    left: int,
    right: int,
    sums: FloatArray,
    origin: int,
) -> None:
    for row in range(low, high):
        up, across = int(heights[row]), int(widths[row])
        start, end = max(left - across, 0), min(right + across, image.shape[1])
        running = np.zeros(max(end - start, 0) + 1)
        for other in range(max(row - up, 0), min(row + up + 1, len(image))):
            own = image[other, start:end]
            for index in range(own.size):
                running[index + 1] += own[index]
        running = np.cumsum(running)
        for column in range(left, right):
            after, before = min(column + across + 1, end), max(column - across, start)
            sums[row, column - origin] = running[after - start] - running[before - start]


@kernel
def _fit_window(
    image: FloatArray, row: int, column: int, height: float, width: float
) -> FloatArray:
    """Least squares by Levenberg–Marquardt, from the window's moments."""
    top, left = max(row - int(height), 0), max(column - int(width), 0)
    window = image[top : row + int(height) + 1, left : column + int(width) + 1]
    lower = np.array([0.0, 0.0, 0.0, 1.0, 1.0])
    upper = np.array(
        [np.inf, len(window) - 1, window.shape[1] - 1, max(height, 1.0), max(width, 1.0)]
    )
    bump = np.full(5, float(window.max()))
    for axis, profile in enumerate((window.sum(axis=1), window.sum(axis=0))):
        places, weights = np.arange(profile.size), profile / profile.sum()
        bump[1 + axis] = np.sum(weights * places)
        bump[3 + axis] = np.sqrt(5 * np.sum(weights * (places - bump[1 + axis]) ** 2))
    bump = np.minimum(np.maximum(bump, lower), upper)
    error, gradient, curvature = error_and_slopes(window, bump)
    damping = 0.01
    for _ in range(_ITERATIONS):
        system, wanted = curvature.copy(), -gradient
        for k in range(5):
            system[k, k] += damping * system[k, k] + 1e-12
            if (bump[k] <= lower[k] and wanted[k] < 0) or (bump[k] >= upper[k] and wanted[k] > 0):
                system[k, :], system[:, k], wanted[k] = 0.0, 0.0, 0.0  # it rests on its bound
                system[k, k] = 1.0
        trial = np.minimum(np.maximum(bump + _solve(system, wanted), lower), upper)
        outcome = error_and_slopes(window, trial)
        if outcome[0] < error:
            settled = error - outcome[0] < 1e-4 * error
            bump, damping = trial, damping / 4
            error, gradient, curvature = outcome
        else:
            damping *= 6
            settled = damping > 1e3
        if settled:
            break
    bump[1] += top
    bump[2] += left
    return bump


@kernel
def error_and_slopes(window: FloatArray, bump: FloatArray) -> tuple[float, FloatArray, FloatArray]:
    """Equation 7, half of its gradient, and the Gauss–Newton matrix."""
    amplitude, row, column, height, width = bump[0], bump[1], bump[2], bump[3], bump[4]
    error, gradient, curvature, slopes = 0.0, np.zeros(5), np.zeros((5, 5)), np.empty(5)
    for y in range(window.shape[0]):
        for x in range(window.shape[1]):
            up, across = (y - row) / height, (x - column) / width
            b = 1 - up * up - across * across
            if b < LAMBDA:
                error += window[y, x] ** 2
                continue
            slopes[0] = root = np.sqrt(b)
            slopes[1], slopes[2] = (
                amplitude * up / (height * root),
                amplitude * across / (width * root),
            )
            slopes[3], slopes[4] = slopes[1] * up, slopes[2] * across
            miss = amplitude * root - window[y, x]
            error += miss * miss
            for k in range(5):
                gradient[k] += miss * slopes[k]
                for j in range(k + 1):
                    curvature[k, j] += slopes[k] * slopes[j]
    for k in range(5):
        for j in range(k):
            curvature[j, k] = curvature[k, j]
    return error, gradient, curvature


@kernel
def _solve(system: FloatArray, wanted: FloatArray) -> FloatArray:
    """Gauss–Jordan on a positive definite 5 x 5 system, where LAPACK's overhead would dominate."""
    for k in range(5):
        for other in range(5):
            if other != k:
                factor = system[other, k] / system[k, k]
                wanted[other] -= factor * wanted[k]
                for j in range(5):
                    system[other, j] -= factor * system[k, j]
    return wanted / np.diag(system)
