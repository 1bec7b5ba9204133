"""Put the heat map of the mean on characters, over a ruler and a colour scale."""

import numpy as np

from batui.live.drawing.canvas import Canvas, is_strong
from batui.live.mean.picture import ColourScale, HeatMap
from batui.live.palette import SHADES, Tone
from batui.text.notation import round_up
from sim import Model

ROWS_BELOW = 2  # the ruler and the colour scale


def room(model: Model, width: int, height: int) -> tuple[int, int]:
    """The pixels for the map on a canvas of so many characters."""
    rows = height - ROWS_BELOW
    if not model.size:
        return width, 2 * rows
    # Joined edges take a column on each side, a row of words, and on a torus a rule above.
    rows -= 1 if model.dim == 1 else 2
    return max(width - 2, 1), max(2 * rows, 1)


def paint(heat: HeatMap, width: int, height: int) -> tuple[Canvas, tuple[int, int]]:
    """The canvas, and the row and the column of pixels at which the map begins."""
    scale = ColourScale.up_to(heat.chances.max())
    rows, columns = heat.chances.shape
    spare_pixels = 2 * (height - ROWS_BELOW) - rows
    top_row = spare_pixels // 4  # of characters, which puts the map in the middle
    top = 2 * top_row
    left = (width - columns) // 2
    pixels = np.zeros((2 * height, width), np.uint8)
    pixels[top : top + rows, left : left + columns] = heat.tones(scale)
    pixels[-2:] = Tone.HEAT + np.rint(np.linspace(0, SHADES - 1, width))
    canvas = Canvas(width, height)
    canvas.fill(pixels)
    _label_scale(canvas, scale)
    ruler_row = (top + rows + 1) // 2
    if heat.mean.model.size:
        _rule_joined_edges(canvas, heat, range(top_row, ruler_row), left)
    _write_ruler(canvas, heat, ruler_row, left)
    if heat.mean.model.dim == 1:
        canvas.label_times(top_row, ((heat.y[:-1] + heat.y[1:]) / 2).tolist())
    return canvas, (top, left)


def _label_scale(canvas: Canvas, scale: ColourScale) -> None:
    row = canvas.height - 1
    tones = canvas.paper[row].copy()  # A label changes the paper behind itself.
    for shade, label in scale.ticks.items():
        middle = round(shade * (canvas.width - 1))
        start = min(max(middle - len(label) // 2, 0), canvas.width - len(label))
        behind = int(tones[middle])
        canvas.write(row, start, label, Tone.PAPER if is_strong(behind) else Tone.TEXT, behind)


def _rule_joined_edges(canvas: Canvas, heat: HeatMap, rows: range, left: int) -> None:
    """Around a map that takes these rows of characters."""
    is_round_x, is_round_y = heat.spans_ring(0), heat.spans_ring(1)
    if not (is_round_x or is_round_y):
        return
    # An axis that the map does not go round has its rules just outside the canvas.
    before, after = (left - 1, left + heat.chances.shape[1]) if is_round_x else (-1, canvas.width)
    above = rows.start - 1 if is_round_y else -1
    canvas.rule_ends(rows, before, after)
    canvas.rule_edges(above, rows.stop, before, after, "")
    edges = "opposite edges" if is_round_x and is_round_y else "the two edges"
    canvas.write(rows.stop + 1, 0, f"{edges} are joined".center(canvas.width), Tone.MUTED)


def _write_ruler(canvas: Canvas, heat: HeatMap, row: int, left: int) -> None:
    span = heat.x[1] - heat.x[0]
    every = round_up(6 * span)
    for x in range(int(heat.x[0] / every) * every, int(heat.x[-1]) + 1, every):
        label = f"{x:,}" if x else "x = 0"
        column = left + int((x - heat.x[0]) / span) - len(label) // 2
        if 0 <= column <= canvas.width - len(label):
            canvas.write(row, column, label, Tone.MUTED)
