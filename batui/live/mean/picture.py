"""What is seen of the mean: a heat map. The screen and the exported picture both show this."""

from dataclasses import dataclass

import numpy as np

from batui.figures.description import Floats
from batui.live.drawing.picture import Tones
from batui.live.mean.sums import Mean
from batui.live.palette import SHADES, Tone
from batui.text.notation import round_up


@dataclass(frozen=True)
class ColourScale:
    """A shade goes from 0 to 1, as the square root of the chance."""

    top: float  # the chance of the strongest shade
    ticks: dict[float, str]  # by shade

    @classmethod
    def up_to(cls, peak: float) -> "ColourScale":
        # A trodden bit is corrupted half the time, so noise around 50% must not switch the scale.
        percent = min(round_up(80 * peak), 100)
        marks = percent / 50, percent / 10, percent * (0.4 if percent in (5, 50) else 0.5)
        ticks = {0.0: "0"} | {(mark / percent) ** 0.5: f"{mark:g}%" for mark in marks}
        ticks[1.0] = f"≥{percent}%" if percent < 100 else "100%"
        return cls(percent / 100, ticks)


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
        model = mean.model
        sites = min(2 * mean.reach, model.size or np.inf) / zoom  # that must be in view
        is_round = model.dim > 1 and not model.width
        span = sites / (min(width, height) if is_round else width)  # the sites of a pixel
        if span < 1:  # Every site gets the same number of pixels.
            span = 1 / int(1 / span + 1e-9)
        x = _edges(span, width, model.size)
        if model.dim == 1:
            y = np.linspace(mean.steps, 0, height + 1)
        elif model.width:
            rows = _rows_of_strip(model.width, height)
            y = _edges(model.width / rows, rows, model.width)
        else:
            y = _edges(span, height, model.size)
        return cls(mean, x, y, mean.chances(x, y))

    def shades(self, scale: ColourScale) -> Floats:
        return np.sqrt(np.minimum(self.chances / scale.top, 1))

    def tones(self, scale: ColourScale) -> Tones:
        return (Tone.HEAT + np.rint(self.shades(scale) * (SHADES - 1))).astype(np.uint8)

    def spans_ring(self, axis: int) -> bool:
        """Whether the picture goes all the way round along x, which is axis 0, or along y."""
        ring = self.mean.model.rings[axis] if axis < self.mean.model.dim else None
        return ring is not None and float(np.ptp((self.x, self.y)[axis])) > ring - 0.5


def _rows_of_strip(ring: int, height: int) -> int:
    """Up to four for each site, if that takes no more than half of the height."""
    if ring > height:
        return height
    return ring * max(1, min(height // 2 // ring, 4))


def _edges(span: float, pixels: int, ring: int | None) -> Floats:
    """Of so many pixels about the origin; or of fewer, where a ring ends sooner."""
    if ring and span * pixels > ring - 1:
        count = min(max(round(ring / span), 1), pixels)
        return np.linspace(0, ring, count + 1) - ring // 2 - 0.501
    if span <= 1:  # No pixel may lie across the edge of a site.
        return span * (np.arange(pixels + 1) - round(pixels / 2 - 0.5 / span)) - 0.501
    return span * (np.arange(pixels + 1) - pixels / 2)
