"""The options of ``erpimage``, some of which may stand without a value."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from effint._support.numbers import FloatArray
from effint.eeglab import options as read
from effint.eeglab.options import Option, choice, read_options
from effint.eeglab.timef.options import Options, shared_options, warn
from effint.eeglab.views.montage import cell_items
from effint.eeglab.views.scalp_layout import read_values, small_head
from effint.eeglab.views.spectrum_options import padded_limits
from effint.errors import InputError
from effint.plots.scalp import Scalp

_LIMITS = 9  # two each for the time, the ERP, the amplitude and the ITC; then the baseline in dB
_MOST_ERPS = 4
_HIGHEST_ALPHA = 0.1  # EEGLAB's
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_LINEAR = re.compile(
    rf"(?:([+-]?{_NUMBER})\*)?x(?:\*({_NUMBER}))?(?:/({_NUMBER}))?([+-]{_NUMBER})?"
)
_OTHER_NAMES = {
    other: name
    for name, others in {
        "cbar": "colorbar",
        "plotamps": "allamps",
        "noxlabel": "noxlabels nox",
        "noshow": "noplot",
        "topo": "topoplot",
        "spec": "spectrum",
        "phasesort": "phase",
        "vert": "verttimes",
        "horz": "horiz horizontal",
        "signif": "signifs sig sigs",
    }.items()
    for other in others.split()
}
_SWITCHES = (
    *("nosort", "replace_ties", "rmerp", "plotamps", "erpstd"),
    *("noshow", "showwin", "cbar", "noxlabel", "erp_grid"),
)
_SORTS = ("phasesort", "ampsort", "nosort", "valsort")  # the first that is given counts


def gather_image_options(
    words: Sequence[object], keywords: Mapping[str, object]
) -> dict[str, object]:
    """Merge pairs, keywords and lone switches such as 'erp' under the options' main names."""
    pairs: list[object] = []
    for word in words:
        awaited = _main_name(pairs[-1]) if len(pairs) % 2 else None
        if awaited in (*_SWITCHES, "erp") and isinstance(word, str) and not _is_setting(word):
            pairs.append("on")
        pairs.append(word)
    if len(pairs) % 2 and _main_name(pairs[-1]) in (*_SWITCHES, "erp"):
        pairs.append("on")
    return {_main_name(name): own for name, own in read.gather_options(pairs, keywords).items()}


def read_image_options(given: Mapping[str, object]) -> Options:
    """Check the options, and how they go together."""
    options = read_options("erpimage", given, _TABLE)
    sorts = [name for name in _SORTS if options[name] is not None and options[name] is not False]
    options["order"] = sorts[0] if sorts else "sortvar"
    if options["erp"] is None:
        options["erp"] = int(options["coher"] is not None)
    if options["plotamps"] and options["coher"] is None:
        raise InputError("'plotamps' needs a frequency, as 'coher'.")
    over_window = options["order"] == "ampsort" and np.isinf(options["ampsort"][0])
    if over_window and options["sortwin"] is None:
        raise InputError("'ampsort' at the time Inf needs 'sortwin', [start end].")
    idle = {
        **dict.fromkeys(sorts[1:], f"beside {options['order']!r}"),
        **dict.fromkeys(["sortwin"] * (not over_window), "unless 'ampsort' has the time Inf"),
        **dict.fromkeys(
            ["replace_ties", "sortvar_limits"] * bool(sorts), "in this order of trials"
        ),
        **dict.fromkeys(["erpalpha", "erpstd"] * (not options["erp"]), "without 'erp'"),
        **dict.fromkeys(["signif", "baselinedb"] * (options["coher"] is None), "without 'coher'"),
        **dict.fromkeys(["baselinedb"] * options["plotamps"], "with 'plotamps'"),
    }
    for name, reason in idle.items():
        if options[name] is not None and options[name] is not False:
            warn(f"As in EEGLAB, {name!r} has no effect {reason}.")
            options[name] = None
    return options


def _main_name(word: object) -> str:
    name = word.lower() if isinstance(word, str) else ""
    return _OTHER_NAMES.get(name, name)


def _is_setting(word: str) -> bool:
    return word.lower() in ("on", "off", "yes", "no") or word.isdigit()


def _row(layout: str, fewest: int) -> Callable[[str, object], FloatArray]:
    """A reader of the numbers that ``layout`` names; those after the ``fewest`` are optional."""

    def row(name: str, value: object) -> FloatArray:
        numbers = read.matrix(name, value).ravel()
        may_be_infinite = int(name == "ampsort")
        fits = fewest <= len(numbers) <= len(layout.split())
        if not fits or np.isnan(numbers[0]) or not np.isfinite(numbers[may_be_infinite:]).all():
            raise InputError(f"{name!r} must be [{layout}], or at least the first {fewest}.")
        return numbers

    return row


