"""Lines of Python: indented, wrapped, and with comments that cannot be anything else."""

import itertools
import re

WIDTH = 100  # the project's own
INDENT = "    "
_TEXT = r"""r"[^"]*"|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
_TOKEN = re.compile(rf"{_TEXT}|\blambda\b|[()\[\]{{}},:]")
_OPERATOR = re.compile(rf"{_TEXT}|[()\[\]{{}}]| (?:or|and|\+|-) ")
_STATEMENT = re.compile(r"((?:if|elif|while) |[\w.]+ = )(.*?)(:?)")


def printable(text: str) -> str:
    """Write out whatever could end a line, or steer a terminal or an editor."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text.expandtabs(4))


def comment(text: str) -> str:
    """Return one line of text as a comment."""
    text = printable(text.replace("\N{NO-BREAK SPACE}", " ")).rstrip()
    return f"#{text}" if text[:1] in ("", " ") else f"# {text}"


def wrapped(line: str, indent: str) -> list[str]:
    """Break a long line before its loosest operators, or between the items of its brackets."""
    if len(indent + line) > WIDTH and (parts := _STATEMENT.fullmatch(line)):
        head, value, colon = parts.groups()
        if len(terms := _terms(value)) > 1 and max(map(len, terms)) <= WIDTH - len(indent + INDENT):
            return [f"{indent}{head}(", *_filled(terms, indent + INDENT), f"{indent}){colon}"]
    return _in_brackets(line, indent)


def _terms(value: str) -> list[str]:
    """Split an expression before each of its loosest operators outside brackets and texts."""
    cuts: dict[str, list[int]] = {}
    depth = 0
    for token in _OPERATOR.finditer(value):
        text = token.group()
        depth += (text in "([{") - (text in ")]}")
        if not depth and text.startswith(" "):
            cuts.setdefault(text.strip().replace("-", "+"), []).append(token.start())
    loosest = next((cuts[sign] for sign in ("or", "and", "+") if sign in cuts), [])
    return [value[start:stop].strip() for start, stop in itertools.pairwise([0, *loosest, None])]


def _filled(items: list[str], indent: str) -> list[str]:
    lines, has_room = [""], False
    for item in filter(None, items):
        if has_room and len(lines[-1]) + 1 + len(item) <= WIDTH:
            lines[-1] += f" {item}"
        else:
            lines += (more := _in_brackets(item, indent))
            has_room = len(more) == 1
    return lines[1:]


def _in_brackets(line: str, indent: str) -> list[str]:
    if len(indent + line) <= WIDTH or line.startswith("#") or not (cuts := _widest(line)):
        return [indent + line]
    items = [line[start + 1 : stop].strip() for start, stop in itertools.pairwise(cuts)]
    items = [f"{item}," for item in items[:-1]] + items[-1:]
    lines = [indent + line[: cuts[0] + 1], *_filled(items, indent + INDENT)]
    return lines + _in_brackets(line[cuts[-1] :], indent)


def _widest(line: str) -> list[int]:
    """Return the positions of the widest outer brackets, with those of their commas between."""
    widest: list[int] = []
    cuts: list[int] = []
    depth, in_parameters = 0, False
    for token in _TOKEN.finditer(line):
        text = token.group()
        if text in "([{":
            depth += 1
            cuts = [token.start()] if depth == 1 else cuts
        elif text in ")]}" and depth:
            depth -= 1
            if not depth and (not widest or token.start() - cuts[0] > widest[-1] - widest[0]):
                widest = [*cuts, token.start()]
        elif depth == 1 and text in ("lambda", ":"):
            in_parameters = text == "lambda"
        elif depth == 1 and text == "," and not in_parameters:
            cuts.append(token.start())
    return widest if widest and widest[-1] - widest[0] > len(INDENT) else []
