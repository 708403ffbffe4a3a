"""Chains of wavelet extrema, and the areas where they converge (Turovsky and others).

Departures from the paper:

- Equation 7's tolerance in time is v·a + u, as in equation 3.
- Equation 3 takes the mean scale of the two points, and not that of the chain's first, so that
  the direction of time does not matter.
- The wavelet is the complex Morlet, scaled by 1/a, and the cone of influence is left out.
- The paper gives no thresholds for the five types; see docs/chains.md for ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.numbers import IntArray
from effint.companions.extrema import linking
from effint.companions.extrema.areas import find_areas
from effint.companions.extrema.points import CONE, OMEGAS, Points, find_points
from effint.companions.extrema.statistics import chain_statistics
from effint.errors import InputError

__all__ = ["Chains", "compare_conditions", "trace_chains"]

_SMALLEST_SCALE = {
    "morlet": 3,
    "wave": 1,
}  # samples; a smaller wavelet passes the Nyquist frequency
_LARGEST_SCALE = 200  # samples, by default: about 1 Hz at the usual rates of EEG
_MOST_SCALES = 2000  # on request; time and memory grow with them
_FEWEST_SCALES = 5  # which hold a maximum and a minimum, each with its neighbours
_WIDEST_REACH = 100  # samples of u; the time that linking takes grows with it
_FEWEST_EXPECTED = 5  # in a cell of χ²'s table: Cochran's rule


@dataclass(frozen=True, eq=False, repr=False)
class Chains:
    """What `trace_chains` returns. Times are in seconds, and frequencies in Hz.

    Attributes
    ----------
    chains : DataFrame
        ``kind`` ("maximum" or "minimum"), ``start``, ``stop``, ``points``, ``gaps``,
        ``freq_start``, ``freq_stop``, ``freq_mean``, ``energy_mean``, ``frequency_type``,
        ``energy_type``, their ``cross_type``, and the number of ``areas`` that it takes part in.
    areas : DataFrame
        ``time``, ``start``, ``stop``, ``freq``, and the five classifications: ``kind``; ``maxima``
        and ``minima``; ``entering`` and ``leaving``; ``chain_types``; ``neighbour_kinds`` with the
        ``network``. ``chains`` and ``neighbours`` hold row numbers.
    points : DataFrame
        ``chain``, ``time``, ``freq`` and ``energy`` of every extremum in a chain.
    """

    chains: pd.DataFrame
    areas: pd.DataFrame
    points: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Chains: {len(self.chains)} chains, {len(self.areas)} areas of convergence>"

    def statistics(self, band: tuple[float, float] | None = None) -> pd.Series:
        """Describe the chains by one row of numbers, to compare recordings or people with.

        Parameters
        ----------
        band : (float, float), optional
            Only the chains and areas whose mean frequency lies in this range, in Hz.

        Returns
        -------
        Series
            Of the chains of maxima: ``share_of_maxima``, the band's share of all their points;
            ``mean_duration`` in seconds; ``areas_per_chain``. Then the share of each type, such as
            ``maximum_frequency_rising``, ``minimum_energy_constant`` and ``area_final``. Means
            and shares of no chains at all are NaN.

        Examples
        --------
        >>> from effint.companions import extrema
        >>> found = extrema.trace_chains(np.sin(2 * np.pi * 10 * np.arange(500) / 100), 100)
        >>> float(found.statistics((8, 13))["maximum_frequency_constant"])
        1.0
        """
        limits = (0.0, np.inf) if band is None else check.span("band", band, "Hz")
        return chain_statistics(self.chains, self.areas, limits)


def trace_chains(
    signal: ArrayLike,
    sfreq: float,
    *,
    freqs: tuple[float, float] | None = None,
    wavelet: str = "morlet",
    u: float = 3,
    v: float = 0.05,
    min_points: int = 3,
) -> Chains:
    """Link the extrema of a signal's wavelet power into chains, and find where they converge.

    Parameters
    ----------
    signal : array, shape (samples,)
        A stretch of NaN counts as two ends of the signal.
    sfreq : float
    freqs : (float, float), optional
        The range in Hz. By default every whole scale up to 200 samples.
    wavelet : {"morlet", "wave"}
        "wave" is the first derivative of a Gaussian.
    u, v : float
        Points at scale a are near if they are within v·a + u samples in time and in scale.
    min_points : int
        Shorter chains are dropped.

    Returns
    -------
    Chains

    Examples
    --------
    Two sinusoids give two chains of maxima that never meet.

    >>> from effint.companions import extrema
    >>> samples = np.arange(2000)
    >>> found = extrema.trace_chains(np.sin(samples / 10) + np.sin(samples / 25), 1000)
    >>> len(found.areas)
    0
    """
    values, sfreq = check.real_array("signal", signal, "samples"), check.positive("sfreq", sfreq)
    to_hertz = OMEGAS[check.one_of("wavelet", wavelet, tuple(OMEGAS))] * sfreq / (2 * np.pi)
    u, v, least = (
        check.positive("u", u),
        check.finite("v", v),
        check.whole("min_points", min_points),
    )
    if not 0 <= v <= 1 or u > _WIDEST_REACH:
        raise InputError(
            f"u is {u:g} and v is {v:g}; u may reach {_WIDEST_REACH}, and v lies from 0 to 1."
        )
    if not np.isfinite(values).any():
        raise InputError("The signal is all NaN.")
    points = find_points(values, _scales(len(values), sfreq, to_hertz, wavelet, freqs), wavelet)
    successors = linking.link(points.samples, points.scales, points.is_maximum, u, v)
    owners = linking.number_chains(successors)
    goes_on = (successors >= 0) & (points.samples[successors] == points.samples + 1)
    came = np.zeros(len(owners), dtype=bool)
    came[successors[goes_on]] = True
    kept = np.bincount(owners)[owners] >= least
    points, owners = (
        points.only(kept),
        np.unique(owners[kept], return_inverse=True)[1],
    )
    is_anchor = points.is_maximum & ~(goes_on & came)[kept] & ~points.at_edge
    chains = _describe(points, owners, goes_on[kept], to_hertz)
    areas = find_areas(points, owners, is_anchor, chains, u, v)
    members = np.array([chain for own in areas["chains"] for chain in own], dtype=np.int64)
    chains["areas"] = np.bincount(members, minlength=len(chains))
    areas.insert(1, "freq", to_hertz / areas.pop("scale"))
    chains[["start", "stop"]] /= sfreq
    areas[["time", "start", "stop"]] /= sfreq
    each = {
        "time": points.samples / sfreq,
        "freq": to_hertz / points.scales,
        "energy": points.powers,
    }
    return Chains(chains, areas, pd.DataFrame({"chain": owners, **each}))


def compare_conditions(
    first: Chains | Sequence[Chains], second: Chains | Sequence[Chains], *, in_areas: bool = True
) -> pd.DataFrame:
    """Compare how often each type of chain and of area occurs in two conditions, by χ².

    Each condition is a result of `trace_chains`, or a list of them. With ``in_areas``, as in the
    paper, only the chains that form areas count. Types that are too rare to test are pooled.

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


