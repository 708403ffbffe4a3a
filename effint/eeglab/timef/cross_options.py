"""The options of ``newcrossf``."""

from collections.abc import Mapping

import numpy as np

from effint._support.numbers import IntArray, nearest_int
from effint.eeglab import options as read
from effint.eeglab.options import Option, choice, read_options
from effint.eeglab.timef.axes import with_times_or_count
from effint.eeglab.timef.options import Options, defaults, shared_options, warn
from effint.errors import InputError
from effint.timefreq.coherence import ITC_TYPES

_FEWEST_IN_TAIL = 2  # surrogates beyond alpha; EEGLAB raises 'naccu' until there are as many
_LOWEST_LOG_HZ = 3  # where newcrossf starts a logarithmic scale that was asked to start at 0
_OLD_NAMES = {"detret": "detrend", "detrep": "rmerp"}


def read_cross_options(given: Mapping[str, object]) -> Options:
    """Check the options, and settle those that override one another."""
    renamed = {_OLD_NAMES.get(name, name): value for name, value in given.items()}
    options = with_times_or_count(defaults() | read_options("newcrossf", renamed, _TABLE))
    if read.is_empty(given.get("freqs")):
        options["freqs"] = np.array([0, options["maxfreq"]])
    elif "maxfreq" in given:
        warn("As in EEGLAB, newcrossf's 'maxfreq' has no effect beside 'freqs'.")
    for name in ("plotersp", "plotitc"):
        if name in given:  # pop_newcrossf's own dialog writes the first into histories
            warn(f"As in EEGLAB, {name!r} has no effect on newcrossf; use 'plotamp', 'plotphase'.")
    if options["freqscale"] == "log" and options["freqs"][0] == 0:
        options["freqs"] = np.append(_LOWEST_LOG_HZ, options["freqs"][1:])
    if options["type"] in ITC_TYPES:
        options["itctype"] = options["type"]
    if options["type"] != "amp" and options["amplag"].any():
        raise InputError("'amplag' needs 'type', 'amp'.")
    if options["alpha"] and options["naccu"] * options["alpha"] < _FEWEST_IN_TAIL:
        options["naccu"] = nearest_int(_FEWEST_IN_TAIL / options["alpha"])
    return options


def _lags(name: str, value: object) -> IntArray:
    lags = read.vector(name, value)
    if (lags % 1).any():
        raise InputError(f"{name!r} must hold whole numbers of output times.")
    return lags.astype(np.int64)


def _repeats(name: str, value: object) -> int:
    return read.count(name, value) if read.number(name, value) else 0


_TABLE = shared_options(
    "cycles freqs maxfreq nfreqs freqscale padratio winsize timesout detrend rmerp subitc alpha "
    "naccu baseboot condboot rboot seed plotamp plotphase plotersp plotitc plottype marktimes vert "
    "linewidth title topovec elocs chaninfo newfig lowmem"
) | {
    "type": Option("phasecoher", choice(*ITC_TYPES, "amp", "crossspec")),
    "baseline": shared_options("baseline")["baseline"]._replace(default=np.array(np.nan)),
    "boottype": Option("shuffle", choice("shuffle", "rand", "shufftrials", "randall")),
    "amplag": Option(np.zeros(1, dtype=np.int64), _lags),
    "shuffle": Option(0, _repeats),
    "angleunit": Option("deg", choice("deg", "rad", "ms")),
    "maxamp": Option(None, read.positive),
}
