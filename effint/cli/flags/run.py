"""The flags of ``effint run``."""

import argparse

from effint.cli.flags import shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("input", type=shared.path, help=shared.RECORDING_HELP)
    shared.add_search_flags(parser)
    output = parser.add_argument_group("output")
    for flags, name, text in (
        (("-o", "--output"), "OUT.set", "the dataset with the result in EEG.etc.effint"),
        (("--csv",), "FILE", "a table with a row for each trial and signal"),
        (("--figure",), "FILE.png", "a picture of the intervals"),
        (("--report",), "FILE.html", "a self-contained report"),
    ):
        output.add_argument(*flags, type=shared.path, metavar=name, help=text)
    shared.add_response_flag(output)
    shared.add_contrast_flag(output)
    shared.add_event_output_flag(output, "the intervals")
    output.add_argument("--mat-version", choices=("7", "7.3"), help="default: as the input")
    shared.add_overwrite_flag(output)
