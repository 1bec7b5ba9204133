"""The kernel for paths that do not depend on the bits: they go by segments of 64 jumps.

Flips commute, so several agents need not take turns: each goes on by itself to the next
measurement. The lattice decides whether it takes one run at a time, or one in each of its lanes.
"""

from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.lattices.protocols import Agent, Position, Segment, Segmented
from sim._kernels.loops.rules import Rules
from sim._kernels.primitives.bits import ALL, popcount, unsigned
from sim._kernels.primitives.lanes import (
    Lanes,
    any_lane,
    least,
    like,
    minimum,
    put_away,
    rarely,
    take_out,
    where,
)
from sim._kernels.primitives.streams import SEGMENT, Coin, Stream, open_stream, toss
from sim._kernels.records.counters import Counters
from sim._streams import DIRECTIONS, FLIPS, HOPS, REPAIRS

_SEGMENTS_BETWEEN_POLLS = 4096


class Clock(NamedTuple):
    """Turns time into jumps. Staying put changes nothing, so only their number matters."""

    stream: Stream
    t: int  # a multiple of 64
    jumps: Lanes  # before t
    coins: Lanes  # of the 64 steps before t


class Streams(NamedTuple):
    directions: Stream
    flips: Stream
    repairs: Stream


class SegmentWalker(NamedTuple, Generic[Position]):
    """An agent that goes by segments, with all that it keeps between two measurements."""

    position: Position
    clock: Clock
    streams: Streams
    segment: Segment  # the one that the measurement has cut
    done: Lanes  # jumps


def tally_by_segment(
    lattice: Segmented[Position],
    rules: Rules,
    counters: Counters,
    seed: int,
    cancelled: NDArray[np.uint8],
) -> bool:
    """Fill the counters. False if a run outgrew the lattice, or `cancelled[0]` was set."""
    for row in counters.rows:
        run = counters.base + row + lattice.lanes()
        agent = lattice.begin(rules.corrupted)
        for number in range(rules.agents):
            walker = _set_out(rules, seed, run, number, agent.position)
            put_away(rules.waiting, number, walker)
        for n in range(len(counters.moments)):
            # The first agent goes last, since it is the one that is measured.
            for number in range(rules.agents - 1, -1, -1):
                if rules.agents > 1:
                    walker = take_out(rules.waiting, number, walker)
                position, clock, streams, segment, done = walker
                agent = Agent(position, agent.corrupted, agent.visits)
                clock, jumps = _jumps_by(clock, rules.hop, counters.moments[unsigned(n)])
                while any_lane(done < jumps):
                    first = done & (SEGMENT - 1)
                    count = minimum(SEGMENT - first, jumps - done)
                    if any_lane(count < SEGMENT):
                        # With p < 1, each lane's segment is cut elsewhere, or not at all.
                        fresh = (first == 0) & (count > 0)
                        if any_lane(fresh):
                            moved, drawn = _draw(lattice, rules, streams, number)
                            streams, segment = where(fresh, (moved, drawn), (streams, segment))
                        agent = lattice.jump(agent, segment, first, count, counters.wants_visits)
                        done += count
                    else:
                        segments = minimum(least(jumps - done) >> 6, _SEGMENTS_BETWEEN_POLLS)
                        streams, agent = _whole_segments(
                            lattice, rules, streams, number, agent, segments, counters.wants_visits
                        )
                        done += SEGMENT * segments
                    if cancelled[0] or not lattice.has_room(agent.position):
                        return False
                agent = lattice.stop(agent)
                walker = SegmentWalker(agent.position, clock, streams, segment, done)
                if rules.agents > 1:
                    put_away(rules.waiting, number, walker)
                    counters.record_position(lattice, agent.position, row, n, number)
            if cancelled[0]:  # at p = 0 nothing jumps
                return False
            counters.record(lattice, agent, row, n)
        counters.close_run(lattice, agent, row)
    return True


@inline
def _set_out(
    rules: Rules, seed: int, run: Lanes, number: int, origin: Position
) -> SegmentWalker[Position]:
    """A stream that will not be used is not opened."""
    directions, zero = open_stream(seed, run, number, DIRECTIONS), like(run, 0)
    flips = directions if rules.flip.certain else open_stream(seed, run, number, FLIPS)
    hops = directions if rules.hop.certain else open_stream(seed, run, number, HOPS)
    repairs = open_stream(seed, run, number, REPAIRS) if rules.has_repair else directions
    clock, segment = Clock(hops, 0, zero, zero), Segment((zero, zero), zero, zero)
    return SegmentWalker(origin, clock, Streams(directions, flips, repairs), segment, zero)


@inline
def _draw(
    lattice: Segmented[Position], rules: Rules, streams: Streams, number: int
) -> tuple[Streams, Segment]:
    directions, path = lattice.draw_path(streams.directions, number)
    flip_stream, flips = toss(streams.flips, rules.flip)
    repair_stream, repairs = streams.repairs, flips
    if lattice.can_overwrite() and rules.has_repair:
        repair_stream, repairs = toss(repair_stream, rules.repair)
    return Streams(directions, flip_stream, repair_stream), Segment(path, flips, flips ^ repairs)


@inline
def _whole_segments(
    lattice: Segmented[Position],
    rules: Rules,
    streams: Streams,
    number: int,
    agent: Agent[Position],
    segments: int,
    count_visits: bool,
) -> tuple[Streams, Agent[Position]]:
    """The inner loop. If it runs out of room, it leaves the agent where that happened."""
    zero = like(agent.visits, 0)
    while segments:
        segments -= 1
        streams, segment = _draw(lattice, rules, streams, number)
        agent = lattice.jump(agent, segment, zero, zero + SEGMENT, count_visits)
        if rarely(not lattice.has_room(agent.position)):
            break
    return streams, agent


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
