"""The options of ``newtimef``, some of which ``timefreq`` and ``newcrossf`` share."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray, nearest_int
from effint.eeglab.options import (
    Option,
    as_given,
    choice,
    count,
    limits,
    matrix,
    number,
    positive,
    read_options,
    switch,
    text,
    vector,
)
from effint.errors import EffintWarning, InputError
from effint.timefreq.coherence import ITC_TYPES
from effint.timefreq.fourier import TAPERS
from effint.timefreq.significance import Permutations
from effint.timefreq.wavelets import DEFAULT_MAX_FREQ

if TYPE_CHECKING:
    from matplotlib.colors import Colormap

Options = dict[str, Any]  # each option has a type of its own, which its reader checks
_HIGHEST_ALPHA = 0.5  # beyond it, the two tails would overlap
_FEWEST_IN_TAIL = 10  # surrogates beyond alpha; EEGLAB raises 'naccu' until there are as many


def _not_negative(name: str, value: object) -> FloatArray:
    numbers = vector(name, value)
    if (numbers < 0).any():
        raise InputError(f"{name!r} holds {numbers.min():g}; it cannot be negative.")
    return numbers


def _power_of_two(name: str, value: object) -> int:
    found = count(name, value)
    if found & (found - 1):
        raise InputError(f"{name!r} is {found}; it must be a power of two: 1, 2, 4, 8, ...")
    return found


def _period(name: str, value: object) -> FloatArray:
    """One number as a 0-d array, or ranges with the shape (ranges, 2)."""
    numbers = matrix(name, value)
    if numbers.size == 1:
        return numbers.reshape(())
    if (numbers.size == 2 or numbers.shape[1:] == (2,)) and not np.isnan(numbers).any():
        return numbers.reshape(-1, 2)
    raise InputError(f"{name!r} must be one number, [start end] in ms, or rows of [start end].")


def _unless_nan(name: str, value: object) -> FloatArray | None:
    numbers = matrix(name, value)
    return None if np.isnan(numbers).all() else numbers


def _alpha(name: str, value: object) -> float | None:
    level = 0.0 if _unless_nan(name, value) is None else number(name, value)
    if not 0 <= level <= _HIGHEST_ALPHA:
        raise InputError(
            f"{name!r} is {level:g}; it must lie between 0 and {_HIGHEST_ALPHA}, or be NaN."
        )
    return level or None


def times_count(name: str, value: object) -> int:
    """Read a number of output times or, if negative, their step in samples."""
    wanted = number(name, value)
    if wanted == 0 or (wanted < 0 and wanted % 1):
        raise InputError(
            f"{name!r} is {wanted:g}; give a number of times, or a negative whole step in samples."
        )
    return int(wanted)


def _seed(name: str, value: object) -> int:
    return 0 if number(name, value) == 0 else count(name, value)


def _times(name: str, value: object) -> tuple[float, ...]:
    numbers = matrix(name, value)
    return tuple(numbers[np.isfinite(numbers)].tolist())


def _colour_range(name: str, value: object) -> tuple[float, float] | None:
    if matrix(name, value).size != 1:
        return limits(name, value)
    top = abs(number(name, value))
    return (-top, top) if top else None


def _titles(name: str, value: object) -> tuple[str, ...]:
    return tuple(text(name, title) for title in as_list(value))


def _colormap(name: str, value: object) -> "Colormap":
    from matplotlib import colormaps, colors

    if isinstance(value, colors.Colormap):
        return value
    if isinstance(value, str):
        if (known := value.partition("(")[0]) in colormaps:  # MATLAB writes 'jet(256)'
            return colormaps[known]
    elif (rgb := matrix(name, value)).shape[1:] == (3,) and ((rgb >= 0) & (rgb <= 1)).all():
        return colors.ListedColormap(rgb)
    raise InputError(f"{name!r} must name a Matplotlib colour map, or hold RGB rows from 0 to 1.")


_DIRECTION = Option("up", choice("up", "normal", "down", "reverse"))
_ON, _OFF = Option(True, switch), Option(False, switch)
_TABLE = {
    # The transform
    "cycles": Option(np.zeros(1), _not_negative),
    "freqs": Option(np.array([0, DEFAULT_MAX_FREQ]), _not_negative),
    "maxfreq": Option(DEFAULT_MAX_FREQ, positive),
    "nfreqs": Option(None, count),
    "freqscale": Option("linear", choice("linear", "log")),
    "cycleinc": Option(None, choice("linear", "log")),
    "padratio": Option(2, _power_of_two),
    "winsize": Option(None, count),
    "timesout": Option(np.array([200.0]), vector),
    "ntimesout": Option(None, number),
    "wletmethod": Option("dftfilt3", choice("dftfilt3", "dftfilt2")),
    "ffttaper": Option("hanning", choice(*TAPERS)),
    "causal": _OFF,
    "detrend": _OFF,
    "rmerp": _OFF,
    "timewarp": Option(None, matrix),
    "timewarpms": Option(None, vector),
    # Power and coherence
    "baseline": Option(np.array(0.0), _period),
    "powbase": Option(None, _unless_nan),
    "basenorm": _OFF,
    "trialbase": Option("off", choice("off", "on", "full")),
    "commonbase": _ON,
    "scale": Option("log", choice("log", "abs")),
    "itctype": Option("phasecoher", choice(*ITC_TYPES)),
    "type": Option("phasecoher", choice(*ITC_TYPES)),
    "subitc": _OFF,
    "outputformat": Option("plot", choice("plot", "new", "old")),
    # Significance
    "alpha": Option(None, _alpha),
    "naccu": Option(200, count),
    "baseboot": Option(np.array(1.0), _period),
    "boottype": Option("shuffle", choice("shuffle", "rand", "randall")),
    "condboot": Option("abs", choice("abs", "angle", "complex")),
    "mcorrect": Option("none", choice("none", "fdr")),
    "pboot": Option(None, _unless_nan),
    "rboot": Option(None, _unless_nan),
    "seed": Option(0, _seed),
    # The figure
    "plotersp": _ON,
    "plotamp": _ON,
    "plotitc": _ON,
    "plotphasesign": _ON,
    "plotphase": _ON,
    "plotphaseonly": _OFF,
    "plottype": Option("image", choice("image")),
    "pcontour": _OFF,
    "erspmax": Option(None, _colour_range),
    "itcmax": Option(None, _colour_range),
    "erspmarglim": Option(None, limits),
    "itcavglim": Option(None, limits),
    "erplim": Option(None, limits),
    "speclim": Option(None, limits),
    "marktimes": Option((), _times),
    "vert": Option((), _times),
    "timewarpidx": Option(None, vector),
    "hzdir": _DIRECTION,
    "ydir": _DIRECTION,
    "linewidth": Option(2.0, positive),
    "colormap": Option("jet", _colormap),
    "title": Option((), _titles),
    "caption": Option("", text),
    "topovec": Option(None, matrix),
    "elocs": Option(None, as_given),
    "chaninfo": Option(None, as_given),
    # Either value is honoured: nothing is ever printed, and no user's figure is drawn over.
    "verbose": _ON,
    "newfig": _ON,
    "lowmem": Option("off", choice("off")),
}


def shared_options(names: str) -> dict[str, Option]:
    """Some of ``newtimef``'s options, named between spaces, for another function's table."""
    return {name: _TABLE[name] for name in names.split()}


def defaults() -> Options:
    """What the transform uses where a function has no such option."""
    return {name: option.default for name, option in _TABLE.items()}


def read_timef_options(given: Mapping[str, object]) -> Options:
    """Check the options, and settle those that override one another."""
    options = read_options("newtimef", given, _TABLE)
    options["plotersp"] &= options.pop("plotamp")
    options["plotphasesign"] &= options.pop("plotphase")
    older_name = options.pop("type")
    if options["itctype"] == "phasecoher":
        options["itctype"] = older_name
    if options["basenorm"]:
        options["scale"] = "abs"
    alpha = options["alpha"]
    if alpha and nearest_int(options["naccu"] * alpha) < _FEWEST_IN_TAIL:
        options["naccu"] = nearest_int(_FEWEST_IN_TAIL / alpha)
    return options


def warn(message: str) -> None:
    """Tell the user of something doubtful that EEGLAB does in silence."""
    warnings.warn(message, EffintWarning, stacklevel=2)


def permutations(options: Options, rng: np.random.Generator) -> Permutations | None:
    """The test that 'alpha' asks for, if any."""
    if not options["alpha"]:
        return None
    return Permutations(options["alpha"], options["naccu"], rng, options["mcorrect"] == "fdr")


def compared_part(options: Options) -> str:
    """The part of a coherence that 'condboot' compares. EEGLAB's test counts angles in turns."""
    if options["condboot"] != "angle":
        return str(options["condboot"])
    return "turns" if options["alpha"] else "radians"


def has_baseline(options: Options) -> bool:
    """Whether 'baseline' is anything but NaN."""
    return not np.isnan(options["baseline"]).any()
