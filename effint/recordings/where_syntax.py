"""Parse a condition such as ``correct == 1 and rt < 800`` into a tree. Nothing is ever run."""

import re
import unicodedata
from typing import NamedTuple

from effint._support.text import plain_typography
from effint.errors import InputError

_TOKEN = re.compile(
    r"""\s*(?:
        "(?P<text>[^"]*)" | '(?P<other_text>[^']*)' | `(?P<name>[^`]+)`
      | (?P<number>[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?![\w./-])
      | (?P<word>\w[\w./-]*)
      | (?P<sign>[=!~<>]=|<>|&&|\|\||[=<>≤≥≠&|!~()\[\]{},])
    )""",
    re.VERBOSE,
)
# MATLAB's, R's and SQL's spellings.
_SPELLINGS = {
    "=": "==", "~=": "!=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=",
    "&": "and", "&&": "and", "|": "or", "||": "or", "!": "not", "~": "not",
}  # fmt: skip
_KEYWORDS = ("and", "or", "not", "in")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_DEEPEST = 50  # brackets and nots; far below Python's limit on recursion


class Term(NamedTuple):
    """A "number", a quoted "text", a `name` in backticks, a bare "word", or a "sign"."""

    kind: str
    text: str


class Comparison(NamedTuple):
    """``left sign right``."""

    left: Term
    sign: str
    right: Term


class Logic(NamedTuple):
    """ "and", "or" or "not" of its parts."""

    word: str
    parts: tuple["Comparison | Logic", ...]


Condition = Comparison | Logic


def parse_where(where: str) -> Condition:
    """Return a condition's tree, or say where it goes wrong."""
    parser = _Parser(where)
    tree = parser.either(0)
    if parser.terms:
        raise parser.error("'and' or 'or'")
    return tree


class _Parser:
    def __init__(self, where: str) -> None:
        self.where = where
        self.terms: list[Term] = []  # still to be read, the next one last
        text, position = unicodedata.normalize("NFC", plain_typography(where)).strip(), 0
        while position < len(text):
            if not (match := _TOKEN.match(text, position)):
                raise self._refusal(f"{text[position:].strip()[:20]!r} cannot be read")
            kind, position = str(match.lastgroup), match.end()
            word = match[kind]
            if kind == "sign" or (kind == "word" and word.lower() in _KEYWORDS):
                kind, word = "sign", _SPELLINGS.get(word, word.lower())
            self.terms.append(Term(kind.removeprefix("other_"), word))
        self.terms.reverse()

    def either(self, depth: int) -> Condition:
        parts = [self._both(depth)]
        while self._take("or"):
            parts.append(self._both(depth))
        return Logic("or", tuple(parts))

    def _both(self, depth: int) -> Condition:
        parts = [self._one(depth)]
        while self._take("and"):
            parts.append(self._one(depth))
        return Logic("and", tuple(parts))

    def _one(self, depth: int) -> Condition:
        if depth > _DEEPEST:
            raise self._refusal("it is nested too deeply")
        if self._take("not"):
            return Logic("not", (self._one(depth + 1),))
        if self._take("("):
            inner = self.either(depth + 1)
            self._expect(")")
            return inner
        left = self._value()
        if self._take("not"):
            self._expect("in")
            return Logic("not", (self._among(left),))
        if self._take("in"):
            return self._among(left)
        chain = []
        while sign := self._take(*_COMPARISONS):
            chain.append(Comparison(left, sign, left := self._value()))
        return Logic("and", tuple(chain)) if chain else Comparison(left, "is true", left)

    def _among(self, field: Term) -> Condition:
        closing, values = _BRACKETS[self._expect(*_BRACKETS)], [self._value()]
        self._take(",")
        while not self._take(closing):
            values.append(self._value())
            self._take(",")
        return Logic("or", tuple(Comparison(field, "==", value) for value in values))

    def _value(self) -> Term:
        if not self.terms or self.terms[-1].kind == "sign":
            raise self.error("a field or a value")
        return self.terms.pop()

    def _take(self, *signs: str) -> str | None:
        found = self.terms and self.terms[-1].kind == "sign" and self.terms[-1].text in signs
        return self.terms.pop().text if found else None

    def _expect(self, *signs: str) -> str:
        if not (sign := self._take(*signs)):
            raise self.error(repr(signs[0]))
        return sign

    def error(self, wanted: str) -> InputError:
        found = self.terms[-1].text if self.terms else None
        if found == ",":
            return self._refusal("write decimals with a point, and several values as 'in (1, 2)'")
        return self._refusal(f"{wanted} must come {f'before {found!r}' if found else 'at its end'}")

    def _refusal(self, cause: str) -> InputError:
        return InputError(
            f"where is {self.where[:200]!r}: {cause}. It compares event fields with values, as in "
            "\"correct == 1 and rt < 800\" or \"condition in ('A', 'B')\"."
        )
