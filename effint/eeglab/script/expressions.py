"""Expressions: variables with their fields and subscripts, and calls."""

import keyword
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from effint.eeglab.script import operations
from effint.eeglab.script.eeglab_calls import Outputs, eeglab_call, is_eeglab_function
from effint.eeglab.script.kinds import (
    DATASET,
    DATASETS,
    FIELDS,
    FUNCTION,
    INT,
    STRING,
    TEXT,
    TRUTH,
    UNKNOWN,
    WINDOW,
    Binding,
    Code,
    Extent,
    call,
    no_strings,
    shared_by,
    text_code,
)
from effint.eeglab.script.matlab_calls import BUILTINS, CONSTANTS, matlab_call
from effint.eeglab.script.scope import Scope, field_shares, tested_name
from effint.eeglab.script.syntax import (
    HANDLE_PARAMETERS,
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
    walk,
)
from matlab_bridge import Dataset
from matlab_bridge.matfile.views import Record, StructView

# EEGLAB keeps these in MATLAB's workspace, so scripts and histories take them for granted.
WORKSPACE = {"EEG": DATASET, "ALLEEG": DATASETS, "CURRENTSET": INT}
_NEVER = [
    "eval",
    "evalc",
    "evalin",
    "feval",
    "assignin",
    "run",
    "system",
    "unix",
    "dos",
    "perl",
    "py",
    "java",
    "builtin",
    "str2func",
    "inline",
]
# Why a function that scripts often call is missing, or what to write in its place.
_ADVICE = {
    "which": "which needs MATLAB's search path; write the folder out",
    "pop_eegfilt": "pop_eegfilt is EEGLAB's old filter, which effint lacks; pop_eegfiltnew "
    "replaces it, with other numbers",
    "reref": "effint has no reref; pop_reref does the same for a dataset",
    "rmbase": "effint has no rmbase; pop_rmbase does the same for a dataset",
    "readlocs": "effint has no readlocs; pop_chanedit(EEG, 'load', file) reads such files",
    **{
        name: f"effint has no {name}; pop_fileio reads such files, but may number events otherwise"
        for name in ("pop_loadcnt", "pop_loadxdf", "pop_readbdf", "pop_readegi", "pop_loadeep_v4")
    },
    **{
        name: f"{name} would give other random numbers than MATLAB's"
        for name in ("rand", "randn", "randi", "randperm", "rng")
    },
}
# Fields that a Python attribute of the same name would hide.
_ATTRIBUTES = {*dir(Dataset), *dir(Record), *dir(StructView), *Dataset.__annotations__}
_ATTRIBUTES -= set(FIELDS["dataset"])
_COLON = text_code(":")


def is_attribute(name: object) -> bool:
    """Whether ``x.name`` reaches a field of this name in Python."""
    return isinstance(name, str) and not keyword.iskeyword(name) and name not in _ATTRIBUTES


