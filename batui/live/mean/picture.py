"""Draw the mean of many runs as a heat map, over a ruler and a colour scale."""

from dataclasses import dataclass

import numpy as np

from batui.figures.description import Floats
from batui.live.drawing.canvas import Canvas, is_strong
from batui.live.mean.sums import Mean
from batui.live.palette import SHADES, Tone
from batui.text.notation import round_up
from sim import Model

LEGEND = "chance that a bit is corrupted"


def colour_scale(peak: float) -> tuple[float, dict[float, str]]:
    """The chance of the strongest shade, and ticks by shade. A shade is the root of the chance.

    A trodden bit is corrupted half the time, so noise around 50% must not switch the scale.
    """
    percent = min(round_up(80 * peak), 100)
    marks = percent / 50, percent / 10, percent * (0.4 if percent in (5, 50) else 0.5)
    ticks = {0.0: "0"} | {(mark / percent) ** 0.5: f"{mark:g}%" for mark in marks}
    return percent / 100, ticks | {1.0: f"{'≥' * (percent < 100)}{percent}%"}


@dataclass(frozen=True, eq=False)
class HeatMap:
    """The edges of its pixels are in sites. On a line, y is time, the latest on top."""

    mean: Mean
    x: Floats
    y: Floats
    chances: Floats

    @classmethod
    def of(cls, mean: Mean, width: int, height: int, zoom: float = 1) -> "HeatMap":
        """In so many pixels. A narrow strip takes only some of the height."""
        ring, size = mean.model.width, mean.model.size
        is_round = mean.model.dim > 1 and not ring
        span = (
            min(2 * mean.reach, size or np.inf) / zoom / (min(width, height) if is_round else width)
        )
        if size and span < 1:  # every site gets the same number of pixels
            span = 1 / int(1 / span + 1e-9)
        x, y = (_edges(span, pixels, size) for pixels in (width, height))
        if mean.model.dim == 1:
            y = np.linspace(mean.steps, 0, height + 1)
        elif ring:
            rows = ring * max(1, min(height // 2 // ring, 4)) if ring <= height else height
            y = _edges(ring / rows, rows, ring)
        return cls(mean, x, y, mean.chances(x, y))

    def spans_ring(self, axis: int) -> bool:
        """Whether the picture goes all the way round along x, which is axis 0, or along y."""
        ring = self.mean.model.rings[axis] if axis < self.mean.model.dim else None
        return ring is not None and float(np.ptp((self.x, self.y)[axis])) > ring - 0.5


def _edges(span: float, pixels: int, ring: int | None) -> Floats:
    """Of so many pixels about the origin; or of fewer, where a ring ends sooner."""
    if ring and span * pixels > ring - 1:
        count = min(max(round(ring / span), 1), pixels)
        return np.linspace(0, ring, count + 1) - ring // 2 - 0.501
    return span * (np.arange(pixels + 1) - pixels / 2)


def room(model: Model, width: int, height: int) -> tuple[int, int]:
    """The pixels for the map in a picture of so many cells. A finite lattice needs a frame."""
    if model.size:
        return max(width - 2, 1), max(2 * height - 6 - 2 * (model.dim > 1), 1)
    return width, 2 * height - 4


def paint(heat: HeatMap, width: int, height: int) -> tuple[Canvas, tuple[int, int]]:
    """The picture, and the row and the column of pixels at which the map begins."""
    model = heat.mean.model
    top, ticks = colour_scale(heat.chances.max())
    pixels, (rows, columns) = np.zeros((2 * height, width), np.uint8), heat.chances.shape
    first, left = (2 * height - 4 - rows) // 4 * 2, (width - columns) // 2
    shades = np.rint(np.sqrt(np.minimum(heat.chances / top, 1)) * (SHADES - 1))
    pixels[first : first + rows, left : left + columns] = Tone.HEAT + shades
    pixels[-2:] = Tone.HEAT + np.rint(np.linspace(0, SHADES - 1, width))
    canvas = Canvas(width, height)
    canvas.fill(pixels)
    for shade, label in ticks.items():
        middle = round(shade * (width - 1)) - len(label) // 2
        behind = int(pixels[-1, round(shade * (width - 1))])
        ink = Tone.PAPER if is_strong(behind) else Tone.TEXT
        canvas.write(height - 1, min(max(middle, 0), width - len(label)), label, ink, behind)
    below = (first + rows + 1) // 2
    if model.size and (heat.spans_ring(0) or heat.spans_ring(1)):
        before, after = (left - 1, left + columns) if heat.spans_ring(0) else (-1, width)
        canvas.rule_ends(range(first // 2, below), before, after)
        words = "opposite edges" if heat.spans_ring(0) and heat.spans_ring(1) else "the two edges"
        above = first // 2 - 1 if heat.spans_ring(1) else -1
        canvas.rule_edges(above, below, before, after, "")
        canvas.write(below + 1, 0, f"{words} are joined".center(width), Tone.MUTED)
    span = heat.x[1] - heat.x[0]
    every = round_up(6 * span)
    for x in range(int(heat.x[0] / every) * every, int(heat.x[-1]) + 1, every):
        label = f"{x:,}" if x else "x = 0"
        column = left + int((x - heat.x[0]) / span) - len(label) // 2
        if 0 <= column <= width - len(label):
            canvas.write(below, column, label, Tone.MUTED)
    if heat.mean.model.dim == 1:
        canvas.label_times(first // 2, ((heat.y[:-1] + heat.y[1:]) / 2).tolist())
    return canvas, (first, left)
