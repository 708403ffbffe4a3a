"""Statements, from tree-sitter's MATLAB grammar."""

import itertools
import re
from collections.abc import Iterator

import tree_sitter_matlab
from tree_sitter import Language, Node, Parser

from effint.eeglab.script.syntax import (
    Assignment,
    Block,
    Clause,
    Comment,
    Evaluation,
    Expression,
    Function,
    Jump,
    Reference,
    Statement,
    Subscripts,
    Text,
    Unreadable,
    Untranslatable,
)
from effint.eeglab.script.terms import name_of, parts_of, read_expression, text_of
from effint.errors import InputError

# About ten thousand lines: far more than anybody's script, and translated within seconds.
MOST_CHARACTERS = 500_000
# Levels of the grammar's tree. Scripts reach about 30, and Python's recursion ends near 200.
DEEPEST = 100
# Names, numbers and signs: some four thousand lines of history, which take a second or two.
MOST_PARTS = 100_000
# On some broken input the grammar scans ahead again and again; a script is read about twice.
_MOST_READINGS, _CHUNK = 40, 256
_BLOCKS = ("if", "for", "while", "switch", "try")
_SILENCED = re.compile(rb"[ \t]*;")
_NOT_MATLAB = "it is not valid MATLAB"


def parse(script: str) -> list[Statement]:
    """Return a script's statements. What cannot be read becomes an `Unreadable`."""
    if len(script) > MOST_CHARACTERS:
        raise InputError(
            f"The script has {len(script):,} characters, and at most {MOST_CHARACTERS:,} are "
            "translated. Split it, or move its data to a file."
        )
    source = re.sub(r"\r\n?", "\n", f"{script}\n").encode(errors="replace")
    parser = Parser(Language(tree_sitter_matlab.language()))
    _check_effort(parser, source)
    root = parser.parse(source).root_node
    return _Reader(source, _faulty_lines(root)).statements(
        [root] if root.is_error else root.children
    )


