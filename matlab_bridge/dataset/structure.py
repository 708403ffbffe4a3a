"""An EEGLAB dataset: the record as it was stored, with typed views over it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from matlab_bridge.dataset import defaults
from matlab_bridge.dataset.decomposition import (
    Decomposition,
    read_decomposition,
    store_decomposition,
)
from matlab_bridge.dataset.events import epochs_at, insert_events, rebuild_epoch_table
from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import MatFile
from matlab_bridge.matfile.limits import size_text
from matlab_bridge.matfile.values import (
    Struct,
    as_number,
    as_text,
    copy_tree,
    empty,
    is_cell,
    is_empty,
    records_of,
    set_fields,
    struct_array,
    to_matlab,
    to_python,
)
from matlab_bridge.matfile.views import view

_TABLES = ("event", "urevent", "chanlocs", "urchanlocs", "epoch")
_FILE_FIELDS = ("filename", "filepath")
_BOUNDARY_TYPES = ("boundary", "-99")  # the number is ERPLAB's


@dataclass(frozen=True)
class Origin:
    """How a dataset was stored, so that it can be stored in the same way."""

    path: Path | None = None
    data_file: Path | None = None
    two_files: bool = False
    data_problem: str = ""  # why the data file could not be used, if only the header was wanted
    layout: str = "EEG"  # the variable that holds it: "EEG" or "ALLEEG"; "" for top-level fields
    variables: MatFile = field(default_factory=MatFile)  # all else that the file held
    checked: bool = False  # EEGLAB's rescaling of the ICA on loading is in the fields
    edited: bool = False  # one of EEGLAB's functions has changed it since
    names_file: bool = False  # EEG.filename and EEG.filepath read as `path`, until they are set
    renamed: bool = False  # they were set
    other_files: tuple[Path, ...] = ()  # of a recording in another format: markers, logs and so on


class Dataset:
    """An EEGLAB dataset. Get one from `read_set` or `Dataset.from_arrays`.

    Every field reads and writes as in MATLAB, with indices from 0: ``EEG.event[0].type``.
    The stored values, such as latencies, keep EEGLAB's units and count from 1.

    Attributes
    ----------
    fields
        The record: the raw values of `matlab_bridge.matfile.values`, in the file's order.
    """

    fields: dict[str, Any]
    origin: Origin
    _external: NDArray[np.number] | None  # samples kept outside the record

    def __init__(
        self,
        fields: dict[str, Any],
        origin: Origin | None = None,
        external: NDArray[np.number] | None = None,
    ) -> None:
        vars(self).update(fields=fields, origin=origin or Origin(), _external=external)

    @classmethod
    def from_arrays(
        cls,
        data: ArrayLike,
        srate: float,
        *,
        xmin: float = 0.0,
        labels: Sequence[str] | None = None,
        types: Sequence[str] | None = None,
        events: Iterable[Mapping[str, Any]] = (),
        setname: str = "",
    ) -> Dataset:
        """Make a complete dataset.

        Parameters
        ----------
        data : array, shape (channels, samples) or (channels, samples, trials)
            In microvolts.
        srate : float
            The sampling rate in Hz.
        xmin : float
            The time of an epoch's first sample, in seconds.
        labels, types : list of str, optional
            One for each channel.
        events : list of dict
            Each has a ``type``, a ``latency`` in samples from 1, and any other fields.
        setname : str
            The name that EEGLAB shows.

        Returns
        -------
        Dataset

        Examples
        --------
        >>> from matlab_bridge import Dataset
        >>> EEG = Dataset.from_arrays(np.zeros((2, 500)), 250, labels=["C3", "C4"],
        ...                           events=[{"type": "go", "latency": 251}])
        >>> EEG.channel_labels, EEG.xmax
        (['C3', 'C4'], 1.996)
        """
        if not 0 < srate < np.inf:
            raise MatlabFileError(f"the sampling rate must be a positive number, not {srate}")
        dataset = cls(defaults.blank_fields())
        dataset.fields.update(setname=setname, srate=float(srate), xmin=float(xmin))
        dataset._set_data(data)
        dataset.fields["chanlocs"] = defaults.channel_table(dataset.nbchan, labels, types)
        # EEGLAB's default. MNE cannot open a file whose chaninfo is no struct.
        set_fields(dataset.fields, "chaninfo", {"nosedir": "+X"})
        if np.ndim(data) == 3:
            rebuild_epoch_table(dataset)
        dataset.add_events(events)
        return dataset

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "fields":
            raise AttributeError(name)
        if name in _FILE_FIELDS and self.origin.names_file and self.path:
            return self.path.name if name == "filename" else os.fspath(self.path.parent)
        raw = self.fields.get(name)
        if is_empty(raw):
            raw = self._derive(name, raw)
        if raw is None:
            raise AttributeError(f"the dataset has no field {name!r}")
        if name in ("times", "icaweights", "icasphere", "icawinv", "icachansind"):
            return np.atleast_2d(raw)
        return view(raw)

    def _derive(self, name: str, stored: Any) -> Any:
        if name == "times":
            return self._times()
        if name == "icachansind" and self.has_ica:
            return np.arange(1.0, self.nbchan + 1)
        if name == "icawinv" and self.has_ica:
            self.ica()
            return np.linalg.pinv(self.icaweights @ self.icasphere)
        return defaults.blank_fields().get(name) if stored is None else stored

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self):
            vars(self)[name] = value
        elif name in _FILE_FIELDS:
            if self.path and (self.origin.names_file or not self.origin.renamed):
                self.fields.update(filename=self.path.name, filepath=os.fspath(self.path.parent))
            self.fields[name] = to_matlab(value)
            self.origin = replace(self.origin, names_file=False, renamed=True)
        elif name == "data":
            self._set_data(value)
        elif hasattr(type(self), name) and name not in defaults.blank_fields():
            raise AttributeError(f"{name} is worked out from the fields, and cannot be set")
        elif name in _TABLES and isinstance(value, list | tuple):
            self.fields[name] = struct_array(value)
        else:
            self.fields[name] = to_matlab(value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.fields})

    def __repr__(self) -> str:
        size = f"{self.nbchan} channels x {self.pnts} samples x {self.trials} trials"
        return f"<Dataset {self.setname!r}: {size} at {self.srate:g} Hz>"

    def copy(self) -> Dataset:
        """Return a dataset with a record of its own, and the same samples in memory."""
        fields = {k: raw if k == "data" else copy_tree(raw) for k, raw in self.fields.items()}
        return Dataset(fields, self.origin, self._external)

    __copy__ = copy

    @property
    def path(self) -> Path | None:
        """The .set file that the dataset was read from."""
        return self.origin.path

    @property
    def source_files(self) -> tuple[Path, ...]:
        """Every file that the dataset was read from."""
        origin = self.origin
        return tuple(filter(None, (origin.path, origin.data_file, *origin.other_files)))

    @property
    def setname(self) -> str:
        """The name that EEGLAB shows."""
        return as_text(self.fields.get("setname"))

    def _size(self, name: str, axis: int) -> int:
        stored = as_number(self.fields.get(name))
        if 0 < stored < np.inf:
            return int(stored)
        shape = (*getattr(self.fields.get("data"), "shape", (0, 0)), 1)
        return int(shape[axis])

    @property
    def nbchan(self) -> int:
        """Number of channels."""
        return self._size("nbchan", 0)

    @property
    def pnts(self) -> int:
        """Number of samples in a trial."""
        return self._size("pnts", 1)

    @property
    def trials(self) -> int:
        """Number of trials; 1 for continuous data."""
        return self._size("trials", 2)

    @property
    def srate(self) -> float:
        """Sampling rate in Hz."""
        return as_number(self.fields.get("srate"))

    @property
    def xmin(self) -> float:
        """Time of a trial's first sample, in seconds."""
        stored = as_number(self.fields.get("xmin"))
        return stored if np.isfinite(stored) else 0.0

    @property
    def xmax(self) -> float:
        """Time of a trial's last sample, in seconds. Like EEGLAB, this corrects a wrong one."""
        stored = as_number(self.fields.get("xmax"))
        derived = self.xmin + (self.pnts - 1) / self.srate
        return stored if abs(stored - derived) * self.srate < 1e-4 else derived

    def _times(self) -> NDArray[np.float64]:
        return np.linspace(self.xmin * 1000, self.xmax * 1000, self.pnts)[np.newaxis]

    @property
    def is_epoched(self) -> bool:
        """Whether the data is cut into trials, if only into one."""
        return self.trials > 1 or len(records_of(self.fields.get("epoch"))) == 1

    def _stored_samples(self) -> NDArray[np.number] | None:
        stored = self.fields.get("data")
        return stored if isinstance(stored, np.ndarray) and stored.size else self._external

    @property
    def has_samples(self) -> bool:
        """Whether there are samples, and not just a header."""
        return self._stored_samples() is not None

    @property
    def samples(self) -> NDArray[Any]:
        """(nbchan, pnts * trials): the trials end to end, as stored, maybe memory-mapped."""
        stored = self._stored_samples()
        if stored is None:
            raise self.error(self.origin.data_problem or "only its header was read")
        self.check_size(stored.shape)
        return np.asarray(stored).reshape((self.nbchan, -1), order="F")

    @property
    def data(self) -> NDArray[Any]:
        """(nbchan, pnts), or (nbchan, pnts, trials) if epoched. Edits never reach the file."""
        if self.is_epoched:
            return self.samples.reshape((self.nbchan, self.pnts, self.trials), order="F")
        return self.samples

    @data.setter
    def data(self, value: ArrayLike) -> None:
        self._set_data(value)

    def _set_data(self, value: ArrayLike) -> None:
        data = np.asarray(value)
        if data.ndim not in (2, 3) or not data.size or data.dtype.kind not in "fiub":
            raise self.error(
                "data must be real numbers, (channels, samples) or (channels, samples, trials), "
                f"not {data.dtype} of shape {data.shape}"
            )
        data = np.asfortranarray(data, np.float32 if data.dtype == np.float32 else np.float64)
        if self.trials > 1 and data.shape[1:] == (self.pnts * self.trials,):
            data = data.reshape((-1, self.pnts, self.trials), order="F")
        nbchan, pnts, trials = (*data.shape, 1)[:3]
        resized = pnts != self.pnts
        self._external = None
        self.fields["data"] = data[:, :, 0] if data.shape[2:] == (1,) else data
        self.fields.update(nbchan=float(nbchan), pnts=float(pnts), trials=float(trials))
        if resized:
            self.fields.update(xmax=self.xmax, times=self._times())

    def replace_samples(self, samples: ArrayLike) -> None:
        """Store new samples, whose shape alone sets the sizes, and drop stored activations."""
        self.fields.update(trials=1.0, icaact=empty())
        self._set_data(samples)

    def check_size(self, shape: tuple[int, ...]) -> None:
        """Refuse samples of a shape that disagrees with nbchan, pnts and trials."""
        claimed = (self.nbchan, self.pnts, self.trials)
        if (*shape, 1)[: max(3, len(shape))] not in (
            claimed,
            (claimed[0], claimed[1] * claimed[2], 1),
        ):
            raise self.error(
                f"the data is {size_text(shape)}, "
                f"but nbchan x pnts x trials is {size_text(claimed)}"
            )

    def error(self, cause: str) -> MatlabFileError:
        """Return an error that names the dataset's file."""
        return MatlabFileError(f"{os.fspath(self.path)}: {cause}" if self.path else cause)

    def _column(self, table: str, name: str) -> list[Any]:
        return [record.get(name) for record in records_of(self.fields.get(table))]

    @property
    def event_types(self) -> list[str]:
        """Each event's type, with numbers as text: 1.0 is "1"."""
        return [as_text(raw) for raw in self._column("event", "type")]

    def event_numbers(self, name: str) -> NDArray[np.float64]:
        """Return a field of each event, with NaN where it holds no number."""
        return np.array([as_number(raw) for raw in self._column("event", name)], dtype=float)

    @property
    def event_latencies(self) -> NDArray[np.float64]:
        """Each event's latency in samples, from 1, over the trials end to end; NaN if absent."""
        return self.event_numbers("latency")

    @property
    def event_epochs(self) -> NDArray[np.int64]:
        """Each event's trial, from 1: the stored one if it exists, else that of its latency."""
        stored = self.event_numbers("epoch")
        derived = epochs_at(self.event_latencies, self.pnts, self.trials)
        return np.where((stored >= 1) & (stored <= self.trials), stored, derived).astype(np.int64)

    def add_events(
        self, events: Iterable[Mapping[str, Any]], *, replacing: Iterable[str] = ()
    ) -> NDArray[np.int64]:
        """Sort new events in by latency, and keep all of EEGLAB's tables consistent.

        Parameters
        ----------
        events
            Each has ``type`` and ``latency`` (samples from 1, over the trials end to end), and
            may have any other field, such as ``duration`` (samples).
        replacing
            The types of old events to remove.

        Returns
        -------
        ndarray
            The new position, from 0, of each old event; -1 if it was removed.
        """
        return insert_events(self, events, replacing)

    @property
    def locking_events(self) -> NDArray[np.int64]:
        """For each epoch the event at its time zero, from 0; -1 if there is none."""
        epochs = self.event_epochs - 1
        distances = np.abs(self.event_latencies - 1 - epochs * self.pnts + self.xmin * self.srate)
        locking = np.full(self.trials, -1)
        for event in np.argsort(distances, kind="stable")[::-1]:
            if distances[event] < 1:
                locking[epochs[event]] = event
        return locking

    @property
    def boundaries(self) -> NDArray[np.int64]:
        """The samples, from 0, that follow a break in the recording, in order."""
        marks = [kind.strip().lower() in _BOUNDARY_TYPES for kind in self.event_types]
        latencies = self.event_latencies[np.array(marks, dtype=bool)]
        # A boundary lies at k + 0.5 or, as importers put it, on the first sample after it.
        after = np.ceil(latencies[np.isfinite(latencies)]) - 1
        return np.unique(np.clip(after, 0, self.pnts * self.trials)).astype(np.int64)

    def _channel_texts(self, name: str) -> list[str]:
        texts = [as_text(raw) for raw in self._column("chanlocs", name)]
        return (texts + [""] * self.nbchan)[: self.nbchan]

    @property
    def channel_labels(self) -> list[str]:
        """Each channel's label, or ""."""
        return self._channel_texts("labels")

    @property
    def channel_types(self) -> list[str]:
        """Each channel's type, such as "EOG", or ""."""
        return self._channel_texts("type")

    @property
    def has_ica(self) -> bool:
        """Whether ICA weights are stored, whether or not they fit the data."""
        return not is_empty(self.fields.get("icaweights"))

    def ica(self) -> Decomposition:
        """Return the ICA as EEGLAB uses it, after its rescaling on loading."""
        if not self.has_ica:
            raise self.error("the dataset has no ICA")
        try:
            return read_decomposition(self.fields, self.nbchan)
        except MatlabFileError as error:
            raise self.error(f"the ICA does not fit the data: {error}; run ICA again") from None

    def set_ica(
        self, weights: ArrayLike, sphere: ArrayLike, winv: ArrayLike, channels: ArrayLike
    ) -> None:
        """Store a new ICA, and move the old one to ``etc.effint_replaced_ica``.

        Parameters
        ----------
        weights, sphere
            Their product, (components, channels), unmixes the channels.
        winv
            The mixing matrix, (channels, components).
        channels
            The channels used, from 0.
        """
        store_decomposition(self.fields, self.nbchan, (weights, sphere, winv), channels)

    def get_etc(self, name: str) -> Any:
        """Return ``EEG.etc.<name>`` as plain Python (see `values.to_python`), or None."""
        return next(map(to_python, self._column("etc", name)), None)

    def set_etc(self, name: str, value: Any) -> None:
        """Set ``EEG.etc.<name>`` to a plain Python value (see `values.to_matlab`)."""
        raw, etc = to_matlab(value), self.fields.get("etc")
        if not isinstance(etc, Struct) or not etc.records:
            # Some old files keep text or a cell here.
            etc = self.fields["etc"] = to_matlab(
                {} if is_empty(etc) else {"previous_etc": etc}, keep_class=True
            )
        etc.add_field(name)
        etc.records[0][name] = raw

    def add_history(self, line: str) -> None:
        """Append a line to ``EEG.history``."""
        old: Any = self.fields.get("history")
        lines = map(as_text, old.ravel(order="F")) if is_cell(old) else [as_text(old)]
        self.fields["history"] = "\n".join([*lines, line])
