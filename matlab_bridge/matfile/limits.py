"""Limits on what a file may claim, far above real files, and checked before any allocation."""

from collections.abc import Sequence
from math import prod

from matlab_bridge.errors import MatlabFileError

MAX_DEPTH = 100  # structs and cells within one another
MAX_DIMENSIONS = 32
MAX_ELEMENTS = 2**36  # numbers in one array
MAX_VALUES = 50_000_000  # cells, struct elements and their fields in one file
MAX_BLANK_STRUCTS = 1_000_000  # elements without fields, which take no room in a file
MAX_INFLATION = 1100  # deflate cannot shrink anything more than 1032 times


def check_depth(depth: int) -> None:
    """Refuse a value that lies deeper than `MAX_DEPTH`."""
    if depth > MAX_DEPTH:
        raise MatlabFileError(f"structs and cells are nested deeper than the limit of {MAX_DEPTH}")


def check_shape(shape: Sequence[int]) -> int:
    """Return the number of elements in an array of this shape, if the shape is possible."""
    if not 2 <= len(shape) <= MAX_DIMENSIONS:
        raise MatlabFileError(
            f"an array claims {len(shape)} dimensions; the limits are 2 and {MAX_DIMENSIONS}"
        )
    if min(shape) < 0 or prod(shape) > MAX_ELEMENTS:
        raise MatlabFileError(
            f"an array claims the size {size_text(shape)}; the limit is {MAX_ELEMENTS} elements"
        )
    return prod(shape)


def size_text(shape: Sequence[int]) -> str:
    """Spell a shape for a message."""
    return " x ".join(map(str, shape))


class Budget:
    """Counts the values that the structs and cells of one file claim to hold."""

    def __init__(self) -> None:
        self.spent = self.blank_structs = 0

    def spend_on_struct(self, elements: int, fields: int) -> None:
        """Count a struct array."""
        self.spend(elements * (fields + 1))
        self.blank_structs += 0 if fields else elements
        if self.blank_structs > MAX_BLANK_STRUCTS:
            raise MatlabFileError(
                f"structs without fields claim {self.blank_structs} elements; "
                f"the limit is {MAX_BLANK_STRUCTS}"
            )

    def spend(self, count: int) -> None:
        """Refuse the file once it has claimed more than `MAX_VALUES`."""
        self.spent += count
        if self.spent > MAX_VALUES:
            raise MatlabFileError(
                f"structs and cells claim {self.spent} values; the limit is {MAX_VALUES}"
            )
