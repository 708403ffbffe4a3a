"""The flags that several commands share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from effint._support.untyped import Keywords
from effint.intervals.registry import METHOD_NAMES, describe_method

RECORDING_HELP = "a .set file; also EDF, BrainVision, .cnt and all else that MNE reads, XDF or CSV"
# Flags that are absent stay out of the namespace, so that a settings file can supply them.


class FlagGroup(Protocol):
    """A parser, or a group of its flags; argparse's own base of the two is private."""

    @property
    def add_argument(self) -> Callable[..., argparse.Action]: ...


_ABSENT: Keywords = {"default": argparse.SUPPRESS}


def number(text: str) -> float:
    """Read a number, also with the minus sign that a document has."""
    return float(text.replace("−", "-").replace("–", "-"))


def path(text: str) -> Path:
    """Read a path; not every shell expands the tilde."""
    return Path(text).expanduser()


def add_signal_flags(parser: FlagGroup) -> None:
    """Which components or channels, and the ICA."""
    many: Keywords = {"action": "extend", **_ABSENT}
    parser.add_argument(
        "--channels",
        nargs="*",
        metavar="CHANNEL",
        help="skip ICA and use these channels (labels, numbers or ranges; none: all)",
        **many,
    )
    parser.add_argument(
        "--components",
        nargs="*",
        metavar="N",
        help="use these, such as 1 4-7, or a class of ICLabel's, such as brain (none: all)",
        **many,
    )
    parser.add_argument(
        "--ica",
        choices=("picard", "fastica", "infomax"),
        help="the algorithm for a file without ICA (default: picard)",
        **_ABSENT,
    )
    parser.add_argument(
        "--new-ica", action="store_true", help="run ICA even if the file has one", **_ABSENT
    )
    parser.add_argument("--seed", type=int, help="for ICA (default: 0)", **_ABSENT)
    parser.add_argument(
        "--keep-marked",
        action="store_true",
        help="also use what is marked as bad or for rejection",
        **_ABSENT,
    )


def add_search_flags(parser: argparse.ArgumentParser) -> None:
    """The settings of `effint.find_intervals`, in ms and from 1."""
    what = parser.add_argument_group("trials and signals")
    what.add_argument(
        "--settings",
        "--config",
        type=path,
        metavar="FILE.toml",
        help="read settings from a file; flags override it",
    )
    what.add_argument(
        "--events",
        nargs="+",
        action="extend",
        metavar="TYPE",
        help="the event types that make trials (default for epochs: their time zero)",
        **_ABSENT,
    )
    what.add_argument(
        "--window-ms",
        nargs=2,
        type=number,
        metavar=("START", "END"),
        help="where to search, around the event (default: -500 1500)",
        **_ABSENT,
    )
    what.add_argument(
        "--where",
        metavar="CONDITION",
        help='keep the trials whose event fields meet this, such as "correct == 1 and rt < 800"',
        **_ABSENT,
    )
    what.add_argument(
        "--event-table",
        metavar="FILE",
        help="take events from a text file with times and types; {name} stands for the "
        "recording's name, and the path then counts from its folder",
        **_ABSENT,
    )
    what.add_argument(
        "--event-column",
        metavar="NAME",
        help="where that table, or BIDS's _events.tsv, has the types (default: trial_type, value, "
        "type or the like)",
        **_ABSENT,
    )
    what.add_argument(
        "--event-unit",
        choices=("s", "ms", "samples", "samples0"),
        help="of the table's times; samples count from 1, samples0 from 0 (default: by its header)",
        **_ABSENT,
    )
    add_signal_flags(what)
    what.add_argument(
        "--classify",
        action="store_true",
        help="have ICLabel class the components, if the file does not (needs effint[iclabel])",
        **_ABSENT,
    )
    _add_step_flags(parser.add_argument_group("first, as EEGLAB does it (the output holds this)"))
    how = parser.add_argument_group("the search")
    how.add_argument(
        "--method",
        choices=METHOD_NAMES,
        help=" ".join(f"{name}: {describe_method(name)}" for name in METHOD_NAMES)
        + " (default: negentropy)",
        **_ABSENT,
    )
    for flag, nargs, names, text in (
        ("--cycles", "+", "N", "the wavelets' cycles, as in newtimef (default: 0.3 0.5)"),
        ("--freqs", "+", "HZ", "a range or a list of frequencies (default: up to 50)"),
        ("--n-freqs", None, "N", "how many frequencies the range has"),
        ("--min-length-ms", None, "MS", "the shortest interval (default: 5; likelihood: 50)"),
        ("--keep-fraction", None, "F", "the share of best frequencies to combine (default: 0.25)"),
        ("--baseline-ms", 2, ("START", "END"), "for joint and likelihood (default: -1000 0)"),
    ):
        how.add_argument(flag, nargs=nargs, type=number, metavar=names, help=text, **_ABSENT)
    how.add_argument(
        "--combine",
        choices=("mean", "max", "union"),
        help="how the frequencies' intervals become one (default: mean)",
        **_ABSENT,
    )
    how.add_argument(
        "--search",
        choices=("vnd", "exhaustive"),
        help="the paper's descent (default), or every interval",
        **_ABSENT,
    )


def _add_step_flags(parser: FlagGroup) -> None:
    for flag, nargs, text in (
        ("--highpass", None, "keep what lies above this frequency"),
        ("--lowpass", None, "keep what lies below this frequency"),
        ("--notch", "+", "remove 2 Hz on either side of each, such as 50 100"),
        ("--resample", None, "the new sampling rate"),
    ):
        parser.add_argument(flag, nargs=nargs, type=number, metavar="HZ", help=text, **_ABSENT)
    text = "'average', or the labels or numbers of the channels whose mean is the new reference"
    parser.add_argument("--reference", nargs="+", metavar="CHANNEL", help=text, **_ABSENT)


def add_event_output_flag(parser: FlagGroup, what: str) -> None:
    """``--add-events``."""
    text = f"also write {what} as events"
    parser.add_argument("--add-events", action="store_true", help=text, **_ABSENT)


def add_response_flag(parser: FlagGroup) -> None:
    """``--response-events``."""
    text = "the event types of the subject's responses, for reaction times"
    parser.add_argument(
        "--response-events", nargs="+", action="extend", metavar="TYPE", help=text, **_ABSENT
    )


def add_contrast_flag(parser: FlagGroup) -> None:
    """``--by``."""
    text = (
        "also say what differs by this event field, or follows the time to an event of this type; "
        "effint stats has more options"
    )
    parser.add_argument("--by", metavar="FIELD", help=text)


def add_overwrite_flag(parser: FlagGroup) -> None:
    """``--overwrite``."""
    parser.add_argument("--overwrite", action="store_true", help="replace existing outputs")
