"""What the user asked for, in a settings file and in flags."""

import argparse
from typing import Any

from effint.storage.settings_file import KEYS, read_settings_file


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The settings file's values, overridden by the flags."""

    flags = {key: value for key, value in vars(args).items() if key in KEYS}
    given = read_settings_file(args.settings) if getattr(args, "settings", None) else {}
    # A flag for one kind of signal also overrides the file's choice of the other kind.
    rivals = ("components", "ica", "new_ica", "shared_ica", "classify")
    outvoted = rivals if "channels" in flags else ("channels",) * any(k in flags for k in rivals)
    return {key: value for key, value in given.items() if key not in outvoted} | flags
