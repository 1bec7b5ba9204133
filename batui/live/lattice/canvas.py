"""A grid of characters in two tones each, which becomes Textual's lines."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from rich.segment import Segment
from textual.strip import Strip

from batui.live.lattice.raster import Tones
from batui.live.palette import SHADES, Palette, Tone
from batui.text.notation import round_up

# Bit n of a braille character is the dot in this row and this column.
_DOT_ROWS, _DOT_COLUMNS = [0, 1, 2, 0, 1, 2, 3, 3], [0, 0, 0, 1, 1, 1, 0, 1]
_THRESHOLDS = np.array([Tone.SHADOW, Tone.RESTORED, Tone.THIN, Tone.TRAIL], np.uint8).reshape(
    4, 1, 1, 1
)
_GLYPHS = np.array([ord(" "), *range(0x2801, 0x2900)], np.uint32)
_GROUNDS = np.array(
    [Tone.PAPER] + [Tone.TRODDEN if n.bit_count() > 3 else Tone.GRAZED for n in range(1, 256)],
    np.uint8,
)
_STRONG = np.array(
    [
        Tone.HEAVY <= tone <= Tone.CORRUPTED or tone >= Tone.HEAT + 0.6 * SHADES
        for tone in range(256)
    ]
)


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.glyphs = np.full((height, width), ord(" "), np.uint32)
        self.ink = np.zeros((height, width), np.uint8)
        self.paper = np.zeros((height, width), np.uint8)

    def fill(self, pixels: Tones) -> None:
        """Show a picture twice as high as the canvas, two pixels to a character."""
        upper, lower = pixels[::2], pixels[1::2]
        # The brighter tone is always the ink, which lets more neighbours share a style.
        self.ink[:], self.paper[:] = np.maximum(upper, lower), np.minimum(upper, lower)
        halves = np.where(upper > lower, ord("▀"), ord("▄"))
        self.glyphs[:] = np.where(upper == lower, ord(" "), halves)

    def fill_with_dots(self, dots: Tones) -> None:
        """Show a picture four times as high as the canvas and twice as wide, in braille.

        A dot is a corrupted bit. Behind the dots, a character shows how trodden its sites are.
        """
        cells = dots.reshape(self.height, 4, self.width, 2)[:, _DOT_ROWS, :, _DOT_COLUMNS]
        at_least = (cells >= _THRESHOLDS).view(np.uint8) << np.arange(8, dtype=np.uint8)[
            :, None, None
        ]
        shadow, touched, lit, trail = np.bitwise_or.reduce(at_least, axis=1)
        self.glyphs[:], self.paper[:] = _GLYPHS[lit], _GROUNDS[touched]
        self.paper[(shadow > 0) & (touched == 0)] = Tone.SHADOW
        self.ink[:] = np.where(trail, Tone.TRAIL, Tone.CORRUPTED)

    def label_times(self, top: int, times: Sequence[float]) -> None:
        """Round times down the left side, beside the rows of pixels that have these times."""
        if len(times) > 1:
            every = round_up((times[0] - times[-1]) * 8 / len(times))
            half = (times[0] - times[-1]) / (len(times) - 1) / 2 + 0.5
            for t in range(
                math.ceil((times[-1] - half) / every) * every, int(times[0] + half) + 1, every
            ):
                row = np.abs(np.asarray(times) - t).argmin() // 2
                self.write(top + int(row), 0, f"t {t:,}", Tone.MUTED, Tone.PAPER)

    def write(self, row: int, column: int, text: str, ink: Tone, paper: int | None = None) -> None:
        """Narrow characters, clipped. Without `paper`, the picture shows behind them."""
        if 0 <= row < self.height:
            for at, letter in enumerate(text, column):
                if 0 <= at < self.width:
                    behind = self.paper[row, at] if paper is None else paper
                    bright = paper is None and is_strong(behind)
                    self.glyphs[row, at], self.paper[row, at] = ord(letter), behind
                    self.ink[row, at] = Tone.PAPER if bright else ink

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


def is_strong(tones: Any) -> Any:
    """Whether text on these tones must have the colour of the paper."""
    return _STRONG[tones]


@lru_cache(maxsize=256)  # most rows are as they were in the last frame, or have only scrolled
def _strip(glyphs: bytes, styles: bytes, palette: Palette) -> Strip:
    text, row = glyphs.decode("utf-32-le"), np.frombuffer(styles, np.int32)
    starts = [0, *(np.flatnonzero(row[1:] != row[:-1]) + 1).tolist()]
    runs = zip(starts, [*starts[1:], len(text)], row[starts].tolist(), strict=True)
    segments = [Segment(text[a:b], palette.style(style >> 8, style & 255)) for a, b, style in runs]
    return Strip(segments, len(text))
