"""Where the bins of a picture lie on a canvas."""

from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from batui.live.drawing.grain import DOTS, HALVES, Grain
from sim.internal import Ruler

LEAST_FOR_DIGIT = 12  # real pixels, along the side of a bin


@dataclass(frozen=True)
class Frame:
    """The rulers of a picture, and in pixels the size of a bin and the corner of the first."""

    across: Ruler
    down: Ruler
    bin_width: int = 1
    bin_height: int = 1
    left: int = 0
    top: int = 0
    grain: Grain = HALVES

    @property
    def width(self) -> int:
        return self.across.count * self.bin_width

    @property
    def height(self) -> int:
        return self.down.count * self.bin_height

    @property
    def has_digits(self) -> bool:
        """Whether each site has room for a digit. In cells, that is a whole character."""
        if self.across.span > 1 or self.down.span > 1:
            return False
        if self.grain.is_real:
            least = max(LEAST_FOR_DIGIT, self.grain.across)
            return min(self.bin_width, self.bin_height) >= least
        return self.bin_height >= self.grain.down and self.bin_width >= self.grain.across

    def shows(self, x: int, y: int) -> bool:
        return self.across.first <= x < self.across.end and self.down.first <= y < self.down.end

    def pixel_of(self, x: int, y: int) -> tuple[int, int]:
        """The row and the column of pixels at which the bin of a place begins."""
        return (
            self.top + self.down.bin_at(y) * self.bin_height,
            self.left + self.across.bin_at(x) * self.bin_width,
        )

    def middle_of(self, x: int, y: int) -> tuple[int, int]:
        """The row and the column of the pixel in the middle of the bin of a place."""
        top, left = self.pixel_of(x, y)
        return top + self.bin_height // 2, left + self.bin_width // 2

    def character_of(self, x: int, y: int) -> tuple[int, int]:
        """The row and the column of the character in the middle of the bin of a place."""
        row, column = self.middle_of(x, y)
        return row // self.grain.down, column // self.grain.across

    def place_at(self, row: int, column: int) -> tuple[int, int]:
        """The place under the middle of a character."""
        pixel_row, pixel_column = self.grain.middle_of(row, column)
        x = self.across.middle_of((pixel_column - self.left) // self.bin_width)
        y = self.down.middle_of((pixel_row - self.top) // self.bin_height)
        return x, y

    def paste(self, bins: NDArray[Any], pixels: NDArray[Any]) -> None:
        """Fill the pixels of each bin with its value, as far as there are pixels."""
        image = bins
        if self.bin_width > 1:
            image = image.repeat(self.bin_width, axis=1)
        if self.bin_height > 1:
            image = image.repeat(self.bin_height, axis=0)
        room = pixels[self.top :, max(self.left, 0) :]
        height = min(room.shape[0], image.shape[0])
        width = min(room.shape[1], image.shape[1])
        room[:height, :width] = image[:height, :width]

    def finer(self) -> "Frame":
        """The same view in braille dots, for one in halves: twice as many along each axis."""
        across, bin_width = _finer(self.across, self.bin_width)
        down, bin_height = _finer(self.down, self.bin_height)
        return Frame(across, down, bin_width, bin_height, 2 * self.left, 2 * self.top, DOTS)


def _finer(ruler: Ruler, pixels: int) -> tuple[Ruler, int]:
    """Each bin is cut in two if it can be. Otherwise it gets twice the pixels."""
    if ruler.span % 2:
        return ruler, 2 * pixels
    return replace(ruler, count=2 * ruler.count, span=ruler.span // 2), pixels
