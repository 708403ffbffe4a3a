"""Text files as people really save them."""

import codecs
import re
import unicodedata
import warnings
from itertools import pairwise
from pathlib import Path

from effint.errors import EffintWarning, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors make of quotes, spaces and minus signs.
_TYPOGRAPHY = str.maketrans("“”„«»‘’\u00a0\u202f−–", '"""""\'\'  --', "\u200b\ufeff")


def plain_typography(text: str) -> str:
    """Undo a word processor's quotation marks, spaces and minus signs."""
    return text.translate(_TYPOGRAPHY)


def folded(text: str) -> str:
    """A label without the differences that people do not mean: case, padding, Unicode's forms."""
    return unicodedata.normalize("NFKC", plain_typography(text)).strip().casefold()


def unfenced(text: str) -> str:
    """Blank the lines of a code fence that was copied with the text."""
    return re.sub(r"(?m)^[ \t]*```[\w-]*[ \t]*$", "", text)


def read_text(path: Path) -> str:
    """Read UTF-8, UTF-16 or a Windows code page, with any line ends."""
    try:
        content = path.read_bytes()
        text = content.decode(encoding := guess_encoding(content))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        text = "\0"
    text = re.sub(
        r"(?<=[^\0])\0+(?=[\t,;\"\r\n]|$)", "", text
    )  # fixed-width exports pad with these
    if "\0" in text:
        raise InputError(f"{path} is not text in an encoding that effint knows. Save it as UTF-8.")
    if encoding.startswith("cp"):
        message = f"{path} is not Unicode, and is read as Windows-{encoding[2:]}. Save it as UTF-8."
        warnings.warn(message, EffintWarning, stacklevel=2)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def guess_encoding(content: bytes) -> str:
    """Tell UTF-8, UTF-16 and Windows's Western and Cyrillic code pages apart."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[::2].count(0), content[1::2].count(0)
    if abs(even - odd) > len(content) / 10:  # UTF-16 without a mark: ASCII has a zero on one side
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Cyrillic words are runs of high bytes; Western accents stand alone among ASCII letters.
        high = [byte >= 0xC0 for byte in content]
        in_runs = sum(this and that for this, that in pairwise(high))
        return "cp1251" if 2 * in_runs >= sum(high) > 0 else "cp1252"
    return "utf-8"
