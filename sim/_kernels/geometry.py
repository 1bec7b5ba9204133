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

from sim._kernels.bits import as_word, below, plus, shift_right, times, unsigned
from sim._kernels.jit import inline_methods
from sim._kernels.lanes import where

WORD, SHIFT, MASK, ZERO = range(4)  # the columns of `Geometry.axes`
STEP, FIELD, EDGE, WRAP = 0, 2, 4, 6  # pairs of columns, for a and b, of `Geometry.moves`

Position = tuple[int, int]


@inline_methods
class Geometry(NamedTuple):
    origin: Position
    in_tile: Position  # the bits of a position that pick a bit of its tile
    gather: Position  # multipliers that line those bits up at the top of a word
    axes: NDArray[np.int64]  # [axis, :]: where each coordinate is stored
    moves: NDArray[np.int64]  # [direction, :]
    open_axes: int  # the rest are rings

    def neighbour(self, position: Position, direction: int) -> Position:
        a, b = position
        moves, n = self.moves, unsigned(direction)
        onward = plus(a, moves[n, STEP]), plus(b, moves[n, STEP + 1])
        if self.open_axes == len(self.axes):
            return onward
        off_edge = (
            a & moves[n, FIELD] ^ moves[n, EDGE] | b & moves[n, FIELD + 1] ^ moves[n, EDGE + 1]
        )
        return where(off_edge, onward, (plus(a, moves[n, WRAP]), plus(b, moves[n, WRAP + 1])))

    def key(self, position: Position) -> Position:
        return position[0] & ~self.in_tile[0], position[1] & ~self.in_tile[1]

    def bit_in_tile(self, position: Position) -> int:
        a, b = position[0] & self.in_tile[0], position[1] & self.in_tile[1]
        return shift_right(times(a, self.gather[0]) | times(b, self.gather[1]), 58)

    def is_origin(self, position: Position) -> int:
        return below(position[0] ^ self.origin[0] | position[1] ^ self.origin[1], 1)


@cache
def geometry_of(dim: int, width: int | None, tile_bits: int) -> Geometry:
    # (word, shift, bits) of each coordinate
    fields = [(0, 0, 32), (0, 32, 32), (1, 0, 32), (1, 32, 32)]
    if dim > 4:
        fields = [(0, 0, 28), (0, 28, 18), (0, 46, 18), (1, 0, 21), (1, 21, 21), (1, 42, 21)]
    origin, in_tile, gather = [0, 0], [0, 0], [0, 0]
    axes, moves = np.zeros((dim, 4), np.int64), np.zeros((2 * dim, 8), np.int64)
    moves[:, EDGE] = 1  # no position is at this edge, since FIELD is 0
    placed = 0
    for axis, (word, shift, bits) in enumerate(fields[:dim]):
        ring = width if axis else None
        zero = 0 if ring else 1 << bits - 1
        axes[axis] = word, shift, (1 << bits) - 1, zero
        origin[word] |= zero << shift
        low_bits = (tile_bits + dim - 1 - axis) // dim
        if low_bits:
            in_tile[word] |= (1 << low_bits) - 1 << shift
            gather[word] |= 1 << 58 + placed - shift
            placed += low_bits
        for up, move in enumerate(moves[2 * axis : 2 * axis + 2]):
            move[STEP + word] = 2 * up - 1 << shift
            if ring:
                move[EDGE] = 0
                move[FIELD + word] = as_word((1 << bits) - 1 << shift)
                move[EDGE + word] = up * (ring - 1) << shift
                move[WRAP + word] = (1 - 2 * up) * (ring - 1) << shift
    a, b, c = [(as_word(one), as_word(other)) for one, other in (origin, in_tile, gather)]
    return Geometry(a, b, c, axes, moves, 1 if width else dim)
