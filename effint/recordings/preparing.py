"""Filters, resamples and re-references a dataset, with its events and ICA. All edit in place."""

import warnings
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from effint._support.numbers import FloatArray, IntArray
from effint.errors import EffintWarning, InputError
from effint.preprocessing.filters import apply_filter
from effint.preprocessing.resampling import CUTOFF, TRANSITION, rate_ratio, resample
from effint.preprocessing.spatial import subtract_reference
from matlab_bridge import Dataset
from matlab_bridge.dataset.channels import channel_records, list_channels, listed_channels
from matlab_bridge.dataset.consistency import set_times
from matlab_bridge.dataset.decomposition import (
    remove_decomposition,
    store_mixing,
    stored_decomposition,
)
from matlab_bridge.dataset.events import Record, boundary_flags
from matlab_bridge.matfile.values import as_number, as_text, empty, records_of, struct_array


def set_samples(dataset: Dataset, samples: np.ndarray) -> None:
    """Store (channels, trials end to end), for the same number of trials."""
    dataset.replace_samples(samples.reshape((len(samples), -1, dataset.trials), order="F"))


def filter_dataset(
    dataset: Dataset,
    taps: FloatArray,
    edges: Sequence[int],
    channels: IntArray | None = None,
    *,
    causal: bool = False,
) -> None:
    """Filter between each two `edges`: all channels, or those given from 0."""
    if channels is None:
        set_samples(dataset, apply_filter(dataset.samples, taps, edges, causal=causal))
        return
    filtered = apply_filter(dataset.samples[channels], taps, edges, causal=causal)
    samples = np.array(dataset.samples, filtered.dtype, order="F")
    samples[channels] = filtered
    set_samples(dataset, samples)


def resample_dataset(
    dataset: Dataset,
    rate: float,
    edges: Sequence[int],
    cutoff: float = CUTOFF,
    transition: float = TRANSITION,
) -> None:
    """Resample between each two `edges`, and move the events, whose order and number stay."""
    ratio, pnts = rate_ratio(dataset.srate, rate), dataset.pnts
    epochs = dataset.event_epochs
    samples, new_edges = resample(dataset.samples, ratio, edges, cutoff, transition)
    dataset.fields["srate"] = dataset.srate * ratio.numerator / ratio.denominator
    set_samples(dataset, samples)
    set_times(dataset, dataset.xmin)
    events = records_of(dataset.fields.get("event"))
    for event in events:
        if np.isfinite(duration := as_number(event.get("duration"))):
            event["duration"] = duration * ratio.numerator / ratio.denominator
    if dataset.trials > 1:
        for event, earlier in zip(events, (epochs - 1).tolist(), strict=True):
            within = as_number(event.get("latency")) - earlier * pnts - 1
            scaled = within * ratio.numerator / ratio.denominator
            event["latency"] = scaled + earlier * dataset.pnts + 1
        dataset.fields["urevent"] = empty()  # their recording's breaks are unknown
    else:
        for table in (events, records_of(dataset.fields.get("urevent"))):
            _move_events(table, np.array(edges) + 1, new_edges + 1, ratio)


def _move_events(events: list[Record], old: IntArray, new: IntArray, ratio: Fraction) -> None:
    """Keep each event's time from the start of its stretch, and boundaries between two samples."""
    for event, is_boundary in zip(events, boundary_flags(events, numeric=True), strict=True):
        latency = as_number(event.get("latency"))
        if is_boundary and latency % 1 == 0.5 and latency + 0.5 in old:
            event["latency"] = float(new[np.searchsorted(old, latency + 0.5)] - 0.5)
        elif latency >= 1:
            stretch = np.searchsorted(old, latency, "right") - 1
            within = (latency - old[stretch]) * ratio.numerator / ratio.denominator
            event["latency"] = float(within + new[stretch])


def rereference_dataset(
    dataset: Dataset,
    reference: IntArray,
    excluded: IntArray,
    *,
    keep_reference: bool,
    restored: Sequence[Record] = (),
) -> None:
    """Subtract the mean of the `reference` channels, or if there are none, of all not `excluded`.

    The channels count from 0. `restored` describes old reference channels, which are added flat
    first. As in EEGLAB, an ICA's maps get the new reference if it was made on exactly the
    channels that do, and else the ICA is set aside.
    """
    count, rows = dataset.nbchan, channel_records(dataset)
    everything = np.arange(count + len(restored))
    targets = np.setdiff1d(everything, excluded)
    kept = everything if keep_reference else np.setdiff1d(everything, reference)
    if not (targets.size and kept.size):
        raise InputError("No channel is left to take the new reference.")

    def change(values: np.ndarray) -> np.ndarray:
        if restored:
            values = np.pad(values, ((0, len(restored)), (0, 0)))
        values = subtract_reference(values, reference if reference.size else targets, targets)
        return values if len(kept) == len(values) else values[kept]

    if dataset.has_ica:
        ica = stored_decomposition(dataset.fields, count)
        if set(ica.channels) == set(targets[targets < count]):
            maps = np.zeros((count, ica.mixing.shape[1]))
            maps[ica.channels] = ica.mixing
            places = np.flatnonzero(np.isin(kept, ica.channels))
            store_mixing(dataset.fields, change(maps)[places], places)
        else:
            remove_decomposition(dataset.fields)
            warnings.warn(
                "The ICA was made on other channels than those re-referenced, so it is moved to "
                "EEG.etc.effint_replaced_ica. To keep it, exclude exactly the channels it lacks.",
                EffintWarning,
                stacklevel=4,
            )
    set_samples(dataset, change(dataset.samples))
    if as_text(dataset.fields.get("ref")) in ("common", "average", "averef"):
        dataset.fields["ref"] = "common" if reference.size else "average"
    if rows:
        _note_reference(dataset, [*rows, *restored], reference, targets, kept)


def _note_reference(
    dataset: Dataset, rows: list[Record], reference: IntArray, targets: IntArray, kept: IntArray
) -> None:
    labels = [as_text(rows[channel].get("labels")) for channel in reference]
    name = labels[0] if len(labels) == 1 else "".join(f"{label} " for label in labels) or "average"
    for channel in targets:
        rows[channel]["ref"] = name
    present = {as_text(rows[channel].get("labels")) for channel in kept}
    others = listed_channels(dataset, "nodatchans")
    others = [row for row in others if as_text(row.get("labels")) not in present]
    dropped = [row for channel, row in enumerate(rows) if channel not in kept]
    list_channels(dataset, "nodatchans", [*others, *dropped])
    dataset.fields["chanlocs"] = struct_array(rows[channel] for channel in kept)
