"""The stopwatch and the computer, under MATLAB's names."""

import sys
import time

from effint.errors import InputError

_starts: list[float] = []


def tic() -> float:
    """MATLAB's ``tic``."""
    _starts[:] = [time.perf_counter()]
    return _starts[0]


def toc(start: float | None = None) -> float:
    """MATLAB's ``toc``: the seconds since `start`, or since the last `tic`."""
    if start is None and not _starts:
        raise InputError("toc needs a tic before it.")
    return time.perf_counter() - (_starts[0] if start is None else start)


def runs_on(system: str) -> bool:
    """MATLAB's ``ispc``, ``ismac`` and ``isunix``, for "pc", "mac" and "unix"."""
    is_pc = sys.platform == "win32"
    return {"pc": is_pc, "mac": sys.platform == "darwin", "unix": not is_pc}[system]
