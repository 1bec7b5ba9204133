"""The times of the rows of a line's past, written in a margin to the left of the picture."""

import math
from collections.abc import Sequence

import numpy as np

from batui.live.drawing.canvas import Canvas
from batui.live.palette import Tone
from batui.text.notation import round_up

MARGIN = 7  # columns
ROWS_APART = 4  # at least


def write_in_margin(canvas: Canvas, row: int, label: str) -> None:
    canvas.write(row, MARGIN - 1 - len(label), label, Tone.MUTED, Tone.PAPER)


def label_times(canvas: Canvas, top: int, times: Sequence[float], rows_in_cell: int) -> None:
    """`times` are those of the rows of pixels from the row `top` of the canvas down."""
    if len(times) < 2:
        return
    latest, earliest = times[0], times[-1]
    every = round_up((latest - earliest) * ROWS_APART * rows_in_cell / len(times))
    half_row = (latest - earliest) / (len(times) - 1) / 2 + 0.5
    first = math.ceil((earliest - half_row) / every) * every
    by_row = np.asarray(times)
    for t in range(first, int(latest + half_row) + 1, every):
        distances = np.abs(by_row - t)
        middle = np.flatnonzero(distances == distances.min()).mean()  # A step may have many rows.
        write_in_margin(canvas, top + int(middle) // rows_in_cell, _label(t))


def _label(t: int) -> str:
    """The most exact that fits."""
    choices = f"t {t:,}", f"{t:,}", f"{t / 1e3:g}k", f"{t / 1e6:g}M", str(t)
    return next((label for label in choices if len(label) < MARGIN), "")
