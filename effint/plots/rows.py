"""The layout of a row of three panels, which a narrow page can cut apart."""

WIDTH, ROW_HEIGHT = 10.0, 2.35  # inches
PANEL_EDGES = (0.0, 0.2, 0.62, 1.0)  # shares of the width
_LEFTS_AND_WIDTHS = (0.012, 0.176), (0.26, 0.28), (0.68, 0.295)
_BOTTOM, _TOP = 0.45, 0.25  # inches of a row below and above its axes

Box = tuple[float, float, float, float]


def row_boxes(floor: float = 0.0, height: float = ROW_HEIGHT) -> list[Box]:
    """The axes of a row that starts ``floor`` inches up a figure of this height."""
    bottom, tall = (floor + _BOTTOM) / height, (ROW_HEIGHT - _BOTTOM - _TOP) / height
    return [(left, bottom, wide, tall) for left, wide in _LEFTS_AND_WIDTHS]
