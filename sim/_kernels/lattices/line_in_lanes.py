"""The 1D lattice for wide vectors: 64 jumps applied at once, and a run in each lane.

The agent leaves even and odd sites by turns, so they are kept apart: site x is bit x // 2 of the
lower half of its word if x is even, and of the upper half if it is odd.

The flips of a segment are *folded* into one such word, which stands for x modulo 64. The 64 sites
that a segment leaves lie within 64 of each other, so that word can be cut and laid on two:

    folded    │ d e · · · a b c │
    lattice   │ · · · · · a b c │ d e · · · · · · │
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.protocols import Agent, Segment
from sim._kernels.lattices.returns import returns_on_line
from sim._kernels.primitives import bits
from sim._kernels.primitives.bits import ALL, below, lowest, popcount, rotate, shift_right, unsigned
from sim._kernels.primitives.lanes import (
    LANES,
    Lanes,
    any_lane,
    greatest,
    lane_numbers,
    like,
    load,
    look_up,
    maximum,
    minimum,
    store,
    zeros,
)
from sim._kernels.primitives.streams import SEGMENT, Stream, draw_signs_and_axes
from sim.declarations import Model

_LOWER = 2**32 - 1  # the lower half of a word
_QUARTERS = 0x0001_0001_0001_0001  # a 1 in every quarter


@inline_methods
class LineInLanes(NamedTuple):
    """A position is x, from the end of the lattice."""

    words: NDArray[np.int64]  # [word, lane], flat
    origin: int
    scratch: NDArray[np.int64]  # [3, lane], flat

    def lanes(self) -> Lanes:
        return lane_numbers()

    def can_overwrite(self) -> bool:
        return False

    def begin(self, corrupted: int) -> Agent[Lanes]:
        zero = like(lane_numbers(), 0)
        for at in range(0, len(self.words), LANES):
            store(self.words, at, zero)
        store(self.words, LANES * (self.origin >> 6), zero + corrupted)
        return Agent(zero + self.origin, zero, zero)

    def has_room(self, position: Lanes) -> bool:
        return not any_lane(below(2 * self.origin - 3 * SEGMENT, position - SEGMENT))

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[Lanes, Lanes]]:
        return draw_signs_and_axes(stream, False)

    def jump(
        self, agent: Agent[Lanes], segment: Segment, first: Lanes, n: Lanes, count_visits: bool
    ) -> Agent[Lanes]:
        x, jumps, visits = agent
        signs, coins = segment.path[0], segment.flips
        own = shift_right(signs, first) & lowest(n)
        if count_visits:
            visits += returns_on_line(x - self.origin, own, n)
        # Follow the whole segment from its start, an even site, but flip only for these jumps.
        start = x - _moved(signs, first)
        coins &= lowest(n) << first
        # The same call twice: given a constant, the compiler leaves out the tests of the coins.
        even, odd = _trace(signs, coins) if any_lane(~coins) else _trace(signs, like(coins, ALL))
        # The first 32 sites lie within 31 of the 32nd, and the others within 31 of the 33rd.
        cut = start + minimum(_moved(signs, 31), _moved(signs, 32)) - 31
        _flip(self, cut, _fold(start, signs, even, odd))
        return Agent(x + 2 * popcount(own) - n, jumps + n, visits)

    def stop(self, agent: Agent[Lanes]) -> Agent[Lanes]:
        return agent

    def corrupted(self, agent: Agent[Lanes]) -> Lanes:
        """The line is so short that counting it at each measurement beats keeping count.

        In the place of a count, the agent holds the number of jumps, which limits their reach.
        """
        count, middle = like(agent.position, 0), self.origin >> 6
        reach = minimum((greatest(agent.corrupted) >> 6) + 1, middle)  # in words
        for at in range(LANES * (middle - reach), LANES * (middle + reach), LANES):
            count += popcount(load(self.words, at, count))
        return count

    def bit_on_axis(self, x: int) -> Lanes:
        at = self.origin + x
        return (load(self.words, LANES * (at >> 6), lane_numbers()) >> _bit(at)) & 1

    def bit_at(self, position: Lanes) -> Lanes:
        return (look_up(self.words, LANES * (position >> 6) + lane_numbers()) >> _bit(position)) & 1

    def squared_distance(self, position: Lanes) -> Lanes:
        return (position - self.origin) * (position - self.origin)

    def extent(self) -> tuple[int, int]:
        low, high = self.origin >> 6, self.origin >> 6
        for n in range(len(self.words) // LANES):
            if any_lane(load(self.words, LANES * n, lane_numbers())):
                low, high = minimum(low, n), maximum(high, n)
        return 64 * low - self.origin, 64 * high + 63 - self.origin

    def coordinate(self, position: Lanes, axis: int) -> Lanes:
        return position - self.origin

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        for n in range(len(self.words) // LANES):
            word = self.words[LANES * n + lane]
            while word:
                bit = bits.first_set(word)
                sites[0, unsigned(at)] = 64 * n + 2 * (bit & 31) + (bit >> 5) - self.origin
                word, at = word ^ (1 << bit), at + 1


@inline
def _bit(x: Lanes) -> Lanes:
    """The bit of its word that holds a site."""
    return 32 * (x & 1) + ((x >> 1) & 31)


@inline
def _moved(signs: Lanes, jumps: Lanes) -> Lanes:
    """How far the first jumps move the agent: k ups in n make 2k - n."""
    return 2 * popcount(signs & lowest(jumps)) - jumps


@inline
def _trace(signs: Lanes, coins: Lanes) -> tuple[Lanes, Lanes]:
    """The even and the odd sites flipped by each 16 jumps, in a quarter of a word each.

    A single bit marks the agent. Sites 2k - 1 and 2k, from the start of the 16, share bit 7 + k,
    so it moves only on going up from an even site or down from an odd one.

    site   -3 -2 │ -1  0 │  1  2 │  3  4
    bit      6   │   7   │   8   │   9
    """
    agent = like(signs, _QUARTERS << 7)
    even = odd = like(signs, 0)
    jump = _QUARTERS
    for _ in range(8):
        even ^= bits.where_quarters(coins & jump, agent, 0)
        agent = bits.plus_quarters(agent, bits.where_quarters(signs & jump, agent, 0))
        odd ^= bits.where_quarters(coins & (jump << 1), agent, 0)
        agent = bits.halve_quarters(agent)
        agent = bits.plus_quarters(agent, bits.where_quarters(signs & (jump << 1), agent, 0))
        signs, coins = shift_right(signs, 2), coins >> 2
    return even, odd


@inline
def _fold(start: Lanes, signs: Lanes, even: Lanes, odd: Lanes) -> Lanes:
    """Put the traces in place. 16 jumps with k ups move x // 2 by k - 8, or 24 + k modulo 32."""
    moves = bits.popcount_quarters(signs) + 24 * _QUARTERS
    # Multiplying adds to each quarter all those below it: the place of bit 0 of its odd trace.
    places = ((moves << 16) + (((start >> 1) - 8) & 31)) * _QUARTERS
    return (_overlay(even, places + _QUARTERS) & _LOWER) | (_overlay(odd, places) & ~_LOWER)


