"""Locate a weak high-frequency pattern that several leads share, and find seizures.

Departures from the paper:

- Equation 11 normalises each frequency's power across the epochs.
- Γ is signed, since a narrow pattern lowers the entropy, and is relative to the epochs' mean.
- The band's edges are chosen automatically, and there is a p-value.
- By default the leads are pooled before the band is chosen, and not after, and Γ chooses among
  the epochs in which that band surges. Epochs are Hann-tapered and a quarter of one apart.
- `detect_seizures` is ours. The paper's criteria name one short epoch, and no onset.
"""

from effint.companions.spectral_entropy.patterns import Pattern, locate_pattern
from effint.companions.spectral_entropy.seizures import detect_seizures

__all__ = ["Pattern", "detect_seizures", "locate_pattern"]
