"""A path in two dimensions, cut up for looking up in tables.

A *half* is 4 of the 8 jumps of a piece. It fits one byte: 4 signs, and above them 4 axes.

The sites that a piece leaves always fit a square of 8×8. So their flips can be *folded* into one
word, in which site (x, y) is bit 8y + x modulo 64.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.primitives.bits import lowest, popcount, rotate
from sim._kernels.primitives.lanes import Lanes, look_up

_NIBBLES = 0x0F0F_0F0F_0F0F_0F0F
# Where the parts of `tables_of_pieces` begin.
_MOVE = 0  # [half]: what it adds to the position
_CORNER = 256  # [first half]: the same, to reach the corner of the piece's square
_FLIPS = 512  # [4 coins that are tails, half]: the flips, folded, of a half that starts at bit 0


@inline
def halves(signs: int, axes: int) -> tuple[int, int]:
    """The first half of every 8 jumps, and the second."""
    firsts = (signs & _NIBBLES) | ((axes & _NIBBLES) << 4)
    return firsts, ((signs >> 4) & _NIBBLES) | (axes & ~_NIBBLES)


@inline
def displacement(signs: Lanes, axes: Lanes, n: Lanes) -> tuple[Lanes, Lanes]:
    """How far the first `n` jumps go along x and along y: k ups in m jumps make 2k - m."""
    across, down = ~axes & lowest(n), axes & lowest(n)
    along_x = 2 * popcount(signs & across) - popcount(across)
    return along_x, 2 * popcount(signs & down) - popcount(down)


@inline
def fold_piece(
    tables: NDArray[np.int64], position: int, firsts: int, seconds: int, tails: int
) -> tuple[int, int, int]:
    """Follow the piece in the lowest bytes. Returns its end, its square's corner, and its flips.

    A position's lowest bits must be 8y + x, so that it serves as it is to rotate a word.
    """
    first, second = firsts & 0xFF, seconds & 0xFF
    corner = position + look_up(tables, _CORNER + first)
    folded = rotate(look_up(tables, _FLIPS + ((tails & 0x0F) << 8) + first), position)
    position += look_up(tables, _MOVE + first)
    folded ^= rotate(look_up(tables, _FLIPS + ((tails & 0xF0) << 4) + second), position)
    return position + look_up(tables, _MOVE + second), corner, folded


@cache
def tables_of_pieces(along_x: int, along_y: int) -> NDArray[np.int64]:
    """For `fold_piece`, given what a jump up each axis adds to a position."""
    x, y = paths_of_halves()
    # The first 4 sites of a piece lie within 3 of the 4th, and the next 4 within 3 of the 5th.
    left, top = x[3:].min(axis=0) - 3, y[3:].min(axis=0) - 3
    moves = along_x * x[4] + along_y * y[4]
    corners = along_x * left + along_y * top
    return np.concatenate([moves, corners, flips_of_halves((8 * y + x) & 63).ravel()])


def paths_of_halves() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """x and y from the start, before each jump and after the last: [5, half]."""
    half = np.arange(256)
    jump = np.arange(4)[:, None]
    sign = 2 * ((half >> jump) & 1) - 1
    axis = (half >> (4 + jump)) & 1
    x, y = np.zeros((2, 5, 256), np.int64)
    x[1:] = np.cumsum(np.where(axis == 0, sign, 0), axis=0)
    y[1:] = np.cumsum(np.where(axis == 1, sign, 0), axis=0)
    return x, y


def flips_of_halves(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """The word of bits that a half flips, for each way its coins can fall: [4 tails, …].

    `bits` has the number of the bit that each jump leaves: [jump, …]. Tails flips nothing.
    """
    heads = ~(np.arange(16)[:, None] >> np.arange(4)) & 1  # [4 tails, jump]
    return np.array([np.bitwise_xor.reduce((coins << bits[:4].T).T) for coins in heads])
