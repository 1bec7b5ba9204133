"""A path in two dimensions, cut up for looking up in tables.

A *half* is 4 of the 8 jumps of a piece. It fits one byte: 4 signs, and above them 4 axes.
"""

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.primitives.bits import lowest, popcount
from sim._kernels.primitives.lanes import Lanes

_NIBBLES = 0x0F0F_0F0F_0F0F_0F0F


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
