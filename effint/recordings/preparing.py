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
    targets: IntArray,
    *,
    is_average: bool,
    keep_reference: bool = True,
    restored: Sequence[Record] = (),
) -> None:
    """Subtract the mean of the `reference` channels from the `targets`, all from 0.

    `restored` describes old reference channels, which are added flat first. An ICA's maps get the
    new reference too, as in EEGLAB. That is impossible if it lacks one of the reference channels,
    and then it is set aside.
    """
    count, rows = dataset.nbchan, [*channel_records(dataset), *restored]
    everything = np.arange(count + len(restored))
    kept = everything if keep_reference or is_average else np.setdiff1d(everything, reference)
    if not (targets.size and kept.size):
        raise InputError("No channel is left to take the new reference.")

    def change(values: np.ndarray) -> np.ndarray:
        if restored:
            values = np.pad(values, ((0, len(restored)), (0, 0)))
        values = subtract_reference(values, reference, targets)
        return values if len(kept) == len(values) else values[kept]

    if dataset.has_ica:
        ica = stored_decomposition(dataset.fields, count)
        if np.isin(reference[reference < count], ica.channels).all():
            maps = np.zeros((count, ica.mixing.shape[1]))
            maps[ica.channels] = ica.mixing
            places = np.flatnonzero(np.isin(kept, ica.channels))
            store_mixing(dataset.fields, change(maps)[places], places)
        else:
            set_ica_aside(dataset)
    set_samples(dataset, change(dataset.samples))
    if as_text(dataset.fields.get("ref")) in ("common", "average", "averef"):
        dataset.fields["ref"] = "average" if is_average else "common"
    if len(rows) == len(everything):
        labels = ["average"] if is_average else [as_text(rows[n].get("labels")) for n in reference]
        for channel in targets:
            rows[channel]["ref"] = " ".join(labels) + " " * (len(labels) > 1)
        _keep_entries(dataset, rows, kept)


def set_ica_aside(dataset: Dataset) -> None:
    """Remove an ICA that cannot follow a new reference, and say so."""
    remove_decomposition(dataset.fields)
    warnings.warn(
        "The ICA was made on other channels than the new reference involves, so it is moved to "
        "EEG.etc.effint_replaced_ica.",
        EffintWarning,
        stacklevel=4,
    )


def _keep_entries(dataset: Dataset, rows: list[Record], kept: IntArray) -> None:
    present = {as_text(rows[channel].get("labels")) for channel in kept}
    others = listed_channels(dataset, "nodatchans")
    others = [row for row in others if as_text(row.get("labels")) not in present]
    dropped = [row for channel, row in enumerate(rows) if channel not in kept]
    list_channels(dataset, "nodatchans", [*others, *dropped])
    dataset.fields["chanlocs"] = struct_array(rows[channel] for channel in kept)
