"""The options of ``spectopo``."""

from collections.abc import Mapping

import numpy as np

from effint._support.numbers import FloatArray, round_half_away
from effint.eeglab import options as read
from effint.eeglab.options import Option, choice, read_options
from effint.eeglab.timef.options import Options, shared_options, warn
from effint.eeglab.views import scalp_options
from effint.eeglab.views.montage import read_montage
from effint.eeglab.views.scalp_options import numbers_from_one
from effint.errors import InputError

POSITIONAL = ("freq", "chanlocs", "limits", "title", "freqfac", "percent")  # the old call's order
_LIMITS = 6  # two each for the frequencies, the power and the maps' colours
_OF_COMPONENTS = ("icawinv", "icacomps", "icamaps", "nicamaps", "icamode", "plotchan")


def read_spectrum_options(given: Mapping[str, object]) -> Options:
    """Check the options. Those of `topoplot` are gathered under "scalp"."""
    passed = {k: v for k, v in given.items() if k in scalp_options.NAMES and k not in _TABLE}
    for name in {"axes", "noplot"} & set(passed):
        del passed[name]  # which leaves it to be refused
    options = read_options("spectopo", {k: given[k] for k in given if k not in passed}, _TABLE)
    limits = options["limits"] = options["limits"].copy()
    limits[:2] = options["freqrange"] or limits[:2]
    if not np.isnan(limits[4:]).all():
        passed = {"maplimits": limits[4:]} | passed
    options["scalp"] = scalp_options.read_scalp_options("spectopo", passed)
    if options["reref"] == "averef":
        warn("As in EEGLAB, spectopo's 'reref' has no effect. Use pop_reref first.")
    if options["weights"] is None:
        for name in _OF_COMPONENTS:
            if not read.is_empty(given.get(name)):
                warn(f"As in EEGLAB, {name!r} has no effect without the components' 'weights'.")
    elif len(options["freq"]) != 1:
        raise InputError("The components' contributions need one frequency, as 'freq'.")
    elif options["plotchans"] is not None or options["mapnorm"] is not None:
        raise InputError("'plotchans' and 'mapnorm' cannot be used with the components' 'weights'.")
    if len(options["freq"]) and options["plot"] and options["chanlocs"] is None:
        raise InputError("The maps at 'freq' need 'chanlocs'.")
    return options


def from_zero(name: str, value: object) -> int:
    """Read a whole number from 0."""
    return read.count(name, value) if read.number(name, value) else 0


def padded_limits(name: str, value: object, length: int = _LIMITS) -> FloatArray:
    """Read a row of axes' limits, in which NaN and those left off are automatic."""
    given = read.matrix(name, value).ravel()
    limits = np.append(given, np.full(max(length - len(given), 0), np.nan))
    pairs = limits[: length // 2 * 2].reshape(-1, 2)
    if len(given) > length or np.isinf(given).any() or (pairs[:, 0] >= pairs[:, 1]).any():
        raise InputError(f"{name!r} takes up to {length} numbers or NaN, each low before its high.")
    return limits


def _share(name: str, value: object) -> float:
    if (percent := read.positive(name, value)) > 100:
        raise InputError(f"{name!r} is {percent:g}; it cannot be above 100.")
    return percent / 100 if percent > 1 else percent


def _edges(name: str, value: object) -> list[int]:
    return [int(edge) for edge in round_half_away(read.vector(name, value))]


_TABLE = shared_options("verbose seed") | {
    # The spectra
    "winsize": Option(None, read.count),
    "overlap": Option(0, from_zero),
    "nfft": Option(None, read.count),
    "freqfac": Option(1, read.count),
    "wintype": Option("hamming", choice("hamming", "blackmanharris")),
    "blckhn": Option(2, read.count),
    "percent": Option(1.0, _share),
    "boundaries": Option([], _edges),
    "rmdc": Option(False, read.switch),
    "reref": Option("off", choice("off", "no", "averef")),
    "plotchans": Option(None, numbers_from_one),
    "mapnorm": Option(None, read.vector),
    "memory": Option("high", choice("high", "low")),  # the result is the same either way
    # Components
    "weights": Option(None, read.matrix),
    "icawinv": Option(None, read.matrix),
    "icacomps": Option(None, numbers_from_one),
    "icamaps": Option(None, numbers_from_one),
    "nicamaps": Option(4, from_zero),
    "icamode": Option("normal", choice("normal", "sub")),
    "plotchan": Option(None, from_zero),
    # The figure
    "plot": Option(True, read.switch),
    "plotmean": Option(False, read.switch),
    "freq": shared_options("freqs")["freqs"]._replace(default=np.empty(0)),
    "freqrange": Option(None, read.limits),
    "limits": Option(np.full(_LIMITS, np.nan), padded_limits),
    "chanlocs": Option(None, read_montage),
    "title": Option("", read.text),
}
