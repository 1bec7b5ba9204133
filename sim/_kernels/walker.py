"""The kernel for the paper's model. The path does not depend on the bits, so it goes by hands."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import ALL, popcount, unsigned
from sim._kernels.jit import inline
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
    jumps: int  # before t
    coins: int  # of the 64 steps before t


def walk_runs(
    lattice: Any, rules: Rules, ledger: Ledger, seed: int, stop: NDArray[np.uint8]
) -> bool:
    """Fill the ledger. False if a run outgrew the lattice, or `stop[0]` was set."""
    for row in range(len(ledger.runs)):
        run = ledger.runs[row]
        directions = open_stream(seed, run, 0, DIRECTIONS)
        flips = directions if rules.flip.certain else open_stream(seed, run, 0, FLIPS)
        hops = directions if rules.hop.certain else open_stream(seed, run, 0, HOPS)
        clock = Clock(hops, 0, 0, 0)
        agent = lattice.begin(rules.corrupted)
        hand, coins, done = (0, 0), ALL, 0
        for n in range(len(ledger.stops)):
            clock, jumps = _jumps_by(clock, rules.hop, ledger.stops[unsigned(n)])
            while done < jumps:
                if stop[0] or not lattice.has_room(agent):
                    return False
                first, hands = done & HAND - 1, min(jumps - done >> 6, _HANDS_BETWEEN_POLLS)
                if first == 0 and hands > 0:
                    # The same call twice: given constants, the compiler strips the loop to the bone.
                    if rules.flip.certain and not ledger.wants_visits:
                        directions, _, agent, count = _whole_hands(
                            lattice, agent, directions, flips, rules.flip, hands, True, False
                        )
                    else:
                        directions, flips, agent, count = _whole_hands(
                            lattice,
                            agent,
                            directions,
                            flips,
                            rules.flip,
                            hands,
                            False,
                            ledger.wants_visits,
                        )
                else:
                    if first == 0:
                        directions, hand = lattice.deal(directions)
                        flips, coins = toss(flips, rules.flip)
                    count = min(HAND - first, jumps - done)
                    agent = lattice.walk(agent, hand, coins, first, count, ledger.wants_visits)
                done += count
            ledger.record(lattice, agent, row, n)
        ledger.close_run(agent, row)
    return True


@inline
def _whole_hands(
    lattice: Any,
    agent: Any,
    directions: Stream,
    flips: Stream,
    coin: Coin,
    hands: int,
    all_flip: bool,
    count_visits: bool,
) -> tuple[Stream, Stream, Any, int]:
    """The inner loop. Returns the streams, the agent, and the jumps made while there was room."""
    done, coins = 0, ALL
    while done < hands and lattice.has_room(agent):
        directions, hand = lattice.deal(directions)
        if not all_flip:
            flips, coins = toss(flips, coin)
        agent = lattice.walk(agent, hand, coins, 0, HAND, count_visits)
        done += 1
    return directions, flips, agent, HAND * done


@inline
def _jumps_by(clock: Clock, hop: Coin, t: int) -> tuple[Clock, int]:
    """The clock moved on, and the number of jumps in the first `t` steps."""
    if hop.certain:
        return clock, t
    stream, now, jumps, coins = clock
    while now < t:
        stream, coins = toss(stream, hop)
        now, jumps = now + 64, jumps + popcount(coins)
    later = popcount(coins & ALL << (t & 63)) if now > t else 0
    return Clock(stream, now, jumps, coins), jumps - later
