"""Making and saving figures, with or without a display."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from effint.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARK = "effint"
_MOST_UNSEEN_FIGURES = 8
_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".tif", ".tiff", ".eps")
_for_files = False


def new_figure(width: float, height: float, **options: Any) -> "Figure":
    """A figure in inches, which ``pyplot.show`` shows unless it is made `for_files`."""
    options = {"figsize": (width, height), "layout": "constrained", **options}
    if _for_files:
        from matplotlib.figure import Figure

        return Figure(**options)
    from matplotlib import pyplot

    figure = pyplot.figure(**options)
    figure.set_gid(_MARK)
    if pyplot.get_backend().lower() == "agg":
        # Nobody can close a window that is not there, so a script's loop would fill the memory.
        # A figure that pyplot has let go of can still be saved.
        ours = [n for n in pyplot.get_fignums() if pyplot.figure(n).get_gid() == _MARK]
        for number in ours[:-_MOST_UNSEEN_FIGURES]:
            pyplot.close(number)
        pyplot.figure(figure)
    return figure


@contextmanager
def for_files() -> Iterator[None]:
    """Keep new figures away from pyplot and its windows, and quiet about missing glyphs."""

    global _for_files
    before, _for_files = _for_files, True
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            yield
    finally:
        _for_files = before


def figure_writer(draw: Callable[[], "Figure"]) -> Callable[[Path], None]:
    """Return a function that draws a figure and saves it in the format of a path's suffix."""

    def write(path: Path) -> None:
        with for_files():
            draw().savefig(path, dpi=110)

    return write


def pixels_of(figure: "Figure", dpi: float | None = None) -> np.ndarray:
    """Draw a figure as RGB bytes: (rows, columns, 3)."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    figure.set_dpi(dpi or figure.dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3]


def check_figure_path(path: Path | None) -> None:
    """Refuse a suffix that names no image format."""
    if path is not None and path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"The figure {path} must end in one of {', '.join(_SUFFIXES)}.")


def literal(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")
