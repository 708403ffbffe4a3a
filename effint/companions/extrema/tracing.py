"""From a signal to its chains of extrema."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.numbers import BoolArray, IntArray
from effint.companions.extrema import linking
from effint.companions.extrema.areas import find_areas
from effint.companions.extrema.chains import Chains
from effint.companions.extrema.points import CONE, OMEGAS, Points, find_points
from effint.errors import InputError

# In samples; a smaller wavelet passes the Nyquist frequency.
_SMALLEST_SCALE = {"morlet": 3, "wave": 1}
_LARGEST_SCALE = 200  # samples, by default: about 1 Hz at the usual rates of EEG
_MOST_SCALES = 2000  # on request; time and memory grow with them
_FEWEST_SCALES = 5  # which hold a maximum and a minimum, each with its neighbours
_WIDEST_REACH = 100  # samples of u; the time that linking takes grows with it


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
    u, v = check.positive("u", u), check.finite("v", v)
    least = check.whole("min_points", min_points)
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
    points, owners = points.only(kept), np.unique(owners[kept], return_inverse=True)[1]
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


def _scales(length: int, sfreq: float, to_hertz: float, wavelet: str, freqs: object) -> IntArray:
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


def _describe(
    points: Points, owners: IntArray, goes_on: BoolArray, to_hertz: float
) -> pd.DataFrame:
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
