"""The times of the rows of a line's past, written in a margin to the left of the picture."""

import math
from collections.abc import Sequence

import numpy as np

from batui.live.drawing.canvas import Canvas
from batui.live.palette import Tone
from batui.text.notation import compact, round_up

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
    labels = {t: _label(t) for t in range(first, int(latest + half_row) + 1, every)}
    if not all(labels.values()):  # Late in a run and close up, times count back from the present.
        ago = range(0, int(latest - earliest + half_row) + 1, every)
        labels = {int(latest) - back: f"−{compact(back)}" if back else "now" for back in ago}
    by_row = np.asarray(times)
    for t, label in labels.items():
        distances = np.abs(by_row - t)
        middle = np.flatnonzero(distances == distances.min()).mean()  # A step may have many rows.
        write_in_margin(canvas, top + int(middle) // rows_in_cell, label)


def _label(t: int) -> str:
    """The plainest that is exact and fits; or else nothing."""
    rounder = f"{t / 1e3:.12g}k" if t < 10**6 else f"{t / 1e6:.12g}M"
    choices = f"t {t:,}", f"{t:,}", rounder, str(t)
    return next((label for label in choices if len(label) < MARGIN), "")
