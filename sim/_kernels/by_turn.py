"""The kernel that takes one turn at a time: for the variants, and to record a run's history.

For the paper's model it uses the random streams exactly as `by_segment` does.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import shift_right, signed, unsigned
from sim._kernels.by_segment import Rules
from sim._kernels.counters import Counters, Words
from sim._kernels.geometry import Position
from sim._kernels.jit import inline, inline_methods
from sim._kernels.sparse import Agent, Sparse
from sim._kernels.streams import (
    SEGMENT,
    Coin,
    Stream,
    coin_with,
    draw,
    draw_directions,
    open_stream,
    toss,
)
from sim._streams import BIAS, DIRECTIONS, FLIPS, HOPS, PURPOSES, REPAIRS
from sim.declarations import Model
from sim.model import CORRUPTED, JUMPED, RESTORED, STAYED

# The columns of `Agents.states`.
A, B, JUMPS, PROPOSALS, HOP_COINS, FLIP_COINS, REPAIR_COINS, COLUMNS = range(8)


@inline_methods
class Agents(NamedTuple):
    """The agents of one run, and the rules beyond the paper's."""

    rules: Rules
    repair: Coin
    repair_purpose: int  # FLIPS if a repair is just a flip
    favoured: int  # the bit that the bias prefers, or -1
    tolerance: float  # the weight of the other bit relative to it: exp(-2|B|)
    states: Words  # [agent, :]
    streams: Words  # [agent, purpose, :]
    segments: NDArray[np.uint8]  # [agent, :]

    def begin_run(self, lattice: Sparse, seed: int, run: int) -> Agent:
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
        if (t & 63) == 0:
            state[HOP_COINS] = _toss_in_place(streams[HOPS], self.rules.hop)
        if not (state[HOP_COINS] >> (t & 63)) & 1:
            return STAYED
        jump = state[JUMPS] & (SEGMENT - 1)
        state[JUMPS] += 1
        if jump == 0:
            state[FLIP_COINS] = _toss_in_place(streams[FLIPS], self.rules.flip)
            state[REPAIR_COINS] = _toss_in_place(streams[REPAIRS], self.repair)
        here = self.place(agent)
        state[A], state[B] = lattice.geometry.neighbour(here, _choose(self, lattice, agent))
        was_corrupted = lattice.bit_at(here)
        if not ((state[REPAIR_COINS] if was_corrupted else state[FLIP_COINS]) >> jump) & 1:
            return JUMPED
        lattice.flip(here)
        return RESTORED if was_corrupted else CORRUPTED


@inline
def _choose(agents: Agents, lattice: Sparse, agent: int) -> int:
    """A direction, weighted by the bias: propose fair ones until one is accepted."""
    state, streams = agents.states[agent], agents.streams[agent]
    favourites = 0
    if agents.favoured >= 0:
        for direction in range(lattice.die.faces):
            bit = lattice.bit_at(lattice.geometry.neighbour(agents.place(agent), direction))
            favourites |= signed(bit == agents.favoured) << direction
    while True:
        n = state[PROPOSALS] & (SEGMENT - 1)
        state[PROPOSALS] += 1
        if n == 0:
            stream = draw_directions(
                _load(streams[DIRECTIONS]), lattice.die, agents.segments[agent]
            )
            _store(streams[DIRECTIONS], stream)
        direction = signed(agents.segments[agent, unsigned(n)])
        if favourites == 0 or (favourites >> direction) & 1:
            return direction
        stream, word = draw(_load(streams[BIAS]))
        _store(streams[BIAS], stream)
        if shift_right(word, 11) < agents.tolerance * 2.0**53:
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


def tally_by_turn(
    lattice: Sparse, agents: Agents, counters: Counters, seed: int, cancelled: NDArray[np.uint8]
) -> bool:
    """Fill the counters. False if a run outgrew the lattice, or `cancelled[0]` was set."""
    for row in counters.rows:
        first = agents.begin_run(lattice, seed, counters.base + row)
        corrupted, visits, t = first.corrupted, 0, 0
        for n in range(len(counters.moments)):
            while t < counters.moments[n]:
                if cancelled[0] or not lattice.has_room(first):
                    return False
                for agent in range(len(agents.states)):
                    at_origin = lattice.geometry.is_origin(agents.place(agent))
                    event = agents.take_turn(lattice, agent, t)
                    visits += at_origin & signed(event != STAYED)
                    corrupted += signed(event == CORRUPTED) - signed(event == RESTORED)
                t += 1
            first = Agent(agents.place(0), corrupted, visits)
            counters.record(lattice, first, row, n)
            for agent in range(1, len(agents.states)):
                counters.record_other(lattice, Agent(agents.place(agent), 0, 0), row, n, agent)
        counters.close_run(lattice, first, row)
    return True


def record_run(
    lattice: Sparse,
    agents: Agents,
    seed: int,
    run: int,
    slots: NDArray[np.int32],
    events: NDArray[np.int8],
) -> bool:
    """Note each agent's slot at each time, and each turn's event. False if the lattice is full."""
    start = agents.begin_run(lattice, seed, run)
    for agent in range(len(agents.states)):
        slots[0, agent] = lattice.claim(start.position)
    for t in range(len(events)):
        if not lattice.has_room(start):
            return False
        for agent in range(len(agents.states)):
            events[t, agent] = agents.take_turn(lattice, agent, t)
            slots[t + 1, agent] = lattice.claim(agents.place(agent))
    return True


def new_agents(model: Model) -> Agents:
    return Agents(
        Rules.of(model),
        coin_with(model.q if model.repair is None else model.repair),
        FLIPS if model.repair is None else REPAIRS,
        int(model.bias > 0) if model.bias else -1,
        math.exp(-2 * abs(model.bias)),
        np.zeros((model.agents, COLUMNS), np.int64),
        np.zeros((model.agents, PURPOSES, 4), np.int64),
        np.zeros((model.agents, SEGMENT), np.uint8),
    )
