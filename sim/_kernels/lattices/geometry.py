"""The positions on a sparse lattice, and the moves between them.

A position is two words, each with up to three coordinates side by side. The lowest bits of the
coordinates, six in all, pick a bit of a tile; the rest are the tile's key. In 3D:

    a = │ y ………………………… yy │ x ………………………… xx │        bit = zzyyxx
    b =                    │ z ………………………… zz │

Within `Model.max_steps` no coordinate can overflow up to 4D, nor the first one ever. In 5D and 6D
the others have 29 standard deviations of room.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline_methods
from sim._kernels.primitives.bits import (
    as_is,
    as_word,
    below,
    plus,
    shift_right,
    times,
    times_halves,
    unsigned,
)
from sim._kernels.primitives.lanes import Lanes, look_up, where

WORD, SHIFT, MASK, ZERO = range(4)  # the columns of `Geometry.axes`
FIELD, EDGE, WRAP = 0, 2, 4  # pairs of columns, for a and b, of `Geometry.rings`

# Where the parts of `Geometry.tile_moves` begin. These have an entry for each direction:
WITHIN = 0  # what a jump within the tile adds to the agent's bit
ACROSS = 16  # what a jump out of the tile adds to it
FACE = 32  # the bits from which the jump leads out
_KEY_A, _KEY_B = 48, 64  # what it then adds to the key
# And these have one for each bit:
_SITE_A, _SITE_B, _END = 80, 144, 208  # its position, less the key

Position = tuple[int, int]


@inline_methods
class Geometry(NamedTuple):
    origin: Position
    in_tile: Position  # the bits of a position that pick a bit of its tile
    gather: Position  # multipliers that line those bits up at the top of a word
    gather_halves: Position  # the same for each half of a word, once it is raised by 4 bits
    axes: NDArray[np.int64]  # [axis, :]: where each coordinate is stored
    steps: tuple[NDArray[np.int64], NDArray[np.int64]]  # [direction]: what it adds to a and to b
    rings: NDArray[np.int64]  # [direction, :]: where it meets the edge, and what it adds there
    tile_moves: NDArray[np.int64]  # as they are if no ring closes
    has_rings: bool
    size: int  # of the first axis, or 0 if it has no end
    travel_axes: int  # see `Model`

    def onward(self, position: Position, direction: int) -> Position:
        """The neighbour, if no ring closes."""
        n = unsigned(direction)
        return plus(position[0], self.steps[0][n]), plus(position[1], self.steps[1][n])

    def neighbour(self, position: Position, direction: int) -> Position:
        a, b = position
        onward, rings, n = self.onward(position, direction), self.rings, unsigned(direction)
        if not self.has_rings:
            return onward
        off_edge = ((a & rings[n, FIELD]) ^ rings[n, EDGE]) | (
            (b & rings[n, FIELD + 1]) ^ rings[n, EDGE + 1]
        )
        # Without `as_is`, the compiler would branch to load just one of the two.
        wrapped = as_is(plus(a, rings[n, WRAP])), as_is(plus(b, rings[n, WRAP + 1]))
        return where(off_edge, (as_is(onward[0]), as_is(onward[1])), wrapped)

    def key(self, position: Position) -> Position:
        return position[0] & ~self.in_tile[0], position[1] & ~self.in_tile[1]

    def bit_in_tile(self, position: Position) -> int:
        a, b = position[0] & self.in_tile[0], position[1] & self.in_tile[1]
        return shift_right(times(a, self.gather[0]) | times(b, self.gather[1]), 58)

    def bits_in_tiles(self, position: Position) -> Lanes:
        """The same for lanes, which multiply halves of words far more quickly than whole ones."""
        a, b = (position[0] & self.in_tile[0]) << 4, (position[1] & self.in_tile[1]) << 4
        halves = times_halves(a, self.gather_halves[0]) | times_halves(b, self.gather_halves[1])
        return shift_right(halves | (halves << 32), 58)

    def position_in(self, key: Position, bit: int) -> Position:
        moves = self.tile_moves
        return key[0] | look_up(moves, _SITE_A + bit), key[1] | look_up(moves, _SITE_B + bit)

    def next_key(self, key: Position, direction: int) -> Position:
        """The key of the neighbouring tile, if no ring closes."""
        a = plus(key[0], look_up(self.tile_moves, _KEY_A + direction))
        return a, plus(key[1], look_up(self.tile_moves, _KEY_B + direction))

    def field(self, position: Position, axis: int) -> int:
        """The bits of a position that hold one coordinate."""
        word = position[1] if self.axes[axis, WORD] else position[0]
        return (word >> self.axes[axis, SHIFT]) & self.axes[axis, MASK]

    def is_origin(self, position: Position) -> int:
        return below((position[0] ^ self.origin[0]) | (position[1] ^ self.origin[1]), 1)


@cache
def geometry_of(lengths: tuple[int | None, ...], travel_axes: int, tile_bits: int) -> Geometry:
    """`lengths` has the sites around each axis that is a ring, and None for the others."""
    dim = len(lengths)
    # Each coordinate has a field of bits, given as (word, shift, bits).
    fields = [(0, 0, 32), (0, 32, 32), (1, 0, 32), (1, 32, 32)]
    if dim > 4:
        fields = [(0, 0, 28), (0, 28, 18), (0, 46, 18), (1, 0, 21), (1, 21, 21), (1, 42, 21)]
    origin, in_tile, gather, gather_halves = [0, 0], [0, 0], [0, 0], [0, 0]
    axes = np.zeros((dim, 4), np.int64)
    rings = np.zeros((2 * dim, 6), np.int64)
    steps = np.zeros((2, 2 * dim), np.int64)
    rings[:, EDGE] = 1  # no position is at this edge, since FIELD is 0
    placed = 0  # of the bits that pick a bit of a tile
    for axis, (word, shift, bits) in enumerate(fields[:dim]):
        ring = lengths[axis]
        zero = 0 if ring and axis else 1 << (bits - 1)  # so that no key's first word is 0
        axes[axis] = word, shift, (1 << bits) - 1, zero
        origin[word] |= zero << shift
        low_bits = (tile_bits + dim - 1 - axis) // dim
        if low_bits:
            in_tile[word] |= ((1 << low_bits) - 1) << shift
            gather[word] |= 1 << (58 + placed - shift)
            half, place = divmod(shift + 4, 32)
            gather_halves[word] |= 1 << (32 * half + 26 + placed - place)
            placed += low_bits
        for up, move in enumerate(rings[2 * axis : 2 * axis + 2]):
            steps[word, 2 * axis + up] = (2 * up - 1) << shift
            if ring:
                move[EDGE] = 0
                move[FIELD + word] = as_word(((1 << bits) - 1) << shift)
                move[EDGE + word] = (zero + up * (ring - 1)) << shift
                move[WRAP + word] = ((1 - 2 * up) * (ring - 1)) << shift
    return Geometry(
        origin=_as_position(origin),
        in_tile=_as_position(in_tile),
        gather=_as_position(gather),
        gather_halves=_as_position(gather_halves),
        axes=axes,
        steps=(steps[0], steps[1]),
        rings=rings,
        tile_moves=_tile_moves(axes, in_tile),
        has_rings=any(lengths),
        size=lengths[0] or 0,
        travel_axes=travel_axes,
    )


def _tile_moves(axes: NDArray[np.int64], in_tile: list[int]) -> NDArray[np.int64]:
    moves, bits, stride = np.zeros(_END, np.int64), np.arange(64), 1
    for axis, (word, shift, mask, _) in enumerate(axes.tolist()):
        side = ((in_tile[word] >> shift) & mask) + 1
        x = bits // stride % side  # of each bit, within its tile
        moves[(_SITE_A, _SITE_B)[word] + bits] += x << shift
        for direction, sign in (2 * axis, -1), (2 * axis + 1, +1):
            leads_out = (x + sign < 0) | (x + sign >= side)
            moves[WITHIN + direction] = sign * stride
            moves[ACROSS + direction] = -sign * stride * (side - 1)
            moves[FACE + direction] = (1 << bits[leads_out]).sum()
            moves[(_KEY_A, _KEY_B)[word] + direction] = (sign * side) << shift
        stride *= side
    return moves


def _as_position(words: list[int]) -> Position:
    return as_word(words[0]), as_word(words[1])
