"""Put the close-up of a memory on characters: the bits around the agent, large enough to read.

`size` is the number of columns for each bit. On a torus, a bit has half as many rows.
"""

import numpy as np

from batui.live.drawing.canvas import Canvas, is_strong
from batui.live.drawing.picture import Sign, Tones
from batui.live.memory.damage import Level
from batui.live.memory.picture import CloseUp, Site, Window
from batui.live.palette import Tone

SIZES = (4, 2, 1)  # at each zoom
TAPE_ROWS, LABEL = 5, 5  # a ring's rows, and the columns that their names take
AGENT, FATAL, LOST, SCRUBBED = "●", "✗", "!", "✓"

_MARKS = {  # the glyph and its ink
    Sign.TRAIL: ("•", Tone.TRAIL),
    Sign.SCRUBBED: (SCRUBBED, Tone.SCRUBBED),
    Sign.LOST: (LOST, Tone.TEXT),
    Sign.FATAL: (FATAL, Tone.LOST),
    Sign.AGENT: ("▼", Tone.AGENT),
}


def window_in(room: tuple[int, int], size: int, centre: Site, rings: tuple[int, ...]) -> Window:
    """The sites around `centre` that fit in so many columns and rows."""
    width, height = room
    if len(rings) == 1:
        width -= LABEL
    return Window.around(centre, rings, width // size, 2 * height // size)


def site_at(window: Window, size: int, row: int, column: int) -> Site | None:
    """The site at a character of the canvas, if there is one."""
    if window.dim == 1:
        y = 0
        x = (column - LABEL) // size
        is_in_rows = 0 <= row < TAPE_ROWS
    else:
        y = 2 * row // size
        x = column // size
        is_in_rows = 0 <= y < window.down.count
    return window.sites[y, x] if is_in_rows and 0 <= x < window.across.count else None


def character_of(window: Window, size: int, site: Site) -> tuple[int, int] | None:
    """The row and the column of a site's digit on a ring, or of its letter, if it is in view."""
    found = window.find(site[None])
    if not found:
        return None
    [[row, column]] = found
    middle = column * size + size // 2
    if window.dim == 1:
        return 1, LABEL + middle
    return row * size // 2, middle


def paint_torus(picture: CloseUp, size: int) -> Canvas:
    """Each bit shows its letter and its word's number, as far as it has room."""
    pixels = picture.tones.repeat(size, axis=0).repeat(size, axis=1)
    canvas = Canvas(pixels.shape[1], (len(pixels) + 1) // 2)
    canvas.fill(np.pad(pixels, ((0, len(pixels) % 2), (0, 0))))
    if size > 1:
        middles = slice(None, None, size // 2), slice(size // 2, None, size)
        canvas.glyphs[middles] = picture.letters
        canvas.ink[middles] = _inks(picture)
    if size == 4:
        for (row, column), word in np.ndenumerate(picture.words):
            if word >= 0:
                canvas.write(2 * row + 1, 4 * column + 1, f"{word % 1000:^3}", Tone.FAINT)
    for mark in picture.marks:  # Each goes left of the letter.
        row = picture.down.bin_at(mark.y) * size // 2
        column = picture.across.bin_at(mark.x) * size + max(size // 2 - 1, 0)
        if mark.sign is Sign.AGENT:
            canvas.write(row, column, AGENT, Tone.PAPER, Tone.AGENT)
        elif size > 1:
            canvas.write(row, column, *_MARKS[mark.sign])
    return canvas


def paint_ring(picture: CloseUp, size: int) -> Canvas:
    """Under a row of marks: each bit, the letter that it is part of, and its word's number."""
    assert picture.digits is not None
    canvas = Canvas(LABEL + size * picture.across.count, TAPE_ROWS)
    middles = slice(LABEL + size // 2, None, size)
    canvas.paper[1:3, LABEL:] = picture.tones.repeat(size)
    canvas.glyphs[1, middles] = picture.digits[0]
    canvas.glyphs[2, middles] = picture.letters[0]
    canvas.ink[1:3, middles] = _inks(picture)
    for row, name in enumerate(("bit", "text", "word"), 1):
        canvas.write(row, 0, name, Tone.MUTED)
    _number_words(canvas, picture, size)
    for mark in picture.marks:
        column = LABEL + picture.across.bin_at(mark.x) * size + size // 2
        canvas.write(0, column, *_MARKS[mark.sign])
    return canvas


def _number_words(canvas: Canvas, picture: CloseUp, size: int) -> None:
    """Wherever another word begins, its number goes in the first of two rows that has room."""
    words, levels = picture.words[0], picture.levels[0]
    first_free = {3: 0, 4: 0}  # the column, by row
    begins = (np.diff(words, prepend=-1) != 0) & (words >= 0)
    for bit in np.flatnonzero(begins).tolist():
        label = str(words[bit])
        column = LABEL + bit * size
        if len(label) < size:
            column += size // 2
        ink = Tone.TEXT if levels[bit] > Level.SCRUBBED else Tone.MUTED
        for row, free in first_free.items():
            if free <= column <= canvas.width - len(label):
                canvas.write(row, column, label, ink)
                first_free[row] = column + len(label) + 1
                break


def _inks(picture: CloseUp) -> Tones:
    """For the letter or the digit of each bit."""
    is_quiet = (picture.levels <= Level.CLEAN) & (picture.tones != Tone.RESTORED)
    inks = np.full(is_quiet.shape, Tone.TEXT, np.uint8)
    inks[is_quiet] = Tone.MUTED
    inks[is_strong(picture.tones)] = Tone.PAPER
    return inks
