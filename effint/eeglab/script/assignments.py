"""Assignments. MATLAB copies on every one; the Python copies where a later change would tell."""

from collections.abc import Sequence
from dataclasses import replace

from effint.eeglab.script.eeglab_calls import COLUMNS, Outputs
from effint.eeglab.script.expressions import WORKSPACE, Expressions, is_attribute
from effint.eeglab.script.kinds import (
    DATASET,
    FIELDS,
    STRUCT,
    TEXT,
    UNKNOWN,
    VECTOR,
    WINDOW,
    Code,
    Extent,
    Kind,
    Share,
    call,
    no_strings,
    quoted,
    text_code,
)
from effint.eeglab.script.operations import brackets
from effint.eeglab.script.scope import SIZE_FIELDS
from effint.eeglab.script.syntax import (
    Assignment,
    Brackets,
    Expression,
    Field,
    Keyword,
    Number,
    Operation,
    Reference,
    Subscripts,
    Untranslatable,
)

Steps = Sequence[Field | Subscripts]
_AFTER_LAST = Subscripts((Operation("+", (Keyword("end"), Number("1"))),), braces=True)
_ONLY_FIELDS = "brackets around one target need [s.name] = deal(...) or [s.name] = cell{:}"


class Assignments:
    """Translates the assignments of one scope."""

    def __init__(self, expressions: Expressions, read_names: set[str]) -> None:
        self.expressions, self.scope = expressions, expressions.scope
        self.read_names = read_names

    def lines(self, statement: Assignment) -> list[str]:
        """Return the Python of an assignment."""
        targets, node = statement.targets, statement.value
        if len(targets) > 1:
            return self._several(statement)
        if (target := targets[0]) is None:
            return [self.expressions.value(node).text]
        last = target.steps[-1] if target.steps else None
        if statement.in_brackets and last:
            return self._to_each(target, node)
        if node == Brackets(()) and isinstance(last, Subscripts) and not last.braces:
            rest = Reference(target.name, target.steps[:-1])
            base = self.expressions.value(rest)
            given = [_listed(one) for one in self.expressions.subscripts(base, last)]
            kind = base.kind.sized(max(base.kind.extent, Extent.VECTOR))
            return self.store(rest, call("ml.remove", [base, *given], kind, shares=True))
        return self.store(target, self.expressions.value(node))

    def _to_each(self, target: Reference, node: Expression) -> list[str]:
        """Return ``[s(k).name] = deal(...)`` or ``[s.name] = cell{:}``."""
        *way, last = target.steps
        expressions = self.expressions
        if not isinstance(last, Field) or not isinstance(node, Reference):
            raise Untranslatable(_ONLY_FIELDS)
        is_dealt = node.name == "deal" and not expressions.is_variable(node.name)
        given = expressions.arguments(node) if is_dealt else [expressions.listed(node)]
        if not is_dealt and not given[0].is_several:
            raise Untranslatable(_ONLY_FIELDS)
        no_strings(given)
        chosen = way[-1] if way and isinstance(way[-1], Subscripts) and not way[-1].braces else None
        array = Reference(target.name, tuple(way[:-1] if chosen else way))
        base = expressions.value(array)
        name = text_code(last.name) if isinstance(last.name, str) else expressions.value(last.name)
        values = brackets([given], braces=True)
        at = map(_listed, expressions.subscripts(base, chosen) if chosen else [])
        function = "ml.deal_each" if is_dealt else "ml.set_each"
        code = call(function, [base, name, values, *at], replace(base.kind, table=""))
        return self.store(array, code)

    def _several(self, statement: Assignment) -> list[str]:
        targets, node = list(statement.targets), statement.value
        if not isinstance(node, Reference) or self.expressions.is_variable(node.name):
            raise Untranslatable("several outputs need a call of a function")
        if node.name == "deal":
            found = self._dealt(node, len(targets))
        else:
            found = self.expressions.outputs(node, len(targets))
        # EEGLAB's functions also return their line of history, which scripts seldom use.
        for extra in filter(None, targets[len(found.kinds) :]):
            if extra.steps or extra.name in self.read_names or not found.kinds:
                raise Untranslatable(f"effint's {node.name} has no output for {extra.name}")
        targets = targets[: len(found.kinds)]
        if len(targets) == 1:
            return self.store(targets[0], found.first()) if targets[0] else [found.code.text]
        names, after = [], []
        for position, (target, kind) in enumerate(zip(targets, found.kinds, strict=False), 1):
            if target is None:
                names.append("_")
                continue
            name = f"_output{position}" if target.steps else self.scope.variable_name(target.name)
            code = Code(name, kind, shares=found.shares_of(kind))
            if (node.name, position) in COLUMNS and found.names:
                code = Code(f'ml.index({name}, ":")', VECTOR)
            stored = self.store(target, code)
            after += [line for line in stored if line != f"{name} = {name}"]
            names.append(name)
        rest = ["*_"] * (len(targets) < len(found.kinds))
        return [f"{', '.join(names + rest)} = {found.code.text}", *after]

    def _dealt(self, node: Reference, count: int) -> Outputs:
        given = self.expressions.arguments(node)
        given *= count if len(given) == 1 else 1
        if len(given) != count or any(one.is_several for one in given):
            raise Untranslatable("deal needs one value, or one for each output")
        copies = [call("ml.copy", [one], one.kind) if one.shares else one for one in given]
        text = ", ".join(one.text for one in copies)
        return Outputs(Code(text), tuple(one.kind for one in given))

    def store(self, target: Reference, value: Code) -> list[str]:
        """Return the lines that put a value into a variable, or into a part of one."""
        scope, name = self.scope, target.name
        if not target.steps:
            value = self._owned((name, None), value)
            scope.bind(name, value.kind)
            return [f"{scope.variable_name(name)} = {value.text}"]
        if value.kind.family in ("function", "window"):
            raise Untranslatable(f"a {value.kind.family} can only be kept in a variable of its own")
        start = self._start(target)
        root = self.expressions.variable(name)
        first = next((step.name for step in target.steps if isinstance(step, Field)), None)
        owner = (name, first if isinstance(first, str) else None)
        is_element = isinstance(last := target.steps[-1], Subscripts) and not last.braces
        if not is_element:  # elements are copied as they are assigned
            # Another part of the same variable is a second owner too.
            is_moved = value.text.startswith("ml.remove(")
            value = self._owned(owner, replace(value, shares=value.shares * (2 - is_moved)))
        if root.kind.family != "dataset":
            no_strings([value])
        if line := self._plain(root, target.steps, value):
            return [*start, line]
        line = f"{root.text} = {self._general(root, target.steps, value)}"
        scope.bind(name, _kind_after(root.kind, target.steps, value.kind))
        return [*start, line]

    def _owned(self, target: Share, value: Code) -> Code:
        if value.kind.family != "function" and self.scope.must_copy(target, value.shares):
            return call("ml.copy", [value], value.kind)
        return value

    def _start(self, target: Reference) -> list[str]:
        """Make sure that a variable exists before a part of it is assigned."""
        scope, name = self.scope, target.name
        if name in scope.defined or (name in WORKSPACE and name != "EEG" and not scope.is_function):
            return []
        if name == "EEG" and scope.expects_dataset:
            return []
        if name not in scope.kinds and not scope.blocks and isinstance(target.steps[0], Field):
            scope.bind(name, STRUCT)
            return [f"{scope.variable_name(name)} = ml.struct()"]
        scope.findings.need_start.add(name)
        scope.kinds[name] = WINDOW if scope.kinds.get(name) == WINDOW else UNKNOWN
        scope.defined.add(name)
        return []

    def _plain(self, root: Code, steps: Steps, value: Code) -> str | None:
        """Return Python's own assignment, if all on the way to the field surely exists."""
        *way, last = steps
        if steps == (_AFTER_LAST,) and root.kind.family == "cell" and root.kind.is_sequence:
            self.scope.bind(root.shares[0][0], _kind_after(root.kind, steps, value.kind))
            return f"{root.text}.append({value.text})"
        if not isinstance(last, Field) or not is_attribute(last.name):
            return None
        place = root
        for step in way:
            if isinstance(step, Field):
                is_there = place.kind == DATASET and step.name in FIELDS["dataset"]
            else:
                is_there = self._is_in_range(place, step)
            if not is_there:
                return None
            place = self.expressions.step(place, step)
        if not place.kind.is_record or value.kind.family == "dataset":
            return None
        if place.kind == DATASET and last.name in SIZE_FIELDS:
            return None
        return f"{place.text}.{last.name} = {value.text}"

    def _is_in_range(self, base: Code, step: Subscripts) -> bool:
        match step:
            case Subscripts((Keyword("end"),), False):
                return base.kind.is_sequence
            case Subscripts((Reference(name, ()),), False):
                return self.scope.in_range.get(name) == base.text
        return False

    def _general(self, root: Code, steps: Steps, value: Code) -> str:
        path, place = [], root
        for step in steps:
            if isinstance(step, Field):
                path.append(
                    quoted(step.name)
                    if isinstance(step.name, str)
                    else self.expressions.value(step.name).text
                )
            else:
                given = ", ".join(
                    _listed(one).spread() for one in self.expressions.subscripts(place, step)
                )
                if not given:
                    raise Untranslatable("an assignment needs a subscript")
                if len(steps) == 1:
                    held = f"[{value.text}]" if step.braces else value.text
                    return f"ml.assign({root.text}, {given}, value={held})"
                path.append(f"({given},)" if step.braces else f"[{given}]")
            place = self.expressions.step(place, step)
        return f"ml.setfield({', '.join([root.text, *path, value.text])})"


def _listed(subscript: Code) -> Code:
    return (
        replace(subscript, text=subscript.spread(True))
        if subscript.kind.is_numeric and not subscript.is_several
        else subscript
    )


def _kind_after(before: Kind, steps: Steps, value: Kind) -> Kind:
    """Return what is certain of a variable once a part of it is assigned."""
    first = steps[0]
    if isinstance(first, Field):
        return before if before.family == "dataset" else STRUCT
    count = len(first.arguments)
    extent = max(before.extent, Extent(min(count, Extent.ANY)))
    if first.braces:
        is_list = before.is_sequence and before.family == "cell" and count == 1
        item = TEXT if before.item == value == TEXT and len(steps) == 1 else None
        return Kind("cell", extent, is_sequence=is_list, item=item)
    if before.family in ("struct", "dataset"):
        return replace(
            before, extent=extent, table="", is_sequence=before.is_sequence and count == 1
        )
    if len(steps) == 1 and before.is_numeric and value.is_numeric:
        return Kind(before.family, extent)
    return UNKNOWN
