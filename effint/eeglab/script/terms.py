"""Expressions, from the grammar's tree."""

import re
from collections import deque
from collections.abc import Iterator

from tree_sitter import Node

from effint.eeglab.script.syntax import (
    QUOTED_LENGTH,
    Anonymous,
    Brackets,
    Expression,
    Field,
    Keyword,
    Number,
    Operation,
    Reference,
    Subscripts,
    Text,
    Untranslatable,
    handle,
)

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
# Each step repeats those before it in the Python. Scripts take five or six.
_MOST_STEPS = 30
_OPERATORS = {
    "binary_operator",
    "boolean_operator",
    "comparison_operator",
    "not_operator",
    "postfix_operator",
    "range",
    "unary_operator",
    "_expression",  # the grammar's wrapper of what follows ~ in an argument
}
# MATLAB's binary operators, from the loosest. Signs, powers and transposes bind tighter still.
_LEVELS = [
    level.split()
    for level in ("||", "&&", "|", "&", "< <= > >= == ~=", ":", "+ -", r"* / \ .* ./ .\ ")
]
_LEVEL_OF = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs}
_SIGNS, _POWERS, _TRANSPOSES = ("+", "-", "~"), ("^", ".^"), ("'", ".'")

Tokens = deque[str | Expression]


def text_of(node: Node) -> str:
    """Return a node's source."""
    return (node.text or b"").decode()


def name_of(node: Node) -> str:
    """Return a name, which is then safe to write into Python."""
    if not _NAME.fullmatch(name := text_of(node)):
        raise Untranslatable(f"{name[:QUOTED_LENGTH]!r} is not a name that MATLAB allows")
    return name


def parts_of(node: Node) -> list[Node]:
    """Return a node's children, without comments and continuations."""
    return [child for child in node.children if child.type not in ("comment", "line_continuation")]


def read_expression(node: Node) -> Expression:
    """Return the expression of a node."""
    named = [part for part in parts_of(node) if part.is_named]
    match node.type:
        case kind if kind in _OPERATORS:
            # The grammar groups -2^2 and x.^2' otherwise than MATLAB, so operators are regrouped.
            tokens = _with_dots(node)
            expression = _binary(tokens, 0)
            if tokens:
                raise Untranslatable("its operators are not MATLAB's")
            return expression
        case "number":
            return Number(text_of(node))
        case "string":
            source = text_of(node)
            quote = source[0]
            if "\n" in source or len(source) < 2 or source[-1] != quote:
                raise Untranslatable("a text lacks its closing quote")
            return Text(source[1:-1].replace(2 * quote, quote), quote == '"')
        case "spread_operator" | "end_keyword":
            return Keyword(text_of(node))
        case "parenthesis" if len(named) == 1:
            return read_expression(named[0])
        case "matrix" | "cell":
            rows = (_listed(row) for row in named)
            return Brackets(tuple(filter(None, rows)), node.type == "cell")
        case "identifier" | "function_call" | "field_expression":
            first, *steps = _steps(node)
            if not isinstance(first, Field) or not isinstance(first.name, str):
                raise Untranslatable("it does not start with a name")
            if len(steps) > _MOST_STEPS:
                raise Untranslatable(f"it has more than {_MOST_STEPS} fields and subscripts")
            return Reference(first.name, tuple(steps))
        case "lambda":
            names = [part for listed in named[:-1] for part in parts_of(listed) if part.is_named]
            return Anonymous(tuple(map(name_of, names)), read_expression(named[-1]))
        case "handle_operator" if len(named) == 1:
            return handle(name_of(named[0]))
    raise Untranslatable(f"a {node.type.replace('_', ' ')} is not supported")


def _listed(node: Node) -> tuple[Expression, ...]:
    parts = parts_of(node)
    if any(part.type == "=" for part in parts):
        raise Untranslatable("name=value arguments are not supported; write 'name', value")
    return tuple(read_expression(part) for part in parts if part.is_named)


def _steps(node: Node) -> Iterator[Field | Subscripts]:
    parts = parts_of(node)
    if node.type == "identifier":
        yield Field(name_of(node))
    elif node.type == "indirect_access":
        yield Field(read_expression(parts[1]))
    elif node.type == "field_expression":
        for part in parts:
            if part.type != ".":
                yield from _steps(part)
    elif node.type == "function_call" and parts[1].type in ("(", "{"):
        yield from _steps(parts[0])
        yield Subscripts(_listed(parts[2]) if len(parts) > 3 else (), parts[1].type == "{")
    else:
        raise Untranslatable(f"a {node.type.replace('_', ' ')} is not supported in a name")


def _leaves(node: Node) -> Iterator[Node]:
    for part in parts_of(node):
        yield from _leaves(part) if part.type in _OPERATORS else [part]


def _with_dots(node: Node) -> Tokens:
    """Return operands and signs. In ``2./x`` the grammar gives the sign's dot to the number."""
    tokens: Tokens = deque()
    dot = -1  # the byte after a number that ends in one
    for leaf in _leaves(node):
        text = "" if leaf.is_named and leaf.type != "number" else text_of(leaf)
        if leaf.start_byte == dot and text in ("*", "/", "\\", "^", "'"):
            number = tokens.pop()
            assert isinstance(number, Number)
            tokens += [Number(number.digits[:-1]), f".{text}"]
        else:
            tokens.append(read_expression(leaf) if leaf.is_named else text)
        dot = leaf.end_byte if leaf.type == "number" and text.endswith(".") else -1
    return tokens


def _next_is(tokens: Tokens, signs: tuple[str, ...]) -> bool:
    return bool(tokens) and isinstance(tokens[0], str) and tokens[0] in signs


def _binary(tokens: Tokens, loosest: int) -> Expression:
    left = _signed(tokens)
    while tokens and isinstance(sign := tokens[0], str) and _LEVEL_OF.get(sign, -1) >= loosest:
        tokens.popleft()
        operands = [left, _binary(tokens, _LEVEL_OF[sign] + 1)]
        if sign == ":" and _next_is(tokens, (":",)):
            tokens.popleft()
            operands.append(_binary(tokens, _LEVEL_OF[sign] + 1))
        left = Operation(sign, tuple(operands))
    return left


def _signed(tokens: Tokens, is_exponent: bool = False) -> Expression:
    first = tokens.popleft() if tokens else ""
    if isinstance(first, str):
        if first not in _SIGNS:
            raise Untranslatable("its operators are not MATLAB's")
        operand = _signed(tokens, is_exponent)
        if is_exponent and _next_is(tokens, _POWERS + _TRANSPOSES):
            raise Untranslatable("a signed exponent is followed by ^ or '; add parentheses")
        return Operation(first, (operand,))
    while not is_exponent and _next_is(tokens, _POWERS + _TRANSPOSES):
        sign = str(tokens.popleft())
        first = Operation(sign, (first, _signed(tokens, True)) if sign in _POWERS else (first,))
    return first
