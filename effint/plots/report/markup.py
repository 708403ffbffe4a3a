"""The page's HTML. Whatever is not `Markup` is text, and is escaped."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from io import BytesIO

import numpy as np

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2530; background: #fff;
       max-width: 1000px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.6em; line-height: 1.25 } h3 { margin: 1em 0 0; font-size: 1em }
h2 { margin-top: 1.6em; font-size: 1.25em; border-bottom: 1px solid #ccd3da }
ul { padding-left: 1.3em } li { margin: .25em 0 } a { color: #1d4f91 }
figure { margin: 1em 0 } figcaption, .small { font-size: .875em; color: #4a5560 }
img { max-width: 100% } .wide { overflow-x: auto } .wide img { min-width: 700px }
.said { margin: 0 }
.row { display: flex; flex-wrap: wrap; justify-content: center; break-inside: avoid }
.row img { width: var(--share) }
details { margin: .6em 0 } summary { cursor: pointer; font-weight: 600 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .8em 0;
        font-size: .9em }
th, td { padding: .15em .6em; text-align: left; vertical-align: top; overflow-wrap: normal }
th { border-bottom: 1px solid #ccd3da; vertical-align: bottom }
td { white-space: pre } .prose td { white-space: pre-wrap; overflow-wrap: anywhere; min-width: 5em }
tbody tr:nth-child(even) { background: #f3f6f8 }
.note { background: #fff6dd; padding: .6em 1em; border-left: 4px solid #e0a800 }
@media screen and (max-width: 700px) {
  .row img { width: 100%; max-width: 420px }
  .row img:first-child { width: 45%; max-width: 200px; margin: 0 25% }
}
"""
_QUALITY = 88  # at which small labels show no fringes
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Markup(str):
    """Text that is already HTML."""


def tag(name: str, *contents: str, **attributes: str) -> Markup:
    """An element. An attribute that is a Python keyword ends in an underscore."""
    inner = "".join(own if isinstance(own, Markup) else escape(own) for own in contents)
    return Markup(f"{_opening(name, attributes)}{inner}</{name}>")


def note(text: str) -> Markup:
    """A paragraph that must not be overlooked."""
    return tag("p", text, class_="note")


def bullets(items: Iterable[str], **attributes: str) -> Markup:
    """A list."""
    return tag("ul", *(tag("li", item) for item in items), **attributes)


def fold(title: str, *contents: str) -> Markup:
    """A part that opens on a click."""
    return tag("details", tag("summary", title), *contents)


def table(head: Sequence[str], rows: Iterable[Sequence[str]], wrap: bool = False) -> Markup:
    """A table that scrolls sideways, or else wraps its cells."""

    def line(cell: str, texts: Sequence[str]) -> Markup:
        return tag("tr", *(tag(cell, text) for text in texts))

    body = tag("tbody", *(line("td", row) for row in rows))
    whole = tag("table", tag("thead", line("th", head)), body)
    return tag("div", whole, class_="wide" + " prose" * wrap)


def image(pixels: np.ndarray, description: str, **attributes: str) -> Markup:
    """RGB pixels (rows, columns, 3), inside the page."""
    from PIL import Image

    picture = BytesIO()
    # PNG would be three times as large, and take longer than the drawing.
    Image.fromarray(pixels).save(picture, "jpeg", quality=_QUALITY, subsampling=0)
    source = f"data:image/jpeg;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return Markup(_opening("img", {"alt": description, **attributes, "src": source}))


def document(title: str, parts: Iterable[Markup]) -> str:
    """The whole file. Its policy lets a browser fetch nothing and run nothing."""
    body = "\n".join(parts)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"{tag('title', title)}\n<style>{_STYLE}</style>\n</head>\n<body>\n"
        f"{tag('h1', title)}\n{body}\n</body>\n</html>\n"
    )


def _opening(name: str, attributes: dict[str, str]) -> str:
    pairs = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    return f"<{name}{pairs}>"
