"""A path in two dimensions, cut into *halves* of a byte's 8 jumps, for looking up in tables.

A half is one byte: its 4 signs, and above them its 4 axes.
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
    half, jump = np.arange(256), np.arange(4)[:, None]
    sign, axis = 2 * ((half >> jump) & 1) - 1, (half >> (4 + jump)) & 1
    x, y = np.insert(np.cumsum([sign * (1 - axis), sign * axis], axis=1), 0, 0, axis=1)
    return x, y


def flips_of_halves(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """From the bit that each jump leaves, [jump, …], those flipped: [4 coins that are tails, …]."""
    heads = ~(np.arange(16)[:, None] >> np.arange(4)) & 1
    return np.array([np.bitwise_xor.reduce((coins << bits[:4].T).T) for coins in heads])
