"""``pop_reref``, ``pop_interp`` and ``pop_subcomp``."""

from __future__ import annotations

from typing import Any

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import channels, indices, items, struct_rows, warn
from effint.eeglab.datasets.calls import edits_dataset
from effint.eeglab.options import Option, gather_options, is_empty, read_options
from effint.errors import InputError
from effint.preprocessing.filters import empty_like_samples
from effint.preprocessing.spatial import mix, spline_weights
from effint.recordings.preparing import rereference_dataset, set_ica_aside, set_samples
from matlab_bridge import Dataset
from matlab_bridge.dataset.channels import (
    CARTESIAN,
    channel_records,
    check_channels,
    has_position,
    list_channels,
    listed_channels,
)
from matlab_bridge.dataset.consistency import EVENT_CHECKS, check_dataset
from matlab_bridge.dataset.decomposition import (
    keep_components,
    settle_decomposition,
    stored_decomposition,
)
from matlab_bridge.dataset.events import Record
from matlab_bridge.dataset.selecting import forget_marks, keep_channels
from matlab_bridge.matfile.values import (
    as_number,
    as_text,
    copy_tree,
    first_record,
    records_of,
    struct_array,
    to_matlab,
)

# EEGLAB's smoothing, stiffness and number of Legendre terms for each kind of spline.
_SPLINES = {"spherical": (0.0, 4, 7), "sphericalkang": (1e-8, 3, 50)}


@edits_dataset
def pop_reref(EEG: Any, ref: Any = None, *pairs: Any, **keywords: Any) -> Dataset:
    """Re-reference to the average, or to the mean of some channels.

    The ICA's maps get the new reference too. As in EEGLAB, an ICA made on other channels than
    those re-referenced is removed; effint warns, and keeps it in ``etc.effint_replaced_ica``.

    Parameters
    ----------
    EEG : Dataset
    ref : list
        Channels' numbers from 1, or labels. Empty: the average.
    *pairs, **keywords
        'exclude' (channels to leave as they are), 'keepref' ('on' keeps the reference channels),
        'refloc' (the old reference's entry for ``chanlocs``, to get that channel back) and
        'interpchan' (channels to interpolate for the average alone: entries, numbers in
        ``urchanlocs``, or empty for those removed).

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_reref
    >>> EEG = pop_reref(pop_loadset("effint-demo/demo.set"), [])
    >>> EEG.ref, bool(abs(EEG.data.mean(axis=0)).max() < 1e-4)
    ('average', True)
    """
    given = gather_options(pairs, keywords)
    options = read_options("pop_reref", given, _REFERENCE)
    check_dataset(EEG)
    restored, own = options["refloc"], EEG.channel_labels
    if twice := set(_labels(restored)) & set(own):
        raise InputError(f"'refloc' names {twice.pop()!r}, which the data already has.")
    # The reference may be the channel that is coming back.
    whole = Dataset({"chanlocs": struct_array([*channel_records(EEG), *restored])})
    whole.fields["nbchan"] = float(EEG.nbchan + len(restored))
    reference = channels("ref", ref, whole)
    if not any(isinstance(item, str) for item in items(ref)):  # their order names the reference
        reference = indices("ref", ref, whole.nbchan, "channels")
    excluded = channels("exclude", options["exclude"], whole)
    helpers = _helper_channels(EEG, given.get("interpchan", "off"))
    if helpers and not reference.size:
        if restored:
            raise InputError("effint's pop_reref cannot use 'interpchan' with 'refloc'.")
        wider = EEG.copy()
        _add_channels(wider, helpers)
        _interpolate(wider, np.arange(EEG.nbchan, wider.nbchan), _SPLINES["spherical"])
        shares = np.isin(np.arange(wider.nbchan), excluded, invert=True)[np.newaxis]
        average = mix(shares / shares.sum(), wider.samples, np.arange(wider.nbchan))
        samples = EEG.samples - shares.T[: EEG.nbchan] * average
        settle_decomposition(EEG.fields, EEG.nbchan, 1 + EVENT_CHECKS)
    targets = np.setdiff1d(np.arange(whole.nbchan), excluded)
    if EEG.has_ica and set(EEG.icachansind.ravel() - 1) != set(targets[targets < EEG.nbchan]):
        set_ica_aside(EEG)
    rereference_dataset(
        EEG,
        reference if reference.size else targets,
        targets,
        is_average=not reference.size,
        keep_reference=options["keepref"],
        restored=restored,
    )
    if helpers and not reference.size:
        set_samples(EEG, samples)
        for row in listed_channels(EEG, "removedchans"):
            if as_text(row.get("labels")) in _labels(helpers):
                row["ref"] = "average"
    check_dataset(EEG)
    return EEG


