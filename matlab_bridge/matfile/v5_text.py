"""Text in version 5 MAT files, where each writer counts and stores characters its own way."""

from math import prod

import numpy as np

from matlab_bridge.errors import MatlabFileError
from matlab_bridge.matfile import common as mat
from matlab_bridge.matfile.limits import size_text
from matlab_bridge.matfile.values import Chars, Shape, char_value, decode_text, encode_text

_WIDTHS = {mat.INT8: 1, mat.UINT8: 1, mat.UTF8: 1, mat.UINT16: 2, mat.UTF16: 2, mat.UTF32: 4}


def decode_name(data: bytes) -> str:
    """Return the name of a variable, field or class. Stray bytes survive `encode_name`."""
    return data.partition(b"\0")[0].decode("utf-8", "surrogateescape")


def encode_name(name: str) -> bytes:
    """Return the bytes of a name."""
    if not isinstance(name, str) or "\0" in name:
        raise MatlabFileError(f"the name of a field or variable must be text, not {name!r}")
    return name.encode("utf-8", "surrogateescape")


def decode_chars(kind: int, data: bytes, shape: Shape, order: str) -> str | Chars:
    """Return the raw value of a char array stored as an element of type `kind`."""
    size = prod(shape)
    if size == 0 and not data:
        return "" if shape == (0, 0) else Chars(np.empty(shape, np.uint16))
    width = _WIDTHS.get(kind)
    if width is None or len(data) % width:
        raise MatlabFileError(f"the file is damaged: text is stored as type {kind}")
    units = len(data) // width
    text = _decode(data, width, order)
    if shape == (1, size) and size in (units, len(text)):
        return text
    codes = encode_text(text)
    if codes.size == size:
        return char_value(codes.reshape(shape, order="F"))
    if size in (units, len(text)):
        stored = np.frombuffer(data, f"{order}u{width}")
        if size != units:
            stored = np.array([ord(letter) for letter in text], np.uint32)
        return _recode_rows(stored.reshape(shape[0], -1, order="F"))
    if not data and size == 1:
        return " "  # old MATLAB stores nothing for one blank
    raise MatlabFileError(
        f"the file is damaged: a {size_text(shape)} char array holds {len(text)} characters"
    )


def _decode(data: bytes, width: int, order: str) -> str:
    if width > 1:
        return data.decode(f"utf-{8 * width}-{'le' if order == '<' else 'be'}", "surrogatepass")
    try:
        return data.decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        return data.decode("latin-1")  # an unknown code page: keep each byte as a character


def _recode_rows(stored: np.ndarray) -> Chars:
    """Return a matrix of bytes (Octave's) or code points (scipy's) as MATLAB would hold it."""
    order = ">" if stored.dtype.byteorder == ">" else "<"
    rows = [encode_text(_decode(row.tobytes(), stored.itemsize, order)) for row in stored]
    codes = np.full((len(rows), max(map(len, rows))), ord(" "), np.uint16)
    for target, row in zip(codes, rows, strict=True):
        target[: len(row)] = row
    return Chars(codes)


def encode_chars(value: str | Chars) -> tuple[int, bytes, Shape]:
    """Return the element type, the bytes and the shape that store a char array."""
    if isinstance(value, str):
        text = value
        shape: Shape = (1, encode_text(text).size) if text else (0, 0)
    else:
        text, shape = decode_text(value.codes.ravel(order="F")), value.codes.shape
    if text.isascii():
        return mat.UTF8, text.encode(), shape
    return mat.UTF16, encode_text(text).tobytes(), shape
