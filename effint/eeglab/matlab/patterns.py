"""Regular expressions, where MATLAB's and Python's mean the same, and ``sscanf``."""

import re
from functools import partial
from typing import Any

import numpy as np

from effint.eeglab.matlab.text import over_cells
from effint.eeglab.matlab.values import packed, text_of, unsupported
from matlab_bridge.matfile.values import cell_array

_PIECE = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?<?.|.", re.S)
_SHARED = re.compile(r"\\[dDsSwWtnrfv\W_]|\(\?(?:[:=!]|<[=!])")
_OUTPUTS = ("start", "end", "match", "tokens", "split")
_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def _compiled(pattern: Any, words: set[str]) -> re.Pattern[str]:
    if not isinstance(pattern, str):
        raise unsupported("regexp", "several patterns")
    pieces, depth = [], 0
    for piece in _PIECE.findall(pattern):
        marks = re.findall(r"\\.|^\(\?.*", piece, re.S)
        is_other = any(mark in (r"\<", r"\>") or not _SHARED.fullmatch(mark) for mark in marks)
        # MATLAB makes no token of a group that lies inside another.
        if is_other or "[" in piece[1:].replace(r"\[", "") or (piece == "(" and depth):
            raise unsupported("regexp", f"{piece} in {pattern}")
        depth += piece.startswith("(") - (piece == ")")
        pieces.append(r"\Z" if piece == "$" else piece)
    return re.compile("".join(pieces), re.S | (re.I if "ignorecase" in words else 0))


def _words(name: str, options: tuple[Any, ...], allowed: tuple[str, ...]) -> set[str]:
    words = {str(option).lower() for option in options}
    for word in words - {"once", "ignorecase", *allowed}:
        raise unsupported(name, word)
    return words


def _matches(pattern: re.Pattern[str], text: str, once: bool) -> list[re.Match[str]]:
    """MATLAB passes over matches of no characters."""
    return [match for match in pattern.finditer(text) if match.group()][: 1 if once else None]


def _between(text: str, found: list[re.Match[str]]) -> list[str]:
    edges = [0, *(edge for match in found for edge in match.span()), len(text)]
    return [text[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def regexp(text: Any, pattern: Any, *options: Any, nargout: int = 1) -> Any:
    """MATLAB's ``regexp``, with the outputs 'start', 'end', 'match', 'tokens' and 'split'."""
    words = _words("regexp", options, _OUTPUTS)
    compiled, once = _compiled(pattern, words), "once" in words
    outputs = [word.lower() for word in options if word.lower() in _OUTPUTS] or ["start", "end"]
    if nargout > len(outputs):
        raise unsupported("regexp", "outputs that are not asked for by name")

    def search(output: str, one: Any) -> Any:
        found = _matches(compiled, text_of(one), once)
        if output == "split":
            return _between(text_of(one), found)
        if output in ("start", "end"):
            places = [match.end() if output == "end" else match.start() + 1 for match in found]
            return packed(np.array(places, float)) if places else np.empty((0, 0))
        values: list[Any] = [
            match.group() if output == "match" else list(match.groups("") or [match.group()])
            for match in found
        ]
        if once:
            return values[0] if values else "" if output == "match" else []
        return packed(cell_array(values)) if values else []

    results = tuple(over_cells(partial(search, output), text) for output in outputs[:nargout])
    return results[0] if nargout == 1 else results


def regexpi(text: Any, pattern: Any, *options: Any, nargout: int = 1) -> Any:
    """MATLAB's ``regexpi``."""
    return regexp(text, pattern, *options, "ignorecase", nargout=nargout)


def regexprep(text: Any, pattern: Any, replacement: Any, *options: Any) -> Any:
    """MATLAB's ``regexprep``, with ``$1`` for a token. No command in it is ever run."""
    words = _words("regexprep", options, ())
    compiled = _compiled(pattern, words)
    if re.search(r"\$\D|\\[^\W_nt]", text_of(replacement)):
        raise unsupported("regexprep", replacement)

    def filled(match: re.Match[str]) -> str:
        def part(mark: re.Match[str]) -> str:
            if mark[1] and int(mark[1]) > compiled.groups:
                raise unsupported("regexprep", replacement)
            if mark[1]:
                return match[int(mark[1])] or ""
            return {"n": "\n", "t": "\t"}.get(mark[2], mark[2])

        return re.sub(r"\$(\d)|\\(.)", part, text_of(replacement))

    def replace(one: Any) -> str:
        found = _matches(compiled, text_of(one), "once" in words)
        parts = zip(_between(text_of(one), found), [*map(filled, found), ""], strict=True)
        return "".join(kept + new for kept, new in parts)

    return over_cells(replace, text)


def sscanf(text: Any, template: Any) -> Any:
    """MATLAB's ``sscanf``, for %d and %f among plain text: a column of the numbers."""
    pieces = re.findall(r"%[df]|.", text_of(template), re.S)
    if "%" in pieces or "\\" in pieces:
        raise unsupported("sscanf", template)
    known = {"%d": r"\s*([-+]?\d+)", "%f": rf"(?i)\s*({_REAL}|[-+]?inf|nan)", " ": r"\s*"}
    steps = [re.compile(known.get(piece, re.escape(piece))) for piece in pieces]
    found: list[float] = []
    position, before = 0, -1
    while position > before:  # the format repeats, until it no longer fits
        before = position
        for step in steps:
            if not (match := step.match(text_of(text), position)):
                before = position
                break
            found += map(float, match.groups())
            position = match.end()
    return packed(np.array(found)[:, None]) if found else np.empty((0, 0))
