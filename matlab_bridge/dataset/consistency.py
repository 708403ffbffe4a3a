"""Brings a dataset's fields into agreement, as EEGLAB's ``eeg_checkset`` does. All in place."""

from itertools import pairwise

import numpy as np

from matlab_bridge.dataset import defaults
from matlab_bridge.dataset.channels import check_channels
from matlab_bridge.dataset.decomposition import settle_decomposition
from matlab_bridge.dataset.events import Record, boundary_flags, write_events
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.matfile.values import (
    as_number,
    copy_tree,
    empty,
    first_record,
    is_empty,
    is_numeric,
    records_of,
    set_fields,
    struct_array,
    to_matlab,
)

# How often EEGLAB checks the whole dataset when it checks the events, if there are any.
EVENT_CHECKS = 2


def check_dataset(dataset: Dataset, checks: int = 1) -> None:
    """Correct the sizes and times, the channel table and the ICA, and add any missing field.

    `checks` is how often EEGLAB would rescale the ICA.
    """
    fields = dataset.fields
    for name, blank in defaults.blank_fields().items():
        fields.setdefault(name, blank)
    _check_sizes(dataset)
    if dataset.trials == 1:
        fields["epoch"] = empty()
        if "epoch" in getattr(fields["event"], "names", ()):
            fields["event"].remove_field("epoch")
    events = records_of(fields["event"])
    if not events:
        fields["event"] = empty()
    elif _has_mixed_types(events):
        write_events(dataset, events)
        checks += EVENT_CHECKS
    if "urevent" in getattr(fields["urevent"], "names", ()):
        fields["urevent"].remove_field("urevent")
    settle_decomposition(fields, dataset.nbchan, checks)
    check_channels(dataset)
    for table, blanks in (("reject", defaults.REJECT), ("stats", defaults.STATS)):
        present = first_record(fields[table])
        set_fields(fields, table, {k: to_matlab(v) for k, v in blanks.items() if k not in present})
    components = len(np.atleast_2d(fields["icaweights"])) if dataset.has_ica else 0
    if np.size(first_record(fields["reject"])["gcompreject"]) != components:
        set_fields(fields, "reject", {"gcompreject": to_matlab(np.zeros(components))})


def _has_mixed_types(events: list[Record]) -> bool:
    return len({isinstance(event.get("type"), str) for event in events}) > 1


def _check_sizes(dataset: Dataset) -> None:
    fields, stored = dataset.fields, dataset.fields.get("data")
    if isinstance(stored, np.ndarray) and stored.size:
        nbchan, pnts, trials = (*stored.shape, 1)[:3]
        if trials == 1 and dataset.trials > 1 and pnts % dataset.pnts == 0:
            pnts, trials = dataset.pnts, pnts // dataset.pnts
        fields.update(nbchan=float(nbchan), pnts=float(pnts), trials=float(trials))
    if not 0 < dataset.srate < np.inf:
        raise dataset.error(f"srate must be one positive number, and it is {dataset.srate:g}")
    if dataset.trials == 1:
        fields["xmin"] = 0.0
    times = np.ravel(fields.get("times", ()))
    ends = np.array([dataset.xmin, dataset.xmax]) * 1000
    # Within a sample, stored times stay: a baseline's ends depend on their last digits.
    if len(times) != dataset.pnts or (
        len(times) and np.abs(times[[0, -1]] - ends).max() > 500 / dataset.srate
    ):
        set_times(dataset, dataset.xmin, dataset.xmax)


def set_times(dataset: Dataset, xmin: float, xmax: float | None = None) -> None:
    """Set ``xmin``, ``xmax`` and ``times``, given in seconds, for the present samples."""
    xmax = xmin + (dataset.pnts - 1) / dataset.srate if xmax is None else xmax
    dataset.fields.update(xmin=float(xmin), xmax=float(xmax))
    dataset.times = np.linspace(xmin * 1000, xmax * 1000, dataset.pnts)


def check_events(dataset: Dataset, records: list[Record] | None = None) -> None:
    """Check the dataset; drop events outside it, join doubled boundaries, sort, and list epochs.

    `records`, raw values that are taken over, replace the dataset's events.
    """
    _check_sizes(dataset)
    events = records_of(dataset.fields.get("event")) if records is None else records
    names = getattr(dataset.fields.get("event"), "names", [])
    if "latency" in names or records:
        events = _in_order(dataset, _inside(dataset, events))
    if dataset.trials == 1:
        dataset.fields["epoch"] = empty()
        for event in events:
            event.pop("epoch", None)
    for event in events:
        event.update({name: to_matlab(raw) for name, raw in event.items() if is_numeric(raw)})
    checks = EVENT_CHECKS * (bool(events) + _has_mixed_types(events))
    write_events(dataset, events)
    check_dataset(dataset, checks)


def _inside(dataset: Dataset, events: list[Record]) -> list[Record]:
    if events and boundary_flags(events, numeric=False)[0] and "duration" in events[0]:
        if as_number(events[0]["duration"]) < 1:
            events = events[1:]
        elif 0 < as_number(events[0].get("latency")) < 1:
            events[0]["latency"] = 0.5
    end = dataset.pnts * dataset.trials + 1
    kept = []
    for event in events:
        latency = as_number(event.get("latency"))
        if not 0.5 <= latency <= end:
            continue
        if dataset.trials > 1 and is_empty(event.get("epoch")):
            event["epoch"] = min((latency - 0.5) // dataset.pnts + 1, float(dataset.trials))
        if dataset.trials == 1 or 1 <= as_number(event["epoch"]) <= dataset.trials:
            kept.append(event)
    return kept


def _in_order(dataset: Dataset, events: list[Record]) -> list[Record]:
    def position(event: Record) -> tuple[float, float]:
        return as_number(event["epoch"]) if dataset.trials > 1 else 1, as_number(event["latency"])

    events = sorted(events, key=position)
    breaks = np.flatnonzero(boundary_flags(events, numeric=False)).tolist()
    doubled = set()
    if breaks and dataset.trials == 1 and position(events[breaks[-1]])[1] >= dataset.pnts + 1:
        doubled.add(breaks.pop())
    for earlier, later in pairwise(breaks):
        if position(events[earlier]) == position(events[later]):
            doubled.add(earlier)
            lengths = [events[index].get("duration") for index in (earlier, later)]
            if not all(map(is_empty, lengths)):
                events[later]["duration"] = sum(as_number(n) for n in lengths if not is_empty(n))
    return [event for index, event in enumerate(events) if index not in doubled]


def make_urevents(dataset: Dataset) -> None:
    """Make the present events the original ones."""
    events = records_of(dataset.fields.get("event"))
    if events:
        dataset.fields["urevent"] = struct_array(
            {name: copy_tree(raw) for name, raw in event.items() if name != "urevent"}
            for event in events
        )
        dataset.fields["event"].add_field("urevent")
        for number, event in enumerate(events, 1):
            event["urevent"] = float(number)


def sort_urevents(dataset: Dataset) -> None:
    """Put the original events in order of latency, and keep the events pointing at theirs."""
    originals = records_of(dataset.fields.get("urevent"))
    order = np.argsort([as_number(event.get("latency")) for event in originals], kind="stable")
    originals[:] = [originals[index] for index in order]
    numbers: dict[float, float] = {old + 1: new + 1.0 for new, old in enumerate(order.tolist())}
    for event in records_of(dataset.fields.get("event")):
        if (old := as_number(event.get("urevent"))) in numbers:
            event["urevent"] = numbers[old]
