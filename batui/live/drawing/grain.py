"""How finely a picture is drawn."""

from typing import NamedTuple

PICTURE_CELL = "\U0010eeee"  # a private character, for a cell that real pixels will cover


class Grain(NamedTuple):
    """The pixels in one character. They are the screen's own, or else parts of a glyph."""

    across: int
    down: int
    is_real: bool = False

    def middle_of(self, row: int, column: int) -> tuple[int, int]:
        """The row and the column of the pixel in the middle of a character."""
        middle_row, middle_column = (self.down - 1) // 2, (self.across - 1) // 2
        return row * self.down + middle_row, column * self.across + middle_column


HALVES = Grain(1, 2)  # ▀ and ▄, which are roughly square
SIDE_BY_SIDE = Grain(2, 1)  # ▌ and ▐
DOTS = Grain(2, 4)  # braille
