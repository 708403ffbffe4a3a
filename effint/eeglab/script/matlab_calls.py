"""Calls of MATLAB's own functions. Only those in this table are ever written."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from effint.eeglab import matlab
from effint.eeglab.script.eeglab_calls import Outputs
from effint.eeglab.script.kinds import (
    ARRAY,
    INT,
    MATRIX,
    NUMBER,
    STRING,
    STRUCT,
    TEXT,
    TEXTS,
    TRUTH,
    UNKNOWN,
    VECTOR,
    Binding,
    Code,
    Extent,
    Kind,
    no_strings,
    shared_by,
    table,
)
from effint.eeglab.script.operations import as_numbers, brackets, infix
from effint.eeglab.script.syntax import QUOTED_LENGTH, Untranslatable

Rule = Callable[[Sequence[Code]], Kind]


@dataclass(frozen=True)
class Builtin:
    """How a function is written, and what is known of its first output."""

    result: Kind | Rule
    template: str = ""  # {} is the arguments; by default the function of that name in `matlab`
    count: range | None = None  # of arguments; by default as that function's signature allows
    outputs: int = 1
    words: tuple[str, ...] | None = ()  # the texts allowed after the first argument; None: any
    shares: bool = False


def _like(family: str) -> Rule:
    """As large as the arguments together."""

    def rule(given: Sequence[Code]) -> Kind:
        extents = sorted(argument.kind.extent for argument in given)
        is_outer = len(extents) > 1 and extents[-2] > Extent.SCALAR
        return Kind(family, max(extents[-1], Extent.MATRIX) if is_outer else extents[-1])

    return rule


def _reduced(family: str) -> Rule:
    def rule(given: Sequence[Code]) -> Kind:
        extent = given[0].kind.extent
        known = "unknown" if not family and given[0].kind.family != "number" else family
        others = [argument for argument in given[1:] if not isinstance(argument.constant, str)]
        if any(argument.constant == "all" for argument in given[1:]):
            extent = Extent.SCALAR
        elif not others and extent < Extent.ANY:
            extent = Extent(max(extent - 1, 0))
        elif not family and len(given) == 2:  # max(a, b)
            return _like("number")(given)
        return UNKNOWN if known == "unknown" else Kind(known or "number", extent)

    return rule


def _filled(family: str) -> Rule:
    def rule(given: Sequence[Code]) -> Kind:
        if len(given) > 2 or not all(argument.kind.is_scalar for argument in given):
            return Kind(family)
        is_vector = 1 in [argument.constant for argument in given]
        return Kind(family, Extent.VECTOR if is_vector else Extent.MATRIX)

    return rule


def _rearranged(extent: Extent | None = None) -> Rule:
    return lambda given: given[0].kind.sized(given[0].kind.extent if extent is None else extent)


def _set(given: Sequence[Code]) -> Kind:
    are_numbers = all(argument.kind.family == "number" for argument in given[:2])
    return VECTOR if are_numbers else UNKNOWN


def _unique(given: Sequence[Code]) -> Kind:
    is_plain = all(option.constant in _ORDERS for option in given[1:])
    return _set(given[:1]) if is_plain else UNKNOWN


def _has_no_cell(given: Sequence[Code]) -> bool:
    return not any(one.kind.family in ("cell", "unknown") or one.is_several for one in given)


def _texts(given: Sequence[Code]) -> Kind:
    return TEXT if _has_no_cell(given) else UNKNOWN


def _tests(count: int) -> Rule:
    return lambda given: TRUTH if _has_no_cell(given[:count]) else Kind("logical")


def _member(given: Sequence[Code]) -> Kind:
    if len(given) > 2:  # 'rows'
        return Kind("logical")
    is_text_in_cell = given[0].kind.is_text and given[-1].kind.family == "cell"
    return TRUTH if is_text_in_cell else Kind("logical", given[0].kind.extent)


def _all(names: str, builtin: Builtin) -> dict[str, Builtin]:
    return {
        name: replace(builtin, template=builtin.template.replace("NAME", name))
        for name in names.split()
    }


_ONE, _SIZES = range(1, 2), range(1, 33)
_ENDS = ("max", "min")
_NAN_WORDS = ("all", "omitnan", "includenan")
_ORDERS = ("sorted", "stable")
_PRECISIONS = ("single", "double")
_TEST_WORDS = ("alpha", "dim", "tail", "both", "left", "right", "vartype", "equal", "unequal")
_CLASSES = {
    "char": "char",
    "cell": "cell",
    "struct": "struct",
    "numeric": "numeric",
    "logical": "logical",
}
# These take numbers only, and numpy's function of the second name does the same.
_NUMPY = {name: name for name in ("abs", "angle", "ceil", "conj", "cos", "exp", "floor", "imag")}
_NUMPY |= {name: name for name in ("real", "sign", "sin", "tan", "sinh", "cosh", "tanh")}
_NUMPY |= {"asin": "emath.arcsin", "acos": "emath.arccos", "atanh": "emath.arctanh"}
_NUMPY |= {name: f"emath.{name}" for name in ("sqrt", "log", "log2", "log10")}
_NUMPY |= {"fix": "trunc", "atan": "arctan", "deg2rad": "deg2rad", "rad2deg": "rad2deg"}
_NUMPY_TESTS = ("isnan", "isinf", "isfinite")

BUILTINS = {
    **{
        name: Builtin(_like("number"), f"np.{python}({{}})", _ONE, shares=name in ("real", "imag"))
        for name, python in _NUMPY.items()
    },
    **_all(" ".join(_NUMPY_TESTS), Builtin(_like("logical"), "np.NAME({})", _ONE)),
    **{f"is{name}": Builtin(TRUTH, f'ml.isa({{}}, "{name}")', _ONE) for name in _CLASSES},
    **_all("double single mod rem round power times atan2 nextpow2", Builtin(_like("number"))),
    **_all("hypot bitand bitor bitshift normcdf norminv tcdf tinv", Builtin(_like("number"))),
    "pow2db": Builtin(_like("number"), "ml.times(10, np.log10({}))", _ONE),
    "mag2db": Builtin(_like("number"), "ml.times(20, np.log10({}))", _ONE),
    "db2pow": Builtin(_like("number"), "ml.power(10, ml.rdivide({}, 10))", _ONE),
    "db2mag": Builtin(_like("number"), "ml.power(10, ml.rdivide({}, 20))", _ONE),
    **_all("isspace isletter", Builtin(_like("logical"))),
    **_all("isreal issorted", Builtin(TRUTH)),
    "class": Builtin(TEXT, "ml.class_({})", _ONE),
    "blanks": Builtin(TEXT, 'ml.repmat(" ", 1, {})', _ONE),
    **_all("triu tril", Builtin(_rearranged())),
    "repelem": Builtin(_rearranged(Extent.MATRIX)),
    **_all("trace det", Builtin(NUMBER)),
    **_all("eig svd histcounts", Builtin(VECTOR)),
    **_all("kron nchoosek", Builtin(MATRIX)),
    "conv2": Builtin(MATRIX, words=("full", "same", "valid")),
    **_all("meshgrid ndgrid", Builtin(ARRAY, outputs=32)),
    **_all("iqr mad histc gradient cumtrapz downsample medfilt1", Builtin(ARRAY)),
    "range": Builtin(ARRAY, "ml.range_({})", range(1, 3)),
    **_all("ttest ttest2", Builtin(ARRAY, outputs=4, words=_TEST_WORDS)),
    "fir1": Builtin(VECTOR, words=("low", "high", "bandpass", "stop")),
    "pwelch": Builtin(MATRIX, outputs=2),
    "xcorr": Builtin(
        VECTOR, outputs=2, words=("none", "biased", "unbiased", "coeff", "normalized")
    ),
    **_all("csvread dlmread", Builtin(MATRIX, words=None)),
    "struct2cell": Builtin(Kind("cell")),
    "cell2struct": Builtin(Kind("struct"), words=None),
    "logical": Builtin(_like("logical"), "ml.ne({}, 0)", _ONE),
    "not": Builtin(_like("logical"), "ml.eq({}, 0)", _ONE),
    **_all("numel length ndims", Builtin(INT)),
    "size": Builtin(
        lambda given: INT if len(given) == 2 and given[1].kind.is_scalar else VECTOR, outputs=32
    ),
    "nnz": Builtin(INT, "ml.numel(ml.find({}))", _ONE),
    **_all("isempty isequal", Builtin(TRUTH, words=None)),
    "isa": Builtin(TRUTH, words=(*_CLASSES, "double", "single", "float")),
    **_all("zeros ones", Builtin(_filled("number"), words=_PRECISIONS)),
    **_all("nan NaN", Builtin(_filled("number"), "ml.full(np.nan, {})", _SIZES, words=_PRECISIONS)),
    **_all("inf Inf", Builtin(_filled("number"), "ml.full(np.inf, {})", _SIZES)),
    "true": Builtin(_filled("logical"), "ml.full(True, {})", _SIZES),
    "false": Builtin(_filled("logical"), "ml.full(False, {})", _SIZES),
    "xor": Builtin(_like("logical")),
    **_all("isscalar isvector isrow iscolumn", Builtin(TRUTH)),
    "isstr": Builtin(TRUTH, 'ml.isa({}, "char")', _ONE),
    "ind2sub": Builtin(lambda given: Kind("number", given[1].kind.extent), outputs=32),
    "sub2ind": Builtin(lambda given: Kind("number", given[-1].kind.extent)),
    **_all("circshift fftshift", Builtin(_rearranged())),
    "sortrows": Builtin(MATRIX, outputs=2),
    "rank": Builtin(INT),
    "dot": Builtin(ARRAY),
    **_all("rms mode", Builtin(_reduced("number"))),
    **_all("kurtosis skewness prctile quantile movmean cumprod polyval", Builtin(ARRAY)),
    **_all("zscore filter filtfilt hilbert unwrap", Builtin(ARRAY)),
    **_all("cov accumarray", Builtin(MATRIX)),
    "corr": Builtin(MATRIX, outputs=2, words=("type", "pearson", "spearman")),
    "corrcoef": Builtin(MATRIX, outputs=2),
    **_all("polyfit dsearchn logspace", Builtin(VECTOR)),
    **_all("hann hanning hamming", Builtin(VECTOR, words=("periodic", "symmetric"))),
    "butter": Builtin(VECTOR, outputs=2, words=("low", "high", "bandpass", "stop")),
    "detrend": Builtin(ARRAY, words=("constant", "linear")),
    "interp1": Builtin(ARRAY, words=("linear", "spline", "pchip")),
    **{f"nan{name}": Builtin(_reduced(""), f"ml.{name}({{}})", range(1, 4), 2) for name in _ENDS},
    **_all("regexp regexpi", Builtin(UNKNOWN, outputs=5, words=None)),
    "strtok": Builtin(_texts, outputs=2, words=None),
    "sscanf": Builtin(VECTOR, words=None),
    "strmatch": Builtin(VECTOR, words=None),
    "cellstr": Builtin(Kind("cell"), shares=True),
    "fileread": Builtin(TEXT),
    **_all("tic toc", Builtin(NUMBER)),
    "eye": Builtin(MATRIX, "ml.diag(ml.ones(1, {}))", _ONE),
    "cell": Builtin(_filled("cell")),
    **_all("linspace conv", Builtin(VECTOR, words=("full", "same", "valid"))),
    **_all("reshape permute repmat", Builtin(_rearranged(Extent.ANY), shares=True)),
    **_all("squeeze flip transpose", Builtin(_rearranged(), shares=True)),
    "flipud": Builtin(_rearranged(), "ml.flip({}, 1)", _ONE, shares=True),
    "fliplr": Builtin(_rearranged(), "ml.flip({}, 2)", _ONE, shares=True),
    **_all(
        "cat horzcat vertcat cell2mat getfield setfield rmfield",
        Builtin(UNKNOWN, words=None, shares=True),
    ),
    **_all("inv pinv diag", Builtin(MATRIX)),
    "norm": Builtin(NUMBER, words=("fro",)),
    **_all("sum prod mean median var std", Builtin(_reduced("number"), words=_NAN_WORDS)),
    **{
        f"nan{name}": Builtin(_reduced("number"), f'ml.{name}({{}}, "omitnan")', range(1, 4))
        for name in ("sum", "mean", "median", "var", "std")
    },
    **_all("any all", Builtin(_reduced("logical"), words=("all",))),
    **_all("max min", Builtin(_reduced(""), outputs=2, words=("all", "omitnan"))),
    **_all("cumsum diff trapz fft ifft", Builtin(ARRAY)),
    "find": Builtin(VECTOR, outputs=2, words=("first", "last")),
    "sort": Builtin(_rearranged(), outputs=2, words=("ascend", "descend")),
    "unique": Builtin(_unique, outputs=3, words=(*_ORDERS, "rows")),
    "intersect": Builtin(_set, count=range(2, 4), outputs=3, words=None),
    "setdiff": Builtin(_set, outputs=2, words=None),
    **_all("union setxor", Builtin(_set, words=None)),
    "ismember": Builtin(_member, outputs=2, words=None),
    "struct": Builtin(
        lambda given: STRUCT if len(given) != 1 and _has_no_cell(given) else Kind("struct"),
        words=None,
    ),
    "fieldnames": Builtin(replace(TEXTS, is_sequence=False)),
    "isfield": Builtin(lambda given: _tests(1)(given[1:]), words=None),
    "num2cell": Builtin(Kind("cell"), shares=True),
    **_all("cellfun arrayfun structfun", Builtin(UNKNOWN, words=None, shares=True)),
    **_all("sprintf num2str mat2str strjoin char", Builtin(TEXT, words=None)),
    "int2str": Builtin(TEXT, "ml.num2str(ml.round({}))", _ONE),
    "str2double": Builtin(lambda given: NUMBER if _has_no_cell(given) else ARRAY),
    "str2num": Builtin(VECTOR),
    **_all("strcmp strcmpi strncmp strncmpi", Builtin(_tests(2), words=None)),
    **_all("contains startsWith endsWith", Builtin(_tests(1), words=None)),
    **_all("fullfile strcat strrep strtrim deblank regexprep erase", Builtin(_texts, words=None)),
    **_all("upper lower", Builtin(lambda given: TEXT if given[0].kind.is_text else UNKNOWN)),
    "strfind": Builtin(lambda given: VECTOR if _has_no_cell(given) else UNKNOWN, words=None),
    "strsplit": Builtin(TEXTS, words=None),
    "fileparts": Builtin(TEXT, outputs=3),
    "dir": Builtin(table("files")),
    "exist": Builtin(INT, words=("file", "dir")),
    "isfolder": Builtin(TRUTH, "os.path.isdir({})", _ONE),
    "isfile": Builtin(TRUTH, "os.path.isfile({})", _ONE),
    "load": Builtin(UNKNOWN, words=None),
    "fopen": Builtin(UNKNOWN, words=("w", "wt", "w+", "a", "at", "a+")),
}
CONSTANTS = {
    "pi": Code("np.pi", NUMBER),
    "eps": Code("np.finfo(float).eps", NUMBER),
    **dict.fromkeys(("i", "j"), Code("1j", NUMBER)),
    **dict.fromkeys(("nan", "NaN"), Code("np.nan", NUMBER)),
    **dict.fromkeys(("inf", "Inf"), Code("np.inf", NUMBER)),
    "true": Code("True", TRUTH),
    "false": Code("False", TRUTH),
    "pwd": Code("os.getcwd()", TEXT),
    "filesep": Code("os.sep", TEXT),
    "ispc": Code('ml.runs_on("pc")', TRUTH),
    "ismac": Code('ml.runs_on("mac")', TRUTH),
    "isunix": Code('ml.runs_on("unix")', TRUTH),
    "newline": Code('"\\n"', TEXT),
}
# These take [] for an argument that is left to its default.
_SKIP_WITH_BRACKETS = ("max", "min", "std", "var", "reshape", "fft", "ifft", "zscore")
# These treat a "string" as they treat 'text'. Those of the first group then return a string.
_MAKE_STRINGS = ("fullfile", "sprintf", "strrep", "strtrim", "upper", "lower", "fileparts")
_TAKE_STRINGS = [
    "strcmp",
    "strcmpi",
    "contains",
    "startsWith",
    "endsWith",
    "dir",
    "exist",
    "isfolder",
    "isfile",
    "isfield",
    "load",
    "fopen",
    "char",
    "str2double",
]


def matlab_call(name: str, given: Sequence[Code], wanted: int) -> Outputs:
    """Return a call of a function in `BUILTINS`, with as many outputs as are wanted."""
    builtin = BUILTINS[name]
    if wanted == 1 and (plain := _plain(name, given)):
        return Outputs(plain, (plain.kind,))
    if name == "setfield":
        return _with_field(given, wanted)
    if name not in (*_MAKE_STRINGS, *_TAKE_STRINGS):
        no_strings(argument for argument in given if argument.constant not in (builtin.words or ()))
    check_arguments(name, given, builtin.count, builtin.words)
    if wanted > builtin.outputs or (wanted > 1 and name == "size" and len(given) > 1):
        raise Untranslatable(f"{name} with {wanted} outputs is not supported")
    if name in _NUMPY or name in _NUMPY_TESTS:
        given = [as_numbers(given[0])]
    kind = builtin.result if isinstance(builtin.result, Kind) else builtin.result(given)
    if any(one.is_several for one in given) and not isinstance(builtin.result, Kind):
        kind = UNKNOWN
    leading = given[:1] if name == "sprintf" else given
    if name in _MAKE_STRINGS and any(argument.kind == STRING for argument in leading):
        kind = STRING
    texts = [
        "[]" if position and name in _SKIP_WITH_BRACKETS and one.as_list == "[]" else one.spread()
        for position, one in enumerate(given)
    ]
    texts += [f"nargout={wanted}"] * (wanted > 1)
    text = (builtin.template or f"ml.{name}({{}})").format(", ".join(texts))
    code = Code(text, kind, shares=shared_by(given) if builtin.shares else ())
    if wanted == 1:
        return Outputs(code, (kind,))
    if name in ("size", "fileparts", "strtok", "ind2sub", "butter", "regexp", "regexpi"):
        return Outputs(code, (INT if name == "size" else kind,) * wanted)
    if name in ("ttest", "ttest2"):
        return Outputs(code, (ARRAY, ARRAY, ARRAY, STRUCT)[:wanted])
    is_single = name in ("max", "min") and kind.extent == Extent.SCALAR
    return Outputs(code, (kind, *[NUMBER if is_single else ARRAY] * (wanted - 1)))


def _with_field(given: Sequence[Code], wanted: int) -> Outputs:
    """MATLAB's ``setfield`` leaves its arguments alone, where ours changes and keeps them."""
    if wanted > 1 or len(given) < 3 or not all(one.kind.is_text for one in given[1:-1]):
        raise Untranslatable("setfield needs a struct, the names of fields as text, and a value")
    no_strings([given[0], given[-1]])
    first, *names, last = (one.spread() for one in given)
    text = f"ml.setfield({', '.join([f'ml.copy({first})', *names, f'ml.copy({last})'])})"
    return Outputs(Code(text), (UNKNOWN,))


