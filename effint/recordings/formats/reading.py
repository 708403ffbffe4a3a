"""Run a reader, and put all that goes wrong in effint's own words."""

import contextlib
import io
import re
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from effint.errors import EffintWarning
from effint.recordings.formats.common import Format, Opened, RecordingError
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.errors import ConversionWarning
from matlab_bridge.interop.mne_export import VOLTS
from matlab_bridge.interop.mne_import import to_dataset

_TYPES_BY_LABEL = {"eog": r"\b[vhlr]?eog", "ecg": r"\be[ck]g", "emg": r"\bemg"}
_NO_UNIT = -1  # FIFF_UNIT_NONE
# Libraries' warnings about what a dataset does not hold, or what a reader here has dealt with.
_BESIDE_THE_POINT = re.compile(
    r"filter|pass\b|date|naming conv|unit|montage|fiducial|position|coordinate|digitiz|referenced"
    r"|number of records|sampling frequenc|annotation|bytes|marker|impedance"
    r"|channel type|physical dimension|DataPoints|event table"
    r"|PNT file|LOG file|slice|encountered in|degrees of freedom",
    re.I,
)
_CODE = re.compile(r"[=`_]|\bmne\b|\w\(\)|Traceback", re.I)


def read_recording(path: Path, kind: Format) -> Dataset:
    """Read a file of a known format, in single precision as EEGLAB does."""
    with (
        warnings.catch_warnings(record=True) as caught,
        tempfile.TemporaryDirectory(prefix="effint_", ignore_cleanup_errors=True) as scratch,
        mne.use_log_level("warning"),
        contextlib.redirect_stdout(io.StringIO()),  # some readers print
    ):
        warnings.simplefilter("always")
        try:
            opened = kind.read(path, Path(scratch))
            dataset = _converted(opened)
        except MatlabFileError as error:
            raise RecordingError(f"{path}: {error}") from None
        except MemoryError:
            raise RecordingError(f"{path}: it is damaged, or too large for the memory.") from None
        except Exception as error:  # readers raise anything at all on a damaged file
            raise RecordingError(f"{path}: {_cause(error, kind)}") from error
    for message in dict.fromkeys(filter(None, (_worth_telling(w, opened) for w in caught))):
        told = message.replace(f"{path} is", "It is")
        warnings.warn(f"{path.name}: {told}", EffintWarning, stacklevel=4)
    dataset.fields["setname"] = path.stem
    files = sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else opened.files
    others = tuple(file.absolute() for file in files if file.absolute() != path.absolute())
    dataset.origin = replace(dataset.origin, path=path.absolute(), other_files=others)
    return dataset


def _converted(opened: Opened) -> Dataset:
    recording = opened.recording
    given = dict(zip(recording.ch_names, recording.get_channel_types(), strict=True))
    types = given | opened.types
    for name in [name for name, kind in types.items() if kind == "eeg"]:  # as most formats call all
        kinds = [kind for kind, text in _TYPES_BY_LABEL.items() if re.search(text, name, re.I)]
        types[name] = kinds[0] if kinds else "eeg"
    if changed := {name: kind for name, kind in types.items() if kind != given[name]}:
        recording.set_channel_types(changed, on_unit_change="ignore")
    for channel in recording.info["chs"]:
        if types[channel["ch_name"]] == "misc" and opened.aux_in_volts is not None:
            channel["unit"] = VOLTS if opened.aux_in_volts else _NO_UNIT
    return to_dataset(
        recording, np.float32, events=opened.events, gains=opened.gains, biosemi=opened.biosemi
    )


def _cause(error: Exception, kind: Format) -> str:
    if isinstance(error, ImportError) or "pip install" in str(error):
        return f"{kind.name} needs one more package; run: pip install 'effint[formats]'"
    if isinstance(error, FileNotFoundError):
        return f"it is {kind.name}, but one of its files is missing; copy all of them."
    if isinstance(error, OSError) and error.strerror and error.filename:
        return f"{error.strerror}."
    return f"it looks like {kind.name}, but is damaged, cut off, or of a kind that is not read."


def _worth_telling(warning: warnings.WarningMessage, opened: Opened) -> str:
    """Our own warnings whole; of a library's, the sentences that do not speak of its code."""
    text = " ".join(str(warning.message).split())
    if warning.category in (EffintWarning, ConversionWarning):
        return text
    if warning.category is not RuntimeWarning or "numpy" in warning.filename:
        return ""
    if not opened.own_events and (omitted := re.match(r"Omitted (\d+) annotation", text)):
        return f"{omitted[1]} events lie outside the samples, and are left out."
    sentences = [] if _BESIDE_THE_POINT.search(text) else re.split(r"(?<=[.!?]) ", text)
    return " ".join(sentence for sentence in sentences if not _CODE.search(sentence))
