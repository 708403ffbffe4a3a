"""Parse the command line, run one command, and turn its outcome into an exit status."""

import argparse
import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from effint._support.version import __version__
from effint.errors import EffintWarning, InputError

# Each command is a module here with run(args) -> status, and one in flags/ with add_arguments.
COMMANDS = {
    "demo": "make a synthetic recording and analyse it",
    "info": "describe a dataset: events, channels, ICA and stored results",
    "run": "find each trial's effective intervals and write them to a .set",
    "report": "write an HTML report of a stored result",
    "stats": "test whether intervals differ by a condition, or follow reaction time",
    "study": "run a whole study, folder or BIDS dataset",
    "compare": "check results exported from MATLAB against effint's",
    "translate": "translate an EEGLAB script, or a dataset's history, to Python",
    "install-plugin": "install the MATLAB plugin into EEGLAB",
    "entropy": "find seizures, and a weak pattern that several leads share",
    "bumps": "model the time-frequency map with bumps, and find discharges and spindles",
    "chains": "trace chains of wavelet extrema and their areas of convergence",
    "ecg": "detect heartbeats and their P, QRS and T waves",
}
BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in ``argv`` (by default the process's own) and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # collecting the libraries' objects on the way out takes half a second
        atexit.register(gc.freeze)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a label's script
            stream.reconfigure(errors="backslashreplace")
    args = _parser(words[0] if words else "").parse_args(words)
    # After parsing, since it brings numpy.
    file_error = import_module("matlab_bridge").MatlabFileError
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", EffintWarning)
            warnings.showwarning = _show_warning
            return int(import_module(args.module).run(args))
    except (InputError, file_error) as error:
        return _fail(str(error))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError as error:
        return _fail(f"out of memory ({error}); choose fewer signals or a shorter window.")
    except KeyboardInterrupt:
        print("effint: interrupted", file=sys.stderr)
        return INTERRUPTED


def _parser(chosen: str) -> argparse.ArgumentParser:
    """Only the chosen command's module is imported, which keeps ``--help`` instant."""
    parser = argparse.ArgumentParser(
        prog="effint",
        description="Find the intervals in which the brain reacts, in EEGLAB datasets.",
        epilog="Exit status: 0 done, 1 a comparison differs or some files failed, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"effint {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Abbreviated flags would stop working once a later release adds a similar one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            import_module(f"effint.cli.flags.{name.replace('-', '_')}").add_arguments(command)
            command.set_defaults(module=f"effint.cli.{name.replace('-', '_')}")
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"effint: warning: {message}", file=sys.stderr)


def _fail(message: str) -> int:
    print(f"effint: error: {message}", file=sys.stderr)
    return BAD_INPUT
