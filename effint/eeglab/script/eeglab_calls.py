"""Calls of EEGLAB's functions. What exists, and what it returns, is read from `effint.eeglab`."""

import inspect
import keyword
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import get_args, get_origin, get_type_hints

import numpy as np

import effint.eeglab
from effint.eeglab.script.kinds import (
    ARRAY,
    DATASET,
    DATASETS,
    INT,
    NUMBER,
    TEXT,
    TEXTS,
    UNKNOWN,
    WINDOW,
    Code,
    Kind,
    Share,
    shared_by,
)
from effint.eeglab.script.syntax import Untranslatable
from matlab_bridge import Dataset

_KINDS: dict[object, Kind] = {int: INT, float: NUMBER, str: TEXT, list[str]: TEXTS}
_KINDS |= {Dataset: DATASET, list[Dataset]: DATASETS, list[Dataset | None]: DATASETS}
# Outputs that are columns in EEGLAB. effint's have one dimension, which would count as a row.
COLUMNS = {("spectopo", 2), ("pop_spectopo", 2), ("pop_epoch", 2)}
_RETURN_THEIR_LIKE = ("pop_runica", "pop_chanedit", "pop_comments")
# Options that show that a function which also has an old, positional form is given pairs.
_LEADING_OPTIONS = ("filename", "locutoff", "hicutoff")
# Stand-ins for the types that annotations name without importing matplotlib.
_LOADED_LATE = {name: type(name, (), {}) for name in ("Figure", "Axes")}
_OPTION = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True)
class Outputs:
    """A call, and the kind of each output. With `names`, they are one named tuple."""

    code: Code
    kinds: tuple[Kind, ...]
    names: tuple[str, ...] = ()
    has_own_dataset: bool = False  # as EEGLAB's functions return it: a copy, samples and all

    def first(self) -> Code:
        """Return the first output alone."""
        if not self.kinds:
            raise Untranslatable("the function returns nothing")
        text = self.code.text
        if len(self.kinds) == 1 and not self.names and not self.has_own_dataset:
            return replace(self.code, kind=self.kinds[0])
        if self.names or len(self.kinds) > 1:
            text += f".{self.names[0]}" if self.names else "[0]"
        return Code(text, self.kinds[0], self.code.binding, self.shares_of(self.kinds[0]))

    def shares_of(self, kind: Kind) -> tuple[Share, ...]:
        """Return the variables whose memory an output of this kind may use."""
        if kind.is_immutable or (self.has_own_dataset and kind == DATASET):
            return ()
        return self.code.shares


def is_eeglab_function(name: str) -> bool:
    """Whether effint has a function of this name."""
    return name in effint.eeglab.__all__


def eeglab_call(name: str, arguments: Sequence[Code]) -> Outputs:
    """Return a call of one of `effint.eeglab`'s functions."""
    signature = _signature(name)
    if any(argument.kind.family == "function" for argument in arguments):
        raise Untranslatable(f"{name} cannot be given a function")
    if not any(argument.is_several for argument in arguments):
        try:
            signature.bind(*arguments)
        except TypeError as error:
            raise Untranslatable(f"effint's {name} differs: {error}") from None
    returned = signature.return_annotation
    names = getattr(returned, "_fields", ())
    if names:
        hints = get_type_hints(returned, localns=_LOADED_LATE)
        kinds = tuple(_kind(hints[output], arguments) for output in names)
    else:
        kinds = () if returned is None else (_kind(returned, arguments),)
    shares = shared_by(arguments)
    first = arguments[0].kind if arguments else UNKNOWN
    are_several = first.family == "dataset" and not first.is_record
    if "ALLEEG" in names:
        kinds, shares = _workspace_kinds(names, arguments), arguments[0].shares
    elif name in _RETURN_THEIR_LIKE and first == DATASET:
        kinds = (DATASET,)
    elif kinds[:1] == (DATASET,) and "EEG" in signature.parameters and are_several:
        # ALLEEG(2:3) gives a list, and no other output.
        kinds, names, shares = (DATASETS if first == DATASETS else UNKNOWN,), (), ()
    text = f"{name}({', '.join(_written(signature, arguments))})"
    return Outputs(Code(text, shares=tuple(dict.fromkeys(shares))), kinds, names, True)


def _workspace_kinds(names: Sequence[str], arguments: Sequence[Code]) -> tuple[Kind, ...]:
    """The second argument, a dataset or its number, tells whether ``EEG`` will be one dataset."""
    retrieved = [after for one, after in pairwise(arguments) if one.constant == "retrieve"]
    chosen = (retrieved or arguments[1:] or arguments)[0].kind
    is_one = (chosen == DATASET or chosen.is_scalar) and not any(a.is_several for a in arguments)
    known = {"ALLEEG": DATASETS} | ({"EEG": DATASET, "CURRENTSET": INT} if is_one else {})
    return tuple(known.get(name, UNKNOWN) for name in names)


@cache
def _signature(name: str) -> inspect.Signature:
    return inspect.signature(getattr(effint.eeglab, name), eval_str=True, locals=_LOADED_LATE)


def _kind(annotation: object, arguments: Sequence[Code]) -> Kind:
    if get_origin(annotation) is np.ndarray:
        return (
            UNKNOWN
            if "object" in str(annotation) or "Any" in str(annotation).rpartition("dtype")[2]
            else ARRAY
        )
    if Dataset in get_args(annotation) and get_origin(annotation) is not list:
        # One that also takes several datasets returns as many as it is given.
        return DATASET if arguments and arguments[0].kind == DATASET else UNKNOWN
    return WINDOW if "Figure" in str(annotation) else _KINDS.get(annotation, UNKNOWN)


def _written(signature: inspect.Signature, arguments: Sequence[Code]) -> list[str]:
    """Write name–value pairs as keywords, where the signature shows that they are pairs."""
    texts = [argument.spread(lists_will_do=True) for argument in arguments]
    parameters = list(signature.parameters.values())
    if len(parameters) < 2 or parameters[-1].kind != inspect.Parameter.VAR_KEYWORD:
        return texts
    fixed = len(parameters) - 2
    names = [argument.constant for argument in arguments[fixed::2]]
    if (
        (parameters[-2].name != "pairs" and not set(names[:1]) & set(_LEADING_OPTIONS))
        or (len(arguments) - fixed) % 2
        or any(argument.is_several for argument in arguments)
        or not all(isinstance(name, str) and _is_keyword(name, signature) for name in names)
        or len({str(name).lower() for name in names}) < len(names)
    ):
        return texts
    pairs = zip(names, texts[fixed + 1 :: 2], strict=True)
    return texts[:fixed] + [f"{name}={value}" for name, value in pairs]


def _is_keyword(name: str, signature: inspect.Signature) -> bool:
    is_free = not keyword.iskeyword(name) and name not in signature.parameters
    return is_free and bool(_OPTION.fullmatch(name))
