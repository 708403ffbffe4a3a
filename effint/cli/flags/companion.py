"""The flags that the companions' commands share."""

import argparse

from effint.cli.flags import shared
from effint.cli.flags.shared import FlagGroup


def add_common_arguments(
    parser: argparse.ArgumentParser, table: str, events: str, signals: bool = True
) -> FlagGroup:
    """Declare the input, the signals and the outputs; return the outputs' group."""
    parser.add_argument("input", type=shared.path, help=shared.RECORDING_HELP)
    if signals:
        shared.add_signal_flags(parser.add_argument_group("signals (default: the EEG channels)"))
    output = parser.add_argument_group("output")
    for flags, name, text in (
        (("-o", "--output"), "OUT.set", "the dataset with the results in EEG.etc"),
        (("--csv",), "FILE", f"a table of {table}"),
        (("--figure",), "FILE.png", "a picture"),
        (("--export-events",), "FILE.txt", "the events, as a table that MNE and EEGLAB read"),
        (("--draw-events",), "FILE.png", "a picture of the signals with the events on them"),
    ):
        output.add_argument(*flags, type=shared.path, metavar=name, help=text)
    shared.add_event_output_flag(output, events)
    shared.add_overwrite_flag(output)
    return output


def add_view_flag(output: FlagGroup, seconds: int) -> None:
    """``--view-ms``."""
    text = f"the part that the figure shows (default: the first {seconds} s)"
    output.add_argument(
        "--view-ms", nargs=2, type=shared.number, metavar=("START", "END"), help=text
    )


def add_reference_flag(group: FlagGroup) -> None:
    """``--reference-ms``."""
    text = "a resting part of continuous data (default: each stretch is its own)"
    group.add_argument(
        "--reference-ms", nargs=2, type=shared.number, metavar=("START", "END"), help=text
    )