def check_arguments(
    name: str, given: Sequence[Code], count: range | None, words: tuple[str, ...] | None
) -> None:
    """Refuse now what the function would refuse when the script runs."""
    for argument in given[1:] if words is not None else ():
        if isinstance(argument.constant, str) and argument.constant.lower() not in (words or ()):
            raise Untranslatable(f"{name} with {argument.text[:QUOTED_LENGTH]} is not supported")
    if count is None:
        try:
            inspect.signature(getattr(matlab, name)).bind(*given)
            return
        except TypeError:
            if any(argument.is_several for argument in given):
                return
    elif len(given) in count and not any(argument.is_several for argument in given):
        return
    raise Untranslatable(f"{name} with these {len(given)} arguments is not supported")


def _plain(name: str, given: Sequence[Code]) -> Code | None:
    """Return Python's own way to say it, if the kinds show that there is one."""
    if not given or any(argument.is_several for argument in given):
        return None
    are_texts = all(argument.kind.is_text for argument in given)
    if name in ("length", "numel") and len(given) == 1 and given[0].kind.is_sequence:
        return Code(f"len({given[0].text})", replace(INT, least=0))
    if name == "strcmp" and len(given) == 2 and are_texts:
        return infix(given[0], "==", given[1], Binding.COMPARISON, TRUTH)
    if name == "strcat" and are_texts and any(argument.kind == STRING for argument in given):
        return replace(brackets([[replace(one, kind=TEXT) for one in given]], False), kind=STRING)
    return None
