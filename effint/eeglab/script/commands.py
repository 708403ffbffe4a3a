"""Statements that are a call alone: windows, the session, messages and files."""

import re
from collections.abc import Sequence

from effint.eeglab.script.eeglab_calls import is_eeglab_function
from effint.eeglab.script.expressions import WORKSPACE, Expressions, arguments_of
from effint.eeglab.script.kinds import DATASET, TEXT, UNKNOWN, WINDOW, Binding, Code, call
from effint.eeglab.script.matlab_calls import check_arguments
from effint.eeglab.script.operations import condition
from effint.eeglab.script.syntax import (
    QUOTED_LENGTH,
    Assignment,
    Evaluation,
    Reference,
    Text,
    Untranslatable,
)

# MATLAB's own drawing functions return a handle at most.
_DRAWING = [
    "area",
    "axes",
    "axis",
    "bar",
    "box",
    "caxis",
    "cla",
    "clf",
    "clim",
    "close",
    "colorbar",
    "colormap",
    "contour",
    "contourf",
    "drawnow",
    "errorbar",
    "figure",
    "fill",
    "gca",
    "gcf",
    "grid",
    "histogram",
    "hold",
    "imagesc",
    "legend",
    "line",
    "loglog",
    "nexttile",
    "patch",
    "pcolor",
    "plot",
    "polarplot",
    "scatter",
    "semilogx",
    "semilogy",
    "set",
    "sgtitle",
    "shading",
    "stem",
    "subplot",
    "suptitle",
    "surf",
    "text",
    "tiledlayout",
    "title",
    "xlabel",
    "xlim",
    "xline",
    "xticklabels",
    "xticks",
    "ylabel",
    "ylim",
    "yline",
    "yticklabels",
    "yticks",
    "axcopy",
    "cbar",
    "sbplot",
    "textsc",
    "setfont",
    "annotation",
    "boxplot",
    "hist",
    "linkaxes",
    "plot3",
    "stairs",
    "subtitle",
    "view",
]
# EEGLAB's viewers. With an output they are calls like any other.
_VIEWERS = [
    "eegplot",
    "envtopo",
    "headplot",
    "metaplottopo",
    "plotdata",
    "ploterp",
    "plottopo",
    "pop_comperp",
    "pop_crossf",
    "pop_dipplot",
    "pop_eegplot",
    "pop_eegplot_w",
    "pop_envtopo",
    "pop_headplot",
    "pop_plotdata",
    "pop_plottopo",
    "pop_prop",
    "pop_signalstat",
    "pop_timef",
    "pop_timtopo",
    "pop_viewprops",
    "seemovie",
    "tftopo",
    "timtopo",
    "vis_artifacts",
]
# These change only MATLAB's own session.
_SESSION = ["addpath", "beep", "clc", "eegh", "format", "more", "pause", "rmpath"]
# These are functions of `effint.eeglab.matlab` that return nothing.
_ACTIONS = ("fprintf", "mkdir", "csvwrite", "dlmwrite", "writematrix", "tic")
_OF_PYTHON = ("disp", "display", "error", "warning", "assert", "fclose", "cd")
_WRITING = ("save", "csvwrite", "dlmwrite", "writematrix", "mkdir", "cd")

WINDOW_NOTE, SESSION_NOTE = "only opens a window", "not needed"


def left_out(statement: Assignment | Evaluation, expressions: Expressions) -> str | None:
    """Return why a statement needs no Python, if it does not."""
    node, scope = statement.value, expressions.scope
    if not is_call(node, expressions):
        return None
    assert isinstance(node, Reference)
    name = node.name
    if isinstance(statement, Assignment):
        target, *others = statement.targets
        if others or not target or target.steps:
            return None
        if name in _DRAWING:
            scope.bind(target.name, WINDOW)
            return WINDOW_NOTE
        # effint's functions write their own history.
        is_history = name == "eegh" and arguments_of(node)[1:] == (target,)
        return SESSION_NOTE if is_history else None
    if name == "eeglab" or name in _DRAWING or name in _VIEWERS:
        return WINDOW_NOTE
    first = arguments_of(node)[:1]
    if name == "warning" and first and first[0] in (Text("off"), Text("on")):
        return SESSION_NOTE
    if name == "pop_editoptions" and set(arguments_of(node)[::2]) == {Text("option_storedisk")}:
        return SESSION_NOTE
    return SESSION_NOTE if name in _SESSION else None


def is_call(node: object, expressions: Expressions) -> bool:
    """Whether a node calls a function that is neither the script's own nor one of effint's."""
    return (
        isinstance(node, Reference)
        and not expressions.is_variable(node.name)
        and node.name not in expressions.scope.script.functions
        and not is_eeglab_function(node.name)
    )


def start_eeglab(statement: Assignment, expressions: Expressions) -> list[str]:
    """Return ``[ALLEEG, EEG, CURRENTSET, ALLCOM] = eeglab``, which starts with nothing loaded."""
    node, scope = statement.value, expressions.scope
    assert isinstance(node, Reference)
    starts = [("[]", WORKSPACE["ALLEEG"]), ("ml.struct()", DATASET)]
    starts += [("0", WORKSPACE["CURRENTSET"]), ("[]", UNKNOWN)]
    targets = statement.targets
    if arguments_of(node) not in ((), (Text("nogui"),)) or len(targets) > len(starts):
        raise Untranslatable("eeglab with these arguments or outputs is not supported")
    lines = []
    for target, (text, kind) in zip(targets, starts, strict=False):
        if target and target.steps:
            raise Untranslatable("eeglab's outputs must go to plain variables")
        if target:
            scope.bind(target.name, kind)
            lines.append(f"{scope.variable_name(target.name)} = {text}")
    return lines


