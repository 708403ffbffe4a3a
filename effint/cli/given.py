"""What the user asked for, in a settings file and in flags."""

import argparse

from effint._support.untyped import Document
from effint.storage.settings_file import KEYS, overridden, read_settings_file

DEFAULT_METHOD_NOTE = (
    "The default method, negentropy, is for following the 2015 paper; to time real responses, "
    "use --method joint."
)


def given_settings(args: argparse.Namespace) -> Document:
    """The settings file's values, overridden by the flags."""

    flags = {key: value for key, value in vars(args).items() if key in KEYS}
    given = read_settings_file(args.settings) if getattr(args, "settings", None) else {}
    return overridden(given, flags)
