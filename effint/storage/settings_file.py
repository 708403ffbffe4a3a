"""Settings files in TOML, which ``effint run`` and ``effint study`` share."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from effint._support.text import folded, plain_typography, read_text, unfenced
from effint._support.untyped import Document
from effint.errors import InputError
from effint.recordings.beside import anchored
from effint.recordings.run_settings import USER_KEYS, reject_unknown
from effint.recordings.tsv import as_number, column_name

FORMAT = 1
OUTPUT_KEYS = ("add_events", "response_events")
STUDY_KEYS = ("shared_ica", "jobs", "scheduler")
KEYS = (*USER_KEYS, *OUTPUT_KEYS, *STUDY_KEYS)
_KEYWORDS = ("method", "ica", "combine", "search", "event_unit")
_SWITCHES = ("new_ica", "keep_marked", "classify", "add_events", "shared_ica")
_MAY_BE_BLANK = ("where", "event_table", "event_column", "event_unit", "scheduler")
_NUMBERS = (
    "format", "window_ms", "baseline_ms", "min_length_ms", "cycles", "freqs", "n_freqs",
    "keep_fraction", "seed", "jobs", "highpass", "lowpass", "notch", "resample",
)  # fmt: skip
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# TOML reads the path "data\new.txt" as holding a line break.
_BACKSLASHES = str.maketrans({"\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})


def read_settings_file(path: Path) -> Document:
    """Return the settings in a TOML file, under the names of `KEYS`."""
    text = unfenced(read_text(path))
    try:
        given = _parse(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        shown = f": {text.split(chr(10))[int(line[1]) - 1].strip()[:80]!r}" if line else ""
        raise InputError(
            f'{path} is not valid TOML: {error}{shown}. Text needs quotes, as in events = ["S  1"].'
        ) from None
    settings = {column_name(key): value for key, value in given.items()}
    if len(settings) < len(given):
        raise InputError(f"{path} gives a setting twice, in two spellings.")
    settings = {
        key: _as_meant(key, value, path)
        for key, value in settings.items()
        if value != "" or key not in _MAY_BE_BLANK
    }
    version = settings.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(f"{path} has format {version!r}; this effint reads format {FORMAT}.")
    try:
        reject_unknown(settings, KEYS)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return settings


def overridden(given: Mapping[str, object], by: Mapping[str, object]) -> Document:
    """Settings with others laid over them. Choosing one kind of signal drops the other kind."""
    rivals = ("components", "ica", "new_ica", "shared_ica", "classify")
    asks_ica = any(by.get(key, False) is not False for key in rivals)
    outvoted = rivals if by.get("channels", False) is not False else ("channels",) * asks_ica
    return {key: value for key, value in given.items() if key not in outvoted} | dict(by)


def settings_text(settings: Mapping[str, object]) -> str:
    """Return settings as TOML. For numbers, text and lists of them, JSON is TOML."""
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()]
    return "\n".join([f"format = {FORMAT}", *lines, ""])


def _parse(text: str) -> Document:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Python's and R's spellings of true and false, and the backslashes of a Windows path.
        text = re.sub(r"(?im)(?<==) *(true|false)(?= *(#|$))", lambda m: m[0].lower(), text)
        text = re.sub(r'''(?im)^( *event.table *= *)"([^"']*)"''', r"\1'\2'", text)
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(plain_typography(text))


def _as_meant(key: str, value: object, path: Path) -> object:
    """Mend a value whose meaning is plain: a keyword in capitals, or a number in quotes."""
    if key in _NUMBERS and isinstance(value, list):
        return [_as_meant(key, item, path) for item in value]
    if not isinstance(value, str):
        return value
    if key == "event_table":
        return anchored(value.translate(_BACKSLASHES).replace("\\", "/"), path.parent)
    word = folded(value).rstrip(".")
    if key in _SWITCHES:
        return _TRUTHS.get(word, value)
    if key in _NUMBERS and not re.search(r",\d{3}\b", word):  # 1,500 could be either
        parts = re.split(r",?\s+|;\s*", word.strip("[]() "))
        numbers = [number for number in map(as_number, parts) if number is not None]
        if len(numbers) == len(parts):
            return numbers if len(numbers) > 1 else numbers[0]
    return word if key in _KEYWORDS else value
