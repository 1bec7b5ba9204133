"""The quick way for a biased agent on a line or a plane of bytes.

The model proposes directions until one is accepted, and a processor cannot foresee how many that
takes. Here every proposal does the same work, without a branch, and without waiting for memory:
the 64 sites around the agent are held in one word, the *view*. That is a stretch of a line, or 8×8
sites of a plane, and a bit is 1 where its site is favoured.

The view is rotated so that the agent is always at the highest bit, which is the sign. Keep only the
neighbours, and rotate as the proposed jump would. On a line, for a jump to the right:

    sites       left  agent  right         sign  others
    favoured      ?     ·      1      →      1     ?       negative: accepted
                  0     ·      0      →      0     0       zero: accepted, since none is better
                  1     ·      0      →      0     1       positive: at risk of refusal
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.lattices.protocols import Walker
from sim._kernels.primitives.bits import (
    ALL,
    ONES,
    as_is,
    as_word,
    popcount,
    rotate,
    transposed,
    unsigned,
)
from sim._kernels.primitives.lanes import load, look_up, minimum, rarely, store, where
from sim._kernels.primitives.streams import SEGMENT
from sim.declarations import Model

# One word holds three counts, a byte each:   │ refusals used │ jumps │ the agent's bit │
JUMP, REFUSAL = 1 << 8, 1 << 16
USED_UP = SEGMENT * (JUMP + REFUSAL)  # the bits that are set when those two reach 64
_MIDDLE = 36  # the agent's bit in a view that has just been read: row 4 and column 4


class Steering(NamedTuple):
    """A view is read from the grid in 8 rows of 8 bytes.

    On a plane its bit is 8 × column + row. On a line the rows follow one another, and that bit is
    transposed to 8 × row + column.
    """

    stride: int  # from one row to the next; 0 where there is no steering
    edge: int  # the bits whose neighbours are not all in the view
    neighbours: int  # their bits, once the view is rotated
    inverted: int  # all bits if the clean sites are favoured, and otherwise none
    jumps: NDArray[np.int64]  # [direction]: what it adds to the counts


@inline
def steer(
    steering: Steering,
    sites: NDArray[np.uint8],
    origin: int,
    directions: NDArray[np.uint8],
    walker: Walker[int],
    wanted: int,
) -> tuple[Walker[int], int, int, int]:
    """As `Steppable.steer`. It stops at the view's edge, or where it must draw more numbers."""
    position, hops, flips, repairs, first, proposals, refusals, refusals_used = walker
    stride, is_line = steering.stride, steering.stride == 8  # a plane's rows are far longer
    corner, before = position - 4 * stride - 4, 0
    for row in range(8):
        before |= load(sites, corner + row * stride, 0) << row
    home = 0  # has the origin's bit set, if that is in the view
    if unsigned(origin - corner) < unsigned(8 * stride):
        row, column = divmod(origin - corner, stride)
        home = (column < 8) << (where(is_line, 8 * row + column, 8 * column + row) & 63)

    spare = SEGMENT - minimum(first + wanted, SEGMENT)  # jumps, which count as used
    counts = _MIDDLE + (first + spare) * JUMP + refusals_used * REFUSAL
    view = rotate((transposed(before) if is_line else before) ^ steering.inverted, 63 - _MIDDLE)
    state = view, counts, proposals, refusals << refusals_used
    # The same call twice: given a constant, the compiler leaves the coins out.
    if (flips & repairs) == ALL:
        view, counts, proposals, arrivals = _propose(steering, directions, state, home, ALL, ALL)
    else:
        coins = flips << spare, repairs << spare
        view, counts, proposals, arrivals = _propose(steering, directions, state, home, *coins)

    after = rotate(view, counts + 1) ^ steering.inverted
    after = transposed(after) if is_line else after
    for row in range(8):
        store(sites, corner + row * stride, (after >> row) & ONES)
    bit, jumps, refusals_used = counts & 63, ((counts >> 8) & 0xFF) - spare, counts >> 16
    end = corner + (bit if is_line else (bit & 7) * stride + (bit >> 3))
    visits = arrivals + (position == origin) - (end == origin)
    walker = Walker(end, hops, flips, repairs, jumps, proposals, refusals, refusals_used)
    return walker, wanted - (jumps - first), popcount(after) - popcount(before), visits


@inline
def _propose(
    steering: Steering,
    directions: NDArray[np.uint8],
    state: tuple[int, int, int, int],
    home: int,
    flips: int,
    repairs: int,
) -> tuple[int, int, int, int]:
    """The inner loop. Gives the view, the counts, the proposals used and the arrivals at `home`.

    `as_is` keeps the compiler from regrouping the steps into a longer chain of waits.
    """
    (view, counts, proposals, refusals), arrivals = state, 0
    stops = steering.edge | home
    while True:
        jump = look_up(steering.jumps, look_up(directions, proposals))
        risk = rotate(view & steering.neighbours, -jump)
        coins = where((view ^ steering.inverted) < 0, repairs, flips)
        moved = as_is(rotate(view ^ (rotate(coins, -(counts >> 8)) << 63), -jump))
        refused = as_is(risk & (refusals >> 63))  # positive if so
        drawn = as_is(refusals << 1), as_is(counts + REFUSAL)
        refusals, counts = where(risk > 0, drawn, (refusals, counts))
        view, counts = where(refused > 0, (view, counts), (moved, as_is(counts + jump)))
        proposals += 1
        is_used_up = (counts & USED_UP) != 0 or proposals == SEGMENT
        if rarely(is_used_up or ((stops >> (counts & 63)) & 1) != 0):
            arrivals += (home >> (counts & 63)) & (refused <= 0)
            if is_used_up or (steering.edge >> (counts & 63)) & 1:
                return view, counts, proposals, arrivals


def steering_for(model: Model, stride: int) -> Steering:
    """`stride` is that of the grid's first axis."""
    if model.dim == 1:
        stride, steps, edge = 8, [-1, 1], 0x8000_0000_0000_0001
    else:
        steps, edge = [-1, 1, -8, 8], 0xFF81_8181_8181_81FF
    return Steering(
        stride=stride if model.bias and not model.width else 0,
        edge=as_word(edge),
        neighbours=sum(1 << ((63 + step) % 64) for step in steps),
        inverted=ALL if model.bias < 0 else 0,
        jumps=JUMP + np.array(steps, np.int64),
    )
