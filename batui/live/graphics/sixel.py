"""The sixel protocol.

An image is cut into bands that are six pixels high. A band is painted once for each of its colours,
from left to right, with one character for each column of six pixels:

    #3    take colour 3                   ?   a column with no pixel of this colour
    $     go back to the band's left end  ~   one with all six; the top pixel adds 1 to ?
    -     go down to the next band        !9~ nine such columns
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from batui.live.graphics.bitmap import Patch

BAND = 6  # rows of pixels
NO_COLOUR = 255  # of the rows that fill up the last band
EMPTY = ord("?")

Words = NDArray[np.uint64]  # each holds up to eight characters, and zeros for the rest


class SixelEncoder:
    """Whatever is written over a sixel image replaces it, so there is never any to delete."""

    def __init__(self, most_colours: int) -> None:
        self._most_colours = min(most_colours, NO_COLOUR)

    def encode(self, patches: Sequence[Patch]) -> str:
        return "".join(
            f"\x1b[{cells.y + 1};{cells.x + 1}H{self._image(image)}" for cells, image in patches
        )

    def clearing(self) -> str:
        return ""

    def _image(self, image: Image.Image) -> str:
        if len(_percents(image)) > self._most_colours:
            image = image.convert("RGB").quantize(self._most_colours, Image.Quantize.MAXCOVERAGE)
        colours = "".join(
            f"#{number};2;{red};{green};{blue}"
            for number, (red, green, blue) in enumerate(_percents(image)[: self._most_colours])
        )
        # Pixels that are not painted stay as they are (P0;1), and pixels are square ("1;1).
        size = f'"1;1;{image.width};{image.height}'
        return f"\x1bP0;1q{size}{colours}{_text(_strokes(np.asarray(image)))}\x1b\\"


def _percents(image: Image.Image) -> list[list[int]]:
    """The red, green and blue of each colour of its palette."""
    levels = np.reshape(image.getpalette() or [], (-1, 3))
    return list(np.rint(levels * (100 / 255)).astype(int).tolist())


class Strokes(NamedTuple):
    """Each paints equal columns of one band in one colour. They are in the order of painting."""

    band: NDArray[np.intp]
    colour: NDArray[np.uint8]
    start: NDArray[np.intp]  # its first column
    length: NDArray[np.intp]
    pattern: NDArray[np.uint8]  # a bit for each of the six rows


def _strokes(pixels: NDArray[np.uint8]) -> Strokes:
    height, width = pixels.shape
    padded = np.pad(pixels, ((0, -height % BAND), (0, 0)), constant_values=NO_COLOUR)
    # The bands, laid end to end: [row, column].
    ribbon = padded.reshape(-1, BAND, width).transpose(1, 0, 2).reshape(BAND, -1)

    # A run is a stretch of equal columns within a band.
    begins_run = np.ones(ribbon.shape[1], bool)
    begins_run[1:] = (ribbon[:, 1:] != ribbon[:, :-1]).any(axis=0)
    begins_run[::width] = True
    starts = np.flatnonzero(begins_run)
    lengths = np.diff(starts, append=ribbon.shape[1])
    colours = ribbon.take(starts, axis=1)  # [row, run]

    # A run gets a stroke for each of its colours. The highest row of that colour stands for it.
    patterns = np.zeros_like(colours)  # for each pixel, the rows that have its colour
    for row in range(BAND):
        patterns |= (colours == colours[row]).view(np.uint8) * np.uint8(1 << row)
    rows_above = (1 << np.arange(BAND, dtype=np.uint8))[:, None] - 1
    is_highest = ((patterns & rows_above) == 0) & (colours != NO_COLOUR)
    run, row_of_stroke = np.nonzero(is_highest.T)

    band, start = np.divmod(starts[run], width)
    colour = colours[row_of_stroke, run]
    order = np.argsort((band * 256 + colour).astype(np.uint16), kind="stable")
    pattern = patterns[row_of_stroke, run]
    return Strokes(band[order], colour[order], start[order], lengths[run[order]], pattern[order])


def _text(strokes: Strokes) -> str:
    """Each stroke gives three words: a change of colour, the gap before it, and its columns."""
    band, colour, start, length, pattern = strokes
    begins_band = np.diff(band, prepend=0) > 0
    begins_colour = begins_band | (np.diff(colour.astype(int), prepend=-1) != 0)
    changes = np.where(begins_band, _numbered("-#", 256)[colour], _numbered("$#", 256)[colour])
    end_of_previous = np.where(begins_colour, 0, np.roll(start + length, 1))
    words = np.empty((len(band), 3), "<u8")
    words[:, 0] = np.where(begins_colour, changes, 0)
    words[:, 1] = _repeated(np.full(len(band), EMPTY), start - end_of_previous)
    words[:, 2] = _repeated(EMPTY + pattern, length)
    return words.tobytes().translate(None, b"\0").decode()


def _repeated(characters: NDArray[np.integer], counts: NDArray[np.intp]) -> Words:
    prefixes = np.where(counts > 1, _numbered("!", 10_000)[counts], 0)
    in_last_byte = characters.astype(np.uint64) << 56
    return np.where(counts > 0, prefixes | in_last_byte, 0)


@cache
def _numbered(prefix: str, count: int) -> Words:
    """The prefix with each number from 0."""
    return np.array([f"{prefix}{number}" for number in range(count)], "S8").view("<u8")
