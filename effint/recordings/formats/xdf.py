"""XDF, in which Lab Streaming Layer records several streams, each with its own time stamps."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from logging.handlers import BufferingHandler
from pathlib import Path

import numpy as np

from effint._support.numbers import FloatArray
from effint.recordings.formats import arrays
from effint.recordings.formats.clock import Clock, steady_clock
from effint.recordings.formats.common import Opened, RecordingError, linked, tell
from matlab_bridge.interop.mne_triggers import Event

_DRIFT = 0.01  # an amplifier's clock is closer than this to its nominal rate


@dataclass(frozen=True)
class _Stream:
    name: str
    kind: str
    rate: float  # nominal; 0 if it is irregular
    stamps: FloatArray
    values: FloatArray | list[list[str]]  # a row for each stamp
    description: object

    @property
    def is_signal(self) -> bool:
        return self.rate > 0 and isinstance(self.values, np.ndarray)


def read_xdf(path: Path, scratch: Path) -> Opened:
    """Read the EEG stream, with every stream of markers as events."""
    streams = [stream for stream in _streams(path, scratch) if len(stream.stamps)]
    signals = [stream for stream in streams if stream.is_signal]
    if not signals:
        raise RecordingError("none of its streams holds regular samples.")
    main = max(signals, key=lambda s: (s.kind.lower() == "eeg", np.size(s.values)))
    markers = [stream for stream in streams if _is_markers(stream) and stream is not main]
    if unused := [s.name for s in streams if s is not main and not _is_markers(s)]:
        tell(f"The stream {main.name} is read, and these are left out: {', '.join(unused)}.")
    clock, rate = steady_clock(main.stamps), main.rate
    if abs(clock.rate - rate) > max(_DRIFT * rate, clock.rate_error):
        tell(f"It claims {rate:g} Hz, but its time stamps show {clock.rate:g} Hz, which is used.")
        rate = clock.rate
    data = np.asarray(main.values, float).T
    channels = _children(_children(main.description, "channels")[:1], "channel")
    channels = channels if len(channels) == len(data) else [None] * len(data)
    labels = [_text(channel, "label") or _text(channel, "name") for channel in channels]
    units = [_text(channel, "unit") for channel in channels]
    return arrays.continuous(
        data, rate, labels, units, clock.boundaries() + _events(markers, clock)
    )


def _streams(path: Path, scratch: Path) -> list[_Stream]:
    import pyxdf

    with path.open("rb") as file:
        ending = ".xdf" if file.read(4) == b"XDF:" else ".xdfz"
    with _errors_logged() as errors:
        # Its own smoothing of the stamps would hide short pauses, and so move the events.
        found, _ = pyxdf.load_xdf(linked(scratch, {ending: path}), dejitter_timestamps=False)
    if errors:
        tell("It is damaged or cut off; what could be read is used.")
    return [
        _Stream(
            _text(stream["info"], "name"),
            _text(stream["info"], "type"),
            float(_text(stream["info"], "nominal_srate") or 0),
            stream["time_stamps"],
            stream["time_series"],
            _children(stream["info"], "desc"),
        )
        for stream in found
    ]


@contextmanager
def _errors_logged() -> Iterator[list[logging.LogRecord]]:
    """Keep pyxdf's tracebacks from the user."""
    logger, handler = logging.getLogger("pyxdf"), BufferingHandler(np.iinfo(np.int32).max)
    handler.setLevel(logging.ERROR)
    logger.addHandler(handler)
    propagate, logger.propagate = logger.propagate, False
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagate


def _children(nodes: object, tag: str) -> list[object]:
    """The elements of this name in an XML element, or in a list of them, as pyxdf gives them."""
    nodes = nodes if isinstance(nodes, list) else [nodes]
    return [child for node in nodes if isinstance(node, dict) for child in node.get(tag, ())]


def _text(node: object, tag: str) -> str:
    return next((child.strip() for child in _children(node, tag) if isinstance(child, str)), "")


def _is_markers(stream: _Stream) -> bool:
    if not isinstance(stream.values, np.ndarray):
        return True
    named = stream.kind.lower().startswith(("marker", "event", "trigger", "stim"))
    return named or (stream.rate == 0 and stream.values.shape[1] == 1)


def _events(streams: list[_Stream], clock: Clock) -> list[Event]:
    events: list[Event] = []
    lost = 0
    for stream in streams:
        before = None
        for stamp, row in zip(stream.stamps, stream.values, strict=True):
            cells = [cell if isinstance(cell, str) else f"{cell:.10g}" for cell in row]
            # A regular stream of numbers repeats a code for as long as it lasts, and rests at 0.
            idle = stream.is_signal and (cells == before or set(cells) == {"0"})
            before = cells
            if idle or not any(cells):
                continue
            if (sample := clock.sample_at(stamp)) is None:
                lost += 1
                continue
            more = {f"value{number}": cell for number, cell in enumerate(cells[1:], 2)}
            events.append({"type": cells[0], "latency": sample + 1.0, "stream": stream.name} | more)
    if lost:
        tell(f"{lost} markers lie where nothing was recorded, and are left out.")
    return events
