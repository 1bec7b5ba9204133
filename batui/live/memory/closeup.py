"""The bits around the agent, large enough to read. The picture goes on across the joined edges."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from batui.live.drawing.canvas import Canvas, is_strong
from batui.live.lattice.raster import Counts, ends
from batui.live.memory.contents import Contents
from batui.live.memory.damage import TONES, Damage, Level, Levels, among
from batui.live.palette import Tone

SIZES = (4, 2, 1)  # columns for each bit, at each zoom. On a torus it has half as many rows.
TAPE_ROWS, LABEL = 5, 5  # a ring's rows, and the columns that their names take
TRAIL = 3  # steps
AGENT, FATAL, LOST, SCRUBBED = "●", "✗", "!", "✓"


@dataclass(frozen=True, eq=False)
class Window:
    """The sites with these `x` and `y`, whose other coordinates are those of the site `through`."""

    through: NDArray[np.int64]
    x: Counts
    y: Counts
    size: int

    @classmethod
    def around(
        cls, centre: NDArray[np.int64], rings: tuple[int, ...], room: tuple[int, int], size: int
    ) -> "Window":
        """A ring that fits in the room, which is in characters, is shown whole and stands still."""
        counts = (room[0] - LABEL * (len(rings) == 1)) // size, 2 * room[1] // size
        axes = [np.zeros(1, np.int64)] * 2
        for axis, (ring, count) in enumerate(zip(rings, counts, strict=False)):
            first = ends(ring)[0] if ring <= count else int(centre[axis]) - count // 2
            axes[axis] = (first + np.arange(min(max(count, 1), ring))) % ring
        return cls(centre, axes[0], axes[1], size)

    @property
    def sites(self) -> NDArray[np.int64]:
        """Coordinates: [row, column, axis]."""
        sites = np.tile(self.through, (len(self.y), len(self.x), 1))
        sites[..., 0] = self.x
        sites[..., 1:2] = self.y[:, None, None]
        return sites

    def find(self, site: NDArray[np.integer]) -> tuple[int, int] | None:
        """The row and the column of a site, if it is in view."""
        rows = np.flatnonzero(self.y == (site[1] if len(site) > 1 else 0))
        columns = np.flatnonzero(self.x == site[0])
        is_seen = len(rows) and len(columns) and (site[2:] == self.through[2:]).all()
        return (int(rows[0]), int(columns[0])) if is_seen else None

    def site_at(self, row: int, column: int) -> NDArray[np.int64] | None:
        """The site at a character of the picture."""
        is_tape = len(self.through) == 1
        row, column = (
            0 if is_tape else 2 * row // self.size,
            (column - LABEL * is_tape) // self.size,
        )
        is_seen = 0 <= row < len(self.y) and 0 <= column < len(self.x)
        return self.sites[row, column] if is_seen else None


def paint(window: Window, damage: Damage, contents: Contents, chosen: int | None) -> Canvas:
    """The clean bits of the word `chosen` stand out."""
    sites = window.sites
    numbers = damage.words.number(sites.reshape(-1, sites.shape[2]))
    levels = damage.level_of_sites(numbers).reshape(sites.shape[:2])
    words = damage.words.word_of(numbers).reshape(levels.shape)
    tones = TONES[levels]
    tones[(words == chosen) & (levels > Level.NO_DATA) & (levels < Level.CORRUPTED)] = Tone.RESTORED
    letters = contents.glyphs(numbers).reshape(levels.shape)
    if sites.shape[2] == 1:
        digits = contents.digits(numbers, damage)
        canvas = _tape(window.size, tones[0], levels[0], digits, letters[0], words[0])
    else:
        canvas = _plane(window.size, tones, levels, letters, words)
    _mark(canvas, window, damage, levels, among(numbers, damage.scrubbed).reshape(levels.shape))
    return canvas


def _inks(tones: Levels, levels: Levels) -> Levels:
    quiet = (levels <= Level.CLEAN) & (tones != Tone.RESTORED)
    return np.select([is_strong(tones), quiet], [Tone.PAPER, Tone.MUTED], Tone.TEXT).astype(
        np.uint8
    )


def _plane(size: int, tones: Levels, levels: Levels, letters: np.ndarray, words: Counts) -> Canvas:
    pixels = tones.repeat(size, axis=0).repeat(size, axis=1)
    canvas = Canvas(pixels.shape[1], (len(pixels) + 1) // 2)
    canvas.fill(np.pad(pixels, ((0, len(pixels) % 2), (0, 0))))
    if size > 1:
        cells = slice(None, None, size // 2), slice(size // 2, None, size)
        canvas.glyphs[cells], canvas.ink[cells] = letters, _inks(tones, levels)
    if size == 4:
        for (row, column), word in np.ndenumerate(words):
            if word >= 0:
                canvas.write(2 * row + 1, 4 * column + 1, f"{word % 1000:^3}", Tone.FAINT)
    return canvas


def _tape(
    size: int, tones: Levels, levels: Levels, digits: np.ndarray, letters: np.ndarray, words: Counts
) -> Canvas:
    """Under the agent's row: each bit, the letter that it is part of, and its word's number."""
    canvas, columns = (
        Canvas(LABEL + size * len(tones), TAPE_ROWS),
        slice(LABEL + size // 2, None, size),
    )
    canvas.paper[1:3, LABEL:] = tones.repeat(size)
    canvas.glyphs[1:3, columns], canvas.ink[1:3, columns] = [digits, letters], _inks(tones, levels)
    for row, name in enumerate(("bit", "text", "word"), 1):
        canvas.write(row, 0, name, Tone.MUTED)
    free = [0, 0]  # the first free column in each of the two rows of numbers
    for cell in np.flatnonzero((np.diff(words, prepend=-1) != 0) & (words >= 0)).tolist():
        label = str(words[cell])
        column = LABEL + cell * size + (size // 2 if len(label) < size else 0)
        for row in [n for n in (0, 1) if free[n] <= column <= canvas.width - len(label)][:1]:
            is_hit = levels[cell] > Level.SCRUBBED
            canvas.write(3 + row, column, label, Tone.TEXT if is_hit else Tone.MUTED)
            free[row] = column + len(label) + 1
    return canvas


def _mark(
    canvas: Canvas, window: Window, damage: Damage, levels: Levels, scrubbed: np.ndarray
) -> None:
    """Beside a bit's letter, or above it on a ring. A later mark covers an earlier one."""
    run, size, is_tape = damage.run, window.size, len(window.through) == 1

    def put(place: tuple[int, int] | None, glyph: str, ink: Tone, paper: int | None = None) -> None:
        if place and is_tape:
            canvas.write(0, LABEL + place[1] * size + size // 2, glyph, ink)
        elif place and (size > 1 or paper is not None):
            canvas.write(
                place[0] * size // 2, place[1] * size + max(size // 2 - 1, 0), glyph, ink, paper
            )

    for site in run.sites[run.path[-TRAIL - 1 : -1].ravel()]:
        put(window.find(site), "•", Tone.TRAIL)
    for row, column in np.argwhere(scrubbed & (levels == Level.SCRUBBED)).tolist():
        put((row, column), SCRUBBED, Tone.SCRUBBED)
    for level, glyph, ink in (Level.LOST, LOST, Tone.TEXT), (Level.FATAL, FATAL, Tone.LOST):
        for row, column in np.argwhere(levels == level).tolist():
            put((row, column), glyph, ink)
    for site in run.positions:
        if is_tape:
            put(window.find(site), "▼", Tone.AGENT)
        else:
            put(window.find(site), AGENT, Tone.PAPER, Tone.AGENT)
