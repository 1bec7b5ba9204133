"""The kernel that takes one turn at a time: where the bits steer the agent, where the order of
several agents matters, for a code, and to record a run's history.

For the models that `by_segment` takes too, it uses the random streams exactly as that does.
"""

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, seldom
from sim._kernels.lattices.protocols import (
    NEVER,
    NO_ROOM,
    Agent,
    Position,
    Recordable,
    Steppable,
    Walker,
)
from sim._kernels.loops.rules import Rules
from sim._kernels.primitives.bits import ALL, below, lowest, plus, popcount, shift_right
from sim._kernels.primitives.lanes import look_up, minimum, put_away, rarely, take_out, where
from sim._kernels.primitives.streams import (
    SEGMENT,
    Coin,
    draw,
    open_stream,
    toss,
)
from sim._kernels.records.counters import Counters
from sim._streams import BIAS, DIRECTIONS, FLIPS, HOPS, PURPOSES, REPAIRS
from sim.model import CORRUPTED, JUMPED, RESTORED, STAYED

_STREAM = 0, 0, 0, 0  # shows `take_out` the shape of a stream


def tally_by_turn(
    lattice: Steppable[Position],
    rules: Rules,
    counters: Counters,
    seed: int,
    cancelled: NDArray[np.uint8],
) -> bool:
    """Fill the counters. False if a run outgrew the lattice, or `cancelled[0]` was set."""
    for row in counters.rows:
        lattice.choose_origin(seed, counters.base + row)
        origin, corrupted, visits = lattice.begin(rules.corrupted)
        walker, t = set_out(rules, seed, counters.base + row, origin), 0
        next_scrub = lattice.next_scrub(0)
        for n in range(len(counters.moments)):
            while t < counters.moments[n]:
                end = minimum(counters.moments[n], next_scrub)
                # An agent that is alone waits for no other, and takes many turns at once.
                turns = minimum(end - t, 64 - (t & 63)) if rules.agents == 1 else 1
                for number in range(rules.agents):
                    walker, _, gain, returns = take_turns(lattice, rules, number, walker, t, turns)
                    corrupted, visits = corrupted + gain, visits + returns
                    if ((t + turns) & 63) == 0:
                        lattice.make_room(walker.position)
                t += turns
                if t == next_scrub:
                    corrupted, next_scrub = corrupted - lattice.scrub(t), lattice.next_scrub(t)
                if cancelled[0] or not lattice.has_room(walker.position):
                    return False
            for number in range(rules.agents - 1, -1, -1):
                walker = take_out(rules.waiting, number, walker)
                counters.record_position(lattice, walker.position, row, n, number)
            counters.record(lattice, Agent(walker.position, corrupted, visits), row, n)
        counters.close_run(lattice, Agent(walker.position, corrupted, visits), row)
    return True


def record_run(
    lattice: Recordable[Position],
    rules: Rules,
    seed: int,
    run: int,
    slots: NDArray[np.int32],
    events: NDArray[np.int8],
) -> int:
    """Note each agent's slot at each time, and each turn's event.

    Returns the step at which the data is lost, or `NEVER`; or `NO_ROOM` if the lattice is full.
    """
    lattice.choose_origin(seed, run)
    walker = set_out(rules, seed, run, lattice.begin(rules.corrupted).position)
    for number in range(rules.agents):
        slots[0, number] = lattice.claim(walker.position)
    lifetime = 0 if lattice.is_unreadable() else NEVER
    next_scrub = lattice.next_scrub(0)
    for t in range(len(events)):
        if not lattice.has_room(walker.position):
            return NO_ROOM
        for number in range(rules.agents):
            walker, jumps, gain, _ = take_turns(lattice, rules, number, walker, t, 1)
            event = where(gain, where(gain > 0, CORRUPTED, RESTORED), where(jumps, JUMPED, STAYED))
            events[t, number], slots[t + 1, number] = event, lattice.claim(walker.position)
        if lattice.is_unreadable():
            lifetime = minimum(lifetime, t + 1)
        if t + 1 == next_scrub:
            lattice.scrub(t + 1)
            next_scrub = lattice.next_scrub(t + 1)
    return lifetime


@inline
def set_out(rules: Rules, seed: int, run: int, origin: Position) -> Walker[Position]:
    """Put every agent at the origin, with nothing drawn."""
    walker = Walker(origin, 0, 0, 0, SEGMENT, SEGMENT, 0, SEGMENT)
    for number in range(rules.agents):
        put_away(rules.waiting, number, walker)
        for purpose in range(PURPOSES):
            stream = open_stream(seed, run, number, purpose)
            put_away(rules.streams, PURPOSES * number + purpose, stream)
    return walker


