"""A grid of characters in two tones each, which becomes Textual's lines."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from textual.strip import Strip

from batui.live.drawing.picture import Tones
from batui.live.palette import SHADES, Palette, Tone
from batui.text.notation import round_up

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
    *(Tone.HEAVY, Tone.THICK, Tone.CORRUPTED, Tone.BAD, Tone.LOST, Tone.SCRUBBED),
    *range(Tone.HEAT + round(0.6 * SHADES), Tone.HEAT + SHADES),
}
_STRONG = np.array([tone in _STRONG_TONES for tone in range(256)])


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.glyphs = np.full((height, width), ord(" "), np.uint32)
        self.ink = np.zeros((height, width), np.uint8)
        self.paper = np.zeros((height, width), np.uint8)

    def fill(self, pixels: Tones) -> None:
        """Show a picture twice as high as the canvas, two pixels to a character."""
        self._fill_halves(pixels[::2], pixels[1::2], "▀▄")

    def fill_side_by_side(self, pixels: Tones) -> None:
        """Show a picture twice as wide as the canvas."""
        self._fill_halves(pixels[:, ::2], pixels[:, 1::2], "▌▐")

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
        for name in "glyphs", "ink", "paper":
            room = getattr(self, name)[top : top + other.height, left : left + other.width]
            room[:] = getattr(other, name)[: room.shape[0], : room.shape[1]]

    def fill_with_dots(self, dots: Tones) -> None:
        """Show a picture four times as high as the canvas and twice as wide, in braille.

        A dot is a corrupted bit. Behind the dots, a character shows how trodden its sites are.
        """
        # Compared with a `Tone` and not its value, NumPy would first widen every dot to 64 bits.
        tones = self._by_dot(dots)
        strongest = tones.max(axis=0)
        self.glyphs[:] = _GLYPHS.take(_patterns(tones >= Tone.THIN.value))
        self.paper[:] = _GROUNDS.take(_patterns(tones >= Tone.RESTORED.value))
        self.paper[strongest == Tone.SHADOW] = Tone.SHADOW
        self.ink[:] = Tone.CORRUPTED
        self.ink[strongest >= Tone.TRAIL] = Tone.TRAIL

    def label_times(self, top: int, times: Sequence[float]) -> None:
        """Round times down the left side, beside the rows of pixels that have these times."""
        if len(times) < 2:
            return
        latest, earliest = times[0], times[-1]
        every = round_up((latest - earliest) * 8 / len(times))
        half_row = (latest - earliest) / (len(times) - 1) / 2 + 0.5
        first = math.ceil((earliest - half_row) / every) * every
        by_row = np.asarray(times)
        for t in range(first, int(latest + half_row) + 1, every):
            row = np.abs(by_row - t).argmin() // 2
            self.write(top + int(row), 0, f"t {t:,}", Tone.MUTED, Tone.PAPER)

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
        # A space shows only its paper, so it can join the style before it if the paper is the same.
        joins = self.glyphs == ord(" ")
        joins[:, 1:] &= self.paper[:, 1:] == self.paper[:, :-1]
        joins[:, 0] = False
        leader = np.maximum.accumulate(np.where(joins, 0, np.arange(self.width)), axis=1)
        styles = np.take_along_axis(styles, leader, axis=1)
        return [
            _strip(glyphs.tobytes(), row.tobytes(), palette)
            for glyphs, row in zip(self.glyphs.astype("<u4"), styles, strict=True)
        ]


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
    segments = [Segment(text[a:b], palette.style(style >> 8, style & 255)) for a, b, style in runs]
    return Strip(segments, len(text))