def _erps(name: str, value: object) -> int:
    if isinstance(value, str):
        value = int(value) if value.isdigit() else read.flag(name, value)
    if (groups := read.number(name, value)) not in range(_MOST_ERPS + 1):
        raise InputError(f"{name!r} must be 'on', 'off', or up to {_MOST_ERPS} groups of trials.")
    return int(groups)


def _alpha(name: str, value: object) -> float:
    if (level := read.positive(name, value)) > _HIGHEST_ALPHA:
        raise InputError(f"{name!r} has the level {level:g}; it must be at most {_HIGHEST_ALPHA}.")
    return level


def _coherence(name: str, value: object) -> tuple[FloatArray, float]:
    numbers = _row("low high alpha", 1)(name, value)
    return numbers[:2], _alpha(name, numbers[2]) if numbers[2:].any() else 0.0


def _rescaling(name: str, value: object) -> str | tuple[float, float] | None:
    """Read 'yes', 'no', or the slope and the offset of a formula, which is never evaluated."""
    if (formula := read.text(name, value).lower().replace(" ", "")) in ("yes", "no"):
        return "yes" if formula == "yes" else None
    if not (parts := _LINEAR.fullmatch(formula)) or not float(parts[3] or 1):
        raise InputError(f"{name!r} must be 'yes', 'no', or a formula such as '3*x+2'.")
    before, after, divisor = (float(parts[index] or 1) for index in (1, 2, 3))
    return before * after / divisor, float(parts[4] or 0)


def _time_or_median(name: str, value: object) -> float | None:
    numbers = read.matrix(name, value)
    if numbers.size != 1:
        raise InputError(f"{name!r} must be a time in ms, or Inf for the median.")
    return None if np.isnan(numbers.item()) else float(numbers.item())


def _amplitude_baseline(name: str, value: object) -> FloatArray:
    numbers = read.matrix(name, value).ravel()
    return numbers if np.isnan(numbers[0]) else np.array(read.limits(name, value))


def _colours(name: str, value: object) -> float | tuple[float, float]:
    return (
        read.limits(name, value)
        if read.matrix(name, value).size > 1
        else read.positive(name, value)
    )


def _head(name: str, value: object) -> Scalp:
    if not 2 <= len(parts := cell_items(value)) <= 3:
        raise InputError(f"{name!r} must be {{map or channel, EEG.chanlocs, EEG.chaninfo}}.")
    return small_head(read_values(name, parts[0]), *parts[1:])


def _traces(name: str, value: object) -> tuple[FloatArray, list[str]]:
    parts = cell_items(value)
    styled = len(parts) == 2 and isinstance(next(iter(cell_items(parts[1])), ""), str)
    styles = [read.text(name, style) for style in cell_items(parts[1])] if styled else []
    return np.atleast_2d(read.matrix(name, parts[0] if styled else value)), styles or ["k"]


_TABLE = (
    shared_options("seed")
    | dict.fromkeys(_SWITCHES, Option(False, read.flag))
    | {
        # Before the trials are sorted
        "srate": Option(None, read.positive),
        "filt": Option(None, _row("low high", 2)),
        "baseline": Option(None, _row("start end", 2)),
        "renorm": Option(None, _rescaling),
        "align": Option(None, _time_or_median),
        # Their order, and their smoothing
        "phasesort": Option(None, _row("time percent low high topphase", 3)),
        "ampsort": Option(None, _row("time percent low high", 3)),
        "sortwin": Option(None, _row("start end", 2)),
        "valsort": Option(None, _row("start end direction", 1)),
        "cycles": Option(3.0, read.positive),
        "avg_type": Option("boxcar", choice("boxcar", "gaussian")),
        "sortvarpercent": Option(None, read.vector),
        "sortvar_limits": Option(None, read.limits),
        # The curves below the image
        "erp": Option(None, _erps),
        "erpalpha": Option(None, _alpha),
        "coher": Option(None, _coherence),
        "signif": Option(None, _row("low_dB high_dB itc", 3)),
        "baselinedb": Option(None, _amplitude_baseline),
        # The figure
        "limits": Option(np.full(_LIMITS, np.nan), lambda n, v: padded_limits(n, v, _LIMITS)),
        "caxis": Option(1.0, _colours),
        "title": Option("", read.text),
        "cbar_title": Option("", read.text),
        "yerplabel": Option("ERP", read.text),
        "img_trialax_label": Option("Trials", read.text),
        "img_trialax_ticks": Option(None, read.vector),
        "erp_vltg_ticks": Option(None, read.vector),
        "vert": Option(None, read.matrix),
        "horz": Option(np.empty(0), read.vector),
        "auxvar": Option(None, _traces),
        "topo": Option(None, _head),
        "spec": Option(None, read.limits),
        "specaxis": Option("log", choice("log", "lin")),
    }
)
