"""The chains of one signal, with their areas and points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from effint._support import checks as check
from effint.companions.extrema.statistics import chain_statistics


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
