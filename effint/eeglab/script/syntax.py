"""The parts of a MATLAB script, as plain records."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, is_dataclass

QUOTED_LENGTH = 40  # of a script's own text in a message: enough to find it


class Untranslatable(Exception):
    """A statement has no Python that is sure to compute the same. The message says why."""


@dataclass(frozen=True)
class Number:
    digits: str


@dataclass(frozen=True)
class Text:
    value: str
    is_string: bool = False  # in double quotes, which MATLAB holds as one element


@dataclass(frozen=True)
class Keyword:
    word: str  # ":" or "end", in a subscript


@dataclass(frozen=True)
class Field:
    name: "str | Expression"


@dataclass(frozen=True)
class Subscripts:
    arguments: "tuple[Expression, ...]"
    braces: bool = False


@dataclass(frozen=True)
class Reference:
    """A name with fields and subscripts. Only the scope tells a call from a variable."""

    name: str
    steps: tuple[Field | Subscripts, ...] = ()


@dataclass(frozen=True)
class Operation:
    sign: str  # ":" makes a range, of two or three operands
    operands: "tuple[Expression, ...]"


@dataclass(frozen=True)
class Brackets:
    rows: "tuple[tuple[Expression, ...], ...]"
    braces: bool = False


@dataclass(frozen=True)
class Anonymous:
    parameters: tuple[str, ...]
    body: "Expression"
    handle_of: str = ""  # if it was written @name


HANDLE_PARAMETERS = "xyz"


def handle(name: str, count: int = 1) -> Anonymous:
    """Return ``@name`` as a function of `count` values."""
    parameters = tuple(HANDLE_PARAMETERS[:count])
    return Anonymous(
        parameters, Reference(name, (Subscripts(tuple(map(Reference, parameters))),)), name
    )


Expression = Number | Text | Keyword | Reference | Operation | Brackets | Anonymous


@dataclass(eq=False, kw_only=True)
class Statement:
    lines: range = range(0)  # from 1; for a block, those of its first line
    source: str = ""


@dataclass(eq=False)
class Comment(Statement):
    text: str | None  # None for a blank line
    trailing: bool = False


@dataclass(eq=False)
class Unreadable(Statement):
    reason: str


@dataclass(eq=False)
class Assignment(Statement):
    targets: tuple[Reference | None, ...]  # None for ~
    value: Expression
    in_brackets: bool = False


@dataclass(eq=False)
class Evaluation(Statement):
    """An expression alone, or a command such as ``hold on``, as the call that it stands for."""

    value: Expression
    is_shown: bool = False
    is_command: bool = False


@dataclass(eq=False)
class Jump(Statement):
    word: str


@dataclass(eq=False)
class Clause(Statement):
    """A keyword, what follows it on its line, and the statements under it."""

    keyword: str
    head: Expression | Unreadable | None = None
    names: tuple[str, ...] = ()  # a loop's variable, a caught error or a function's parameters
    body: list[Statement] = field(default_factory=list)


@dataclass(eq=False)
class Block(Statement):
    """From ``if``, ``for``, ``while``, ``switch`` or ``try`` to its ``end``."""

    clauses: list[Clause]


@dataclass(eq=False)
class Function(Statement):
    name: str
    outputs: tuple[str, ...]
    clause: Clause


def walk(part: object, into_functions: bool = False) -> Iterator[object]:
    """Yield a part and all that it holds, in the order of the script."""
    waiting = [part]
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, list | tuple):
            waiting.extend(reversed(part))
        elif is_dataclass(part) and (into_functions or not isinstance(part, Function)):
            waiting.extend(getattr(part, held.name) for held in reversed(fields(part)))
