"""The 2D lattice: 8 jumps are applied at once, from tables, in a window that follows the agent.

The plane is cut into *bands* 8 sites wide. Within its band, site (x, y) is bit h = 8y + x, so 64
consecutive bits are 8 rows. The sites left in a *piece* of 8 jumps always fit a square of 8×8.
Their flips are folded into one word, at h modulo 64, which lands on two words of two bands:

    │        │        │
    │     ┌──┼─────┐  │    word
    ├─────┼──┼─────┼──┤
    │     └──┼─────┘  │    word + 1
       band    band + 1

A position holds h in its lower half and x in its upper, so that one addition moves both, and it
serves as it is to rotate a word.

A wide strip is a plane too. Where a square lies across the cut in its ring, it is laid twice.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.halves import displacement, flips_of_halves, halves, paths_of_halves
from sim._kernels.lattices.protocols import Agent, Segment
from sim._kernels.lattices.returns import returns_in_plane
from sim._kernels.lattices.window import STRIDE, Window, new_window
from sim._kernels.primitives.bits import below, first_set, lowest, popcount, rotate, unsigned
from sim._kernels.primitives.lanes import look_up, minimum
from sim._kernels.primitives.streams import Stream, draw_signs_and_axes
from sim.declarations import Model

_LOWER = 2**32 - 1  # the lower half of a word
_ALONG_X, _ALONG_Y = 2**32 + 1, 8  # what a jump up an axis adds to a position
# Where the parts of `Plane.tables` begin.
_MOVE = 0  # [half]: what it adds to the position
_CORNER = 256  # [first half]: the same, to reach the corner of the piece's square
_SHARES = 512  # [corner's h modulo 64, 4]: which bits of a folded word belong to each of the four
_FLIPS = 768  # [4 coins that are tails, half]: the flips, folded, of a half that starts at h = 0


@inline_methods
class Plane(NamedTuple):
    window: Window
    origin: int
    # On a strip, y is on a ring of this width, which is cut open opposite the origin. Where an
    # argument is None, numba compiles only the branch for None, so a plane does not pay for a ring.
    width: int | None
    tables: NDArray[np.int64]

    def lanes(self) -> int:
        return 0

    def can_overwrite(self) -> bool:
        return False

    def begin(self, corrupted: int) -> Agent[int]:
        band, word = _place(self.origin)
        self.window.clear(band, word)
        self.window.words[self.window.cover(band, word) + STRIDE * band + word] = corrupted
        return Agent(self.origin, corrupted, 0)

    def has_room(self, position: int) -> bool:
        if _or_zero(self.width):  # the agent may have come out on the other side of the cut
            self.window.cover(*_place(position))
        return self.window.is_intact()

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[int, int]]:
        return draw_signs_and_axes(stream, True)

    def jump(
        self, agent: Agent[int], segment: Segment, first: int, n: int, count_visits: bool
    ) -> Agent[int]:
        position, corrupted, visits = agent
        signs, axes = segment.path[0] >> first, segment.path[1] >> first
        if count_visits:
            x, y = _from_origin(self, position)
            visits += returns_in_plane(x, y, signs, axes, n, _or_zero(self.width))
        tails = ~((segment.flips >> first) & lowest(n))
        across, down = displacement(signs, axes, n)
        end = position + _ALONG_X * across + _ALONG_Y * down
        # The same call twice: given a constant, the compiler leaves the coins out.
        if tails:
            corrupted += _flip(self, position, signs, axes, tails, n, self.width)
        else:
            corrupted += _flip(self, position, signs, axes, 0, n, self.width)
        return Agent(_wrapped(self, end, self.width), corrupted, visits)

    def corrupted(self, agent: Agent[int]) -> int:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> int:
        return self.bit_at(self.origin + _ALONG_X * x)

    def bit_at(self, position: int) -> int:
        band, word = _place(position)
        return (self.window.word_at(band, word) >> (position & 63)) & 1

    def squared_distance(self, position: int) -> int:
        x, y = _from_origin(self, position)
        return x * x + (0 if _or_zero(self.width) else y * y)

    def extent(self) -> tuple[int, int]:
        first, last = self.window.rows_in_use()
        return 8 * first - (self.origin >> 32), 8 * last - 1 - (self.origin >> 32)

    def coordinate(self, position: int, axis: int) -> int:
        x, y = _from_origin(self, position)
        return (y + _or_zero(self.width) if y < 0 else y) if axis else x

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        for band in range(*self.window.rows_in_use()):
            for word in range(*self.window.columns_in_use()):
                bits = self.window.word_at(band, word)
                while bits:
                    bit = first_set(bits)
                    position = ((8 * band + (bit & 7)) << 32) + 64 * word + bit
                    for axis in range(2):
                        sites[axis, unsigned(at)] = self.coordinate(position, axis)
                    bits, at = bits ^ (1 << bit), at + 1


@inline
def _or_zero(width: int | None) -> int:
    return 0 if width is None else width


@inline
def _place(position: int) -> tuple[int, int]:
    """The band, and the word within it."""
    return position >> 35, (position & _LOWER) >> 6


@inline
def _from_origin(plane: Plane, position: int) -> tuple[int, int]:
    x, h = (position >> 32) - (plane.origin >> 32), (position & _LOWER) - (plane.origin & _LOWER)
    return x, (h - x) >> 3


@inline
def _rows_to_cut(plane: Plane, position: int, width: int) -> int:
    """On a ring, the rows from this one on that lie before the cut."""
    return width - width // 2 - _from_origin(plane, position)[1]


@inline
def _wrapped(plane: Plane, position: int, width: int | None) -> int:
    """The same site, for a position that may have gone beyond the cut of a ring."""
    if width is None:
        return position
    while _rows_to_cut(plane, position, width) < 1:
        position -= _ALONG_Y * width
    while _rows_to_cut(plane, position, width) > width:
        position += _ALONG_Y * width
    return position


@inline
def _flip(
    plane: Plane, position: int, signs: int, axes: int, tails: int, n: int, width: int | None
) -> int:
    """Flip the sites that `n` jumps leave, but for those with `tails`. Returns the gain."""
    tables, (firsts, seconds), gain = plane.tables, halves(signs, axes), 0
    offset = plane.window.cover(*_place(position))
    for _ in range(0, n if plane.window.is_intact() else 0, 8):
        first, second = firsts & 0xFF, seconds & 0xFF
        corner = position + look_up(tables, _CORNER + first)
        folded = rotate(look_up(tables, _FLIPS + ((tails & 0x0F) << 8) + first), position)
        position += look_up(tables, _MOVE + first)
        folded ^= rotate(look_up(tables, _FLIPS + ((tails & 0xF0) << 4) + second), position)
        position += look_up(tables, _MOVE + second)
        firsts, seconds, tails = firsts >> 8, seconds >> 8, tails >> 8
        # Neither the square nor the row on either side of it may reach the cut.
        if width is not None and below(width - 10, _rows_to_cut(plane, corner, width) - 9):
            gain += _lay_across_cut(plane, corner, folded, width)
            position = _wrapped(plane, position, width)
            offset = plane.window.cover(*_place(position))
            if not plane.window.is_intact():
                break
        else:
            gain += _lay(plane, offset, corner, folded)
    return gain


@inline
def _lay(plane: Plane, offset: int, corner: int, folded: int) -> int:
    """Flip the bits of the square with this corner. Returns the gain."""
    words, (band, word), restored = plane.window.words, _place(corner), 0
    for share in range(4):
        at = unsigned(offset + STRIDE * (band + (share >> 1)) + word + (share & 1))
        flips = folded & look_up(plane.tables, _SHARES + 4 * (corner & 63) + share)
        restored |= words[at] & flips
        words[at] ^= flips
    return popcount(folded) - 2 * popcount(restored)


@inline
def _lay_across_cut(plane: Plane, corner: int, folded: int, width: int) -> int:
    """Lay the rows of a square that are before the cut of a ring, and then the others."""
    square, corner, gain = rotate(folded, 0 - corner), _wrapped(plane, corner, width), 0
    rows = square & lowest(8 * minimum(_rows_to_cut(plane, corner, width), 8))
    while square:
        offset = plane.window.cover(*_place(corner))
        if plane.window.is_intact():
            gain += _lay(plane, offset, corner, rotate(rows, corner))
        square = rows = square ^ rows
        corner -= _ALONG_Y * width
    return gain


@cache
def _tables() -> NDArray[np.int64]:
    x, y = paths_of_halves()
    # The first 4 sites of a piece lie within 3 of the 4th, and the next 4 within 3 of the 5th.
    left, top = x[3:].min(axis=0) - 3, y[3:].min(axis=0) - 3
    moves = _ALONG_X * x[4] + _ALONG_Y * y[4]
    corners = _ALONG_X * left + _ALONG_Y * top
    flips = flips_of_halves((8 * y + x) & 63)
    return np.concatenate([moves, corners, _shares().ravel(), flips.ravel()])


def _shares() -> NDArray[np.int64]:
    """The bits of a folded word that land on each of four words: [corner's h modulo 64, 4]."""
    corner = np.arange(64)[:, None]
    bit = np.arange(64)
    in_next_band = (bit & 7) < (corner & 7)
    in_next_word = bit < corner
    share = np.where(in_next_band, 2, 0) + np.where(in_next_word, 1, 0)
    return np.column_stack([np.where(share == n, 1 << bit, 0).sum(axis=1) for n in range(4)])


def new_plane(model: Model, reach: int) -> Plane:
    """A plane with room for the agents to go `reach` sites along either axis."""
    half = reach // 64 + 8  # in units of 64 sites
    # A walk that needs this reach passes through fewer than reach² / 2¹⁴ squares of 64×64 sites.
    pages = model.agents * (reach**2 // 2**15 + 64)
    window = new_window(16 * half, 18 * half, pages)
    # The origin is in the middle of a page, so that a short run needs few of them.
    x = 64 * half + 32
    h = 9 * 64 * half + 256
    return Plane(window, (x << 32) + h, model.width, _tables())
