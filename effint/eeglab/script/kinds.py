"""Pieces of Python, with what is certain of their values.

Plain Python, such as ``a * b`` or ``events[k - 1]``, is written only where the kinds prove that it
does what MATLAB does. Everything else goes through `effint.eeglab.matlab`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import reduce
from math import inf

from effint.eeglab.script.syntax import Untranslatable


class Extent(IntEnum):
    """The most that a value's shape can be."""

    SCALAR = 0
    VECTOR = 1
    MATRIX = 2
    ANY = 3


class Binding(IntEnum):
    """How tightly a piece of Python holds together."""

    LAMBDA = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARISON = 4
    BIT_OR = 5
    BIT_AND = 6
    SUM = 7
    PRODUCT = 8
    SIGN = 9
    POWER = 10
    ATOM = 11


@dataclass(frozen=True)
class Kind:
    """What is known of a value.

    The family is "number", "logical", "text", "string", "label" (a text or a number), "cell",
    "struct", "dataset", "function", "window" or "unknown".
    """

    family: str = "unknown"
    extent: Extent = Extent.ANY
    is_int: bool = False  # Python's own, so that it can index and make a range
    is_sequence: bool = False  # len() and [k] count its elements
    item: "Kind | None" = None  # what all contents of a cell are
    table: str = ""  # whose fields a struct has
    least: float = field(default=-inf, compare=False)  # of a whole number; a join forgets it

    @property
    def is_numeric(self) -> bool:
        """Whether it is surely numbers or logicals."""
        return self.family in ("number", "logical")

    @property
    def is_scalar(self) -> bool:
        """Whether it is surely one number or logical."""
        return self.is_numeric and self.extent == Extent.SCALAR

    @property
    def is_text(self) -> bool:
        """Whether it is surely a ``str``."""
        return self.family in ("text", "string")

    @property
    def is_immutable(self) -> bool:
        """Whether Python holds it in a form that cannot change in place."""
        return self.is_scalar or self.is_text or self.family == "label"

    @property
    def is_record(self) -> bool:
        """Whether it is surely one struct or dataset."""
        return self.family in ("struct", "dataset") and self.extent == Extent.SCALAR

    def sized(self, extent: Extent) -> "Kind":
        """Return the kind of some of its elements, or of a rearrangement."""
        if self.family in ("text", "string", "label", "unknown"):
            return TEXT if self.family == "text" else UNKNOWN
        return replace(self, extent=extent, is_int=False, is_sequence=False)


UNKNOWN = Kind()
INT = Kind("number", Extent.SCALAR, is_int=True)
NUMBER = Kind("number", Extent.SCALAR)
VECTOR = Kind("number", Extent.VECTOR)
MATRIX = Kind("number", Extent.MATRIX)
ARRAY = Kind("number")
TRUTH = Kind("logical", Extent.SCALAR)
TEXT = Kind("text", Extent.VECTOR)
STRING = Kind("string", Extent.SCALAR)
TEXTS = Kind("cell", Extent.VECTOR, is_sequence=True, item=TEXT)
STRUCT = Kind("struct", Extent.SCALAR)
DATASET = Kind("dataset", Extent.SCALAR)
DATASETS = Kind("dataset", Extent.VECTOR, is_sequence=True)
FUNCTION = Kind("function", Extent.SCALAR)
WINDOW = Kind("window")


def table(name: str) -> Kind:
    """Return the kind of a struct array with known fields."""
    return Kind("struct", Extent.VECTOR, is_sequence=True, table=name)


FIELDS = {
    "dataset": dict.fromkeys(("nbchan", "pnts", "trials"), INT)
    | dict.fromkeys(("srate", "xmin", "xmax"), NUMBER)
    | dict.fromkeys(("icaweights", "icasphere", "icawinv"), MATRIX)
    | dict.fromkeys(("times", "icachansind"), VECTOR)
    | {name: table(name) for name in ("event", "urevent", "epoch", "chanlocs")}
    | {"data": ARRAY, "icaact": ARRAY, "setname": TEXT},
    "event": {"latency": NUMBER, "epoch": NUMBER, "type": Kind("label")},
    "urevent": {"latency": NUMBER, "type": Kind("label")},
    "chanlocs": {"labels": Kind("label"), "type": Kind("label")},
    "files": {"name": TEXT, "folder": TEXT, "bytes": NUMBER, "isdir": TRUTH},
}


def join(a: Kind, b: Kind) -> Kind:
    """Return what is certain of a value that is of either kind."""
    if a.family != b.family:
        # What may be a string or a window keeps that kind's refusals.
        return next((kind for kind in (WINDOW, STRING) if kind in (a, b)), UNKNOWN)
    return Kind(
        a.family,
        max(a.extent, b.extent),
        a.is_int and b.is_int,
        a.is_sequence and b.is_sequence,
        a.item if a.item == b.item else None,
        a.table if a.table == b.table else "",
    )


def join_all(kinds: Iterable[Kind]) -> Kind:
    """Return the join of one kind or more."""
    return reduce(join, kinds)


# Repeating a name for each ``end`` can double a text at every level; no real statement is so long.
_LONGEST_CODE = 2_000_000

Share = tuple[str, str | None]


@dataclass(frozen=True)
class Code:
    """A Python expression."""

    text: str
    kind: Kind = UNKNOWN
    binding: Binding = Binding.ATOM
    shares: tuple[Share, ...] = ()  # the variables, or fields of them, whose memory it may use
    constant: str | float | None = None
    as_list: str | None = None  # how a row of numbers is written where a list will do
    is_several: bool = False  # the text gives a list of values, each of this kind

    def __post_init__(self) -> None:
        if len(self.text) > _LONGEST_CODE:
            raise Untranslatable("it is too long")

    def within(self, binding: int) -> str:
        """Return the text, in parentheses if it binds more loosely."""
        return self.text if self.binding >= binding else f"({self.text})"

    def spread(self, lists_will_do: bool = False) -> str:
        """Return the text as one or more items of a list or a call."""
        if self.is_several:
            return f"*{self.text}"
        return self.as_list if lists_will_do and self.as_list else self.text


def call(function: str, arguments: Iterable[Code], kind: Kind, shares: bool = False) -> Code:
    """Return a call, whose result may use the arguments' memory if `shares`."""
    given = list(arguments)
    text = f"{function}({', '.join(argument.spread() for argument in given)})"
    return Code(text, kind, shares=shared_by(given) if shares else ())


def shared_by(codes: Iterable[Code]) -> tuple[Share, ...]:
    """Return all that some pieces share."""
    return tuple(share for code in codes for share in code.shares)


def quoted(text: str) -> str:
    """Return a Python literal for any text."""
    literal = repr(text)
    if "\\" in text and text.isprintable() and '"' not in text and not text.endswith("\\"):
        return f'r"{text}"'
    return f'"{literal[1:-1]}"' if literal[0] == "'" and '"' not in text else literal


def text_code(text: str) -> Code:
    """Return a text as a piece of Python."""
    return Code(quoted(text), TEXT, constant=text)


def no_strings(codes: Iterable[Code]) -> None:
    """Refuse double-quoted strings where they do not behave as single-quoted text does."""
    if any(code.kind == STRING for code in codes):
        raise Untranslatable("a \"string\" differs from 'text' here; use single quotes")
