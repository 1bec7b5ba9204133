"""The kernel for the paper's model. The path does not depend on the bits: it goes by segments.

The lattice decides whether it takes one run at a time, or one in each of its lanes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import ALL, popcount, unsigned
from sim._kernels.counters import Counters
from sim._kernels.jit import inline
from sim._kernels.lanes import Lanes, any_lane, least, like, minimum, where
from sim._kernels.lattice import Agent, Lattice, Segment
from sim._kernels.streams import SEGMENT, Coin, Stream, coin_with, open_stream, toss
from sim._streams import DIRECTIONS, FLIPS, HOPS
from sim.declarations import Model

_SEGMENTS_BETWEEN_POLLS = 4096


class Rules(NamedTuple):
    hop: Coin
    flip: Coin
    corrupted: int  # the origin's first bit

    @classmethod
    def of(cls, model: Model) -> "Rules":
        return cls(coin_with(model.p), coin_with(model.q), int(model.start == "paper"))


class Clock(NamedTuple):
    """Turns time into jumps. Staying put changes nothing, so only their number matters."""

    stream: Stream
    t: int  # a multiple of 64
    jumps: Lanes  # before t
    coins: Lanes  # of the 64 steps before t


class Draws(NamedTuple):
    """The streams of directions and flips, and the segment that a measurement has cut."""

    directions: Stream
    flips: Stream
    segment: Segment
    coins: Lanes


def tally_by_segment(
    lattice: Lattice[Agent],
    rules: Rules,
    counters: Counters,
    seed: int,
    cancelled: NDArray[np.uint8],
) -> bool:
    """Fill the counters. False if a run outgrew the lattice, or `cancelled[0]` was set."""
    for row in counters.rows:
        run = counters.base + row + lattice.lanes()
        zero = like(run, 0)
        directions = open_stream(seed, run, 0, DIRECTIONS)
        flips = directions if rules.flip.certain else open_stream(seed, run, 0, FLIPS)
        hops = directions if rules.hop.certain else open_stream(seed, run, 0, HOPS)
        draws, clock = Draws(directions, flips, (zero, zero), zero), Clock(hops, 0, zero, zero)
        agent, done = lattice.begin(rules.corrupted), zero
        for n in range(len(counters.moments)):
            clock, jumps = _jumps_by(clock, rules.hop, counters.moments[unsigned(n)])
            while any_lane(done < jumps):
                first = done & (SEGMENT - 1)
                count = minimum(SEGMENT - first, jumps - done)
                if any_lane(count < SEGMENT):
                    draws, agent = _part_of_segment(
                        lattice, agent, draws, rules.flip, first, count, counters.wants_visits
                    )
                    done += count
                else:
                    segments = min(least(jumps - done) >> 6, _SEGMENTS_BETWEEN_POLLS)
                    draws, agent = _whole_segments(
                        lattice, agent, draws, rules.flip, segments, counters.wants_visits
                    )
                    done += SEGMENT * segments
                if cancelled[0] or not lattice.has_room(agent):
                    return False
            if cancelled[0]:  # at p = 0 nothing jumps
                return False
            counters.record(lattice, agent, row, n)
        counters.close_run(lattice, agent, row)
    return True


@inline
def _whole_segments(
    lattice: Lattice[Agent],
    agent: Agent,
    draws: Draws,
    coin: Coin,
    segments: int,
    count_visits: bool,
) -> tuple[Draws, Agent]:
    """The inner loop. If it runs out of room, it leaves the agent where that happened."""
    directions, flips = draws.directions, draws.flips
    for _ in range(segments):
        directions, segment = lattice.draw_segment(directions)
        flips, coins = toss(flips, coin)
        agent = lattice.jump(
            agent, segment, coins, like(coins, 0), like(coins, SEGMENT), count_visits
        )
        if not lattice.has_room(agent):
            break
    return Draws(directions, flips, draws.segment, draws.coins), agent


@inline
def _part_of_segment(
    lattice: Lattice[Agent],
    agent: Agent,
    draws: Draws,
    coin: Coin,
    first: Lanes,
    count: Lanes,
    count_visits: bool,
) -> tuple[Draws, Agent]:
    """A measurement cuts a segment. With p < 1 it cuts each lane's elsewhere, or not at all."""
    directions, flips, segment, coins = draws
    fresh = (first == 0) & (count > 0)
    if any_lane(fresh):
        moved, drawn = lattice.draw_segment(directions)
        directions, segment = where(fresh, moved, directions), where(fresh, drawn, segment)
        moved, heads = toss(flips, coin)
        flips, coins = where(fresh, moved, flips), where(fresh, heads, coins)
    agent = lattice.jump(agent, segment, coins, first, count, count_visits)
    return Draws(directions, flips, segment, coins), agent


@inline
def _jumps_by(clock: Clock, hop: Coin, t: int) -> tuple[Clock, Lanes]:
    """The clock moved on, and the number of jumps in the first `t` steps."""
    if hop.certain:
        return clock, like(clock.jumps, t)
    stream, now, jumps, coins = clock
    while now < t:
        stream, coins = toss(stream, hop)
        now, jumps = now + 64, jumps + popcount(coins)
    later = popcount(coins & (ALL << (t & 63) if now > t else 0))
    return Clock(stream, now, jumps, coins), jumps - later
