"""Responses that are pooled from a dataset's signals, as signals of that dataset."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from effint._support.numbers import IntArray
from effint.errors import EffintWarning
from effint.intervals.responses import Response
from effint.intervals.result import Intervals
from effint.recordings.left_out import Omission, describe_left_out
from effint.recordings.signals import Signals
from matlab_bridge import Dataset

RESPONSE = "response"
_DEAD = "mostly flat or NaN"


def response_signals(responses: Sequence[Response], channels: IntArray) -> Signals:
    """The signals that the responses' filters make of these channels."""
    count = len(responses)
    labels = tuple(f"R{number}" for number in range(1, count + 1))
    filters = np.array([response.filter for response in responses])
    return Signals(RESPONSE, np.arange(count), labels, count, channels, filters)


def dead_channels(found: Intervals, inputs: Signals) -> tuple[Omission, ...]:
    """List, and warn of, the channels that were to be pooled and held nothing to pool."""
    if inputs.unmixing is not None:
        return ()
    unused = ~np.any([response.filter for response in found.responses], axis=0)
    dead = tuple(
        Omission("channel", int(inputs.indices[own]), inputs.labels[own], _DEAD, marked=False)
        for own in np.flatnonzero(unused)
    )
    if dead:
        warnings.warn(f"Left out: {describe_left_out(dead)}.", EffintWarning, stacklevel=4)
    return dead


def on_channels(found: Intervals, dataset: Dataset, inputs: Signals) -> Intervals:
    """Give responses that were pooled from components the channels' filters, patterns and unit."""
    if inputs.unmixing is None:
        return found
    mixing, responses, peaks = dataset.ica()[1][:, inputs.indices], [], []
    for own in found.responses:
        pattern = mixing @ own.pattern
        peak = pattern[np.argmax(np.abs(pattern))]
        peaks.append(peak if own.kind == "evoked" else abs(peak))
        weights = {"filter": peak * own.filter @ inputs.unmixing, "pattern": pattern / peak}
        responses.append(replace(own, course=own.course * peaks[-1], **weights))
    return replace(found, responses=tuple(responses), amplitude=found.amplitude * peaks)
