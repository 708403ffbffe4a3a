"""The paper's χ² test of the types of chains and areas in two conditions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from effint.companions.extrema.chains import Chains
from effint.errors import InputError

_FEWEST_EXPECTED = 5  # in a cell of χ²'s table: Cochran's rule


def compare_conditions(
    first: Chains | Sequence[Chains], second: Chains | Sequence[Chains], *, in_areas: bool = True
) -> pd.DataFrame:
    """Compare how often each type of chain and of area occurs in two conditions, by χ².

    Types that are too rare to test are pooled.

    Parameters
    ----------
    first, second : Chains or list of Chains
        Each condition's results of `trace_chains`.
    in_areas : bool
        Count only the chains that form areas, as the paper does.

    Returns
    -------
    DataFrame
        ``of``, ``types``, ``n_first``, ``n_second``, ``chi2``, ``dof``, ``pvalue``, ``cramers_v``.
        Neighbouring chains are not independent, so the p-values are too small; to compare
        recordings, test their `Chains.statistics`.

    Examples
    --------
    >>> from effint.companions import extrema
    >>> noise = np.random.default_rng(0).normal(size=(2, 1000))
    >>> first, second = (extrema.trace_chains(signal, 250) for signal in noise)
    >>> extrema.compare_conditions(first, second)["types"].tolist()[:3]
    ['frequency_type', 'energy_type', 'cross_type']
    """
    groups = [[own] if isinstance(own, Chains) else list(own) for own in (first, second)]
    if not all(own and all(isinstance(item, Chains) for item in own) for own in groups):
        raise InputError("Each condition must be a result of trace_chains, or a list of them.")
    chains = [pd.concat([item.chains for item in own]) for own in groups]
    chains = [own[own["areas"] >= in_areas] for own in chains]
    rows = [
        {"of": kind, "types": name}
        | _chi_squared([own[name][own["kind"] == kind] for own in chains])
        for kind in ("maximum", "minimum")
        for name in ("frequency_type", "energy_type", "cross_type")
    ]
    areas = [pd.concat([item.areas["kind"] for item in own]) for own in groups]
    return pd.DataFrame([*rows, {"of": "area", "types": "kind"} | _chi_squared(areas)])


def _chi_squared(samples: list[pd.Series]) -> dict[str, object]:
    from scipy.stats import chi2_contingency

    counts = pd.concat([own.value_counts() for own in samples], axis=1).fillna(0).to_numpy(float)
    sizes = counts.sum(axis=0)
    rare = counts.sum(axis=1) * sizes.min() < _FEWEST_EXPECTED * sizes.sum()
    counts = np.vstack([counts[~rare], *([counts[rare].sum(axis=0)] * bool(rare.any()))])
    chi2, pvalue, dof = np.nan, np.nan, 0
    if len(counts) > 1 and sizes.all():
        chi2, pvalue, dof, _ = chi2_contingency(counts, correction=False)
    row = {"n_first": int(sizes[0]), "n_second": int(sizes[1]), "chi2": chi2, "dof": dof}
    return row | {"pvalue": pvalue, "cramers_v": np.sqrt(chi2 / max(sizes.sum(), 1))}
