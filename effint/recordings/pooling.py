"""Responses that are pooled from a dataset's signals, as signals of that dataset."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from effint._support.numbers import IntArray
from effint.intervals.responses import Response
from effint.intervals.result import Intervals
from effint.recordings.signals import Signals
from matlab_bridge import Dataset

RESPONSE = "response"


def response_signals(responses: Sequence[Response], channels: IntArray) -> Signals:
    """The signals that the responses' filters make of these channels."""
    count = len(responses)
    labels = tuple(f"R{number}" for number in range(1, count + 1))
    filters = np.array([response.filter for response in responses])
    return Signals(RESPONSE, np.arange(count), labels, count, channels, filters)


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
