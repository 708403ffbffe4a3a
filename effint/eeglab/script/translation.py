"""A whole script: its functions, its statements and its imports."""

import ast
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from effint.eeglab.script.kinds import UNKNOWN
from effint.eeglab.script.layout import comment, wrapped
from effint.eeglab.script.parsing import parse
from effint.eeglab.script.scope import Changes, Findings, Scope, Script
from effint.eeglab.script.statements import Problem, Writer
from effint.eeglab.script.syntax import (
    Anonymous,
    Assignment,
    Clause,
    Field,
    Function,
    Reference,
    Statement,
    Text,
    walk,
)
from effint.errors import InputError

# Each pass carries what a loop assigns one step further; real scripts settle in three or four.
_MOST_PASSES = 12
# The work grows with names times statements. Long scripts have two or three hundred.
_MOST_NAMES = 1_000
_ICA_FIELDS = ("icaweights", "icawinv", "icaact")
_TOO_DEEP = "The script is nested too deeply for Python. Split it into smaller steps."


@dataclass(frozen=True)
class Translation:
    """The Python, and what became of the script's lines of code, which count from 1."""

    python: str
    problems: list[Problem]
    translated: set[int]
    left_out: set[int]  # they only open a window or set up MATLAB, and are comments
    expects_dataset: bool  # EEG is used before it is loaded

    @property
    def refused(self) -> set[int]:
        """The lines that hold a statement that was not translated."""
        return {line for problem in self.problems for line in problem.lines}


def translate(source: str, name: str = "a MATLAB script", is_history: bool = False) -> Translation:
    """Translate MATLAB to Python. A history, being other people's text, may write only datasets."""
    try:
        return _translate(parse(source), name, is_history)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None


def _translate(statements: list[Statement], name: str, is_history: bool) -> Translation:
    parts = list(walk(statements, into_functions=True))
    functions = [part for part in statements if isinstance(part, Function)]
    if len(names := _names(parts)) > _MOST_NAMES:
        raise InputError(f"The script has more than {_MOST_NAMES:,} different names. Split it.")
    reads_ica = any(isinstance(part, Field) and part.name in _ICA_FIELDS for part in parts)
    by_name = {function.name: function for function in functions}
    script = Script(is_history, by_name, names, reads_ica)
    read_names = _read_names(parts)
    writers = [_function(function, script, read_names) for function in functions]
    main = _settled(statements, lambda scope: Writer(scope, read_names), script)
    lines = [line for writer in writers for line in ["", *writer.written.lines, ""]]
    lines += [""] * bool(lines)
    if main.scope.expects_dataset:
        lines.append("# The script expects a dataset in EEG: load one here with pop_loadset.")
    writers.append(main)
    body = "\n".join(lines + main.written.lines).rstrip()
    imports = sorted({function for writer in writers for function in writer.scope.imports})
    python = "\n".join([*_header(name, body, imports), body]).rstrip() + "\n"
    problems = [problem for writer in writers for problem in writer.written.problems]
    refused = {line for problem in problems for line in problem.lines}
    live = {line for writer in writers for line in writer.written.live} - refused
    left_out = {line for writer in writers for line in writer.written.left_out} - refused - live
    problems.sort(key=lambda problem: problem.lines.start)
    return Translation(python, problems, live, left_out, main.scope.expects_dataset)


def _names(parts: list[object]) -> set[str]:
    names = {part.name for part in parts if isinstance(part, Reference | Function)}
    for part in parts:
        if isinstance(part, Clause | Anonymous | Function):
            names.update(*(getattr(part, held, ()) for held in ("names", "parameters", "outputs")))
    return names


def _read_names(parts: list[object]) -> set[str]:
    """Return the names whose values may matter: not those only assigned, or only given to eegh."""
    unread = {
        id(target) for part in parts if isinstance(part, Assignment) for target in part.targets
    }
    for part in parts:
        if isinstance(part, Reference) and part.name == "eegh":
            unread.update(map(id, walk(part)))
    names = {part.name for part in parts if isinstance(part, Reference) and id(part) not in unread}
    for part in parts:
        if isinstance(part, Reference) and part.name in ("save", "exist", "pop_importdata"):
            names.update(word.value for word in walk(part) if isinstance(word, Text))
    return names.union(*(part.outputs for part in parts if isinstance(part, Function)))


def _settled(
    body: list[Statement],
    start: Callable[[Scope], Writer],
    script: Script,
    is_function: bool = False,
) -> Writer:
    """Write a scope again and again, until a pass learns nothing new about its loops."""
    changes, findings = Changes(body), Findings()
    for _ in range(_MOST_PASSES):
        before = findings.copy()
        writer = start(Scope(script, changes, findings, is_function))
        writer.body(body)
        if findings == before:
            return writer
    raise InputError("The script's loops pass values through too many variables to follow.")


def _function(function: Function, script: Script, read_names: set[str]) -> Writer:
    def start(scope: Scope) -> Writer:
        outputs = ", ".join(map(scope.variable_name, function.outputs))
        writer = Writer(scope, read_names, f"return {outputs}".strip())
        names = [scope.variable_name(name) for name in function.clause.names]
        header = f"def {script.python_name(function.name)}({', '.join(names)}):"
        writer.written.lines += wrapped(header, "")
        writer.written.live.update(function.lines)
        for name, python in zip(function.clause.names, names, strict=True):
            scope.bind(name, UNKNOWN)
            if name in scope.changes.variables:
                writer.add(f"{python} = ml.copy({python})")
        return writer

    writer = _settled(function.clause.body, start, script, is_function=True)
    writer.add(writer.returning)
    return writer


def _header(name: str, body: str, functions: list[str]) -> list[str]:
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(tree := ast.parse(body), name, "exec")  # only to check it; it is never run
    except (SyntaxError, MemoryError) as error:
        raise InputError(f"{_TOO_DEEP} ({error})") from None
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    ours = ["from effint.eeglab import matlab as ml"] * ("ml" in used)
    if functions:
        line = f"from effint.eeglab import {', '.join(functions)}"
        enclosed = f"from effint.eeglab import ({', '.join(functions)})"
        ours += [line] if len(wrapped(enclosed, "")) == 1 else wrapped(enclosed, "")
    # The docstring and the blank line keep the script's comments from declaring an encoding.
    title = comment(name).lstrip("# ").replace("\\", "/").replace('"', "'")
    groups = [[f'"""Translated from {title} by effint."""'], ["import os"] * ("os" in used)]
    groups += [["import numpy as np"] * ("np" in used), ours]
    return [line for group in groups if group for line in [*group, ""]]
