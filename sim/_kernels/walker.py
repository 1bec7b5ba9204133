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


class Dealer(NamedTuple):
    """The streams of directions and flips, and the hand that a stop has cut."""

    directions: Stream
    flips: Stream
    hand: tuple[Lanes, Lanes]
    coins: Lanes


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
        dealer, clock = Dealer(directions, flips, (zero, zero), zero), Clock(hops, 0, zero, zero)
        agent, done = lattice.begin(rules.corrupted), zero
        for n in range(len(ledger.stops)):
            clock, jumps = _jumps_by(clock, rules.hop, ledger.stops[unsigned(n)])
            while any_lane(done < jumps):
                first = done & HAND - 1
                count = minimum(HAND - first, jumps - done)
                if any_lane(count < HAND):
                    dealer, agent = _part_of_hand(
                        lattice, agent, dealer, rules.flip, first, count, ledger.wants_visits
                    )
                    done += count
                else:
                    hands = min(least(jumps - done) >> 6, _HANDS_BETWEEN_POLLS)
                    dealer, agent = _whole_hands(
                        lattice, agent, dealer, rules.flip, hands, ledger.wants_visits
                    )
                    done += HAND * hands
                if stop[0] or not lattice.has_room(agent):
                    return False
            if stop[0]:  # at p = 0 nothing jumps
                return False
            ledger.record(lattice, agent, row, n)
        ledger.close_run(lattice, agent, row)
    return True


@inline
def _whole_hands(
    lattice: Any, agent: Any, dealer: Dealer, coin: Coin, hands: int, count_visits: bool
) -> tuple[Dealer, Any]:
    """The inner loop. If it runs out of room, it leaves the agent where that happened."""
    directions, flips = dealer.directions, dealer.flips
    for _ in range(hands):
        directions, hand = lattice.deal(directions)
        flips, coins = toss(flips, coin)
        agent = lattice.walk(agent, hand, coins, like(coins, 0), like(coins, HAND), count_visits)
        if not lattice.has_room(agent):
            break
    return Dealer(directions, flips, dealer.hand, dealer.coins), agent


@inline
def _part_of_hand(
    lattice: Any,
    agent: Any,
    dealer: Dealer,
    coin: Coin,
    first: Lanes,
    count: Lanes,
    count_visits: bool,
) -> tuple[Dealer, Any]:
    """A stop cuts a hand in two. With p < 1 it cuts each lane's somewhere else, or not at all."""
    directions, flips, hand, coins = dealer
    fresh = (first == 0) & (count > 0)
    if any_lane(fresh):
        moved, dealt = lattice.deal(directions)
        directions, hand = where(fresh, moved, directions), where(fresh, dealt, hand)
        moved, heads = toss(flips, coin)
        flips, coins = where(fresh, moved, flips), where(fresh, heads, coins)
    agent = lattice.walk(agent, hand, coins, first, count, count_visits)
    return Dealer(directions, flips, hand, coins), agent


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
