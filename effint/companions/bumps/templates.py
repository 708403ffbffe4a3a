"""Patterns of bumps, and finding them in a model by correlation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks, oaconvolve

from effint._support import checks as check
from effint.companions.bumps.model import BumpModel, draw_bumps, fit_map
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_MARGIN = 0.15  # seconds of quiet on each side that belong to a template
_LEAST_GAIN = 2.0  # z-scores at the template's top


@dataclass(frozen=True)
class Template:
    """A named pattern. A bump is (lag in s, Hz, amplitude, half width in s, half height in Hz)."""

    kind: str
    bumps: tuple[tuple[float, float, float, float, float], ...]


# Tables 1 and 2 of the paper, with lags from the second bump. They give no amplitudes.
PUBLISHED_TEMPLATES = (
    Template(
        "spike_wave", ((0.01, 28, 1, 0.045, 5.1), (0, 21, 1, 0.07, 3.6), (-0.05, 14, 1, 0.12, 2.4))
    ),
    Template(
        "sharp_slow_wave",
        (
            (-0.02, 32, 1, 0.04, 5),
            (0, 23, 1, 0.05, 4),
            (0.02, 17, 1, 0.09, 3),
            (0.05, 12, 1, 0.14, 1.5),
        ),
    ),
)
# A second of one rhythm, as wide in frequency as the wavelet makes it.
SPINDLE_TEMPLATES = tuple(Template("spindle", ((0, f, 1, 0.45, f / 4),)) for f in range(8, 17))


def match_templates(
    model: BumpModel, templates: Sequence[Template], threshold: float = 0.6
) -> pd.DataFrame:
    """Find where templates fit a bump model's map.

    Parameters
    ----------
    model : BumpModel
        From `fit_bumps`.
    templates : list of Template
        `PUBLISHED_TEMPLATES`, `SPINDLE_TEMPLATES`, or from `learn_template`.
    threshold : float
        The least score, above 0 and up to 1.

    Returns
    -------
    DataFrame
        ``time`` in seconds, the ``kind`` of the template that fits best there, and its ``score``,
        which is Pearson's correlation.

    Examples
    --------
    >>> from effint.companions import bumps
    >>> times = np.arange(2000) / 100
    >>> spindles = np.sin(2 * np.pi * 12 * times) * np.exp(-(((times % 10 - 5) / 0.3) ** 2))
    >>> noise = np.random.default_rng(0).normal(size=len(times))
    >>> model = bumps.fit_bumps(5 * spindles + noise, 100)
    >>> bumps.match_templates(model, bumps.SPINDLE_TEMPLATES)["time"].round().tolist()
    [5.0, 15.0]
    """
    import pandas as pd

    if not templates or not all(isinstance(template, Template) for template in templates):
        raise InputError("templates must be a list of Template, such as PUBLISHED_TEMPLATES.")
    image, step = model.rebuild(), model.times[1]
    totals, squares = image.sum(axis=0), np.einsum("ft,ft->t", image, image)
    scores, reaches = np.zeros((len(templates), len(totals))), []
    for score, template in zip(scores, templates, strict=True):
        bumps = np.array(template.bumps, dtype=float)
        reaches.append(round((np.max(np.abs(bumps[:, 0]) + bumps[:, 3]) + _MARGIN) / step))
        shape = draw_bumps(bumps, model.freqs, step * np.arange(-reaches[-1], reaches[-1] + 1))
        if not shape.any():
            continue
        mean, power = (
            uniform_filter1d(v, shape.shape[1], mode="constant") / len(shape)
            for v in (totals, squares)
        )
        rows = np.flatnonzero(shape.any(axis=1))
        product = sum(oaconvolve(image[row], shape[row, ::-1], "same") for row in rows) / shape.size
        covariance = product - mean * shape.mean()
        strong = covariance / shape.var() * shape.max() > _LEAST_GAIN
        score[strong] = covariance[strong] / np.sqrt((power - mean**2)[strong] * shape.var())
    peaks = find_peaks(
        scores.max(axis=0), check.positive("threshold", threshold), distance=min(reaches)
    )[0]
    kinds = np.array([template.kind for template in templates])[scores[:, peaks].argmax(axis=0)]
    return pd.DataFrame(
        {"time": model.times[peaks], "kind": kinds, "score": scores[:, peaks].max(axis=0)}
    )


def learn_template(
    model: BumpModel, times: ArrayLike, kind: str, duration: float = 1.0
) -> Template:
    """Make a template of marked examples: the bumps of their mean map.

    Parameters
    ----------
    model : BumpModel
        From `fit_bumps`.
    times : array, shape (examples,)
        The examples' middles in seconds. Those too near an end of the signal are left out.
    kind : str
        The template's name.
    duration : float
        How long an example lasts, in seconds.

    Returns
    -------
    Template
        For `match_templates`.

    Examples
    --------
    >>> from effint.companions import bumps
    >>> times = np.arange(2000) / 100
    >>> spindles = np.sin(2 * np.pi * 12 * times) * np.exp(-(((times % 10 - 5) / 0.3) ** 2))
    >>> noise = np.random.default_rng(0).normal(size=len(times))
    >>> model = bumps.fit_bumps(5 * spindles + noise, 100)
    >>> template = bumps.learn_template(model, [5.0], "spindle")
    >>> bumps.match_templates(model, [template])["time"].round().tolist()
    [5.0, 15.0]
    """
    step = model.times[1]
    reach = max(round(check.positive("duration", duration) / 2 / step), 1)
    columns = np.rint(np.array(check.numbers("times", times)) / step).astype(int)
    columns = columns[(columns >= reach) & (columns < len(model.times) - reach)]
    if not len(columns):
        raise InputError(
            f"No example lies {duration / 2:g} s inside the signal's {model.times[-1]:g} s."
        )
    lags = np.arange(-reach, reach + 1)
    mean = model.map[:, columns[:, None] + lags].mean(axis=1)
    bumps = fit_map(np.maximum(mean - mean.max() / 5, 0), model.freqs, step * lags, 12)
    if not len(bumps):
        raise InputError("The map is empty around these examples, so there is nothing to learn.")
    bumps[:, 2] /= bumps[:, 2].max()
    return Template(str(kind), tuple(map(tuple, bumps[:, :5].tolist())))