def _scales(length: int, sfreq: float, to_hertz: float, wavelet: str, freqs: Any) -> IntArray:
    smallest, largest = _SMALLEST_SCALE[wavelet], _LARGEST_SCALE
    if freqs is not None:
        low, high = check.span("freqs", freqs, "Hz")
        if high > sfreq / 2 or low < to_hertz / _MOST_SCALES:
            raise InputError(
                f"freqs is {low:g} to {high:g} Hz; it must lie between "
                f"{to_hertz / _MOST_SCALES:.2g} Hz and the Nyquist frequency, {sfreq / 2:g} Hz."
            )
        smallest, largest = max(int(to_hertz / high), smallest), int(np.ceil(to_hertz / low))
    scales = np.arange(smallest, min(largest, int(length / (2 * CONE))) + 1)
    if len(scales) < _FEWEST_SCALES:
        raise InputError(
            f"The signal is too short, or freqs too narrow: {length} samples leave {len(scales)} "
            f"scales outside the cone of influence, and chains need {_FEWEST_SCALES}."
        )
    return scales


def _describe(points: Points, owners: IntArray, goes_on: Any, to_hertz: float) -> pd.DataFrame:
    """A row for each chain, with times as samples."""
    order, sizes = np.argsort(owners, kind="stable"), np.bincount(owners)
    samples, scales, powers, is_maximum, _ = points.only(order)
    firsts, lasts = np.cumsum(sizes) - sizes, np.cumsum(sizes) - 1
    by_frequency = linking.frequency_types(scales, firsts, lasts)
    by_energy = linking.energy_types(powers, firsts, lasts)
    return pd.DataFrame(
        {
            "kind": np.where(is_maximum[firsts], "maximum", "minimum"),
            "start": samples[firsts].astype(float),
            "stop": samples[lasts].astype(float),
            "points": sizes,
            "gaps": np.bincount(owners[~goes_on], minlength=len(sizes)) - 1,
            "freq_start": to_hertz / scales[firsts],
            "freq_stop": to_hertz / scales[lasts],
            "freq_mean": np.add.reduceat(to_hertz / scales, firsts) / sizes,
            "energy_mean": np.add.reduceat(powers, firsts) / sizes,
            "frequency_type": by_frequency,
            "energy_type": by_energy,
            "cross_type": np.strings.add(np.strings.add(by_frequency, "/"), by_energy),
        }
    )


def _chi_squared(samples: list[pd.Series]) -> dict[str, Any]:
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