def evaluation(statement: Evaluation, expressions: Expressions) -> list[str]:
    """Return the Python of an expression or a command that stands alone."""
    node, scope = statement.value, expressions.scope
    if not isinstance(node, Reference) or expressions.is_variable(node.name):
        if statement.is_command:
            raise Untranslatable("it may be a command or an expression; add or remove spaces")
        code = expressions.value(node)
        return [f"print({code.text})" if statement.is_shown else code.text]
    name = node.name
    if not is_call(node, expressions):
        return [expressions.outputs(node, 0).code.text]
    if scope.script.is_history and name in _WRITING:
        raise Untranslatable(f"a history may not use {name}")
    if name in ("clear", "clearvars"):
        return _clear(_words(node), expressions)
    if name == "save":
        return _save(node, expressions)
    if name == "load":
        return _load(node, expressions)
    if name not in (*_ACTIONS, *_OF_PYTHON):
        code = expressions.value(node)
        return [f"print({code.text})" if statement.is_shown else code.text]
    given = expressions.arguments(node)
    if name in _ACTIONS:
        check_arguments(name, given, None, None)
        return [call(f"ml.{name}", given, UNKNOWN).text]
    check_arguments(
        name, given, range(1, len(given) + 2 if name in ("error", "warning", "assert") else 2), None
    )
    match name:
        case "error":
            return [f"raise RuntimeError({_message(given)})"]
        case "warning":
            return [f'print("Warning:", {_message(given)})']
        case "assert":
            message = _message(given[1:]) if given[1:] else '"Assertion failed."'
            test = condition(given[0]).within(Binding.SIGN)
            return [f"if not {test}:", f"    raise RuntimeError({message})"]
        case "fclose" if given[0].kind == UNKNOWN:
            return [f"{given[0].within(Binding.ATOM)}.close()"]
        case "fclose":
            raise Untranslatable("fclose needs a file from fopen")
    return [call("os.chdir" if name == "cd" else "print", given, UNKNOWN).text]


def _message(given: Sequence[Code]) -> str:
    if len(given) > 1 and re.fullmatch(r"\w+(:\w+)+", str(given[0].constant)):
        return call("ml.sprintf", given[1:], TEXT).text
    return given[0].text if len(given) == 1 else call("ml.sprintf", given, TEXT).text


def _words(node: Reference, skipped: int = 0) -> list[str]:
    given = arguments_of(node)[skipped:]
    if not all(isinstance(word, Text) for word in given):
        raise Untranslatable(f"{node.name} needs its variables' names written out")
    return [word.value for word in given if isinstance(word, Text)]


def _check_names(function: str, names: Sequence[str]) -> None:
    for name in names:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise Untranslatable(f"{function} with {name[:QUOTED_LENGTH]!r} is not supported")


def _clear(names: list[str], expressions: Expressions) -> list[str]:
    """Only a variable that may grow again, or that exist asks about, needs to be cleared."""
    scope = expressions.scope
    if names[:1] == ["-except"]:
        _check_names("clear", names[1:])
        names = [name for name in scope.kinds if name not in names]
    elif names in ([], ["all"], ["variables"]):
        names = list(scope.kinds)
    _check_names("clear", names)
    lines = []
    for name in names:
        matters = name in scope.changes.variables or name in scope.changes.tested
        if name in scope.kinds and (matters or name == "ALLEEG"):
            is_list = name == "ALLEEG"
            scope.bind(name, WORKSPACE[name] if is_list else UNKNOWN)
            lines.append(f"{scope.variable_name(name)} = {'[]' if is_list else 'None'}")
    return lines


def _save(node: Reference, expressions: Expressions) -> list[str]:
    names = [word for word in _words(node, 1) if word not in ("-mat", "-v6", "-v7", "-v7.3")]
    _check_names("save", names)
    if not names:
        raise Untranslatable("save needs the names of the variables")
    texts = [expressions.value(arguments_of(node)[0]).text]
    for name in dict.fromkeys(names):
        if not expressions.is_variable(name):
            raise Untranslatable(f"{name} is not a variable")
        python = expressions.variable(name).text
        texts.append(f"{name}={python}" if python == name else f'**{{"{name}": {python}}}')
    return [f"ml.save({', '.join(texts)})"]


def _load(node: Reference, expressions: Expressions) -> list[str]:
    names, scope = _words(node, 1), expressions.scope
    _check_names("load", names)
    if not names:
        raise Untranslatable("load makes variables that cannot be known; write s = load(...)")
    lines = [f"_loaded = ml.load({expressions.value(arguments_of(node)[0]).text})"]
    for name in names:
        scope.bind(name, UNKNOWN)
        lines.append(f'{scope.variable_name(name)} = _loaded["{name}"]')
    return lines