@inline
def take_turns(
    lattice: Steppable[Position],
    rules: Rules,
    number: int,
    sample: Walker[Position],
    t: int,
    turns: int,
) -> tuple[Walker[Position], int, int, int]:
    """An agent's turns from time `t` on, which must not pass a multiple of 64.

    Returns the agent, its jumps, the corrupted bits gained, and the visits to the origin.
    """
    walker = _next_in_turn(rules, number, sample, t)
    jumps = popcount((walker.hops >> (t & 63)) & lowest(turns))
    walker, gain, visits = _jump(lattice, rules, number, walker, jumps)
    put_away(rules.waiting, number, walker)
    return walker, jumps, gain, visits


@inline
def _next_in_turn(rules: Rules, number: int, sample: Walker[Position], t: int) -> Walker[Position]:
    """The agent with this number, ready for its turn at time `t`."""
    walker = take_out(rules.waiting, number, sample)
    position, hops, flips, repairs, jumps, proposals, refusals, refusals_used = walker
    if rarely((t & 63) == 0):
        hops = (
            ALL if rules.hop.certain else _toss(rules.streams, PURPOSES * number + HOPS, rules.hop)
        )
    return Walker(position, hops, flips, repairs, jumps, proposals, refusals, refusals_used)


@inline
def _jump(
    lattice: Steppable[Position], rules: Rules, number: int, walker: Walker[Position], wanted: int
) -> tuple[Walker[Position], int, int]:
    """Make so many jumps. Returns the corrupted bits gained, and the visits to the origin.

    Fair directions are proposed until the bias accepts one. A proposal is *at risk* of refusal only
    if that neighbour lacks the favoured bit and another neighbour has it.
    """
    gained = visits = is_refused = 0
    while wanted:
        walker = _top_up(lattice, rules, number, walker)
        steered, wanted, gain, returns = lattice.steer(walker, number, wanted)
        if steered.proposals > walker.proposals:
            walker, gained, visits, is_refused = steered, gained + gain, visits + returns, 0
            continue
        position, hops, flips, repairs, jumps, proposals, refusals, refusals_used = walker
        target = lattice.neighbour(
            position, look_up(lattice.directions, SEGMENT * number + proposals)
        )
        if rules.favoured < 0 or lattice.bit_at(target) == rules.favoured:
            is_refused = 0
        elif is_refused or _has_favoured_neighbour(lattice, position, rules.favoured):
            is_refused, refusals_used = (
                shift_right(refusals, 63 - refusals_used) & 1,
                refusals_used + 1,
            )
        if not is_refused:
            gained += lattice.leave(position, flips >> jumps, repairs >> jumps)
            visits += lattice.is_origin(position)
            position, jumps, wanted = target, jumps + 1, wanted - 1
        walker = Walker(
            position, hops, flips, repairs, jumps, proposals + 1, refusals, refusals_used
        )
    return walker, gained, visits


@inline
def _has_favoured_neighbour(
    lattice: Steppable[Position], position: Position, favoured: int
) -> bool:
    for direction in range(lattice.die.faces):
        if lattice.bit_at(lattice.neighbour(position, direction)) == favoured:
            return True
    return False


@inline
def _top_up(
    lattice: Steppable[Position], rules: Rules, number: int, walker: Walker[Position]
) -> Walker[Position]:
    """Draw 64 more of each kind of random number that is used up."""
    position, hops, flips, repairs, jumps, proposals, refusals, refusals_used = walker
    streams, first = rules.streams, PURPOSES * number
    if rarely(jumps == SEGMENT):
        flips = ALL if rules.flip.certain else _toss(streams, first + FLIPS, rules.flip)
        jumps = 0
        repairs = _toss(streams, first + REPAIRS, rules.repair) if rules.has_repair else flips
    if rarely(proposals == SEGMENT):
        stream = take_out(streams, first + DIRECTIONS, _STREAM)
        put_away(streams, first + DIRECTIONS, lattice.draw_path(stream, number)[0])
        proposals = 0
    if rarely(refusals_used == SEGMENT and rules.favoured >= 0):
        refusals, refusals_used = _draw_refusals(streams, first + BIAS, rules.tolerance), 0
    return Walker(position, hops, flips, repairs, jumps, proposals, refusals, refusals_used)


@seldom
def _toss(streams: NDArray[np.int64], number: int, coin: Coin) -> int:
    stream, heads = toss(take_out(streams, number, _STREAM), coin)
    put_away(streams, number, stream)
    return heads


@seldom
def _draw_refusals(streams: NDArray[np.int64], number: int, tolerance: int) -> int:
    """Nothing else reads this stream, so its numbers can be drawn before they are needed."""
    stream, refusals = take_out(streams, number, _STREAM), 0
    for _ in range(SEGMENT):
        stream, word = draw(stream)
        refusals = plus(plus(refusals, refusals), below(tolerance, word))
    put_away(streams, number, stream)
    return refusals
