"""One pass over the statements of a script or a function, in their order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import reduce

from effint.eeglab.script import commands
from effint.eeglab.script.assignments import Assignments
from effint.eeglab.script.expressions import WORKSPACE, Expressions
from effint.eeglab.script.kinds import (
    INT,
    NUMBER,
    STRUCT,
    TRUTH,
    UNKNOWN,
    VECTOR,
    Binding,
    Code,
    Extent,
    Kind,
    call,
    no_strings,
    quoted,
)
from effint.eeglab.script.layout import INDENT, WIDTH, comment, wrapped
from effint.eeglab.script.operations import condition, infix, operate, shifted
from effint.eeglab.script.scope import Scope, merge
from effint.eeglab.script.syntax import (
    Assignment,
    Block,
    Brackets,
    Clause,
    Comment,
    Evaluation,
    Expression,
    Function,
    Jump,
    Operation,
    Reference,
    Statement,
    Unreadable,
    Untranslatable,
)


@dataclass(frozen=True)
class Problem:
    """A statement that was not translated."""

    lines: range
    reason: str
    source: str


@dataclass
class Written:
    """The Python of a scope, and what became of its lines."""

    lines: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    left_out: set[int] = field(default_factory=set)
    live: set[int] = field(default_factory=set)


class Writer:
    """Writes the statements of one scope."""

    def __init__(self, scope: Scope, read_names: set[str], returning: str = "") -> None:
        self.scope, self.returning = scope, returning
        self.expressions = Expressions(scope)
        self.assignments = Assignments(self.expressions, read_names)
        self.written = Written()
        self.indent = INDENT * scope.is_function
        self._statements_written = 0

    def body(self, statements: Sequence[Statement]) -> None:
        """Write the statements of the scope itself."""
        for statement in statements:
            position, known = len(self.written.lines), set(self.scope.kinds)
            self._statement(statement)
            for name in sorted((set(self.scope.kinds) - known) & self.scope.findings.need_start):
                start = {"ALLEEG": "[]", "CURRENTSET": "0"}.get(name, "None")
                self.written.lines.insert(
                    position, f"{self.indent}{self.scope.variable_name(name)} = {start}"
                )

    def add(self, *lines: str) -> None:
        """Write lines of Python at the present depth."""
        for line in lines:
            self.written.lines += wrapped(
                line.lstrip(), self.indent + INDENT * line.startswith(" ")
            )
            self._statements_written += not line.startswith("#")

    def _statement(self, statement: Statement) -> None:
        lines = self.written.lines
        match statement:
            case Comment(None):
                lines += [""] if lines and lines[-1] and not lines[-1].endswith(":") else []
            case Comment(str(text), trailing):
                if trailing and lines and lines[-1] and len(lines[-1] + text) + 4 <= WIDTH:
                    lines[-1] += f"  {comment(text)}"
                else:
                    self.add(comment(text))
            case Block(clauses):
                self._block(statement, clauses)
            case Function() if not self.scope.is_function and not self.scope.blocks:
                pass  # written before the script
            case _:
                self._simple(statement)

    def _simple(self, statement: Statement) -> None:
        try:
            is_call = isinstance(statement, Assignment | Evaluation)
            note = is_call and commands.left_out(statement, self.expressions)  # type: ignore[arg-type]
            lines = [] if note else self._python(statement)
        except Untranslatable as error:
            self._stop(statement, str(error))
            for target in filter(None, getattr(statement, "targets", ())):
                # Later lines are still translated, for when this one is mended.
                if not target.steps or target.name not in self.scope.kinds:
                    self.scope.bind(target.name, WORKSPACE.get(target.name, UNKNOWN))
            return
        (self.written.live if lines else self.written.left_out).update(statement.lines)
        if not lines:
            *source, last = statement.source.split("\n")
            lines = [*map(comment, source), comment(f"{last}  ({note or commands.SESSION_NOTE})")]
        self.add(*lines)

    def _python(self, statement: Statement) -> list[str]:
        match statement:
            case Assignment(_, Reference("eeglab") as node) if commands.is_call(
                node, self.expressions
            ):
                return commands.start_eeglab(statement, self.expressions)
            case Assignment():
                return self.assignments.lines(statement)
            case Evaluation():
                return commands.evaluation(statement, self.expressions)
            case Jump("return"):
                return [self.returning or "raise SystemExit"]
            case Jump(word):
                blocks = [block for block in self.scope.blocks if isinstance(block, Block)]
                if not any(block.clauses[0].keyword in _LOOPS for block in blocks):
                    raise Untranslatable(f"{word} stands outside a loop")
                return [word]
            case Unreadable(reason):
                raise Untranslatable(reason)
        raise Untranslatable("a function inside a function or a block is not supported")

    def _stop(self, statement: Statement, reason: str) -> None:
        problems = self.written.problems
        if problems and (problems[-1].lines, problems[-1].reason) == (statement.lines, reason):
            if self.written.lines[-1].startswith(f"{self.indent}raise"):
                return
        else:
            problems.append(Problem(statement.lines, reason, statement.source))
        self.add(*map(comment, statement.source.split("\n")))
        self.add(f"raise NotImplementedError({quoted(f'line {statement.lines.start}: {reason}')})")

    def _head(self, clause: Clause, translate: Callable[[Expression], str]) -> str | Untranslatable:
        try:
            if isinstance(clause.head, Unreadable):
                raise Untranslatable(clause.head.reason)
            text = "" if clause.head is None else translate(clause.head)
        except Untranslatable as error:
            return error
        if clause.head is not None:
            self.written.live.update(clause.lines)
        return text

    def _head_or_stop(self, clause: Clause, translate: Callable[[Expression], str]) -> str:
        head = self._head(clause, translate)
        if isinstance(head, Untranslatable):
            self._stop(clause, str(head))
        return head if isinstance(head, str) else "..."

    @contextmanager
    def _under(self, header: str) -> Iterator[None]:
        """Write a header and indent what follows, which may or may not run."""
        self.add(header)
        scope, indent, count = self.scope, self.indent, self._statements_written
        before = dict(scope.kinds), set(scope.defined), dict(scope.in_range)
        self.indent += INDENT
        yield
        if self._statements_written == count:
            self.add("pass")
        self.indent = indent
        scope.kinds, scope.defined, scope.in_range = before

    def _clause(self, header: str, clause: Clause) -> None:
        with self._under(header):
            for statement in clause.body:
                self._statement(statement)

    def _block(self, block: Block, clauses: list[Clause]) -> None:
        scope, first = self.scope, clauses[0]
        within = scope.findings.in_blocks.setdefault(block, {})
        scope.blocks.append(block)
        if first.keyword in ("for", "parfor"):
            self._for(first, within)
        elif first.keyword == "while":
            merge(scope.kinds, within)
            self._clause(f"while {self._head_or_stop(first, self._test)}:", first)
        elif first.keyword == "try":
            self._try(clauses, within)
        elif first.keyword == "if":
            self._branches(clauses, self._test)
        else:
            self._switch(clauses)
        scope.blocks.pop()
        merge(scope.kinds, within)
        scope.in_range = {name: base for name, base in scope.in_range.items() if name not in within}

    def _test(self, node: Expression) -> str:
        return condition(self.expressions.value(node)).text

    def _branches(self, clauses: Sequence[Clause], test: Callable[[Expression], str]) -> None:
        for position, clause in enumerate(clauses):
            if clause.head is None:
                self._clause("else:" if position else "if True:", clause)
            elif not position:
                self._clause(f"if {self._head_or_stop(clause, test)}:", clause)
            elif isinstance(head := self._head(clause, test), str):
                self._clause(f"elif {head}:", clause)
            else:  # stop only if the script gets this far
                with self._under("else:"):
                    self._stop(clause, str(head))
                    self._clause("if ...:", clause)
                self._rest_unreached(clauses[position + 1 :], test)
                return

    def _rest_unreached(self, clauses: Sequence[Clause], test: Callable[[Expression], str]) -> None:
        self.indent += INDENT
        for clause in clauses:
            head = "" if clause.head is None else self._head(clause, test)
            if isinstance(head, Untranslatable):
                self.written.problems.append(Problem(clause.lines, str(head), clause.source))
            self._clause(
                f"elif {head if isinstance(head, str) else '...'}:" if head else "else:", clause
            )
        self.indent = self.indent.removesuffix(INDENT)

    def _switch(self, clauses: list[Clause]) -> None:
        subject = [Code("...")]

        def read_subject(node: Expression) -> str:
            subject[0] = self.expressions.value(node)
            return ""

        def matches(node: Expression) -> str:
            listed = isinstance(node, Brackets) and node.braces and node.rows
            choices = [one for row in node.rows for one in row] if listed else [node]  # type: ignore[union-attr]
            tests = [_is_case(subject[0], self.expressions.value(choice)) for choice in choices]
            return reduce(lambda a, b: infix(a, "or", b, Binding.OR, TRUTH), tests).text

        self._head_or_stop(clauses[0], read_subject)
        for statement in clauses[0].body:
            self._statement(statement)
        self._branches(clauses[1:], matches)

    def _try(self, clauses: list[Clause], within: dict[str, Kind]) -> None:
        for clause in clauses:
            self._head_or_stop(clause, str)
        self._clause("try:", clauses[0])
        merge(self.scope.kinds, within)
        with self._under("except Exception as error:"):
            names = clauses[-1].names
            self.add(
                "".join(f"{self.scope.variable_name(name)} = " for name in names)
                + "ml.caught(error)"
            )
            for name in names:
                self.scope.bind(name, STRUCT)
            for statement in (statement for clause in clauses[1:] for statement in clause.body):
                self._statement(statement)

    def _for(self, clause: Clause, within: dict[str, Kind]) -> None:
        found = [(UNKNOWN, "")]

        def values(node: Expression) -> str:
            text, kind, counted = self._loop_values(node)
            found[0] = kind, counted
            return text

        text, scope = self._head_or_stop(clause, values), self.scope
        (name,), (kind, counted) = clause.names or ("_",), found[0]
        merge(scope.kinds, within)
        with self._under(f"for {scope.variable_name(name)} in {text}:"):
            scope.bind(name, kind)
            if counted:
                scope.in_range[name] = counted
            for statement in clause.body:
                self._statement(statement)

    def _loop_values(self, node: Expression) -> tuple[str, Kind, str]:
        """Return what a loop goes through, the kind of each, and the sequence that it counts."""
        if not isinstance(node, Operation) or node.sign != ":":
            code = self.expressions.value(node)
            no_strings([code])
            if code.kind == VECTOR and code.as_list:
                return code.as_list, NUMBER, ""
            if (
                isinstance(node, Brackets)
                and len(node.rows) == len(node.rows[0]) == 1
                and not node.braces
            ):
                return self._loop_values(node.rows[0][0])
            kind = code.kind.sized(Extent.VECTOR)
            return call("ml.columns", [code], kind).text, kind, ""
        limits = [self.expressions.value(operand) for operand in node.operands]
        start, *middle, stop = limits
        step = middle[0].constant if middle else 1
        if not all(limit.kind.is_int for limit in limits) or not isinstance(step, int) or not step:
            code = operate(":", limits)
            return code.text, code.kind.sized(Extent.SCALAR), ""
        parts = [start.text, shifted(stop, 1 if step > 0 else -1)] + [str(step)] * (step != 1)
        counted = stop.text.removesuffix(" - 1")
        kind = replace(INT, least=(start if step > 0 else stop).kind.least)
        is_count = kind.least >= 1 and counted.startswith("len(") and counted.endswith(")")
        return f"range({', '.join(parts)})", kind, counted[len("len(") : -1] * is_count


_LOOPS = ("for", "parfor", "while")


def _is_case(subject: Code, choice: Code) -> Code:
    both = subject.kind, choice.kind
    if all(kind.is_text for kind in both) or all(kind.is_scalar for kind in both):
        return infix(subject, "==", choice, Binding.COMPARISON, TRUTH)
    if not choice.kind.is_text and not choice.kind.is_scalar:
        raise Untranslatable("a case must be a number, a text, or a cell of them written out")
    return call("ml.strcmp" if choice.kind.is_text else "ml.isequal", [subject, choice], TRUTH)
