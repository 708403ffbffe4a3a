"""``effint translate``."""

import argparse
import io
import sys
from pathlib import Path

from effint._support.text import read_text
from effint.eeglab.script.layout import printable
from effint.eeglab.script.parsing import MOST_CHARACTERS
from effint.eeglab.script.translation import Translation, translate
from effint.errors import InputError
from effint.storage.outputs import check_outputs, write_outputs
from matlab_bridge import Dataset, read_set
from matlab_bridge.matfile.values import as_text, is_cell

_MOST_BYTES = 4 * MOST_CHARACTERS + 4  # in UTF-32, with its mark
_SHOWN = 100  # characters of a refused statement: about one line


def run(args: argparse.Namespace) -> int:
    """Write the Python, and list the lines that it stops at."""
    check_outputs(Dataset({}), None, [args.output], args.overwrite, also_read=[args.input])
    if args.output and args.output.suffix.lower() != ".py":
        raise InputError(f"The output {args.output} must end in .py.")
    translation = translate_file(args.input)
    if args.output:
        write_outputs(
            None, None, {args.output: lambda path: path.write_text(translation.python, "utf-8")}
        )
    else:
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors="strict")  # as Python will read it
        print(translation.python, end="")
    for problem in translation.problems:
        source = " ".join(problem.source[: 4 * _SHOWN].split())
        shown = source if len(source) <= _SHOWN else f"{source[:_SHOWN]}..."
        print(printable(f"line {problem.lines.start}: {problem.reason}: {shown}"), file=sys.stderr)
    if translation.expects_dataset:
        print("The script uses EEG before it loads one: add a pop_loadset.", file=sys.stderr)
    print(_summary(translation, args.output), file=sys.stdout if args.output else sys.stderr)
    return 1 if translation.problems else 0


def translate_file(path: Path) -> Translation:
    """Translate a script, or the history of a dataset."""
    if path.suffix.lower() == ".set":
        return translate(history_of(path), f"the history of {path.name}", is_history=True)
    if path.suffix.lower() in (".mlx", ".mat", ".p"):
        raise InputError(f"{path} is not a plain script. Save it from MATLAB as a .m file.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file.")
    if path.exists() and path.stat().st_size > _MOST_BYTES:
        raise InputError(
            f"{path} is too large: at most {MOST_CHARACTERS:,} characters are translated."
        )
    if not (text := read_text(path)).strip():
        raise InputError(f"{path} is empty.")
    return translate(text, path.name)


def history_of(path: Path) -> str:
    """Return ``EEG.history``, which old files keep as a cell or a matrix of characters."""
    raw = read_set(path, header_only=True).fields.get("history", "")
    text = "\n".join(map(as_text, raw.ravel(order="F"))) if is_cell(raw) else as_text(raw)
    if not text.strip():
        raise InputError(f"{path} has no history to translate.")
    return text.replace("\0", " ")


def _summary(translation: Translation, output: Path | None) -> str:
    counts = len(translation.translated), len(translation.left_out), len(translation.refused)
    text = f"Of {sum(counts)} lines of code, {counts[0]} were translated"
    text += f", {counts[1]} became comments" * bool(counts[1])
    text += f", and the Python stops at {counts[2]}" * bool(counts[2])
    return f"{text}." + f" Wrote {output}." * bool(output)