def _old_reference(name: str, value: object) -> list[Record]:
    rows = struct_rows(value)
    if not rows and len(parts := items(value)) == 3:
        rows = struct_rows(dict(zip(("labels", "theta", "radius"), parts, strict=True)))
    if not rows or not all(_labels(rows)):
        raise InputError(f"{name!r} must be a channel's entry, or {{label theta radius}}.")
    return [{key: raw for key, raw in row.items() if key != "datachan"} for row in rows]


def _helper_channels(dataset: Dataset, wanted: object) -> list[Record]:
    if isinstance(wanted, str) and wanted.lower() == "off":
        return []
    originals = records_of(copy_tree(dataset.fields.get("urchanlocs")))
    if is_empty(wanted):
        rows = [*listed_channels(dataset, "nodatchans"), *originals]
        rows += listed_channels(dataset, "removedchans")
        rows = [row for row in rows if as_text(row.get("type")).upper() in ("", "EEG")]
    elif not (rows := struct_rows(wanted)):
        rows = [originals[n] for n in indices("interpchan", wanted, len(originals), "urchanlocs")]
    new = dict(zip(_labels(rows), rows, strict=True))
    return [row for name, row in new.items() if name not in dataset.channel_labels and _placed(row)]


@edits_dataset
def pop_interp(EEG: Any, bad_elec: Any, method: Any = "spherical", t_range: Any = None) -> Dataset:
    """Interpolate channels from the others with EEGLAB's spherical spline.

    As in EEGLAB, replaced channels leave the ICA, as if `pop_select` had removed them.

    Parameters
    ----------
    EEG : Dataset
        With electrode positions.
    bad_elec : list
        Numbers from 1, or labels, of channels to replace. Or entries of another ``chanlocs``:
        those that `EEG` lacks are added, and all take that order, after any that it omits.
    method : str
        'spherical' or 'sphericalKang'.
    t_range : (float, float)
        For continuous data, replace only these seconds.

    Returns
    -------
    Dataset

    Examples
    --------
    >>> from effint.eeglab import pop_interp, pop_loadset
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> for number, channel in enumerate(EEG.chanlocs):
    ...     channel.X, channel.Y, channel.Z = np.cos(number), np.sin(number), 1
    >>> pop_interp(EEG, [2], "spherical").nbchan == EEG.nbchan
    True
    """
    spline = _SPLINES[read.choice(*_SPLINES)("method", method or "spherical")]
    if is_empty(bad_elec):
        return EEG
    check_channels(EEG)
    span = slice(None)
    rows = struct_rows(bad_elec)
    if not is_empty(t_range):
        start, stop = read.limits("t_range", t_range)
        if start > EEG.xmin or stop < EEG.xmax:
            if rows or EEG.trials > 1:
                raise InputError("'t_range' is only for channels that continuous data has.")
            span = slice(max(int(start * EEG.srate), 0), int(stop * EEG.srate) - 1)
    if rows:
        _restore_channels(EEG, dict(zip(_labels(rows), rows, strict=True)), spline)
    else:
        bad = channels("bad_elec", bad_elec, EEG)
        _interpolate(EEG, bad, spline, span)
        _count_as_removed(EEG, bad)
    check_dataset(EEG)
    return EEG


def _count_as_removed(dataset: Dataset, bad: IntArray) -> None:
    """Take replaced channels out of the ICA, and list them in ``chaninfo.removedchans``."""
    good = np.setdiff1d(np.arange(dataset.nbchan), bad)
    measured = dataset.copy()
    measured.replace_samples(dataset.samples[:, :1])  # only the fields are wanted
    keep_channels(measured, good)
    list_channels(dataset, "removedchans", listed_channels(measured, "removedchans"))
    if dataset.has_ica:
        settle_decomposition(measured.fields, measured.nbchan, EVENT_CHECKS)
        for name in measured.fields.keys() & {
            "icaweights",
            "icasphere",
            "icawinv",
            "dipfit",
            "etc",
        }:
            dataset.fields[name] = measured.fields[name]
        # EEGLAB forgets this step, and then unmixes the wrong channels.
        dataset.icachansind = good[measured.icachansind.astype(np.int64) - 1] + 1
    forget_marks(dataset, components_too=True)


def _restore_channels(
    dataset: Dataset, wanted: dict[str, Record], spline: tuple[float, int, int]
) -> None:
    own = dataset.channel_labels
    added = [row for label, row in wanted.items() if label not in own]
    if not added:
        return
    _add_channels(dataset, added)
    rows = channel_records(dataset)
    for row, label in zip(rows, own, strict=False):
        row.update({key: raw for key, raw in wanted.get(label, {}).items() if key in row})
    _interpolate(dataset, np.arange(len(own), dataset.nbchan), spline)
    labels = dataset.channel_labels
    omitted = [index for index, label in enumerate(own) if label not in wanted]
    order = omitted + [
        index for label in wanted for index, own in enumerate(labels) if own == label
    ]
    keep_channels(dataset, np.array(order))
    still_out = listed_channels(dataset, "removedchans")
    still_out = [row for row in still_out if as_text(row.get("labels")) not in wanted]
    list_channels(dataset, "removedchans", still_out)


