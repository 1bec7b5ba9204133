"""A grid of characters in two tones each, which becomes Textual's lines.

Some of its cells may show real pixels instead. Whatever is written on such a cell takes it back.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip

from batui.live.drawing.grain import DOTS, HALVES, PICTURE_CELL, SIDE_BY_SIDE, Grain
from batui.live.drawing.picture import Tones
from batui.live.palette import SHADES, Palette, Tone

SEAM = "┊"  # beside each end of a ring

# Bit n of a braille character is the dot in this row and this column.
_DOT_ROWS, _DOT_COLUMNS = [0, 1, 2, 0, 1, 2, 3, 3], [0, 0, 0, 1, 1, 1, 0, 1]
_DOT_BITS = np.arange(8, dtype=np.uint8).reshape(8, 1, 1)
_GLYPHS = np.array([ord(" "), *range(0x2801, 0x2900)], np.uint32)
# By the pattern of a character's touched sites.
_GROUNDS = np.array(
    [Tone.PAPER] + [Tone.TRODDEN if n.bit_count() > 3 else Tone.GRAZED for n in range(1, 256)],
    np.uint8,
)
_STRONG_TONES = {
    *(Tone.CORRUPTED, Tone.BAD, Tone.LOST, Tone.SCRUBBED, Tone.AT_LIMIT_INK),
    *range(Tone.HEAT + round(0.6 * SHADES), Tone.HEAT + SHADES),
}
_STRONG = np.array([tone in _STRONG_TONES for tone in range(256)])
_UNDERLINED = 1 << 16  # in the number of a style, above its ink and its paper


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.glyphs = np.full((height, width), ord(" "), np.uint32)
        self.ink = np.zeros((height, width), np.uint8)
        self.paper = np.zeros((height, width), np.uint8)
        self.is_underlined = np.zeros((height, width), bool)
        self.pixels: Tones | None = None  # the real ones of all its cells, if any shows them

    def blank_pixels(self, grain: Grain) -> Tones:
        """As many as `fill` takes."""
        return np.zeros((self.height * grain.down, self.width * grain.across), np.uint8)

    def fill(self, pixels: Tones, grain: Grain = HALVES) -> None:
        """Show a picture on the whole canvas."""
        if grain.is_real:
            self.pixels = pixels
            self.glyphs[:] = ord(PICTURE_CELL)
        elif grain == DOTS:
            self._fill_with_dots(pixels)
        elif grain == SIDE_BY_SIDE:
            self._fill_halves(pixels[:, ::2], pixels[:, 1::2], "▌▐")
        else:
            self._fill_halves(pixels[::2], pixels[1::2], "▀▄")

    def clear(self, rows: slice, columns: slice = slice(None)) -> None:
        self.glyphs[rows, columns] = ord(" ")
        self.paper[rows, columns] = Tone.PAPER

    def _fill_halves(self, first: Tones, second: Tones, blocks: str) -> None:
        # The brighter tone is always the ink, which lets more neighbours share a style.
        self.ink[:] = np.maximum(first, second)
        self.paper[:] = np.minimum(first, second)
        self.glyphs[:] = ord(" ")
        self.glyphs[first > second] = ord(blocks[0])
        self.glyphs[first < second] = ord(blocks[1])

    def set_dots(self, lit: NDArray[np.bool_]) -> None:
        """Braille for a picture four times as high as the canvas and twice as wide."""
        self.glyphs[:] = _GLYPHS[_patterns(self._by_dot(lit))]

    def _by_dot(self, dots: NDArray[Any]) -> NDArray[Any]:
        """A picture in braille dots as [dot, row, column] of the characters."""
        return dots.reshape(self.height, 4, self.width, 2)[:, _DOT_ROWS, :, _DOT_COLUMNS]

    def paste(self, other: "Canvas", top: int, left: int) -> None:
        """As much of another canvas as fits, from a row and a column that are not negative."""
        for name in "glyphs", "ink", "paper", "is_underlined":
            _paste(getattr(other, name), getattr(self, name), top, left)
        if other.pixels is not None:
            across, down = other.pixels.shape[1] // other.width, len(other.pixels) // other.height
            if self.pixels is None:
                self.pixels = np.zeros((self.height * down, self.width * across), np.uint8)
            _paste(other.pixels, self.pixels, top * down, left * across)

    def _fill_with_dots(self, dots: Tones) -> None:
        """Show a picture four times as high as the canvas and twice as wide, in braille.

        A dot is a corrupted bit. Behind the dots, a character shows how trodden its sites are.
        """
        # Compared with a `Tone` and not its value, NumPy would first widen every dot to 64 bits.
        tones = self._by_dot(dots)
        strongest = tones.max(axis=0)
        self.glyphs[:] = _GLYPHS.take(_patterns(tones >= Tone.CORRUPTED.value))
        self.paper[:] = _GROUNDS.take(_patterns(tones >= Tone.RESTORED.value))
        self.paper[strongest == Tone.SHADOW] = Tone.SHADOW
        self.ink[:] = Tone.CORRUPTED
        self.ink[strongest == Tone.TRAIL] = Tone.TRAIL

    def rule_ends(self, rows: range, left: int, right: int) -> None:
        """Mark the two ends of a ring in these columns, and blank what lies beyond them."""
        for part in (slice(max(left, 0)), slice(max(right, 0), None)):
            self.glyphs[rows.start : rows.stop, part] = ord(" ")
        for row in rows:
            for column in left, right:
                self.write(row, column, SEAM, Tone.MUTED, Tone.PAPER)

    def rule_edges(self, top: int, bottom: int, left: int, right: int, words: str) -> None:
        """Rule two rows from one column to another, with words on the lower if they fit."""
        first, last = max(left, 0), min(right, self.width - 1)
        lower_label = f" {words} " if words else ""
        for row, corners, label in (top, "╭╮", ""), (bottom, "╰╯", lower_label):
            room = last - first + 1
            self.write(row, first, label.center(room, "─"), Tone.MUTED, Tone.PAPER)
            if len(label) + 2 > room:  # they go on the next row
                self.write(row, first, "─" * room + " " * len(label), Tone.MUTED, Tone.PAPER)
                start = max((first + last + 1 - len(label)) // 2, 0)
                self.write(row + 1, start, label, Tone.MUTED, Tone.PAPER)
            for column, corner in zip((left, right), corners, strict=True):
                self.write(row, column, corner, Tone.MUTED, Tone.PAPER)

    def bracket(self, row: int, column: int) -> None:
        """Point at a character, from both sides."""
        self.write(row, column - 1, "[", Tone.AGENT, Tone.PAPER)
        self.write(row, column + 1, "]", Tone.AGENT, Tone.PAPER)

    def write(self, row: int, column: int, text: str, ink: Tone, paper: int | None = None) -> None:
        """Narrow characters, clipped. Without `paper`, the picture shows behind them."""
        if not 0 <= row < self.height:
            return
        for at in range(max(column, 0), min(column + len(text), self.width)):
            self.glyphs[row, at] = ord(text[at - column])
            if paper is not None:
                self.paper[row, at] = paper
                self.ink[row, at] = ink
            elif self.paper.item(row, at) in _STRONG_TONES:
                self.ink[row, at] = Tone.PAPER
            else:
                self.ink[row, at] = ink

    def strips(self, palette: Palette) -> list[Strip]:
        """The cost of a frame is in its segments, so neighbours of one style share one."""
        styles = (self.ink.astype(np.int32) << 8) | self.paper
        styles[self.is_underlined] |= _UNDERLINED
        # A space shows only its paper, so it can join the style before it if the paper is the same.
        joins = self.glyphs == ord(" ")
        joins[:, 1:] &= self.paper[:, 1:] == self.paper[:, :-1]
        joins[:, 1:] &= ~self.is_underlined[:, :-1]
        joins[:, 0] = False
        leader = np.maximum.accumulate(np.where(joins, 0, np.arange(self.width)), axis=1)
        styles = np.take_along_axis(styles, leader, axis=1)
        return [
            _strip(glyphs.tobytes(), row.tobytes(), palette)
            for glyphs, row in zip(self.glyphs.astype("<u4"), styles, strict=True)
        ]


def _paste(source: NDArray[Any], target: NDArray[Any], top: int, left: int) -> None:
    room = target[top : top + source.shape[0], left : left + source.shape[1]]
    room[:] = source[: room.shape[0], : room.shape[1]]


def _patterns(lit: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """The number of each character's braille pattern, given which of its dots are lit."""
    return np.bitwise_or.reduce(lit.view(np.uint8) << _DOT_BITS, axis=0)


def is_strong(tones: Any) -> Any:
    """Whether text on these tones must have the colour of the paper."""
    return _STRONG[tones]


@lru_cache(maxsize=256)  # most rows are as they were in the last frame, or have only scrolled
def _strip(glyphs: bytes, styles: bytes, palette: Palette) -> Strip:
    text = glyphs.decode("utf-32-le")
    row = np.frombuffer(styles, np.int32)
    starts = [0, *(np.flatnonzero(row[1:] != row[:-1]) + 1).tolist()]
    runs = zip(starts, [*starts[1:], len(text)], row[starts].tolist(), strict=True)
    segments = [Segment(text[a:b], _style(style, palette)) for a, b, style in runs]
    return Strip(segments, len(text))


def _style(number: int, palette: Palette) -> Style:
    style = palette.style((number >> 8) & 255, number & 255)
    return style + Style(underline=True, bold=True) if number & _UNDERLINED else style
