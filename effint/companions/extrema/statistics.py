"""One row of numbers for a signal's chains, so that recordings can be the units of a test."""

import pandas as pd

from effint.companions.extrema.linking import TYPES

_AREA_KINDS = ("initial", "intermediate", "final")


def chain_statistics(
    chains: pd.DataFrame, areas: pd.DataFrame, band: tuple[float, float]
) -> pd.Series:
    """Describe the chains and areas whose mean frequency lies in a band. No unit changes them."""
    inside, is_maximum = chains["freq_mean"].between(*band), chains["kind"] == "maximum"
    maxima, areas = chains[inside & is_maximum], areas[areas["freq"].between(*band)]
    points = maxima["points"].sum() or float("nan")
    row = {
        "share_of_maxima": maxima["points"].sum() / (chains["points"][is_maximum].sum() or points),
        "mean_duration": (maxima["stop"] - maxima["start"]).mean(),
        "areas_per_chain": maxima["areas"].mean(),
    }
    for kind in ("maximum", "minimum"):
        own = chains[inside & (chains["kind"] == kind)]
        for course in ("frequency", "energy"):
            row |= {f"{kind}_{course}_{t}": (own[f"{course}_type"] == t).mean() for t in TYPES}
    row |= {f"area_{kind}": (areas["kind"] == kind).mean() for kind in _AREA_KINDS}
    return pd.Series(row, dtype=float)
