"""Where pickles of the first release look for `IntervalFeatures`."""

from effint.analysis.features import IntervalFeatures

__all__ = ["IntervalFeatures"]
