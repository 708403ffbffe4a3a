"""Chains of wavelet extrema, and the areas where they converge (Turovsky and others).

Departures from the paper:

- Equation 7's tolerance in time is v·a + u, as in equation 3.
- Equation 3 takes the mean scale of the two points, and not that of the chain's first, so that
  the direction of time does not matter.
- The wavelet is the complex Morlet, scaled by 1/a, and the cone of influence is left out.
- The paper gives no thresholds for the five types; see docs/chains.md for ours.
"""

from effint.companions.extrema.chains import Chains
from effint.companions.extrema.comparison import compare_conditions
from effint.companions.extrema.tracing import trace_chains

__all__ = ["Chains", "compare_conditions", "trace_chains"]
