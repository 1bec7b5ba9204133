"""The quick way for a biased agent on a line or a plane of bytes.

The model proposes directions until one is accepted, and a processor cannot foresee how many that
takes. Here a table gives the outcome of the next three proposals at once, without a branch.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.lattices.protocols import Walker
from sim._kernels.primitives.bits import as_is, plus, unsigned
from sim._kernels.primitives.lanes import look_up, minimum, rarely, where
from sim._kernels.primitives.streams import SEGMENT
from sim.declarations import Model

_AHEAD = 3  # proposals
_NEXT = 2**_AHEAD - 1  # their bits in a word


@inline
def steer(
    sites: NDArray[np.uint8],
    origin: int,
    stride: int,
    choices: NDArray[np.int32],
    walker: Walker[int],
    wanted: int,
    always_flips: bool,
) -> tuple[Walker[int], int, int, int]:
    """As `Steppable.steer`. It stops where the walker must draw more random numbers."""
    position, hops, flips, repairs, first, (signs, axes), proposals, refusals, refusals_used = (
        walker
    )
    jump, last, gain, visits = first, minimum(first + wanted, SEGMENT), 0, 0
    used = proposals | (refusals_used << 8)  # a byte each, as in an entry of the table
    while jump < last:
        # Each jump waits for the last, so the order of these sums sets the speed.
        ahead = ((signs >> (used & 63)) & _NEXT) | (((axes >> (used & 63)) & _NEXT) << _AHEAD)
        refused = refusals >> ((used >> 8) & 63)
        # Refusals after the first acceptance do not matter. Clearing them leaves half of the table
        # unused, and so out of the processor's cache.
        refused &= ~plus(refused, 1)
        ahead |= (refused & _NEXT) << (2 * _AHEAD)
        along_x = look_up(sites, position - stride) + 2 * look_up(sites, position + stride)
        along_y = look_up(sites, position - 1) + 2 * look_up(sites, position + 1)
        entry = look_up(choices, as_is(16 * ahead) + as_is(as_is(along_x) + 4 * as_is(along_y)))
        if rarely(((used + entry + 0x3F3F) & 0x8080) != 0):  # one of the two bytes would pass 64
            break
        used, step = used + entry, entry >> 16
        if rarely(step == 0):
            continue
        old = look_up(sites, position)
        new = old ^ (1 if always_flips else (where(old, repairs, flips) >> jump) & 1)
        sites[unsigned(position)] = new
        gain, visits = gain + new - old, visits + (position == origin)
        position, jump = position + step, jump + 1
    proposals, refusals_used = used & 0xFF, (used >> 8) & 0xFF
    walker = Walker(
        position, hops, flips, repairs, jump, (signs, axes), proposals, refusals, refusals_used
    )
    return walker, wanted - (jump - first), gain, visits


@lru_cache(maxsize=8)
def choices_for(model: Model, stride: int) -> NDArray[np.int32]:
    """[refusals, axes, signs, corrupted neighbours], flat. `stride` is that of the first axis.

    An entry's lowest byte counts the proposals used, and the next counts the bits of `refusals`
    used. Above them is the step, which is 0 if all three proposals were refused.
    """
    if not model.bias or model.width:
        return np.zeros(0, np.int32)
    refusals, axes, signs, corrupted = np.indices([_NEXT + 1] * 3 + [16]).reshape(4, -1)
    favoured = corrupted if model.bias > 0 else corrupted ^ 0b1111  # a bit for each neighbour
    step_towards = np.array([-stride, stride, -1, 1])
    proposals, refusals_used, step = np.zeros((3, len(corrupted)), np.int64)
    for n in range(_AHEAD):
        direction = 2 * ((axes >> n) & 1) + ((signs >> n) & 1)
        is_proposed = step == 0  # since all the earlier proposals were refused
        is_favoured = ((favoured >> direction) & 1) == 1
        is_at_risk = is_proposed & (favoured != 0) & ~is_favoured
        is_refused = is_at_risk & (((refusals >> n) & 1) == 1)
        proposals[is_proposed] += 1
        refusals_used[is_at_risk] += 1
        step = np.where(is_proposed & ~is_refused, step_towards[direction], step)
    return (proposals | (refusals_used << 8) | (step << 16)).astype(np.int32)
