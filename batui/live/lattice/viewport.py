"""Which part of the lattice is on the screen, and how large.

A pixel is one column wide and half a row high, so it is roughly square.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

# Pixels per site: digits, small digits, one pixel each, and then densities.
ZOOMS = (4.0, 2.0, 1.0, *(1 / (digit * 2**power) for power in range(16) for digit in (2, 3)))

Box = tuple[int, int, int, int]  # the least and greatest x, then y
Sites = TypeVar("Sites", int, NDArray[np.int32])


@dataclass(frozen=True)
class Ruler:
    """One axis: `count` cells from site `first`, each of `span` sites and `size` pixels."""

    first: int
    count: int
    span: int = 1
    size: int = 1

    @classmethod
    def around(cls, centre: float, pixels: int, zoom: float) -> "Ruler":
        size, span = max(1, round(zoom)), max(1, round(1 / zoom))
        count = max(1, pixels // size)
        # Cells keep their sites as the view moves, so a density picture does not shimmer.
        return cls((math.floor((centre + 0.5) / span) - count // 2) * span, count, span, size)

    def cell(self, site: Sites) -> Sites:
        return (site - self.first) // self.span

    def site(self, cell: int) -> int:
        """The middle site of a cell."""
        return self.first + cell * self.span + self.span // 2

    def holds(self, low: int, high: int) -> bool:
        """Whether the sites are in view, and off the outermost cells."""
        return self.cell(low) >= 1 and self.cell(high) < self.count - 1


class Mode(Enum):
    FIT = auto()  # all the damage stays in view
    FOLLOW = auto()  # the user chose the zoom; the agent stays in view
    FREE = auto()  # the user chose the place


class Viewport:
    def __init__(self) -> None:
        self.mode = Mode.FIT
        self.level = 0
        self.x = self.y = 0.0
        self._fitted: tuple[Box, tuple[int, int]] | None = None

    @property
    def zoom(self) -> float:
        return ZOOMS[self.level]

    def fit(self) -> None:
        self.mode, self._fitted = Mode.FIT, None

    def zoom_by(self, levels: int, about: tuple[float, float] | None = None) -> None:
        """Zoom out, or in for negative `levels`. The site `about` keeps its place on the screen."""
        before = self.zoom
        self.level = min(max(self.level + levels, 0), len(ZOOMS) - 1)
        if about:
            self.x = about[0] + (self.x - about[0]) * before / self.zoom
            self.y = about[1] + (self.y - about[1]) * before / self.zoom
            self.mode = Mode.FREE
        elif self.mode is Mode.FIT:
            self.mode = Mode.FOLLOW

    def pan(self, across: float, down: float) -> None:
        """Move by so many pixels."""
        self.mode = Mode.FREE
        self.x += across / self.zoom
        self.y += down / self.zoom

    def track(self, damage: Box, agent: tuple[int, int], pixels: tuple[int, int]) -> None:
        """Move only when something is about to leave, since a view that drifts is tiring."""
        left, right, top, bottom = damage
        if self.mode is Mode.FOLLOW and not self._holds((*agent[:1] * 2, *agent[1:] * 2), pixels):
            self.x, self.y = agent
        elif self.mode is Mode.FIT and not (
            self._grew(damage, pixels) and self._holds(damage, pixels)
        ):
            self.x, self.y = (left + right) / 2, (top + bottom) / 2
            extents = right - left + 1, bottom - top + 1
            self.level = next(
                (
                    level
                    for level, zoom in enumerate(ZOOMS)
                    if all(
                        extent == 1 or 1.1 * extent * zoom + 4 * max(zoom, 1) <= room
                        for extent, room in zip(extents, pixels, strict=True)
                    )
                ),
                len(ZOOMS) - 1,
            )
        self._fitted = damage, pixels

    def _grew(self, damage: Box, pixels: tuple[int, int]) -> bool:
        """Whether this is the last picture grown: not a new run, an earlier time or a new size."""
        if self._fitted is None:
            return False
        (left, right, top, bottom), size = self._fitted
        return size == pixels and (
            damage[0] <= left and damage[1] >= right and damage[2] <= top and damage[3] >= bottom
        )

    def _holds(self, box: tuple[int, ...], pixels: tuple[int, int]) -> bool:
        across = Ruler.around(self.x, pixels[0], self.zoom)
        down = Ruler.around(self.y, pixels[1], self.zoom)
        return across.holds(*box[:2]) and down.holds(*box[2:])