@inline
def _overlay(quarters: Lanes, places: Lanes) -> Lanes:
    """The XOR of the quarters, each rotated to its place modulo 32, in both halves."""
    alternate = 0x0000_FFFF_0000_FFFF
    halves = bits.rotate_halves(quarters & alternate, places)
    halves ^= bits.rotate_halves((quarters >> 16) & alternate, places >> 16)
    return halves ^ rotate(halves, 32)


@inline
def _flip(line: LineInLanes, start: Lanes, folded: Lanes) -> None:
    """Cut the folded word at site `start`, and flip its bits on the lattice."""
    words, scratch = line.words, line.scratch
    x = start & 63
    here = folded & (((ALL << ((x + 1) >> 1)) & _LOWER) | (~_LOWER << (x >> 1)))
    store(scratch, 0, LANES * (start >> 6) + lane_numbers())
    store(scratch, LANES, here)
    store(scratch, 2 * LANES, folded ^ here)
    for lane in range(LANES):
        at = scratch[lane]
        words[unsigned(at)] ^= scratch[LANES + lane]
        words[unsigned(at + LANES)] ^= scratch[2 * LANES + lane]


def new_line_in_lanes(model: Model, reach: int) -> LineInLanes:
    """A line with room for the agents to go `reach` sites either way."""
    half = reach // 64 + 3
    return LineInLanes(zeros(2 * half * LANES), 64 * half, zeros(3 * LANES))
