"""Put the heat map of the mean on a canvas, over a ruler and a colour scale."""

import math

import numpy as np

from batui.live.drawing import time_axis
from batui.live.drawing.canvas import Canvas, is_strong
from batui.live.drawing.grain import HALVES, Grain
from batui.live.mean.picture import ColourScale, HeatMap
from batui.live.palette import SHADES, Tone
from batui.text.notation import round_up
from sim import Model

ROWS_BELOW = 2  # the ruler and the colour scale


def room(model: Model, width: int, height: int, grain: Grain = HALVES) -> tuple[int, int]:
    """The pixels for the map on a canvas of so many characters."""
    columns, rows = width - _margin(model), height - ROWS_BELOW
    if model.size:
        # Joined edges take a column on each side, a row of words, and on a torus a rule above.
        columns -= 2
        rows -= 1 if model.dim == 1 else 2
    return max(columns, 1) * grain.across, max(rows, 1) * grain.down


def paint(
    heat: HeatMap, width: int, height: int, grain: Grain = HALVES
) -> tuple[Canvas, tuple[int, int]]:
    """The canvas, and the row and the column of pixels at which the map begins."""
    model = heat.mean.model
    scale = ColourScale.up_to(heat.chances.max())
    pixel_rows, pixel_columns = heat.chances.shape
    # The characters that the map takes, in the middle of those that it may have.
    rows = _in_middle(math.ceil(pixel_rows / grain.down), 0, height - ROWS_BELOW)
    columns = _in_middle(math.ceil(pixel_columns / grain.across), _margin(model), width)
    top, left = rows.start * grain.down, columns.start * grain.across
    canvas = Canvas(width, height)
    pixels = canvas.blank_pixels(grain)
    space = pixels[top : top + pixel_rows, left : left + pixel_columns]
    space[:] = heat.tones(scale)[: space.shape[0], : space.shape[1]]
    canvas.fill(pixels, grain)
    canvas.clear(slice(rows.stop, None))
    canvas.clear(slice(None), slice(columns.start))
    canvas.paper[-1] = Tone.HEAT + np.rint(np.linspace(0, SHADES - 1, width))
    _label_scale(canvas, scale)
    if model.size:
        _rule_joined_edges(canvas, heat, rows, columns)
    _write_ruler(canvas, heat, rows.stop, columns.start, grain)
    if model.dim == 1:
        times = ((heat.y[:-1] + heat.y[1:]) / 2).tolist()
        time_axis.label_times(canvas, rows.start, times, grain.down)
    return canvas, (top, left)


def _margin(model: Model) -> int:
    return time_axis.MARGIN if model.dim == 1 else 0


def _in_middle(count: int, start: int, stop: int) -> range:
    first = start + max(stop - start - count, 0) // 2
    return range(first, first + count)


def _label_scale(canvas: Canvas, scale: ColourScale) -> None:
    row = canvas.height - 1
    tones = canvas.paper[row].copy()  # A label changes the paper behind itself.
    for shade, label in scale.ticks.items():
        middle = round(shade * (canvas.width - 1))
        start = min(max(middle - len(label) // 2, 0), canvas.width - len(label))
        behind = int(tones[middle])
        canvas.write(row, start, label, Tone.PAPER if is_strong(behind) else Tone.TEXT, behind)


def _rule_joined_edges(canvas: Canvas, heat: HeatMap, rows: range, columns: range) -> None:
    """Around a map that takes these characters."""
    is_round_x, is_round_y = heat.spans_ring(0), heat.spans_ring(1)
    if not (is_round_x or is_round_y):
        return
    # An axis that the map does not go round has its rules just outside the canvas.
    before, after = (columns.start - 1, columns.stop) if is_round_x else (-1, canvas.width)
    above = rows.start - 1 if is_round_y else -1
    canvas.rule_ends(rows, before, after)
    canvas.rule_edges(above, rows.stop, before, after, "")
    edges = "opposite edges" if is_round_x and is_round_y else "the two edges"
    canvas.write(rows.stop + 1, 0, f"{edges} are joined".center(canvas.width), Tone.MUTED)


def _write_ruler(canvas: Canvas, heat: HeatMap, row: int, left: int, grain: Grain) -> None:
    span = (heat.x[1] - heat.x[0]) * grain.across  # the sites of a character
    every = round_up(6 * span)
    for x in range(int(heat.x[0] / every) * every, int(heat.x[-1]) + 1, every):
        label = f"{x:,}" if x else "x = 0"
        column = left + int((x - heat.x[0]) / span) - len(label) // 2
        if 0 <= column <= canvas.width - len(label):
            canvas.write(row, column, label, Tone.MUTED)
