"""How a result was made, for a paper: the methods paragraph, and what was left out."""

import platform
import re
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from effint._support.numbers import IntArray
from effint._support.version import __version__
from effint.analysis.findings import counted, listed
from effint.intervals.registry import get_method
from effint.intervals.settings import DEFAULT_BASELINE
from effint.recordings.choosing import used_ica
from effint.recordings.classes import component_classes
from effint.recordings.dataset_intervals import DatasetIntervals, count_pooled, places_of
from effint.recordings.events import NO_EVENT
from effint.recordings.left_out import describe_left_out
from effint.recordings.run_settings import AVERAGE, Settings
from effint.recordings.signals import choose_channels
from matlab_bridge.matfile.values import as_text

_SOLVERS = {
    "picard": "Picard (Ablin et al., 2018)",
    "fastica": "FastICA (Hyvärinen, 1999)",
    "infomax": "extended Infomax (Lee et al., 1999)",
}
# The history's last line about an ICA says whether the present one is effint's.
_ANY_ICA = re.compile(
    r"% effint: ICA by (\w+), seed (\d+).*, (not )?converged|pop_runica|pop_runamica"
    r"|pop_loadmodout|icaweights\s*="
)
_LIBRARIES = ("NumPy", "SciPy", "Numba")
_UNSEARCHED = "flat, with NaN, or too short before an edge of the data"
_CONTRAST = (
    "Onset, offset, duration and amplitude were tested against {}, with the trial as the unit; "
    "p-values were corrected over all signals and measures by permutation, and the 95% intervals "
    "are not corrected. Where the method draws single trials toward their mean, that was undone."
)


def methods_paragraph(result: DatasetIntervals, made_by: str | None, by: str | None) -> str:
    """Describe a run of the release ``made_by``, or else of this process, and a contrast."""
    settings = _as_held(result)
    sentences = [
        f"The data were analysed with {f'effint {made_by}' if made_by else software()}, a toolbox "
        "for datasets of EEGLAB (Delorme & Makeig, 2004).",
        _preparation(result),
        _trials(result, settings),
        *_signals(result),
        get_method(result.method).describe(settings),
        _lacking_baseline(result),
        _CONTRAST.format(by) if by else "",
    ]
    return re.sub(r"(?<= )-(?=\d+(\.\d+)? (to|ms))", "−", " ".join(filter(None, sentences)))


def left_out_rows(result: DatasetIntervals) -> list[tuple[str, str, str]]:
    """How many of what, why, and which ones, counted from 1."""
    groups: dict[tuple[str, str], list[str]] = {}
    for item in result.left_out:
        name = _trial_name(result, item.number, item.epoch) if item.kind == "trial" else item.label
        groups.setdefault((item.kind, item.reason), []).append(name)
    missing = np.isnan(result.onset)
    nowhere = missing.all(axis=1)

    def names(trials: IntArray) -> list[str]:
        return [_trial_name(result, result.events[own], result.epochs[own]) for own in trials]

    groups["trial", _UNSEARCHED] = names(np.flatnonzero(nowhere))
    for label, own in zip(result.labels, missing.T, strict=True):
        groups["trial", f"in {label} alone: {_UNSEARCHED}"] = names(np.flatnonzero(own & ~nowhere))
    return [
        (counted(len(which), kind), reason, ", ".join(which))
        for (kind, reason), which in groups.items()
        if which
    ]


def _trial_name(result: DatasetIntervals, event: int, epoch: int) -> str:
    if event == NO_EVENT:
        return f"epoch {epoch + 1}"
    return f"event {event + 1}" + f" (epoch {epoch + 1})" * result.dataset.is_epoched


def software() -> str:
    """This release, and the libraries that its numbers depend on."""
    libraries = ", ".join(f"{name} {_version_of(name)}".strip() for name in _LIBRARIES)
    return f"effint {__version__} (Python {platform.python_version()}, {libraries})"


def _version_of(library: str) -> str:
    try:
        return version(library)
    except PackageNotFoundError:  # a frozen or vendored installation
        return ""


