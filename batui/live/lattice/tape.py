"""A line: its tape, the ruler under that, and the space-time diagram under the ruler."""

import math

import numpy as np

from batui.live.drawing.canvas import Canvas
from batui.live.lattice.raster import Raster, Tones, along, is_on
from batui.live.lattice.viewport import Frame
from batui.live.palette import Tone
from batui.text.notation import round_up
from sim import Model, Run

TAPE_ROWS = 5  # the agent's row, three of tape, and the ruler
TALLEST_STEP = 4  # pixels, which is square at the closest zoom


def history(
    run: Run, raster: Raster, frame: Frame, rows: int, longest: float
) -> tuple[Tones, list[int]]:
    """The space-time diagram, the present on top, and the time of each of its rows.

    It stretches the latest steps, up to `longest` of them, over all the rows.
    """
    span = int(min(run.t + 1, longest))
    rows = min(rows, span * TALLEST_STEP * frame.down.size // 4)
    # Rows show times on a grid that is no coarser than they are, so most are known from last time.
    grid = 2 ** max(0, math.floor(math.log2(span / rows)))
    latest, earliest = (t - t % grid for t in (run.t, run.t + 1 - span))
    known = np.arange(latest, earliest - 1, -grid)
    picks = ((np.arange(rows) + 0.5) * len(known) / rows).astype(int)
    picks[[0, -1]] = 0, len(known) - 1
    times = known[picks].tolist()
    tones = raster.past(known.tolist())[picks]
    if frame.across.size == 1:  # a larger cell has room for a mark, and keeps its bit
        columns = frame.across.cell(along(run.sites, run.model, 0)[run.path[times]])
        row, agent = np.nonzero((columns >= 0) & (columns < frame.across.count))
        tones[row, columns[row, agent]] = Tone.TRAIL
    return tones, times


def mark_path(canvas: Canvas, frame: Frame, run: Run, times: list[int]) -> None:
    """Where the agents were, once for each time that has a line of its own."""
    lines = {t: line for line, t in reversed(list(enumerate(times[1::2])))}
    for t, line in lines.items():
        for x in along(run.sites[run.path[t]], run.model, 0).tolist():
            canvas.write(TAPE_ROWS + line, frame.place(x, 0)[1], "•", Tone.TRAIL)


def write_ruler(canvas: Canvas, frame: Frame, model: Model) -> None:
    across = frame.across
    every = round_up(7 * across.span / across.size)
    last = across.first + across.count * across.span
    for x in range(-(-across.first // every) * every, last, every):
        column, label = frame.place(x, 0)[1], f"{x:,}" if x else "+"
        if is_on(model, x, 0) and len(label) // 2 <= column < canvas.width - len(label) // 2:
            ink = Tone.MUTED if x else Tone.AGENT
            canvas.write(TAPE_ROWS - 1, column - len(label) // 2, label, ink)
