"""What the translator knows at a point of a script or of one of its functions."""

import builtins
import keyword
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import effint.eeglab
from effint.eeglab.script.kinds import Code, Kind, Share, join
from effint.eeglab.script.syntax import (
    Assignment,
    Clause,
    Field,
    Function,
    Reference,
    Statement,
    Subscripts,
    Text,
    walk,
)

# The names that the written Python itself relies on.
_RESERVED = {"np", "ml", "os", "len", "range", "print", "float", "error", "Exception"}
_RESERVED |= {"NotImplementedError", "RuntimeError", "SystemExit"}
# And those that nobody should have to think twice about, in Python made from other people's text.
_RESERVED |= {"eval", "exec", "compile", "open", "breakpoint"}
# Once a script sets one of these, they may disagree for a while, which a dataset refuses.
SIZE_FIELDS = ("data", "nbchan", "pnts", "trials")
_ANY_FIELD = "*"


@dataclass
class Script:
    """What holds for the whole file."""

    is_history: bool
    functions: dict[str, Function]
    names: set[str]  # every name in it
    reads_ica: bool  # it uses the ICA's matrices itself

    def python_name(self, name: str) -> str:
        """Return a name as it is, or with underscores if Python needs it for something else."""
        if not keyword.iskeyword(name) and name not in _RESERVED:
            return name
        return self.unused(name)

    def unused(self, name: str) -> str:
        """Return a name like this one that the script does not have."""
        name += "_"
        return self.unused(name) if name in self.names else name


class Changes:
    """The variables that a scope changes in place, which therefore may share no memory."""

    def __init__(self, body: list[Statement]) -> None:
        self.assigned: set[str] = set()
        self.variables: set[str] = set()
        self.inside_fields: set[Share] = set()
        self.resized: set[str] = set()
        self.tested: set[str] = set()  # by exist(name, 'var')
        for part in walk(body):
            if isinstance(part, Clause):
                self.assigned.update(part.names)
            if isinstance(part, Reference) and (name := tested_name(part)):
                self.tested.add(name)
            for target in filter(None, part.targets) if isinstance(part, Assignment) else ():
                self._note(target)
        copies = [part for part in walk(body) if isinstance(part, Assignment)]
        for copy in copies * 2:  # twice, for what a loop carries back
            if isinstance(copy.value, Reference) and copy.value.name in self.resized:
                self.resized.update(target.name for target in copy.targets if target)

    def _note(self, target: Reference) -> None:
        self.assigned.add(target.name)
        if target.steps:
            self.variables.add(target.name)
        for position, step in enumerate(target.steps, 1):
            if isinstance(step, Field):
                name = step.name if isinstance(step.name, str) else _ANY_FIELD
                if name in (*SIZE_FIELDS, _ANY_FIELD):
                    self.resized.add(target.name)
                if position < len(target.steps):
                    self.inside_fields.add((target.name, name))
                return

    def touches(self, share: Share) -> bool:
        """Whether a variable, or the inside of one of its fields, is changed."""
        name, part = share
        if part in (None, _ANY_FIELD):
            return name in self.variables
        return not self.inside_fields.isdisjoint({share, (name, _ANY_FIELD)})


def tested_name(node: Reference) -> str:
    """Return the name in ``exist('name', 'var')``, and nothing for any other call."""
    match node:
        case Reference("exist", (Subscripts((Text(name), Text("var")), False),)):
            return name
    return ""


def field_shares(shares: Iterable[Share], name: object) -> tuple[Share, ...]:
    """Return what a field shares, given what its struct does."""
    own = name if isinstance(name, str) else _ANY_FIELD
    return tuple((root, part or own) for root, part in shares)


@dataclass
class Findings:
    """What one pass over a scope learns for the next; the passes end when it stays the same."""

    in_blocks: dict[Statement, dict[str, Kind]] = field(default_factory=dict)
    need_start: set[str] = field(default_factory=set)

    def copy(self) -> "Findings":
        """Return findings that later passes do not change."""
        return Findings({k: dict(v) for k, v in self.in_blocks.items()}, set(self.need_start))


@dataclass
class Scope:
    """The variables during one pass."""

    script: Script
    changes: Changes
    findings: Findings
    is_function: bool = False
    kinds: dict[str, Kind] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)  # on every way to this point
    blocks: list[Statement] = field(default_factory=list)
    in_range: dict[str, str] = field(default_factory=dict)  # a loop's variable: what it counts
    imports: set[str] = field(default_factory=set)
    expects_dataset: bool = False

    def variable_name(self, name: str) -> str:
        """Return a variable's name in Python, where it may not hide a function."""
        is_taken = name in effint.eeglab.__all__ or name in self.script.functions
        return self.script.unused(name) if is_taken else self.script.python_name(name)

    def bind(self, name: str, kind: Kind) -> None:
        """Note that a variable now has a value of this kind."""
        self.kinds[name] = kind
        self.defined.add(name)
        self.in_range.pop(name, None)
        for block in self.blocks:
            merge(self.findings.in_blocks.setdefault(block, {}), {name: kind})

    def read(self, name: str) -> Code:
        """Return a variable."""
        kind = self.kinds[name]
        if name not in self.defined and hasattr(builtins, name):
            self.findings.need_start.add(name)  # or Python would find its own function
        shares = () if kind.is_immutable else ((name, None),)
        return Code(self.variable_name(name), kind, shares=shares)

    def must_copy(self, target: Share, shares: Iterable[Share]) -> bool:
        """Whether a value that goes to `target` would let one change reach two variables."""
        others = list(shares)
        own = next((share for share in others if share[0] == target[0]), None)
        if own is not None:  # x = f(x) leaves one owner
            others.remove(own)
        return bool(others) and any(map(self.changes.touches, [target, *others]))


def merge(kinds: dict[str, Kind], more: Mapping[str, Kind]) -> None:
    """Widen `kinds` to allow for `more`."""
    for name, kind in more.items():
        kinds[name] = join(kinds.get(name, kind), kind)
