"""Operators and brackets: Python's own where the kinds allow it, else MATLAB's by name."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import inf

from effint.eeglab.script.kinds import (
    INT,
    MATRIX,
    NUMBER,
    STRING,
    TEXT,
    TRUTH,
    UNKNOWN,
    VECTOR,
    Binding,
    Code,
    Extent,
    Kind,
    call,
    join_all,
    no_strings,
    shared_by,
)
from effint.eeglab.script.syntax import QUOTED_LENGTH, Untranslatable

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?([ij]?)")
# A double holds every whole number of up to this many digits.
_EXACT_DIGITS = 15
# MATLAB's sign: its name, Python's sign, and how that binds.
_ELEMENTWISE = {
    "+": ("plus", "+", Binding.SUM),
    "-": ("minus", "-", Binding.SUM),
    ".*": ("times", "*", Binding.PRODUCT),
    "./": ("rdivide", "/", Binding.PRODUCT),
    ".^": ("power", "**", Binding.POWER),
    "==": ("eq", "==", Binding.COMPARISON),
    "~=": ("ne", "!=", Binding.COMPARISON),
    "<": ("lt", "<", Binding.COMPARISON),
    "<=": ("le", "<=", Binding.COMPARISON),
    ">": ("gt", ">", Binding.COMPARISON),
    ">=": ("ge", ">=", Binding.COMPARISON),
    "&": ("and_", "&", Binding.BIT_AND),
    "|": ("or_", "|", Binding.BIT_OR),
}
SIGN_OF = {name.rstrip("_"): sign for sign, (name, _, _) in _ELEMENTWISE.items()}
# A dataset's rate and sizes, or a part of one, are never zero.
_NOT_ZERO = re.compile(r"\w+\.(srate|nbchan|pnts|trials)( / [1-9]\d*)?")
_MATRIX_OPERATORS = {"*": "mtimes", "/": "mrdivide", "\\": "mldivide", "^": "mpower"}


def number(digits: str) -> Code:
    """Return a number as it was typed, where Python allows."""
    if not (found := _NUMBER.fullmatch(digits)):
        raise Untranslatable(f"the number {digits[:QUOTED_LENGTH]} is not supported")
    text = digits.lower().replace("d", "e").rstrip("ij")
    if found[3]:
        return Code(f"{text}j", NUMBER)
    if text.isdigit() and len(text) <= _EXACT_DIGITS:
        return Code(str(int(text)), replace(INT, least=int(text)), constant=int(text))
    return Code(f"{text}.0" if text.isdigit() else text, NUMBER, constant=float(text))


def operate(sign: str, operands: Sequence[Code]) -> Code:
    """Return any operation."""
    if sign in ("+", "==", "~=") and len(operands) == 2 and STRING in [c.kind for c in operands]:
        return _with_strings(sign, *operands)
    no_strings(operands)
    if sign == ":":
        code = call("ml.colon", operands, VECTOR)
        is_text = operands[0].kind.is_text and operands[-1].kind.is_text
        return call("ml.char", [code], TEXT) if is_text else code
    if len(operands) == 1:
        return _unary(sign, operands[0])
    a, b = operands
    if sign in ("&&", "||") or (sign in "&|" and a.kind.is_scalar and b.kind.is_scalar):
        word, binding = ("and", Binding.AND) if sign[0] == "&" else ("or", Binding.OR)
        return infix(condition(a), word, condition(b), binding, TRUTH)
    if sign == ".\\":
        return _elementwise("./", b, a)
    if sign not in _MATRIX_OPERATORS:
        return _elementwise(sign, a, b)
    by_element = {
        "*": a.kind.is_scalar or b.kind.is_scalar,
        "/": b.kind.is_scalar,
        "^": a.kind.is_scalar and b.kind.is_scalar,
    }
    if by_element.get(sign):
        return _elementwise(f".{sign}", a, b)
    extent = max(Extent.MATRIX, a.kind.extent, b.kind.extent)
    return call(f"ml.{_MATRIX_OPERATORS[sign]}", operands, Kind("number", extent))


def infix(a: Code, sign: str, b: Code, binding: Binding, kind: Kind) -> Code:
    """Return one of Python's operators, with the parentheses that keep MATLAB's grouping."""
    groups_left = binding not in (Binding.COMPARISON, Binding.POWER)
    left = a.within(binding + (not groups_left))
    right = b.within(Binding.SIGN if sign == "**" else binding + 1)
    return Code(f"{left} {sign} {right}", kind, binding)


def condition(code: Code) -> Code:
    """Return a value as ``if`` sees it."""
    if code.kind.is_scalar:
        is_truth = code.kind.family == "logical"
        return code if is_truth else infix(code, "!=", number("0"), Binding.COMPARISON, TRUTH)
    no_strings([code])
    return call("ml.istrue", [code], TRUTH)


def shifted(code: Code, by: int) -> str:
    """Return a whole number plus or minus one."""
    if isinstance(code.constant, int):
        return str(code.constant + by)
    undone, done = (" - 1", " + 1") if by > 0 else (" + 1", " - 1")
    if code.binding == Binding.SUM and code.text.endswith(undone):
        return code.text.removesuffix(undone)
    if code.binding == Binding.SUM and (last := re.fullmatch(r"(.* ([-+]) )([1-9])", code.text)):
        return f"{last[1]}{int(last[3]) + (by if last[2] == '+' else -by)}"
    return code.within(Binding.SUM) + done


def as_numbers(code: Code) -> Code:
    """Return a value that numpy will treat as MATLAB treats it in arithmetic."""
    if code.kind.family == "number":
        return code
    return call("ml.double", [code], Kind("number", code.kind.extent))


def _with_strings(sign: str, a: Code, b: Code) -> Code:
    if sign == "+":
        a, b = (call("ml.num2str", [c], TEXT) if c.kind.is_int else c for c in (a, b))
    if not (a.kind.is_text and b.kind.is_text):
        no_strings([a, b])
    _, python, binding = _ELEMENTWISE[sign]
    return infix(a, python, b, binding, STRING if sign == "+" else TRUTH)


def _unary(sign: str, code: Code) -> Code:
    kind = code.kind
    if sign in ("'", ".'"):
        function = "ml.ctranspose" if sign == "'" else "ml.transpose"
        return call(function, [code], kind.sized(min(kind.extent, Extent.MATRIX)), shares=True)
    if sign == "~":
        if kind.is_scalar:
            return Code(f"not {code.within(Binding.SIGN)}", TRUTH, Binding.NOT)
        operand = code if kind.is_numeric else as_numbers(code)
        return call("np.logical_not", [operand], Kind("logical", kind.extent))
    code = as_numbers(code)
    if sign == "+":
        return code
    constant = -code.constant if isinstance(code.constant, int | float) else None
    kind = replace(code.kind, least=-inf)
    return Code(f"-{code.within(Binding.POWER)}", kind, Binding.SIGN, constant=constant)


def _elementwise(sign: str, a: Code, b: Code) -> Code:
    name, python, binding = _ELEMENTWISE[sign]
    extents = sorted((a.kind.extent, b.kind.extent))
    extent = max(extents[1], Extent.MATRIX) if extents[0] else extents[1]
    families = {a.kind.family, b.kind.family}
    lines_up = extents[0] == Extent.SCALAR or extents[1] <= Extent.MATRIX
    is_plain = lines_up and a.kind.is_numeric and b.kind.is_numeric
    if binding >= Binding.SUM:
        is_int = a.kind.is_int and b.kind.is_int and python in ("+", "-", "*")
        kind = Kind("number", extent, is_int, least=_least(a, python, b) if is_int else -inf)
        # numpy adds logicals as "or", and has no root of a negative number.
        is_plain &= "number" in families
        if python == "/" and extent == Extent.SCALAR:  # Python's own numbers refuse 0 / 0
            is_plain &= bool(b.constant or b.kind.least > 0 or _NOT_ZERO.fullmatch(b.text))
        if python == "**":
            is_positive = isinstance(a.constant, int | float) and a.constant > 0
            is_plain &= (b.kind.is_int and b.text.isdigit()) or (is_positive and b.kind.is_scalar)
    else:
        kind = Kind("logical", extent)
        is_plain &= binding == Binding.COMPARISON or families == {"logical"}
    return infix(a, python, b, binding, kind) if is_plain else call(f"ml.{name}", [a, b], kind)


def _least(a: Code, sign: str, b: Code) -> float:
    if sign == "+":
        return a.kind.least + b.kind.least
    if sign == "-":
        return a.kind.least - b.constant if isinstance(b.constant, int) else -inf
    return a.kind.least * b.kind.least if min(a.kind.least, b.kind.least) > 0 else -inf


def brackets(rows: Sequence[Sequence[Code]], braces: bool) -> Code:
    """Return ``[a b; c d]`` or ``{a b; c d}``."""
    parts = [part for row in rows for part in row]
    no_strings(parts)
    if any(part.kind.family == "function" for part in parts):
        raise Untranslatable("functions cannot be kept in arrays or cells")
    if braces:
        return _joined("ml.vertcat", [_cell(row) for row in rows] or [_cell([])])
    if not parts:
        return Code("np.empty((0, 0))", VECTOR, as_list="[]")
    are_single = not any(part.is_several for part in parts)
    if are_single and len(parts) == 1:
        return parts[0]
    if are_single and len(rows) == 1 and all(part.kind == TEXT for part in parts):
        return Code(" + ".join(part.within(Binding.SUM) for part in parts), TEXT, Binding.SUM)
    is_table = are_single and len({len(row) for row in rows}) == 1
    if not is_table or any(part.kind not in (INT, NUMBER) for part in parts):
        return _joined("ml.vertcat", [_joined("ml.horzcat", row) for row in rows])
    listed = ", ".join(f"[{', '.join(part.text for part in row)}]" for row in rows)
    dtype = ", float" if all(part.kind.is_int for part in parts) else ""
    if len(rows) == 1:
        return Code(f"np.array({listed}{dtype})", VECTOR, as_list=listed)
    return Code(f"np.array([{listed}]{dtype})", VECTOR if len(rows[0]) == 1 else MATRIX)


def _cell(row: Sequence[Code]) -> Code:
    item = TEXT if row and all(part.kind == TEXT for part in row) else None
    kind = Kind("cell", Extent.VECTOR, is_sequence=True, item=item)
    if len(row) == 1 and row[0].is_several:
        return replace(row[0], kind=kind, is_several=False)
    written = (f"[{', '.join(part.spread(lists) for part in row)}]" for lists in (False, True))
    return Code(next(written), kind, shares=shared_by(row), as_list=next(written))


def _joined(function: str, parts: Sequence[Code]) -> Code:
    if len(parts) == 1 and not parts[0].is_several:
        return parts[0]
    kind = join_all(part.kind for part in parts)
    if kind.is_numeric or kind.family in ("cell", "struct"):
        kind = kind.sized(max(kind.extent, Extent.MATRIX) if kind.extent else Extent.VECTOR)
    elif any(part.kind == TEXT and not part.is_several for part in parts):
        kind = TEXT if all(part.kind.is_numeric or part.kind == TEXT for part in parts) else UNKNOWN
    else:
        kind = UNKNOWN
    if kind.family in ("logical", "cell", "struct") and all(part.is_several for part in parts):
        kind = UNKNOWN  # none at all gives []
    return call(function, parts, kind, shares=not kind.is_numeric and kind != TEXT)
