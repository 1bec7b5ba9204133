"""The kernel for the paper's model. The path does not depend on the bits, so it goes by hands."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import ALL, popcount, unsigned
from sim._kernels.jit import inline
from sim._kernels.ledger import Ledger
from sim._kernels.streams import (
    CERTAIN,
    DIRECTIONS,
    FLIPS,
    HAND,
    HOPS,
    Stream,
    digits_of,
    open_stream,
    toss,
)
from sim._model import Model, Start


class Rules(NamedTuple):
    hop: int  # the digits of p
    flip: int  # the digits of q
    corrupted: int  # the origin's first bit

    @classmethod
    def of(cls, model: Model) -> "Rules":
        return cls(digits_of(model.p), digits_of(model.q), int(model.start == Start.PAPER))


class Clock(NamedTuple):
    """Turns time into jumps. Staying put changes nothing, so only their number matters."""

    stream: Stream
    t: int  # a multiple of 64
    jumps: int  # before t
    coins: int  # of the 64 steps before t


def walk_runs(
    lattice: Any, rules: Rules, ledger: Ledger, seed: int, stop: NDArray[np.uint8]
) -> bool:
    """Fill the ledger. False if a run outgrew the lattice, or `stop[0]` was set."""
    for row in range(len(ledger.runs)):
        run = ledger.runs[row]
        directions = open_stream(seed, run, 0, DIRECTIONS)
        flips = directions if rules.flip == CERTAIN else open_stream(seed, run, 0, FLIPS)
        hops = directions if rules.hop == CERTAIN else open_stream(seed, run, 0, HOPS)
        clock = Clock(hops, 0, 0, 0)
        agent = lattice.begin(rules.corrupted)
        hand, coins, done = (0, 0), ALL, 0
        for n in range(len(ledger.stops)):
            clock, jumps = _jumps_by(clock, rules.hop, ledger.stops[unsigned(n)])
            while done < jumps:
                if stop[0] or not lattice.has_room(agent):
                    return False
                first = done & HAND - 1
                if first == 0:
                    directions, hand = lattice.deal(directions)
                    flips, coins, _ = toss(flips, rules.flip)
                count = min(HAND - first, jumps - done)
                if count == HAND:  # the usual case, which constants make twice as fast
                    agent = lattice.walk(agent, hand, coins, 0, HAND)
                else:
                    agent = lattice.walk(agent, hand, coins, first, count)
                done += count
            ledger.record(lattice, agent, row, n)
        ledger.close_run(agent, row)
    return True


@inline
def _jumps_by(clock: Clock, hop: int, t: int) -> tuple[Clock, int]:
    """The clock moved on, and the number of jumps in the first `t` steps."""
    if hop == CERTAIN:
        return clock, t
    stream, now, jumps, coins = clock
    while now < t:
        stream, coins, _ = toss(stream, hop)
        now, jumps = now + 64, jumps + popcount(coins)
    later = popcount(coins & ALL << (t & 63)) if now > t else 0
    return Clock(stream, now, jumps, coins), jumps - later
