"""The likelihood method: learn from all trials how a signal responds, then find it in each."""

from effint.intervals.likelihood.search import search_likelihood

__all__ = ["search_likelihood"]