def _preparation(result: DatasetIntervals) -> str:
    settings, steps = result.run_settings, []
    for name, edge in ("high", settings.highpass), ("low", settings.lowpass):
        steps += [f"{name}-pass filtered at {edge:g} Hz"] if edge else []
    if settings.notch:
        steps.append(f"notch filtered at {listed([f'{line:g}' for line in settings.notch])} Hz")
    if steps:
        steps[-1] += " (zero-phase FIR, as by EEGLAB's pop_eegfiltnew)"
    if settings.resample:
        steps.append(f"resampled to {settings.resample:g} Hz")
    if isinstance(settings.reference, tuple):
        labels = choose_channels(result.dataset, settings.reference).labels
        steps.append(f"re-referenced to {listed(list(labels))}")
    elif settings.reference == AVERAGE:
        steps.append("re-referenced to the average")
    return f"They were {listed(steps)}." if steps else ""


def _as_held(result: DatasetIntervals) -> Settings:
    """The settings, with the window and the baseline cut to what the trials hold of them."""
    settings, method = result.run_settings, get_method(result.method)
    if result.stale or method.follows_events:
        return settings
    places, srate = places_of(result), result.dataset.srate
    earliest, latest = int(places.first.min()) / srate, int(places.last.max()) / srate

    def held(start: float, end: float) -> tuple[float, float]:
        cut = max(start, round(earliest, 3)), min(end, round(latest, 3))
        return cut if cut[0] < cut[1] else (start, end)

    if "baseline" in method.settings:
        settings = replace(settings, baseline=held(*(settings.baseline or DEFAULT_BASELINE)))
    return replace(settings, window=held(*settings.window))


def _lacking_baseline(result: DatasetIntervals) -> str:
    if result.stale or "baseline" not in get_method(result.method).settings:
        return ""
    start, end = np.multiply(result.run_settings.baseline or DEFAULT_BASELINE, result.dataset.srate)
    places = places_of(result)
    is_held = places.first.min() < end and places.last.max() > start
    return "" if is_held else "The trials held none of that baseline."


def _trials(result: DatasetIntervals, settings: Settings) -> str:
    searched = np.isfinite(result.onset).any(axis=1)
    types = listed([f"“{kind}”" for kind in dict.fromkeys(result.event_types) if kind])
    around = f"events of the type {types}" if settings.events else "the epochs' time zero"
    around += f" that met the condition {settings.where}" if settings.where else ""
    text = (
        f"We searched {counted(searched.sum(), 'trial')}, sampled at {result.dataset.srate:g} Hz, "
        f"from {settings.window_text} around {around}."
    )
    omitted = [describe_left_out(result.left_out)]
    omitted += [f"{counted((~searched).sum(), 'trial')} ({_UNSEARCHED})"] * (not searched.all())
    return text + (f" We left out {'; '.join(filter(None, omitted))}." if any(omitted) else "")


def _signals(result: DatasetIntervals) -> list[str]:
    dataset, count = result.dataset, count_pooled(result) or len(result.labels)
    classified = "Components were classified by ICLabel (Pion-Tonachini et al., 2019)."
    if not used_ica(result.run_settings, result.left_out):
        is_screened = len(result.channels) and component_classes(dataset)
        return [f"The analysis used {counted(count, 'channel')}.", classified * bool(is_screened)]
    source = "from the dataset's own decomposition"
    lines = list(_ANY_ICA.finditer(as_text(dataset.fields.get("history"))))
    if lines and lines[-1][1] in _SOLVERS:
        solver, seed, failed = lines[-1].groups()
        source = f"by {_SOLVERS[solver]} with the seed {seed}"
        source += ", which did not converge" * bool(failed)
    total = len(dataset.icaweights)
    if len(result.channels):
        count = total - sum(item.kind == "component" for item in result.left_out)
    share = f"{count} of " if count < total else "all " * (total > 1)
    return [
        f"The analysis used {share}{counted(total, 'independent component')}, {source}.",
        classified * bool(component_classes(dataset)),
    ]