def _add_channels(dataset: Dataset, added: list[Record]) -> None:
    """Append flat channels."""
    rows = channel_records(dataset)
    if not rows:
        raise InputError("Interpolation needs electrode positions. Add them with pop_chanedit.")
    new = [{name: row.get(name) for name in rows[0]} for row in added]
    dataset.fields["chanlocs"] = struct_array([*rows, *new])
    set_samples(dataset, np.pad(dataset.samples, ((0, len(added)), (0, 0))))
    check_channels(dataset)


def _interpolate(
    dataset: Dataset, bad: IntArray, spline: tuple[float, int, int], span: slice = slice(None)
) -> None:
    rows = channel_records(dataset)
    placed = np.flatnonzero([_placed(row) for row in rows])
    good, possible = np.setdiff1d(placed, bad), np.intersect1d(placed, bad)
    if not good.size or not possible.size:
        raise InputError(
            "Interpolation needs the positions of the channels to replace, and of others. "
            "Add them with pop_chanedit."
        )
    samples = empty_like_samples(dataset.samples)
    samples[:] = dataset.samples
    if unplaced := np.setdiff1d(bad, placed).tolist():
        names = ", ".join(_labels([rows[channel] for channel in unplaced]))
        warn(f"Without a position, {names} cannot be interpolated and, as in EEGLAB, is now flat.")
        samples[unplaced, span] = 0
    weights = spline_weights(_points(rows, good), _points(rows, possible), *spline)
    samples[possible, span] = mix(weights, samples[:, span], good)
    set_samples(dataset, samples)


def _placed(row: Record) -> bool:
    return has_position(row) and any(as_number(row[axis]) for axis in CARTESIAN)


def _points(rows: list[Record], chosen: IntArray) -> FloatArray:
    return np.array([[as_number(rows[channel][axis]) for axis in CARTESIAN] for channel in chosen])


def _labels(rows: list[Record]) -> list[str]:
    return [as_text(row.get("labels")) for row in rows]


@edits_dataset
def pop_subcomp(EEG: Any, components: Any = None, plotag: Any = 0, keepcomp: Any = 0) -> Dataset:
    """Remove components: rebuild the ICA's channels from the other components.

    Parameters
    ----------
    EEG : Dataset
    components : list of int
        From 1. Empty: those flagged in ``EEG.reject.gcompreject``.
    plotag : int
        EEGLAB asks for confirmation if this is 1. Nothing is asked here.
    keepcomp : int
        1 keeps `components`, and removes the others.

    Returns
    -------
    Dataset
        The components that are left are numbered anew, with their ICLabel classes and dipoles.

    Examples
    --------
    >>> from effint.eeglab import pop_loadset, pop_subcomp
    >>> EEG = pop_loadset("effint-demo/demo.set")
    >>> EEG.icaweights = EEG.icasphere = np.eye(EEG.nbchan)
    >>> EEG.icawinv = EEG.icachansind = None
    >>> len(pop_subcomp(EEG, [1, 2]).icaweights) == EEG.nbchan - 2
    True
    """
    read.flag("plotag", plotag)
    if not EEG.has_ica:
        raise InputError("pop_subcomp needs an ICA, and the dataset has none. Use pop_runica.")
    ica = stored_decomposition(EEG.fields, EEG.nbchan)
    everything = np.arange(len(ica.unmixing))
    if is_empty(components):
        flags = np.ravel(first_record(EEG.fields.get("reject")).get("gcompreject", ()))
        kept = everything[flags != 1] if len(flags) == len(everything) else everything
    else:
        named = np.isin(
            everything, indices("components", components, len(everything), "components")
        )
        kept = everything[named == read.flag("keepcomp", keepcomp)]
    if not kept.size:
        raise InputError("pop_subcomp would remove every component.")
    samples = empty_like_samples(EEG.samples)
    samples[:] = EEG.samples
    samples[ica.channels] = mix(ica.mixing[:, kept] @ ica.unmixing[kept], samples, ica.channels)
    set_samples(EEG, samples)
    keep_components(EEG.fields, ica, kept)
    forget_marks(EEG, components_too=True)
    EEG.reject.gcompreject = to_matlab(np.zeros(len(kept)))
    EEG.setname = f"{EEG.setname} pruned with ICA"
    return EEG


def _accepted(name: str, value: object) -> None:
    """EEGLAB's old histories hold these, and today they change nothing there either."""


_REFERENCE = {
    "exclude": Option((), read.as_given),
    "keepref": Option(False, read.flag),
    "refloc": Option([], _old_reference),
    "interpchan": Option(None, read.as_given),
    "refstate": Option(None, _accepted),
    "method": Option("standard", read.choice("standard")),
}
