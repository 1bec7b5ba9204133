"""The kernel for the paper's model. The path does not depend on the bits, so it goes by hands.

The lattice decides whether it takes one run at a time, or one in each of its lanes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import ALL, popcount, unsigned
from sim._kernels.jit import inline
from sim._kernels.lanes import Lanes, any_lane, least, like, minimum, where
from sim._kernels.ledger import Ledger
from sim._kernels.streams import (
    DIRECTIONS,
    FLIPS,
    HAND,
    HOPS,
    Coin,
    Stream,
    coin_with,
    open_stream,
    toss,
)
from sim._model import Model, Start

_HANDS_BETWEEN_POLLS = 4096


class Rules(NamedTuple):
    hop: Coin
    flip: Coin
    corrupted: int  # the origin's first bit

    @classmethod
    def of(cls, model: Model) -> "Rules":
        return cls(coin_with(model.p), coin_with(model.q), int(model.start == Start.PAPER))


class Clock(NamedTuple):
    """Turns time into jumps. Staying put changes nothing, so only their number matters."""

    stream: Stream
    t: int  # a multiple of 64
    jumps: Lanes  # before t
    coins: Lanes  # of the 64 steps before t


def walk_runs(
    lattice: Any, rules: Rules, ledger: Ledger, seed: int, stop: NDArray[np.uint8]
) -> bool:
    """Fill the ledger. False if a run outgrew the lattice, or `stop[0]` was set."""
    for row in ledger.rows:
        run = ledger.base + row + lattice.lanes()
        zero = like(run, 0)
        directions = open_stream(seed, run, 0, DIRECTIONS)
        flips = directions if rules.flip.certain else open_stream(seed, run, 0, FLIPS)
        hops = directions if rules.hop.certain else open_stream(seed, run, 0, HOPS)
        clock = Clock(hops, 0, zero, zero)
        agent = lattice.begin(rules.corrupted)
        hand, coins, done = (zero, zero), zero, zero
        for n in range(len(ledger.stops)):
            clock, jumps = _jumps_by(clock, rules.hop, ledger.stops[unsigned(n)])
            while any_lane(done < jumps):
                if stop[0] or not lattice.has_room(agent):
                    return False
                first = done & HAND - 1
                count = minimum(HAND - first, jumps - done)
                if any_lane(count < HAND):
                    # A stop cuts a hand in two. With p < 1, it cuts each lane's somewhere else.
                    fresh = (first == 0) & (count > 0)
                    if any_lane(fresh):
                        moved, dealt = lattice.deal(directions)
                        directions, hand = (
                            where(fresh, moved, directions),
                            where(fresh, dealt, hand),
                        )
                        moved, heads = toss(flips, rules.flip)
                        flips, coins = where(fresh, moved, flips), where(fresh, heads, coins)
                    agent = lattice.walk(agent, hand, coins, first, count, ledger.wants_visits)
                    done += count
                else:
                    hands = min(least(jumps - done) >> 6, _HANDS_BETWEEN_POLLS)
                    directions, flips, agent = _whole_hands(
                        lattice, agent, directions, flips, rules.flip, hands, ledger.wants_visits
                    )
                    done += HAND * hands
            if not lattice.has_room(agent):
                return False
            ledger.record(lattice, agent, row, n)
        ledger.close_run(lattice, agent, row)
    return True


@inline
def _whole_hands(
    lattice: Any,
    agent: Any,
    directions: Stream,
    flips: Stream,
    coin: Coin,
    hands: int,
    count_visits: bool,
) -> tuple[Stream, Stream, Any]:
    """The inner loop. If it runs out of room, it leaves the agent where that happened."""
    for _ in range(hands):
        if not lattice.has_room(agent):
            break
        directions, hand = lattice.deal(directions)
        flips, coins = toss(flips, coin)
        agent = lattice.walk(agent, hand, coins, like(coins, 0), like(coins, HAND), count_visits)
    return directions, flips, agent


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