class Expressions:
    """Translates the expressions of one scope."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._ends: list[Code] = []

    def value(self, node: Expression) -> Code:
        """Return an expression that must be one value."""
        return self._translate(node, "one")

    def listed(self, node: Expression) -> Code:
        """Return an expression that may be a list of values, as ``cell{:}`` is."""
        return self._translate(node, "brackets")

    def _translate(self, node: Expression, place: str) -> Code:
        """`place` is "one", "argument" or "brackets": the last two take lists of values."""
        match node:
            case Number(digits):
                return operations.number(digits)
            case Text(text, is_string):
                return replace(text_code(text), kind=STRING if is_string else TEXT)
            case Keyword("end") if self._ends:
                return self._ends[-1]
            case Keyword(":") if place == "argument":
                return _COLON
            case Operation(sign, operands):
                return operations.operate(sign, [self.value(operand) for operand in operands])
            case Brackets(rows, braces):
                parts = [[self._translate(part, "brackets") for part in row] for row in rows]
                return operations.brackets(parts, braces)
            case Anonymous():
                return self._anonymous(node, keeps_values=True)
            case Reference():
                return self._reference(node, place)
        raise Untranslatable("end or a lone colon stands outside a subscript")

    def arguments(self, node: Reference) -> list[Code]:
        """Return the arguments of a call."""
        place = "brackets" if node.name in ("cat", "horzcat", "vertcat") else "argument"
        return [self._translate(argument, place) for argument in arguments_of(node)]

    def is_variable(self, name: str) -> bool:
        """Whether a name is a variable here, and not a function."""
        return name in self.scope.kinds or (name in WORKSPACE and not self.scope.is_function)

    def variable(self, name: str) -> Code:
        """Return a variable, which EEGLAB's workspace may supply."""
        scope = self.scope
        if name in WORKSPACE and name not in scope.defined and not scope.is_function:
            if name == "EEG":
                scope.expects_dataset |= name not in scope.kinds
            else:
                scope.findings.need_start.add(name)
            scope.kinds.setdefault(name, WORKSPACE[name])
        if scope.kinds[name] == WINDOW:
            raise Untranslatable(f"{name} stands for a window, and windows are left out")
        return scope.read(name)

    def outputs(self, node: Reference, wanted: int) -> Outputs:
        """Return a call of a function, for this many outputs."""
        name, script = node.name, self.scope.script
        if name in script.functions:
            function, given = script.functions[name], self.arguments(node)
            no_strings(given)
            if len(given) != len(function.clause.names) or any(one.is_several for one in given):
                raise Untranslatable(f"{name} must be given each of its arguments")
            code = call(script.python_name(name), given, UNKNOWN, shares=True)
            return Outputs(code, (UNKNOWN,) * len(function.outputs))
        if name == "eeg_interp" and len(arguments_of(node)) > 1:  # pop_interp only adds a dialog
            return self.outputs(replace(node, name="pop_interp"), wanted)
        if name == "pop_importdata":
            node = self._with_named_array(node)
        if is_eeglab_function(name):
            found = eeglab_call(name, self.arguments(node))
            self.scope.imports.add(name)
            if name == "pop_loadset" and script.reads_ica:  # EEGLAB scales the ICA as it loads
                self.scope.imports.add("eeg_checkset")
                return replace(found, code=call("eeg_checkset", [found.code], UNKNOWN))
            return found
        if name in CONSTANTS and not arguments_of(node):
            return Outputs(CONSTANTS[name], (CONSTANTS[name].kind,))
        if name in ("cellfun", "arrayfun", "structfun") and arguments_of(node):
            first, *rest = arguments_of(node)
            given = [self._translate(argument, "argument") for argument in rest]
            count = len(rest) - 2 * (len(rest) > 2 and isinstance(rest[-2], Text))
            return matlab_call(name, [self._function(first, count), *given], wanted)
        if name == "accumarray" and len(arguments_of(node)) == 4:
            *arrays, applied = arguments_of(node)
            given = [*map(self.value, arrays), self._function(applied, 1)]
            return matlab_call(name, given, wanted)
        if name == "bsxfun":
            return self._expanded(node)
        if name == "exist" and (tested := tested_name(node)):
            return Outputs(self._exists(tested), (TRUTH,))
        if name == "fopen" and script.is_history:
            raise Untranslatable("a history may not open files")
        if name in BUILTINS:
            return matlab_call(name, self.arguments(node), wanted)
        if name in _NEVER:
            raise Untranslatable(f"{name} runs text as code, which is never translated")
        missing = f"{name} is not a variable, nor a function that effint has"
        raise Untranslatable(_ADVICE.get(name, missing))

    def _with_named_array(self, node: Reference) -> Reference:
        """EEGLAB looks up ``'data', 'x'`` in the workspace; the Python passes ``x`` itself."""
        given = list(arguments_of(node))
        for position, (before, word) in enumerate(pairwise(given), 1):
            if before == Text("data") and isinstance(word, Text) and self.is_variable(word.value):
                given[position] = Reference(word.value, ())
        return replace(node, steps=(Subscripts(tuple(given), False),))

    def _expanded(self, node: Reference) -> Outputs:
        match arguments_of(node):
            case (Anonymous(handle_of=name), a, b) if name in operations.SIGN_OF:
                code = operations.operate(operations.SIGN_OF[name], [self.value(a), self.value(b)])
                return Outputs(code, (code.kind,))
        raise Untranslatable("bsxfun needs an operator, such as @minus, and two arrays")

    def _exists(self, name: str) -> Code:
        """A variable that is tested is None until it has a value, and again once it is cleared."""
        scope = self.scope
        if name in WORKSPACE and not scope.is_function:
            if name == "EEG":
                raise Untranslatable("whether EEG exists depends on MATLAB's workspace")
            return CONSTANTS["true"]
        if name not in scope.changes.assigned and name not in scope.kinds:
            return CONSTANTS["false"]
        if name not in scope.defined:
            scope.findings.need_start.add(name)
        if name not in scope.kinds:
            scope.bind(name, UNKNOWN)
        return Code(f"{self.variable(name).text} is not None", TRUTH, Binding.COMPARISON)

    def _function(self, node: Expression, count: int) -> Code:
        """Return the function that goes over `count` arrays."""
        if node == Text("isempty") or node == Text("length"):
            node = handle(node.value)
        elif isinstance(node, Anonymous) and node.handle_of and count <= len(HANDLE_PARAMETERS):
            node = handle(node.handle_of, count)
        code = self._anonymous(node, False) if isinstance(node, Anonymous) else self.value(node)
        if code.kind != FUNCTION:
            raise Untranslatable("the function must be written with @")
        return code

    def _anonymous(self, node: Anonymous, keeps_values: bool) -> Code:
        scope, ends = self.scope, self._ends
        outer = scope.kinds, scope.defined
        scope.kinds = scope.kinds | dict.fromkeys(node.parameters, UNKNOWN)
        scope.defined, self._ends = scope.defined | set(node.parameters), []
        try:
            body = self.value(node.body)
            no_strings([body])
        finally:
            (scope.kinds, scope.defined), self._ends = outer, ends
        names = list(map(scope.variable_name, node.parameters))
        used = [part.name for part in walk(node.body) if isinstance(part, Reference)]
        for name in dict.fromkeys(used) if keeps_values else ():
            # MATLAB keeps the values that a function's variables had when it was made.
            if name in scope.kinds and name not in node.parameters:
                python = scope.variable_name(name)
                is_changed = name in scope.changes.variables
                names.append(f"{python}=ml.copy({python})" if is_changed else f"{python}={python}")
        if len(names) > len(node.parameters):
            names.insert(len(node.parameters), "*")
        parameters = " " * bool(names) + ", ".join(names)
        shares = tuple(share for share in body.shares if share[0] not in node.parameters)
        return Code(f"lambda{parameters}: {body.text}", FUNCTION, Binding.LAMBDA, shares)

    def _reference(self, node: Reference, place: str) -> Code:
        steps = node.steps
        if not self.is_variable(node.name):
            is_called = bool(steps) and isinstance(steps[0], Subscripts) and not steps[0].braces
            code = self.outputs(Reference(node.name, steps[:is_called]), 1).first()
            steps = steps[is_called:]
            if steps and (code.kind == WINDOW or not isinstance(steps[0], Field)):
                raise Untranslatable(f"the result of {node.name} cannot be subscripted")
            code = replace(code, shares=field_shares(code.shares, None)) if steps else code
        else:
            code = self.variable(node.name)
            if code.kind == FUNCTION and steps:
                given = self.arguments(node)
                return replace(call(code.text, given, UNKNOWN), shares=shared_by([code, *given]))
        for position, step in enumerate(steps, 1):
            code = self.step(code, step, place if position == len(steps) else "one")
        return code

    def step(self, base: Code, step: Field | Subscripts, place: str = "one") -> Code:
        """Return a field of a value, or some of its elements."""
        no_strings([base])
        if isinstance(step, Field):
            code = self._field(base, step, place)
        else:
            code = self._elements(base, step, place)
        return replace(code, shares=()) if code.kind.is_immutable else code

    def _field(self, base: Code, step: Field, place: str) -> Code:
        name, whose = step.name, base.kind
        known = FIELDS.get("dataset" if whose.family == "dataset" else whose.table, {})
        kind = known.get(name, UNKNOWN) if isinstance(name, str) else UNKNOWN
        key = text_code(name) if isinstance(name, str) else self.value(name)
        shares = field_shares(base.shares, name)
        is_resized = any(root in self.scope.changes.resized for root, _ in shares)
        is_plain = is_attribute(name) and not (name == "data" and is_resized)
        # A lone attribute fails on a struct array, so an argument is a list only where it must be.
        is_array = whose.family != "unknown" and not whose.is_record
        if (place == "brackets" and not whose.is_record) or (place == "argument" and is_array):
            text = f"ml.each({base.text}, {key.text})"
            if whose.is_sequence and is_plain:
                one = {"chanlocs": "channel", "files": "file"}.get(
                    whose.table, whose.table or "one"
                )
                text = f"[{one}.{name} for {one} in {base.text}]"
            return Code(text, kind, shares=shares, is_several=True)
        if is_plain and (whose.is_record or whose.family == "unknown"):
            return Code(f"{base.within(Binding.ATOM)}.{name}", kind, shares=shares)
        return Code(f"ml.getfield({base.text}, {key.text})", kind, shares=shares)

    def subscripts(self, base: Code, step: Subscripts) -> list[Code]:
        """Return subscripts, in which ``end`` is a size of `base`."""
        found, count = [], len(step.arguments)
        for position, argument in enumerate(step.arguments, 1):
            last = f"ml.end({base.text}, {position}, {count})"
            if count == 1 and base.kind != UNKNOWN:
                last = f"{'len' if base.kind.is_sequence else 'ml.numel'}({base.text})"
            self._ends.append(Code(last, replace(INT, least=0)))
            try:
                found.append(self._translate(argument, "argument"))
            finally:
                self._ends.pop()
        no_strings(found)
        if any(code.is_several for code in found) and Keyword("end") in walk(step.arguments):
            raise Untranslatable("end stands beside a list of subscripts")
        return found

    def _elements(self, base: Code, step: Subscripts, place: str) -> Code:
        given, whose = self.subscripts(base, step), base.kind
        are_single = [
            one.kind.family == "number" and one.kind.is_scalar and not one.is_several
            for one in given
        ]
        is_single = bool(given) and all(are_single)
        kind = (whose.item or UNKNOWN) if step.braces else whose.sized(_extent(given, are_single))
        is_sequence = whose.is_sequence and step.braces == (whose.family == "cell")
        if is_sequence and is_single and len(given) == 1 and given[0].kind.is_int:
            is_last = step.arguments == (Keyword("end"),)
            if is_last or given[0].kind.least >= 1:  # where MATLAB fails, Python counts backwards
                position = "-1" if is_last else operations.shifted(given[0], -1)
                return Code(f"{base.within(Binding.ATOM)}[{position}]", kind, shares=base.shares)
        is_several = step.braces and place != "one" and not is_single
        if is_several and is_sequence and given == [_COLON]:
            return Code(base.text, kind, shares=base.shares, is_several=True)
        function = "ml.items" if is_several else "ml.item" if step.braces else "ml.index"
        listed = [base.text, *(one.spread(one.kind.is_numeric) for one in given)]
        text = f"{function}({', '.join(listed)})"
        return Code(
            text, kind, shares=() if whose.is_numeric else base.shares, is_several=is_several
        )


def _extent(given: Sequence[Code], are_single: Sequence[bool]) -> Extent:
    if not given or any(one.is_several for one in given):
        return Extent.ANY
    if len(given) == 1 and not are_single[0]:
        is_mask = given[0].kind.family == "logical"
        return Extent.VECTOR if is_mask else max(Extent.VECTOR, given[0].kind.extent)
    if not all(are_single[2:]):
        return Extent.ANY
    return Extent(are_single[:2].count(False))


def arguments_of(node: Reference) -> tuple[Expression, ...]:
    """Return the arguments of what must be a plain call."""
    match node.steps:
        case ():
            return ()
        case (Subscripts(arguments, False),):
            return arguments
    raise Untranslatable(f"{node.name} is not a variable, so it has no fields or elements")
