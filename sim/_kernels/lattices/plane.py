"""The 2D lattice: 8 jumps are applied at once, from tables, in a window that follows the agent.

The plane is cut into *bands* 8 sites wide. Within its band, site (x, y) is bit h = 8y + x, so 64
consecutive bits are 8 rows. The flips of a *piece* of 8 jumps are folded into one word, at h
modulo 64 (see `halves`). Their square lands on two words of two bands:

    │        │        │
    │     ┌──┼─────┐  │    word
    ├─────┼──┼─────┼──┤
    │     └──┼─────┘  │    word + 1
       band    band + 1

A position holds h in its lower half and x in its upper, so that one addition moves both, and it
serves as it is to rotate a word.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.halves import displacement, fold_piece, halves, tables_of_pieces
from sim._kernels.lattices.protocols import Agent, Segment
from sim._kernels.lattices.returns import returns_in_plane
from sim._kernels.lattices.window import STRIDE, Window, new_window
from sim._kernels.primitives.bits import first_set, lowest, popcount, unsigned
from sim._kernels.primitives.lanes import look_up
from sim._kernels.primitives.streams import Stream, draw_signs_and_axes
from sim.declarations import Model

_LOWER = 2**32 - 1  # the lower half of a word
_ALONG_X, _ALONG_Y = 2**32 + 1, 8  # what a jump up an axis adds to a position


@inline_methods
class Plane(NamedTuple):
    window: Window
    origin: int
    pieces: NDArray[np.int64]  # see `halves`
    shares: NDArray[np.int64]  # see `_shares`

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
            visits += returns_in_plane(x, y, signs, axes, n, 0, 0)
        tails = ~((segment.flips >> first) & lowest(n))
        across, down = displacement(signs, axes, n)
        end = position + _ALONG_X * across + _ALONG_Y * down
        # The same call twice: given a constant, the compiler leaves the coins out.
        if tails:
            corrupted += _flip(self, position, signs, axes, tails, n)
        else:
            corrupted += _flip(self, position, signs, axes, 0, n)
        return Agent(end, corrupted, visits)

    def stop(self, agent: Agent[int]) -> Agent[int]:
        return agent

    def corrupted(self, agent: Agent[int]) -> int:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> int:
        return self.bit_at(self.origin + _ALONG_X * x)

    def bit_at(self, position: int) -> int:
        band, word = _place(position)
        return (self.window.word_at(band, word) >> (position & 63)) & 1

    def squared_distance(self, position: int) -> int:
        x, y = _from_origin(self, position)
        return x * x + y * y

    def extent(self) -> tuple[int, int]:
        first, last = self.window.rows_in_use()
        return 8 * first - (self.origin >> 32), 8 * last - 1 - (self.origin >> 32)

    def coordinate(self, position: int, axis: int) -> int:
        x, y = _from_origin(self, position)
        return y if axis else x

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
def _place(position: int) -> tuple[int, int]:
    """The band, and the word within it."""
    return position >> 35, (position & _LOWER) >> 6


@inline
def _from_origin(plane: Plane, position: int) -> tuple[int, int]:
    x, h = (position >> 32) - (plane.origin >> 32), (position & _LOWER) - (plane.origin & _LOWER)
    return x, (h - x) >> 3


@inline
def _flip(plane: Plane, position: int, signs: int, axes: int, tails: int, n: int) -> int:
    """Flip the sites that `n` jumps leave, but for those with `tails`. Returns the gain."""
    (firsts, seconds), gain = halves(signs, axes), 0
    offset = plane.window.cover(*_place(position))
    for _ in range(0, n if plane.window.is_intact() else 0, 8):
        position, corner, folded = fold_piece(plane.pieces, position, firsts, seconds, tails)
        firsts, seconds, tails = firsts >> 8, seconds >> 8, tails >> 8
        gain += _lay(plane, offset, corner, folded)
    return gain


@inline
def _lay(plane: Plane, offset: int, corner: int, folded: int) -> int:
    """Flip the bits of the square with this corner. Returns the gain."""
    words, (band, word), restored = plane.window.words, _place(corner), 0
    for share in range(4):
        at = unsigned(offset + STRIDE * (band + (share >> 1)) + word + (share & 1))
        flips = folded & look_up(plane.shares, 4 * (corner & 63) + share)
        restored |= words[at] & flips
        words[at] ^= flips
    return popcount(folded) - 2 * popcount(restored)


@cache
def _shares() -> NDArray[np.int64]:
    """The bits of a folded word that land on each of four words: [corner's h modulo 64, 4]."""
    corner = np.arange(64)[:, None]
    bit = np.arange(64)
    in_next_band = (bit & 7) < (corner & 7)
    in_next_word = bit < corner
    share = np.where(in_next_band, 2, 0) + np.where(in_next_word, 1, 0)
    return np.stack([np.where(share == n, 1 << bit, 0).sum(axis=1) for n in range(4)], 1).ravel()


def new_plane(model: Model, reach: int) -> Plane:
    """A plane with room for the agents to go `reach` sites along either axis."""
    half = reach // 64 + 8  # in units of 64 sites
    # A walk that needs this reach passes through fewer than reach² / 2¹⁴ squares of 64×64 sites.
    pages = model.agents * (reach**2 // 2**15 + 64)
    window = new_window(16 * half, 18 * half, pages)
    # The origin is in the middle of a page, so that a short run needs few of them.
    x = 64 * half + 32
    h = 9 * 64 * half + 256
    return Plane(window, (x << 32) + h, tables_of_pieces(_ALONG_X, _ALONG_Y), _shares())
