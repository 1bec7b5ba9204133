"""Digits and small shapes, stamped on real pixels. Their edges are sharp, as the bits' are."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from batui.live.drawing.frame import Frame
from batui.live.drawing.picture import Tones

Shape = NDArray[np.bool_]  # [row, column]

DIGIT_SHARE = 0.6  # of the side of a bin, for the size of the font
DOT = "·"


def stamp(pixels: Tones, shape: Shape, middle: tuple[int, int], tone: int) -> None:
    """As much of the shape as lies on the pixels."""
    top, left = middle[0] - shape.shape[0] // 2, middle[1] - shape.shape[1] // 2
    if top + shape.shape[0] <= 0 or left + shape.shape[1] <= 0:
        return
    shape = shape[max(-top, 0) :, max(-left, 0) :]
    room = pixels[max(top, 0) :, max(left, 0) :][: shape.shape[0], : shape.shape[1]]
    room[shape[: room.shape[0], : room.shape[1]]] = tone


def stamp_digits(pixels: Tones, frame: Frame, glyphs: NDArray[np.uint32], inks: Tones) -> None:
    """A glyph in the middle of each bin, as far as the pixels have whole bins."""
    height, width = frame.bin_height, frame.bin_width
    room = pixels[frame.top :, frame.left :]
    rows = min(len(glyphs), room.shape[0] // height)
    columns = min(glyphs.shape[1], room.shape[1] // width)
    distinct, which = np.unique(glyphs[:rows, :columns], return_inverse=True)
    if not len(distinct):
        return
    shapes = np.array([glyph_shape(chr(code), height, width) for code in distinct.tolist()])
    # Both are [row of bins, row within the bin, column of bins, column within the bin].
    is_inked = shapes[which.reshape(rows, columns)].transpose(0, 2, 1, 3)
    bins = room[: rows * height, : columns * width].reshape(is_inked.shape, copy=False)
    np.copyto(bins, inks[:rows, None, :columns, None], where=is_inked)


@lru_cache(maxsize=128)
def glyph_shape(glyph: str, height: int, width: int) -> Shape:
    from PIL import Image, ImageDraw, ImageFont  # The first picture must not wait for this.

    shape = np.zeros((height, width), bool)
    side = min(height, width)
    if glyph == DOT:
        mark = disc(max(side // 6, 2))
    else:
        image = Image.new("1", (2 * side, 2 * side))
        font = ImageFont.load_default(max(DIGIT_SHARE * side, 10))
        ImageDraw.Draw(image).text((0, 0), glyph, 1, font)
        mark = np.asarray(image.crop(image.getbbox()))
    stamp(shape.view(np.uint8), mark, (height // 2, width // 2), 1)
    return shape


@lru_cache(maxsize=64)
def disc(diameter: int, hole: int = 0) -> Shape:
    """With a `hole` of that diameter, it is a ring."""
    offsets = np.arange(diameter) - (diameter - 1) / 2
    distance = np.hypot(offsets, offsets[:, None])
    return (distance <= diameter / 2) & (distance >= hole / 2)


@lru_cache(maxsize=64)
def outline(height: int, width: int, thickness: int) -> Shape:
    shape = np.ones((height, width), bool)
    shape[thickness:-thickness, thickness:-thickness] = False
    return shape


@lru_cache(maxsize=8)
def arrowhead(height: int) -> Shape:
    """It points down."""
    from_middle = np.abs(np.arange(height + 1 - height % 2) - height // 2)
    return from_middle <= (height - 1 - np.arange(height))[:, None] / 2
