"""Which part of the lattice is on the screen, and how large."""

import math
from collections.abc import Sequence
from enum import Enum, auto

from batui.live.drawing.grain import HALVES, Grain
from batui.live.drawing.picture import Box
from sim.internal import Ruler

# A zoom is the pixels for each site. In cells it gives digits, small digits, one pixel each, one
# braille dot each, and then mixtures.
DOT_ZOOM = 0.5
_FAR = (DOT_ZOOM, 1 / 3, *(1 / (n * 2**power) for power in range(15) for n in (4, 5, 6)))
CELL_ZOOMS = (4.0, 2.0, 1.0, *_FAR)
_REAL_ZOOMS = (96.0, 64.0, 48.0, 32.0, 24.0, 16.0, 12.0, 8.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0, *_FAR)


def pixels_per_bin(zoom: float) -> int:
    return max(1, round(zoom))


def ruler_around(centre: float, pixels: int, zoom: float, ring: int | None = None) -> Ruler:
    """The bins that fill so many pixels along one axis."""
    span = max(1, round(1 / zoom))
    count = max(1, pixels // pixels_per_bin(zoom))
    # Bins keep their sites as the view moves, so a picture of densities does not shimmer.
    middle_bin = math.floor((centre + 0.5) / span)
    return Ruler((middle_bin - count // 2) * span, count, span, ring)


class Mode(Enum):
    FIT = auto()  # the damage stays in view
    FOLLOW = auto()  # the user chose the zoom; the agent stays in view
    FREE = auto()  # the user chose the place


class Viewport:
    """Sizes are in the pixels of its `grain`."""

    def __init__(self) -> None:
        self.mode = Mode.FIT
        self.grain = HALVES
        self.zooms: Sequence[float] = CELL_ZOOMS  # from the closest
        self.level = 0
        self.x = self.y = 0.0
        self._fitted: tuple[Box, tuple[int, int]] | None = None

    @property
    def zoom(self) -> float:
        return self.zooms[self.level]

    def use_grain(self, grain: Grain) -> None:
        """A site stays about as large as it was."""
        if grain != self.grain:
            columns = self.zoom / self.grain.across
            self.grain = grain
            self.zooms = CELL_ZOOMS
            if grain.is_real:
                self.zooms = [zoom for zoom in _REAL_ZOOMS if zoom <= CELL_ZOOMS[0] * grain.across]
            self.level = self.level_for(columns)

    def level_for(self, columns: float) -> int:
        """The level at which a site is nearest to so many characters wide."""
        wanted = columns * self.grain.across
        return self.zooms.index(min(self.zooms, key=lambda zoom: abs(math.log(zoom / wanted))))

    def fitting_zoom(self, box: Box, pixels: tuple[int, int], overflow: float = 0) -> float:
        """The closest zoom that shows a box with a margin. `overflow` is that of `track`."""

        def fits(zoom: float, extent: int, room: int) -> bool:
            if zoom == DOT_ZOOM and overflow:
                return extent * zoom <= (1 + overflow) * room
            return extent == 1 or 1.03 * extent * zoom + 3 * max(zoom, self.grain.across) <= room

        left, right, top, bottom = box
        for zoom in self.zooms:
            if fits(zoom, right - left + 1, pixels[0]) and fits(zoom, bottom - top + 1, pixels[1]):
                return zoom
        return self.zooms[-1]

    def fit(self) -> None:
        self.mode = Mode.FIT
        self._fitted = None

    def zoom_by(self, levels: int, about: tuple[float, float] | None = None) -> None:
        """Zoom out, or in for negative `levels`. The site `about` keeps its place on the screen."""
        before = self.zoom
        self.level = min(max(self.level + levels, 0), len(self.zooms) - 1)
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

    def track(
        self, damage: Box, agent: tuple[int, int], pixels: tuple[int, int], overflow: float = 0
    ) -> None:
        """Move only when something is about to leave, since a view that drifts is tiring.

        Rather than give up the dots, the damage may be wider than the view by a share `overflow`.
        """
        x, y = agent
        if self.mode is Mode.FOLLOW and not self._holds((x, x, y, y), pixels):
            self.x, self.y = agent
        elif self.mode is Mode.FIT:
            still_fits = self._grew(damage, pixels) and self._holds(damage, pixels)
            if not still_fits:
                self.level = self.zooms.index(self.fitting_zoom(damage, pixels, overflow))
                left, right, top, bottom = damage
                self.x = self._with_agent((left + right) / 2, x, pixels[0])
                self.y = self._with_agent((top + bottom) / 2, y, pixels[1])
        self._fitted = damage, pixels

    def _with_agent(self, middle: float, agent: int, pixels: int) -> float:
        """Along one axis, the centre nearest to `middle` that keeps the agent in view."""
        reach = max(pixels / 2 - 2 * self.grain.across, 1) / self.zoom
        return min(max(middle, agent - reach), agent + reach)

    def _grew(self, damage: Box, pixels: tuple[int, int]) -> bool:
        """Whether this is the last picture grown: not a new run, an earlier time or a new size."""
        if self._fitted is None:
            return False
        (left, right, top, bottom), size = self._fitted
        return size == pixels and (
            damage[0] <= left and damage[1] >= right and damage[2] <= top and damage[3] >= bottom
        )

    def _holds(self, box: Box, pixels: tuple[int, int]) -> bool:
        """Whether a box is in view, with a bin to spare, and at least a character's width."""
        left, right, top, bottom = box
        across = ruler_around(self.x, pixels[0], self.zoom)
        down = ruler_around(self.y, pixels[1], self.zoom)
        spare = max(self.grain.across // pixels_per_bin(self.zoom), 1)
        return _is_inside(across, left, right, spare) and _is_inside(down, top, bottom, spare)


def _is_inside(ruler: Ruler, low: int, high: int, spare: int) -> bool:
    return ruler.bin_at(low) >= spare and ruler.bin_at(high) < ruler.count - spare
