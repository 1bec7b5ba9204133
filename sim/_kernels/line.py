"""The 1D lattice: 64 sites to a word, 64 jumps applied at once, and a run in each lane.

The flips of a hand are gathered on a *ring*: a word whose bit x mod 64 stands for site x. The 64
sites that a hand leaves lie within 64 of each other, so the ring can be cut and laid on two words:

    ring      │ d e · · · a b c │
    lattice   │ · · · · · a b c │ d e · · · · · · │
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import ALL, ONES, below, lowest, popcount, rotate, shift_right, unsigned
from sim._kernels.jit import inline, inline_methods
from sim._kernels.lanes import (
    LANES,
    Lanes,
    any_lane,
    lane_numbers,
    like,
    load,
    look_up,
    maximum,
    minimum,
    store,
    zeros,
)
from sim._kernels.streams import HAND, Stream, draw


class Agent(NamedTuple):
    x: Lanes  # from the end of the lattice
    visits: Lanes


@inline_methods
class Line(NamedTuple):
    """The tables give the bits that some jumps flip, as a mask centred on the starting site.

    jumps      → → ← →          site    -1  0  1  2  3
    sites left 0 1 2 1          mask     0  1  0  1  0      (site 1 is flipped twice)
    """

    words: NDArray[np.int64]  # [word, lane], flat
    origin: int
    flips_of_16: NDArray[np.int32]  # [16 signs], all flipping; centred on bit 15
    flips_of_8: NDArray[np.int16]  # [8 coins, 8 signs]; centred on bit 7
    scratch: NDArray[np.int64]  # [3, lane], flat

    def lanes(self) -> Lanes:
        return lane_numbers()

    def begin(self, corrupted: int) -> Agent:
        zero = like(lane_numbers(), 0)
        for at in range(0, len(self.words), LANES):
            store(self.words, at, zero)
        store(self.words, LANES * (self.origin >> 6), zero + corrupted)
        return Agent(zero + self.origin, zero)

    def has_room(self, agent: Agent) -> bool:
        return not any_lane(below(2 * self.origin - 3 * HAND, agent.x - HAND))

    def deal(self, stream: Stream) -> tuple[Stream, tuple[Lanes, Lanes]]:
        stream, signs = draw(stream)
        return stream, (signs, signs)

    def walk(
        self,
        agent: Agent,
        hand: tuple[Lanes, Lanes],
        coins: Lanes,
        first: Lanes,
        n: Lanes,
        count_visits: bool,
    ) -> Agent:
        """Make `n` jumps of the hand, from its jump `first` on."""
        x, visits = agent
        signs = shift_right(hand[0], first) & lowest(n)
        if count_visits:
            visits += _returns(x - self.origin, signs, n)
        if any_lane(~coins):
            ring = _some_flips(self, x, signs, shift_right(coins, first) & lowest(n), n)
        else:
            ring = _all_flips(self, x, signs, n)
        # The first 32 sites lie within 31 of the 32nd, and the others within 31 of the 33rd.
        _flip(self, minimum(_after(x, signs, 31), _after(x, signs, 32)) - 31, ring)
        return Agent(x + 2 * popcount(signs) - n, visits)

    def corrupted(self, agent: Agent) -> Lanes:
        """The line is so short that counting it at each stop beats keeping count."""
        count = like(agent.x, 0)
        for at in range(0, len(self.words), LANES):
            count += popcount(load(self.words, at, count))
        return count

    def bit_on_axis(self, x: int) -> Lanes:
        at = self.origin + x
        return load(self.words, LANES * (at >> 6), lane_numbers()) >> (at & 63) & 1

    def bit_under(self, agent: Agent) -> Lanes:
        return look_up(self.words, LANES * (agent.x >> 6) + lane_numbers()) >> (agent.x & 63) & 1

    def squared_distance(self, agent: Agent) -> Lanes:
        return (agent.x - self.origin) * (agent.x - self.origin)

    def extent(self) -> tuple[int, int]:
        """Sites of the first axis between which `bit_on_axis` works, and outside which it is 0."""
        low, high = self.origin >> 6, self.origin >> 6
        for n in range(len(self.words) // LANES):
            if any_lane(load(self.words, LANES * n, lane_numbers())):
                low, high = min(low, n), max(high, n)
        return 64 * low - self.origin, 64 * high + 63 - self.origin


@inline
def _after(x: Lanes, signs: Lanes, jumps: int) -> Lanes:
    """Where the agent is after some jumps: k ups in n move it by 2k - n."""
    return x + 2 * popcount(signs & lowest(jumps)) - jumps


@inline
def _all_flips(line: Line, x: Lanes, signs: Lanes, n: Lanes) -> Lanes:
    """The ring of `n` jumps that all flip.

    The table takes 16 at a time, so it may go on beyond `n`. The signs there are 0: those jumps
    run straight down, and flip a solid row of sites, which is flipped back.
    """
    ring, taken = like(x, 0), 0
    for piece in range(4):
        mask = look_up(line.flips_of_16, signs >> 16 * piece & 0xFFFF)
        ring ^= rotate(mask, _after(x, signs, 16 * piece) - 15)
        taken += 16
        if not any_lane(n > taken):
            break
    return ring ^ rotate(lowest(taken - n), x + 2 * popcount(signs) - taken + 1)


@inline
def _some_flips(line: Line, x: Lanes, signs: Lanes, coins: Lanes, n: Lanes) -> Lanes:
    """The ring of `n` jumps that flip only where their coin is heads."""
    ring = like(x, 0)
    for piece in range(8):
        jumps = signs >> 8 * piece & 0xFF | (coins >> 8 * piece & 0xFF) << 8
        ring ^= rotate(look_up(line.flips_of_8, jumps), _after(x, signs, 8 * piece) - 7)
        if not any_lane(n > 8 * piece + 8):
            break
    return ring


@inline
def _returns(x: Lanes, signs: Lanes, n: Lanes) -> Lanes:
    """How many of `n` jumps from site `x` leave the origin.

    Only every other site is even, so the jumps go in pairs, which move x/2 by -1, 0 or 1. Each byte
    follows four pairs, and holds 64 + x/2. Of all it can hold, only 64 loses bit 6 on losing 1.
    """
    odd = x & 1
    half = maximum(minimum(x + odd * (signs & 1) >> 1, 32), -32)  # at the first even site
    signs = shift_right(signs, odd)
    pairs = (signs & 0x55 * ONES) + (signs >> 1 & 0x55 * ONES)  # the ups of each pair
    ups = (pairs & 0x33 * ONES) + (pairs >> 2 & 0x33 * ONES)
    ups = ups + (ups >> 4) & 0x0F * ONES  # of each byte
    # Multiplying by ONES adds to each byte all those below it.
    places = ((ups - 4 * ONES << 8) + 64 + half) * ONES
    returns = like(x, 0)
    for pair in range(4):
        returns |= shift_right((places ^ places - ONES) & 64 * ONES, 6 - 2 * pair)
        places += (pairs >> 2 * pair & 3 * ONES) - ONES
    return popcount(returns << odd & lowest(n))


@inline
def _flip(line: Line, start: Lanes, ring: Lanes) -> None:
    """Cut the ring at site `start`, and flip its bits on the lattice."""
    words, scratch = line.words, line.scratch
    here = ring & ALL << (start & 63)
    store(scratch, 0, LANES * (start >> 6) + lane_numbers())
    store(scratch, LANES, here)
    store(scratch, 2 * LANES, ring ^ here)
    for lane in range(LANES):
        at = scratch[lane]
        words[unsigned(at)] ^= scratch[LANES + lane]
        words[unsigned(at + LANES)] ^= scratch[2 * LANES + lane]


@cache
def _tables() -> tuple[NDArray[np.int32], NDArray[np.int16]]:
    index = np.arange(2**16, dtype=np.int32)
    flips_of_16, flips_of_8, x = np.zeros((3, len(index)), np.int32)
    for n in range(16):
        flips_of_16 ^= 1 << 15 + x
        if n < 8:
            flips_of_8 ^= (index >> 8 + n & 1) << 7 + x
        x += 2 * (index >> n & 1) - 1
    return flips_of_16, flips_of_8.astype(np.int16)


def new_line(reach: int) -> Line:
    """A line with room for the agents to go `reach` sites either way."""
    half = reach // 64 + 3
    return Line(zeros(2 * half * LANES), 64 * half, *_tables(), zeros(3 * LANES))
