"""A line on characters: its tape, the ruler under that, and its past under the ruler."""

import math
from collections.abc import Sequence

import numpy as np

from batui.live.drawing.canvas import Canvas
from batui.live.drawing.frame import Frame
from batui.live.drawing.picture import Tones
from batui.live.lattice.picture import PastPicture
from batui.live.palette import Tone
from batui.text.notation import round_up

TAPE_ROWS = 5  # the agent's row, three of tape, and the ruler
AGENT_ROW, RULER_ROW = 0, TAPE_ROWS - 1
TALLEST_STEP = 4  # pixels, which is square at the closest zoom


def times_of_past(now: int, steps: int, rows: int) -> tuple[list[int], list[int]]:
    """Stretch the latest `steps` over all the rows, with the present on top.

    Returns the time of each row, and the grid of times that they were picked from. The grid
    seldom changes, so most of its rows are known from the last frame.
    """
    spacing = 2 ** max(0, math.floor(math.log2(steps / rows)))
    latest = now // spacing * spacing
    earliest = (now + 1 - steps) // spacing * spacing
    grid = np.arange(latest, earliest - 1, -spacing)
    picks = ((np.arange(rows) + 0.5) * len(grid) / rows).astype(int)
    picks[0] = 0
    picks[-1] = len(grid) - 1
    return grid[picks].tolist(), grid.tolist()


def paste_past(past: PastPicture, tape: Frame, pixels: Tones) -> None:
    """Each row of the past is one pixel high, and its bins lie under those of the tape."""
    tones = past.tones
    if tape.bin_width == 1:  # A wider bin has room for a mark, and keeps its own tone.
        tones = tones.copy()
        tones[past.path.covers(past.across)] = Tone.TRAIL
    Frame(past.across, past.down, bin_width=tape.bin_width, left=tape.left).paste(tones, pixels)


def write_over_past(canvas: Canvas, tape: Frame, past: PastPicture, times: Sequence[int]) -> None:
    """The agents' path where it is not in the pixels, and the `times` of the rows of pixels."""
    if tape.bin_width > 1:
        marked = set()
        # A line of characters is marked for the lower of its two rows, and a time only once.
        for line, t in enumerate(times[1::2]):
            if t not in marked:
                marked.add(t)
                for x in past.path.x[2 * line + 1].tolist():
                    _, column = tape.character_of(x, 0)
                    canvas.write(TAPE_ROWS + line, column, "•", Tone.TRAIL)
    canvas.label_times(TAPE_ROWS, times)


def write_ruler(canvas: Canvas, tape: Frame) -> None:
    across = tape.across
    every = round_up(7 * across.span / tape.bin_width)
    for x in range(math.ceil(across.first / every) * every, across.end, every):
        label, ink = ("+", Tone.AGENT) if x == 0 else (f"{x:,}", Tone.MUTED)
        _, column = tape.character_of(x, 0)
        half = len(label) // 2
        if across.is_site(x) and half <= column < canvas.width - half:
            canvas.write(RULER_ROW, column - half, label, ink)
