"""Settings files in TOML, which ``effint run`` and ``effint study`` share."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from effint._support.text import plain_typography, read_text
from effint.errors import InputError
from effint.recordings.run_settings import USER_KEYS, reject_unknown

FORMAT = 1
OUTPUT_KEYS = ("add_events", "response_events")
STUDY_KEYS = ("shared_ica", "jobs", "scheduler")
KEYS = (*USER_KEYS, *OUTPUT_KEYS, *STUDY_KEYS)


def read_settings_file(path: Path) -> dict[str, Any]:
    """Return the settings in a TOML file, under the names of `KEYS`."""
    text = read_text(path)
    try:
        given = _parse(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        shown = f": {text.split(chr(10))[int(line[1]) - 1].strip()[:80]!r}" if line else ""
        raise InputError(
            f'{path} is not valid TOML: {error}{shown}. Text needs quotes, as in events = ["S  1"].'
        ) from None
    settings = {key.strip().lower().replace("-", "_"): value for key, value in given.items()}
    if len(settings) < len(given):
        raise InputError(f"{path} gives a setting twice, in two spellings.")
    version = settings.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(f"{path} has format {version!r}; this effint reads format {FORMAT}.")
    try:
        reject_unknown(settings, KEYS)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return settings


def settings_text(settings: Mapping[str, Any]) -> str:
    """Return settings as TOML. For numbers, text and lists of them, JSON is TOML."""
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()]
    return "\n".join([f"format = {FORMAT}", *lines, ""])


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(plain_typography(text))
