"""EEGLAB's ``fdr``."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import BoolArray
from effint.eeglab import options as read
from effint.errors import InputError


class Discoveries(NamedTuple):
    """The outputs of `fdr`."""

    p_fdr: float
    p_masked: BoolArray


def fdr(pvals: ArrayLike, q: float, fdr_type: str = "parametric") -> Discoveries:
    """Find the p-values that stay significant at a false discovery rate.

    Parameters
    ----------
    pvals : array of any shape
    q : float
        The rate, from 0 to 1.
    fdr_type : str
        'parametric' is Benjamini and Hochberg's rule. 'nonParametric' is Benjamini and
        Yekutieli's, which holds for any dependence.

    Returns
    -------
    p_fdr : float
        The largest p-value that passes, or 0.
    p_masked : ndarray of bool
        Those that pass, in the shape of `pvals`.

    Examples
    --------
    >>> from effint.eeglab import fdr
    >>> fdr([0.001, 0.02, 0.3], 0.05)
    Discoveries(p_fdr=0.02, p_masked=array([ True,  True, False]))
    """
    values, rate = np.asarray(pvals), read.positive("q", q)
    if values.dtype.kind not in "iuf" or (values < 0).any() or (values > 1).any() or rate > 1:
        raise InputError("fdr needs p-values and a rate from 0 to 1.")
    ordered, ranks = np.sort(values, axis=None), np.arange(1, values.size + 1)
    rule = read.choice("parametric", "nonparametric")("fdr_type", fdr_type)
    penalty = 1 if rule == "parametric" else (1 / ranks).sum()
    largest = ordered[ordered <= ranks / values.size * rate / penalty].max(initial=0)
    return Discoveries(float(largest), values <= largest)