def _check_effort(parser: Parser, source: bytes) -> None:
    """Refuse what would take minutes, by a trial reading that can be cut short."""
    readings, most = itertools.count(), _MOST_READINGS * (len(source) // _CHUNK + _CHUNK)

    def read(start: int, _: object) -> bytes:
        return source[start : start + _CHUNK] if next(readings) < most else b""

    count = parser.parse(read).root_node.descendant_count
    if next(readings) > most:
        raise InputError("The script cannot be read: too many brackets or quotes are left open.")
    if count > MOST_PARTS:
        raise InputError(
            f"The script has more than {MOST_PARTS:,} names, numbers and signs. "
            "Split it, or move its data to a file."
        )


def _faulty_lines(root: Node) -> set[int]:
    """Return the lines that the grammar could not read, and refuse a tree that is too deep."""
    faulty: set[int] = set()
    waiting = [(root, 0)]
    while waiting:
        node, depth = waiting.pop()
        if depth > DEEPEST:
            raise InputError(
                f"Line {_lines(node).start} is nested more than {DEEPEST} levels deep, or chains "
                "as many operators. Split it into several statements."
            )
        if node.is_error or node.is_missing:
            faulty.update(_lines(node))
        waiting.extend((child, depth + 1) for child in node.children)
    return faulty


def _lines(node: Node, last: Node | None = None) -> range:
    row, column = (last or node).end_point
    first = node.start_point[0]
    return range(first + 1, max(first, row - (column == 0)) + 2)


class _Reader:
    def __init__(self, source: bytes, faulty: set[int]) -> None:
        self.source, self.faulty = source, faulty
        self.rows = source.decode().split("\n")
        self.reached = 0  # the last line that something was read from

    def statements(self, nodes: list[Node]) -> list[Statement]:
        found: list[Statement] = []
        for position, node in enumerate(nodes):
            if node.type == "block":
                found += self.statements(node.children)
            elif node.type == "end":
                self.reached = _lines(node).start
            elif node.is_named and node.type != "line_continuation":
                if self.reached and _lines(node).start > self.reached + 1:
                    found.append(Comment(None))
                found += self._statement(node, nodes[position + 1 : position + 2])
        return found

    def _statement(self, node: Node, following: list[Node]) -> Iterator[Statement]:
        if node.type == "comment":
            yield from self._comments(node, _lines(node).start == self.reached)
        elif node.type.removesuffix("_statement") in _BLOCKS:
            yield Block(self._clauses(node))
        elif node.type == "function_definition":
            yield self._function(node)
        else:
            yield from self._inner_comments(node)
            lines, statement = _lines(node), self._simple(node, following)
            statement.lines, statement.source = lines, text_of(node)
            if isinstance(statement, Unreadable) and statement.reason == _NOT_MATLAB:
                statement.source = "\n".join(self.rows[lines.start - 1 : lines.stop - 1])
            self.reached = lines[-1]
            yield statement

    def _comments(self, node: Node, trailing: bool) -> Iterator[Comment]:
        for number, line in enumerate(text_of(node).rstrip("\n").split("\n")):
            if (text := line.strip()) not in ("%{", "%}"):
                text = f" {text}" if re.match(r"%%(\s|$)", text) else text.removeprefix("%")
                yield Comment(text if line.strip() else None, trailing and not number)
        self.reached = max(self.reached, _lines(node)[-1])

    def _inner_comments(self, node: Node) -> Iterator[Comment]:
        """Comments inside a statement of several lines go before it."""
        for child in node.children if len(_lines(node)) > 1 and not node.has_error else ():
            if child.type in ("comment", "line_continuation"):
                for line in text_of(child).split("\n"):
                    if text := line.strip().removeprefix("...").strip().lstrip("%"):
                        yield Comment(text)
            else:
                yield from self._inner_comments(child)

    def _simple(self, node: Node, following: list[Node]) -> Statement:
        runs_on = any(
            other.is_named
            and other.type != "comment"
            and _lines(other).start == _lines(node)[-1]
            and not other.type.endswith(("_clause", "continuation"))
            for other in following
        )
        try:
            if runs_on or not self.faulty.isdisjoint(_lines(node)):
                raise Untranslatable(_NOT_MATLAB)
            parts = parts_of(node)
            match node.type:
                case "assignment":
                    in_brackets = parts[0].type == "multioutput_variable"
                    return Assignment(_targets(parts[0]), read_expression(parts[-1]), in_brackets)
                case "break_statement" | "continue_statement" | "return_statement":
                    return Jump(node.type.removesuffix("_statement"))
                case "command":
                    value, is_command = _command(parts), len(parts) > 1
                case _:
                    value, is_command = read_expression(node), False
        except Untranslatable as error:
            return Unreadable(str(error))
        is_shown = not _SILENCED.match(self.source, node.end_byte)
        return Evaluation(value, is_shown, is_command)

    def _clauses(self, node: Node) -> list[Clause]:
        keyword, *rest = node.children
        clause = Clause(text_of(keyword))
        heads = [
            part
            for part in rest
            if part.is_named and part.type not in ("comment", "block", "line_continuation")
        ]
        heads = [part for part in heads if not part.type.endswith("_clause")][:1]
        if clause.keyword in ("else", "otherwise", "try") or (heads and heads[0].is_error):
            heads = []
        if clause.keyword == "catch" and heads and _lines(heads[0]) != _lines(keyword):
            heads = []
        self._place(clause, keyword, heads[0] if heads else keyword)
        try:
            if not self.faulty.isdisjoint(clause.lines) or any(part.is_missing for part in rest):
                raise Untranslatable(_NOT_MATLAB)
            clause.names, clause.head = _head(clause.keyword, heads)
        except Untranslatable as error:
            clause.head = Unreadable(str(error))
        clauses = [clause]
        waiting: list[Node] = []
        for part in rest:
            if part.type.endswith("_clause"):
                clauses[-1].body += self.statements(waiting)
                clauses, waiting = clauses + self._clauses(part), []
            elif part not in heads:
                waiting.append(part)
        clauses[-1].body += self.statements(waiting)
        return clauses

    def _place(self, statement: Statement, first: Node, last: Node) -> None:
        statement.lines = _lines(first, last)
        statement.source = self.source[first.start_byte : last.end_byte].decode()
        self.reached = statement.lines[-1]

    def _function(self, node: Node) -> Statement:
        header = {part.type: part for part in node.children if part.type in _HEADER}
        clause = Clause("function")
        self._place(
            clause, node, max([node.children[0], *header.values()], key=lambda part: part.end_byte)
        )
        clause.body = self.statements(
            [part for part in node.children[1:] if part.type not in header]
        )
        try:
            if not self.faulty.isdisjoint(clause.lines) or "identifier" not in header:
                raise Untranslatable(_NOT_MATLAB)
            outputs = _names(header.get("function_output"))
            clause.names = _names(header.get("function_arguments"))
            if {"varargin", "varargout"} & {*outputs, *clause.names}:
                raise Untranslatable("varargin and varargout are not supported")
            function: Statement = Function(name_of(header["identifier"]), outputs, clause)
        except Untranslatable as error:
            return Unreadable(str(error), lines=_lines(node), source=text_of(node))
        function.lines, function.source = clause.lines, clause.source
        return function


_HEADER = ("function_output", "identifier", "function_arguments")


def _names(node: Node | None) -> tuple[str, ...]:
    if node is None or node.type in ("identifier", "ignored_argument"):
        return (name_of(node),) if node else ()
    return tuple(name for part in parts_of(node) if part.is_named for name in _names(part))


def _head(keyword: str, heads: list[Node]) -> tuple[tuple[str, ...], Expression | None]:
    if keyword == "catch":
        return tuple(map(name_of, heads)), None
    if keyword in ("else", "otherwise", "try"):
        return (), None
    if not heads:
        raise Untranslatable(_NOT_MATLAB)
    if heads[0].type == "iterator":
        variable, _, values = parts_of(heads[0])
        return (name_of(variable),), read_expression(values)
    return (), read_expression(heads[0])


def _targets(node: Node) -> tuple[Reference | None, ...]:
    several = node.type == "multioutput_variable"
    targets: list[Reference | None] = []
    for part in [part for part in parts_of(node) if part.is_named] if several else [node]:
        target = None if part.type == "ignored_argument" else read_expression(part)
        if not isinstance(target, Reference | None):
            raise Untranslatable(_NOT_MATLAB)
        targets.append(target)
    return tuple(targets)


def _command(parts: list[Node]) -> Expression:
    if text_of(parts[0]).startswith("!"):
        raise Untranslatable("shell commands are never run")
    words = []
    for word in map(text_of, parts[1:]):
        if "'" in word and not re.fullmatch(r"'[^']*'", word):
            raise Untranslatable("a command's word holds a quote; write it as a call")
        words.append(Text(word.strip("'")))
    return Reference(name_of(parts[0]), (Subscripts(tuple(words)),) if words else ())
