"""Counting the jumps that leave the origin, without following a path jump by jump."""

from sim._kernels.compiler.jit import inline
from sim._kernels.lattices.halves import displacement
from sim._kernels.primitives.bits import ONES, lowest, popcount, remainder, shift_right
from sim._kernels.primitives.lanes import Lanes, any_lane, like, maximum, minimum
from sim._kernels.primitives.streams import SEGMENT


@inline
def returns_on_line(x: Lanes, signs: Lanes, n: Lanes) -> Lanes:
    """How many of `n` jumps from site `x` leave the origin.

    Only every other site is even, so the jumps go in pairs, which move x/2 by -1, 0 or 1. Each byte
    follows four pairs, and holds 64 + x/2, which is 64 at the origin. That is the only value in
    its range whose bit 6 changes when 1 is subtracted.
    """
    odd = x & 1
    half = maximum(minimum((x + odd * (signs & 1)) >> 1, 32), -32)  # at the first even site
    signs = shift_right(signs, odd)
    pairs = (signs & (0x55 * ONES)) + ((signs >> 1) & (0x55 * ONES))  # the ups of each pair
    ups = (pairs & (0x33 * ONES)) + ((pairs >> 2) & (0x33 * ONES))
    ups = (ups + (ups >> 4)) & (0x0F * ONES)  # of each byte
    # Multiplying by ONES adds to each byte all those below it.
    places = (((ups - 4 * ONES) << 8) + 64 + half) * ONES
    returns = like(x, 0)
    for pair in range(4):
        returns |= shift_right((places ^ (places - ONES)) & (64 * ONES), 6 - 2 * pair)
        places += ((pairs >> (2 * pair)) & (3 * ONES)) - ONES
    return popcount((returns << odd) & lowest(n))


@inline
def returns_in_plane(
    x: Lanes, y: Lanes, signs: Lanes, axes: Lanes, n: Lanes, size: int, width: int
) -> Lanes:
    """How many of `n` jumps from (x, y) leave the origin. A `size` or a `width` closes a ring.

    At a distance k from the origin, the next k jumps cannot leave it, and so are skipped.
    """
    returns = like(x, 0)
    while True:
        distance = _distance(x, size) + _distance(y, width)
        if not any_lane(distance < n):
            return returns
        returns += (distance == 0) & (n > 0)
        skip = minimum(maximum(distance, 1), SEGMENT - 1)
        across, down = displacement(signs, axes, skip)
        x, y, n = x + across, y + down, n - skip
        signs, axes = shift_right(signs, skip), shift_right(axes, skip)


@inline
def _distance(x: Lanes, ring: int) -> Lanes:
    """From 0, the shorter way round if there is a ring."""
    x = maximum(x, 0 - x)
    return minimum(remainder(x, ring), ring - remainder(x, ring)) if ring else x
