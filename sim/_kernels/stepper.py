"""The kernel that takes one turn at a time: for the variants, and to record a run's history.

For the paper's model it uses the random streams exactly as `walker` does.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import shift_right, signed, unsigned
from sim._kernels.geometry import Position
from sim._kernels.jit import inline, inline_methods
from sim._kernels.ledger import Ledger, Words
from sim._kernels.sparse import Agent, Sparse
from sim._kernels.streams import (
    BIAS,
    DIRECTIONS,
    FLIPS,
    HAND,
    HOPS,
    PURPOSES,
    REPAIRS,
    Coin,
    Stream,
    coin_with,
    deal_directions,
    draw,
    open_stream,
    toss,
)
from sim._kernels.walker import Rules
from sim._model import Model
from sim._run import CORRUPTED, JUMPED, RESTORED, STAYED

# The columns of `Crowd.states`.
A, B, JUMPS, PROPOSALS, HOP_COINS, FLIP_COINS, REPAIR_COINS, COLUMNS = range(8)


@inline_methods
class Crowd(NamedTuple):
    """The agents of one run, and the rules beyond the paper's."""

    rules: Rules
    repair: Coin
    repair_purpose: int  # FLIPS if a repair is just a flip
    favoured: int  # the bit that the bias prefers, or -1
    tolerance: float  # the weight of the other bit relative to it: exp(-2|B|)
    states: Words  # [agent, :]
    streams: Words  # [agent, purpose, :]
    hands: NDArray[np.uint8]  # [agent, :]

    def assemble(self, lattice: Sparse, seed: int, run: int) -> Agent:
        """Start a run with every agent at the origin."""
        start = lattice.begin(self.rules.corrupted)
        for agent in range(len(self.states)):
            state = self.states[agent]
            state[A], state[B] = start.position
            state[JUMPS], state[PROPOSALS] = 0, 0
            for purpose in range(PURPOSES):
                source = self.repair_purpose if purpose == REPAIRS else purpose
                _store(self.streams[agent, purpose], open_stream(seed, run, agent, source))
        return start

    def place(self, agent: int) -> Position:
        return self.states[agent, A], self.states[agent, B]

    def take_turn(self, lattice: Sparse, agent: int, t: int) -> int:
        """Returns what the agent did."""
        state, streams = self.states[agent], self.streams[agent]
        if t & 63 == 0:
            state[HOP_COINS] = _toss_in_place(streams[HOPS], self.rules.hop)
        if not state[HOP_COINS] >> (t & 63) & 1:
            return STAYED
        jump = state[JUMPS] & HAND - 1
        state[JUMPS] += 1
        if jump == 0:
            state[FLIP_COINS] = _toss_in_place(streams[FLIPS], self.rules.flip)
            state[REPAIR_COINS] = _toss_in_place(streams[REPAIRS], self.repair)
        here = self.place(agent)
        state[A], state[B] = lattice.geometry.neighbour(here, _choose(self, lattice, agent))
        was_corrupted = lattice.bit_at(here)
        if not (state[REPAIR_COINS] if was_corrupted else state[FLIP_COINS]) >> jump & 1:
            return JUMPED
        lattice.flip(here)
        return RESTORED if was_corrupted else CORRUPTED


@inline
def _choose(crowd: Crowd, lattice: Sparse, agent: int) -> int:
    """A direction, weighted by the bias: propose fair ones until one is accepted."""
    state, streams = crowd.states[agent], crowd.streams[agent]
    favourites = 0
    if crowd.favoured >= 0:
        for direction in range(lattice.die.faces):
            bit = lattice.bit_at(lattice.geometry.neighbour(crowd.place(agent), direction))
            favourites |= signed(bit == crowd.favoured) << direction
    while True:
        n = state[PROPOSALS] & HAND - 1
        state[PROPOSALS] += 1
        if n == 0:
            stream = deal_directions(_load(streams[DIRECTIONS]), lattice.die, crowd.hands[agent])
            _store(streams[DIRECTIONS], stream)
        direction = signed(crowd.hands[agent, unsigned(n)])
        if favourites == 0 or favourites >> direction & 1:
            return direction
        stream, word = draw(_load(streams[BIAS]))
        _store(streams[BIAS], stream)
        if shift_right(word, 11) < crowd.tolerance * 2.0**53:
            return direction


@inline
def _toss_in_place(words: Words, coin: Coin) -> int:
    stream, heads = toss(_load(words), coin)
    _store(words, stream)
    return heads


@inline
def _load(words: Words) -> Stream:
    return words[0], words[1], words[2], words[3]


@inline
def _store(words: Words, stream: Stream) -> None:
    words[0], words[1], words[2], words[3] = stream


def step_runs(
    lattice: Sparse, crowd: Crowd, ledger: Ledger, seed: int, stop: NDArray[np.uint8]
) -> bool:
    """Fill the ledger. False if a run outgrew the lattice, or `stop[0]` was set."""
    for row in ledger.rows:
        first = crowd.assemble(lattice, seed, ledger.base + row)
        corrupted, visits, t = first.corrupted, 0, 0
        for n in range(len(ledger.stops)):
            while t < ledger.stops[n]:
                if stop[0] or not lattice.has_room(first):
                    return False
                for agent in range(len(crowd.states)):
                    at_origin = lattice.geometry.is_origin(crowd.place(agent))
                    event = crowd.take_turn(lattice, agent, t)
                    visits += at_origin & signed(event != STAYED)
                    corrupted += signed(event == CORRUPTED) - signed(event == RESTORED)
                t += 1
            first = Agent(crowd.place(0), corrupted, visits)
            ledger.record(lattice, first, row, n)
        ledger.close_run(lattice, first, row)
    return True


def record_run(
    lattice: Sparse,
    crowd: Crowd,
    seed: int,
    run: int,
    slots: NDArray[np.int32],
    events: NDArray[np.int8],
) -> bool:
    """Note each agent's slot at each time, and each turn's event. False if the lattice is full."""
    start = crowd.assemble(lattice, seed, run)
    for agent in range(len(crowd.states)):
        slots[0, agent] = lattice.claim(start.position)
    for t in range(len(events)):
        if not lattice.has_room(start):
            return False
        for agent in range(len(crowd.states)):
            events[t, agent] = crowd.take_turn(lattice, agent, t)
            slots[t + 1, agent] = lattice.claim(crowd.place(agent))
    return True


def new_crowd(model: Model) -> Crowd:
    return Crowd(
        Rules.of(model),
        coin_with(model.q if model.repair is None else model.repair),
        FLIPS if model.repair is None else REPAIRS,
        int(model.bias > 0) if model.bias else -1,
        math.exp(-2 * abs(model.bias)),
        np.zeros((model.agents, COLUMNS), np.int64),
        np.zeros((model.agents, PURPOSES, 4), np.int64),
        np.zeros((model.agents, HAND), np.uint8),
    )
