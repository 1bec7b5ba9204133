"""Turn the app's screen into a picture, cell by cell, as a terminal would.

The font is the one that comes with matplotlib, so the pictures are the same on any machine. Blocks,
braille and box lines are drawn as shapes, which is also how good terminals avoid gaps between them.
"""

from functools import cache
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

from batui.app import LiveApp
from batui.live.drawing.grain import PICTURE_CELL, Grain

WIDTH, HEIGHT = 10, 20
QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"  # by the bits of their index: left, right, lower left, lower right
BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
BANDS = {"▂": (15, 20), "▆": (5, 20), "■": (5, 15), "━": (9, 12)}  # in twentieths, from the top
ARMS = {"─": "we", "│": "ns", "└": "ne", "┤": "nsw", "┬": "wes"}


class NoOutlet:
    """It makes the app paint real pixels, which `photograph` then fetches."""

    grain = Grain(WIDTH, HEIGHT, is_real=True)
    is_behind = False

    def show(self, patches: object) -> None:
        pass


def photograph(app: LiveApp) -> Image.Image:
    image = Image.new("RGB", (WIDTH * app.size.width, HEIGHT * app.size.height))
    if bitmap := app.bitmap():
        corner = WIDTH * bitmap.corner.x, HEIGHT * bitmap.corner.y
        image.paste(bitmap.patch(bitmap.cells).image, corner)
    for row, strip in enumerate(app.screen._compositor.render_strips()):
        cells = ((letter, segment.style) for segment in strip for letter in segment.text)
        for column, (letter, style) in enumerate(cells):
            if letter == PICTURE_CELL:
                continue
            ink, paper = (
                tuple(colour.get_truecolor()) if colour else (0, 0, 0)
                for colour in (style.color, style.bgcolor)
            )
            if style.reverse:
                ink, paper = paper, ink
            box = (WIDTH * column, HEIGHT * row, WIDTH * (column + 1), HEIGHT * (row + 1))
            image.paste(paper, box)
            image.paste(ink, box, _glyph(letter, bool(style.bold), bool(style.underline)))
    return image


@cache
def _glyph(letter: str, bold: bool, underline: bool) -> Image.Image:
    mask = Image.new("L", (WIDTH, HEIGHT))
    pen = ImageDraw.Draw(mask)
    x, y = WIDTH // 2, HEIGHT // 2
    if letter in QUADRANTS:
        for n, (left, top) in enumerate([(0, 0), (x, 0), (0, y), (x, y)]):
            if (QUADRANTS.index(letter) >> n) & 1:
                mask.paste(255, (left, top, left + x, top + y))
    elif letter in BANDS:
        top, bottom = (HEIGHT * twentieths // 20 for twentieths in BANDS[letter])
        mask.paste(255, (0, top, WIDTH, bottom))
    elif "\u2800" <= letter <= "\u28ff":
        for n, (across, down) in enumerate(BRAILLE_DOTS):
            if (ord(letter) >> n) & 1:
                mask.paste(255, (1 + 5 * across, 1 + 5 * down, 4 + 5 * across, 4 + 5 * down))
    elif letter in ARMS:
        ends = {"n": (x, 0), "s": (x, HEIGHT), "w": (0, y), "e": (WIDTH, y)}
        for arm in ARMS[letter]:
            pen.line([(x, y), ends[arm]], 255)
    elif letter in "╭╮╰╯":
        left = x if letter in "╭╰" else x - 50
        top = y if letter in "╭╮" else y - 50
        pen.rounded_rectangle((left, top, left + 50, top + 50), 5, outline=255)
    else:
        name = "DejaVuSansMono-Bold.ttf" if bold else "DejaVuSansMono.ttf"
        font = ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", name), 16)
        pen.text((0, 0), letter, 255, font)
    if underline:
        pen.line([(0, HEIGHT - 2), (WIDTH, HEIGHT - 2)], 255)
    return mask
