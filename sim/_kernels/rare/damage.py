"""Walks whose bin is their number of corrupted bits.

    entry   0     1      2 …                  then, for each tile that it has flipped a bit in
            used  count  each agent's site    the tile's first site, and its bits as a word

A site has ten bits for each coordinate. An axis with no end is a ring of 1,024 sites, which is
more than the walks can span.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.primitives.bits import unsigned
from sim._kernels.rare.splitting import FLIP, STAY, USED, Population, Walk, new_population
from sim.declarations import Model
from sim.declarations.rare import more_walks_at, most_tiles, most_walks, tile_side, walks_at

COUNT, AGENTS = 1, 2
_AXIS_BITS = 10
_LONGEST_RING = 2**_AXIS_BITS


@inline_methods
class DamageWalks(NamedTuple):
    rings: NDArray[np.int64]
    agents: int
    tile_bits: int  # the lowest bits of each coordinate, which give the place within a tile
    tile_mask: int  # the other bits of a site
    first_bin: int  # 1 if the origin starts corrupted

    def start_walk(self, walk: Walk, fraction: int) -> None:
        walk[USED], walk[COUNT] = AGENTS + self.agents, 0
        for agent in range(self.agents):
            walk[AGENTS + agent] = 0
        if self.first_bin == 1:
            _flip(self, walk, 0)

    def is_on_corrupted(self, walk: Walk, turn: int) -> bool:
        site = walk[_mover(self, turn)]
        tile = _find_tile(self, walk, site)
        return tile >= 0 and (walk[unsigned(tile + 1)] & _bit_of(self, site)) != 0

    def bin_after(self, walk: Walk, move: int, direction: int, is_on_corrupted: bool) -> int:
        change = -1 if is_on_corrupted else 1
        return int(walk[COUNT]) + (change if move == FLIP else 0)

    def make_move(self, walk: Walk, turn: int, move: int, direction: int) -> None:
        if move == STAY:
            return
        mover = _mover(self, turn)
        site = walk[mover]
        if move == FLIP:
            _flip(self, walk, site)
        axis = direction >> 1
        before = (site >> (_AXIS_BITS * axis)) & (_LONGEST_RING - 1)
        after = step_on_ring(before, direction, self.rings[unsigned(axis)])
        walk[mover] = site + ((after - before) << (_AXIS_BITS * axis))


@inline
def step_on_ring(x: int, direction: int, ring: int) -> int:
    """An odd direction is up its axis, and an even one is down it."""
    x += 2 * (direction & 1) - 1
    if x < 0:
        return ring - 1
    return 0 if x == ring else x


@inline
def _mover(rules: DamageWalks, turn: int) -> int:
    """The entry that holds the site of the agent whose turn it is."""
    return unsigned(AGENTS if rules.agents == 1 else AGENTS + turn % rules.agents)


@inline
def _find_tile(rules: DamageWalks, walk: Walk, site: int) -> int:
    """Its entry, or -1. The search begins with the newest tile, where the agent mostly is."""
    tile = int(walk[USED]) - 2
    while tile >= AGENTS + rules.agents:
        if walk[unsigned(tile)] == site & rules.tile_mask:
            return tile
        tile -= 2
    return -1


@inline
def _bit_of(rules: DamageWalks, site: int) -> int:
    place = 0
    for axis in range(len(rules.rings)):
        within = (site >> (_AXIS_BITS * axis)) & ((1 << rules.tile_bits) - 1)
        place = (place << rules.tile_bits) | within
    return 1 << place


@inline
def _flip(rules: DamageWalks, walk: Walk, site: int) -> None:
    tile, bit = _find_tile(rules, walk, site), _bit_of(rules, site)
    if tile < 0:
        tile = walk[USED]
        walk[tile], walk[tile + 1] = site & rules.tile_mask, 0
        walk[USED] += 2
    walk[COUNT] += -1 if walk[unsigned(tile + 1)] & bit else 1
    walk[unsigned(tile + 1)] ^= bit


def new_damage_walks(model: Model, steps: int, per_bin: int) -> tuple[DamageWalks, Population]:
    side, turns = tile_side(model), steps * model.agents
    rules = DamageWalks(
        rings=np.array([min(ring or _LONGEST_RING, _LONGEST_RING) for ring in model.rings]),
        agents=model.agents,
        tile_bits=side.bit_length() - 1,
        tile_mask=~sum((side - 1) << (_AXIS_BITS * axis) for axis in range(model.dim)),
        first_bin=1 if model.start == "paper" else 0,
    )
    counts = np.arange(turns + 2)
    gaps = np.maximum(np.arange(turns + 1)[:, None] - counts, 0)  # [turns done, count]
    by_count = np.array([walks_at(count, per_bin) for count in range(turns + 2)])
    by_gap = np.array([more_walks_at(model, gap, per_bin) for gap in range(turns + 1)])
    population = new_population(
        model,
        turns=turns,
        sizes=by_count + by_gap[gaps],
        most_walks=most_walks(model, steps, per_bin),
        entries=AGENTS + model.agents + 2 * most_tiles(model, turns),
    )
    return rules, population
