"""The rows of a line's picture: its tape, the ruler under that, and its past under the ruler."""

import math

import numpy as np

from batui.live.drawing import stamps
from batui.live.drawing.canvas import Canvas
from batui.live.drawing.frame import Frame
from batui.live.drawing.time_axis import MARGIN, write_in_margin
from batui.live.palette import Tone
from batui.text.notation import round_up

TAPE_ROWS = 5  # the agent's row, three of tape, and the ruler
AGENT_ROW, DIGIT_ROW, RULER_ROW = 0, 2, TAPE_ROWS - 1
TALLEST_STEP = 2  # rows of characters, which is square at the closest zoom
ORIGIN = "origin"  # on the ruler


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


def write_ruler(canvas: Canvas, tape: Frame) -> None:
    """In real pixels, a tick shows the very site that a label is for."""
    across, grain = tape.across, tape.grain
    write_in_margin(canvas, DIGIT_ROW, "now")
    canvas.clear(slice(RULER_ROW, RULER_ROW + 1))
    write_in_margin(canvas, RULER_ROW, "site")
    longest = max(len(f"{across.first:,}"), len(f"{across.end:,}"), len(ORIGIN))
    every = round_up((longest + 1) * grain.across * across.span / tape.bin_width)
    tick = np.ones((grain.down // 3, 1), bool)
    for x in range(math.ceil(across.first / every) * every, across.end, every):
        label, ink = (ORIGIN, Tone.TEXT) if x == 0 else (f"{x:,}", Tone.MUTED)
        _, middle = tape.middle_of(x, 0)
        start = round((middle + 0.5) / grain.across - len(label) / 2)
        if across.is_site(x) and MARGIN <= start <= canvas.width - len(label):
            canvas.write(RULER_ROW, start, label, ink)
            if canvas.pixels is not None:
                stamps.stamp(canvas.pixels, tick, (RULER_ROW * grain.down - len(tick), middle), ink)
