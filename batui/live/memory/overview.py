"""The whole memory in one picture. A pixel that stands for several bits shows the worst of them.

Only of a very long ring does it show less: the part that the agents have reached.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from batui.live.drawing.canvas import Canvas
from batui.live.lattice.raster import Counts, along, ends, flat, rings
from batui.live.memory.damage import TONES, Damage, Level, Levels
from batui.live.palette import Tone
from sim import Model, Run

Grain = tuple[int, int]  # the pixels of a character, across and down
HALVES, SIDE_BY_SIDE, DOTS = (1, 2), (2, 1), (2, 4)
SCRUBS_IN_VIEW = 2.5
COARSEST = 16  # sites in a pixel, for a ring to be shown whole
MOST_PIXELS = 4  # along the side of a bit


@dataclass(frozen=True)
class Side:
    """One axis of the picture: `sites` of a ring, centred on the origin, in cells of `span`."""

    ring: int
    sites: int
    span: int = 1
    size: int = 1  # pixels for each cell

    @classmethod
    def within(cls, ring: int, pixels: int, most: int, sites: int | None = None) -> "Side":
        """By default, the whole ring. A site gets `most` pixels, or fewer."""
        sites = min(sites or ring, ring)
        return cls(ring, sites, -(-sites // pixels), min(max(pixels // sites, 1), most))

    @property
    def cells(self) -> int:
        return -(-self.sites // self.span)

    @property
    def pixels(self) -> int:
        return self.cells * self.size

    def cell(self, coordinates: NDArray[np.integer]) -> Counts:
        """It is `cells` or more for a site that is not in the picture."""
        return (coordinates.astype(np.int64) + self.sites // 2) % self.ring // self.span

    def coordinate(self, pixel: int) -> int:
        first, last = ends(self.sites)
        return min(first + pixel // self.size * self.span + self.span // 2, last)


ONE_ROW = Side(1, 1)


@dataclass(frozen=True, eq=False)
class Overview:
    """On a ring, `times` are those of its rows."""

    canvas: Canvas
    across: Side
    down: Side
    grain: Grain
    times: tuple[int, ...] = ()

    def site(self, row: int, column: int) -> tuple[int, int]:
        x, y = column * self.grain[0], row * self.grain[1] + (self.grain[1] - 1) // 2
        return self.across.coordinate(x), self.down.coordinate(y)


def _sides(model: Model, width: int, height: int, braille: bool) -> tuple[Side, Side, Grain]:
    """Solid pixels if each bit can have one, and otherwise dots."""
    around, ring = _lengths(model)
    grain = DOTS if braille and (around > width or ring > 2 * height) else HALVES
    down = Side.within(ring, height * grain[1], 1 if grain == DOTS else MOST_PIXELS)
    across = Side.within(around, width * grain[0], down.size)
    span = min(max(across.span, down.span), around)  # a square stays square
    return replace(across, span=span), replace(down, size=across.size), grain


def rows_of_torus(model: Model, width: int, height: int, braille: bool) -> int:
    """How many of these rows `of_torus` takes."""
    _, down, grain = _sides(model, width, height, braille)
    return -(-down.pixels // grain[1])


def of_torus(
    damage: Damage, width: int, height: int, window: tuple[Counts, Counts], braille: bool
) -> Overview:
    """Seen along z, in so many characters at most. `window` has the x and y of the close-up."""
    model = damage.run.model
    across, down, grain = _sides(model, width, height, braille)
    levels = _levels(damage, across, down)
    in_window = np.zeros(levels.shape, bool)
    in_window[np.ix_(down.cell(window[1]), across.cell(window[0]))] = True
    canvas = Canvas(-(-across.pixels // grain[0]), -(-down.pixels // grain[1]))

    def enlarged(cells: np.ndarray) -> np.ndarray:
        pixels = np.zeros((canvas.height * grain[1], canvas.width * grain[0]), cells.dtype)
        pixels[: down.pixels, : across.pixels] = cells.repeat(down.size, 0).repeat(across.size, 1)
        return pixels

    levels, in_window = enlarged(levels), enlarged(in_window)
    if grain == DOTS:
        _fill_with_dots(canvas, levels, in_window)
    else:
        canvas.fill(np.where(in_window & (levels == Level.CLEAN), Tone.TRODDEN, TONES[levels]))
    x, y = flat(damage.run.positions, model)
    for row, column in zip(down.cell(y) * down.size, across.cell(x) * across.size, strict=True):
        canvas.write(row // grain[1], column // grain[0], "●", Tone.AGENT)
    return Overview(canvas, across, down, grain)


def _fill_with_dots(canvas: Canvas, levels: Levels, in_window: np.ndarray) -> None:
    """A character has one colour, so it has dots only for its worst bits."""
    blocks = canvas.height, 4, canvas.width, 2
    worst = levels.reshape(blocks).max(axis=(1, 3))
    canvas.set_dots((levels == worst.repeat(4, 0).repeat(2, 1)) & (levels > Level.CLEAN))
    ground = np.where(in_window.reshape(blocks).any(axis=(1, 3)), Tone.TRODDEN, Tone.SHADOW)
    canvas.paper[:] = np.where(worst > Level.NO_DATA, ground, Tone.PAPER)
    canvas.paper[worst >= Level.LOST] = Tone.LOST_WORD
    canvas.ink[:] = _DOT_TONES[worst]


_DOT_TONES = TONES.copy()  # a dot is too small for the dim tones that lie behind letters
_DOT_TONES[[Level.WORN, Level.AT_LIMIT]] = Tone.WORN_INK, Tone.AT_LIMIT_INK
_DOT_TONES[[Level.LOST, Level.FATAL]] = Tone.LOST, Tone.BAD


class Past:
    """A ring over time, with the present on top. It keeps the rows that the next frame can use."""

    def __init__(self) -> None:
        self._key: object = None
        self._rows: dict[int, tuple[Levels, Counts]] = {}

    def of_ring(self, damage: Damage, width: int, height: int) -> Overview:
        run, (around, _) = damage.run, _lengths(damage.run.model)
        sites = around
        if around > COARSEST * 2 * width:  # the whole run would lie within a pixel or two
            needed = 2 * int(np.abs(along(run.sites, run.model, 0)).max()) + 1
            sites = width * 2 ** max(math.ceil(math.log2(needed / width)), 0)
        grain = HALVES if sites <= width else SIDE_BY_SIDE
        across = Side.within(around, width * grain[0], MOST_PIXELS, sites)
        if self._key != (run, across):
            self._key, self._rows = (run, across), {}
        times = _times(run, height * grain[1])
        self._rows = {t: self._rows.get(t) or self._row(run, t, across) for t in times}
        run.seek(damage.t)
        canvas = Canvas(-(-across.pixels // grain[0]), height)
        pixels = np.zeros((height * grain[1], canvas.width * grain[0]), np.uint8)
        for row, (levels, agents) in enumerate(self._rows.values()):
            if not _is_after_scrub(run, times, row):  # a scrub shows once, and not till the next
                levels = np.where(levels == Level.SCRUBBED, Level.CLEAN, levels)
            tones = TONES[levels]
            tones[agents[levels[agents] < Level.CORRUPTED]] = Tone.TRAIL
            pixels[row, : across.pixels] = tones.repeat(across.size)
        (canvas.fill if grain == HALVES else canvas.fill_side_by_side)(pixels)
        return Overview(canvas, across, ONE_ROW, grain, tuple(times))

    def _row(self, run: Run, t: int, across: Side) -> tuple[Levels, Counts]:
        run.seek(t)
        return _levels(Damage(run), across, ONE_ROW)[0], across.cell(run.positions[:, 0])


def time_labels(whole: Overview, run: Run) -> dict[int, tuple[str, Tone]]:
    """For some rows of a ring's past. Scrubs are named, unless they are on nearly every row."""
    times, each = whole.times, whole.grain[1]
    scrubs = {n // each for n in range(len(times)) if _is_after_scrub(run, times, n)}
    labels = {0: ("now", Tone.MUTED)}
    for row, t in list(enumerate(times[::each]))[1:]:
        if row in scrubs and len(scrubs) <= len(times) // each // 2 + 1:
            labels[row] = "scrub", Tone.SCRUBBED
        elif all(row - n >= 4 for n, (_, ink) in labels.items() if ink is Tone.MUTED):
            labels[row] = f"t {t}" if t < 10**5 else str(t), Tone.MUTED
    return labels


def _is_after_scrub(run: Run, times: Sequence[int], row: int) -> bool:
    """Whether there has been a scrub since the time of the row below."""
    period, t = run.model.scrub, times[row]
    before = times[row + 1] if row + 1 < len(times) else max(t - 1, 0)
    return period is not None and t // period > before // period


def _times(run: Run, rows: int) -> list[int]:
    """Now, and then evenly back: over the whole run, or over the last few scrubs."""
    reach = min(run.t, SCRUBS_IN_VIEW * (run.model.scrub or math.inf))
    stride = max(math.ceil(reach / max(rows - 1, 1)), 1)
    stride += -stride % 2 ** max(stride.bit_length() - 3, 0)  # so that it seldom changes
    return [run.t, *range((run.t - 1) // stride * stride, -1, -stride)[: rows - 1]]


def _levels(damage: Damage, across: Side, down: Side) -> Levels:
    """The highest level in each cell: [row, column]."""
    levels = np.full((down.cells, across.cells), Level.CLEAN, np.uint8)
    words, plane = damage.words, across.ring * down.ring
    if words.data_sites < plane:
        # A cell holds data if its lowest site does: the first, or site 0 if the cell is around it.
        x, y = (np.arange(side.cells) * side.span - side.sites // 2 for side in (across, down))
        x, y = (
            np.where((first < 0) & (first + side.span > 0), 0, first % side.ring)
            for first, side in ((x, across), (y, down))
        )
        levels[x + across.ring * y[:, None] >= words.data_sites] = Level.NO_DATA
    numbers, marks = damage.marks()
    row, column = down.cell(numbers // across.ring), across.cell(numbers)
    seen = column < across.cells
    np.maximum.at(levels, (row[seen], column[seen]), marks[seen])
    return levels


def _lengths(model: Model) -> tuple[int, int]:
    around, ring = rings(model)
    assert around and ring
    return around, ring
