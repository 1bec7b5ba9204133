"""The quick way for a biased agent on a sparse lattice without rings.

As in `steering`, every proposal does the same work, without a branch. The hash table is searched
only when the agent enters a tile: for that one, and for those next to it. Of each of these, only
the side that touches matters. It is rotated onto the tile's *face*, the sites that look out on it:

     neighbour       tile                    the neighbour's side, as seen from the face
    │ · · · a │ f · · · │                   │ a · · · │
    │ · · · b │ f · · · │         →         │ b · · · │

In all these words, a bit is 1 where its site is favoured.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.lattices.geometry import ACROSS, FACE, WITHIN, Geometry, Position
from sim._kernels.lattices.protocols import Walker
from sim._kernels.lattices.steering import JUMP, REFUSAL, USED_UP
from sim._kernels.primitives.bits import ALL, as_is, popcount, rotate, unsigned
from sim._kernels.primitives.lanes import look_up, minimum, where
from sim._kernels.primitives.streams import SEGMENT, Die
from sim.declarations import Model

# Where the parts of `TileSteering.tables` begin. These have an entry for each direction:
_JUMP = 0  # what a jump within the tile adds to the counts, which are those of `steering`
_SEEN = 16  # the side of that neighbour, which `_look_around` fills in
# And this has one for each bit:
_NEIGHBOURS, _END = 32, 96  # its neighbours within the tile


class Tiled(Protocol):
    """What is needed of `Sparse`."""

    @property
    def geometry(self) -> Geometry: ...
    @property
    def slots(self) -> NDArray[np.int64]: ...
    @property
    def die(self) -> Die: ...
    def word_of(self, position: Position) -> int: ...
    def tile_at(self, key: Position) -> int: ...


class TileSteering(NamedTuple):
    applies: bool
    inverted: int  # all bits if the clean sites are favoured, and otherwise none
    tables: NDArray[np.int64]


@inline
def steer(
    lattice: Tiled,
    steering: TileSteering | None,
    directions: NDArray[np.uint8],
    walker: Walker[Position],
    wanted: int,
) -> tuple[Walker[Position], int, int, int]:
    """As `Steppable.steer`. It stops where the walker must draw more random numbers."""
    if steering is None:  # then numba compiles none of the rest
        return walker, wanted, 0, 0
    if not steering.applies:
        return walker, wanted, 0, 0
    position, hops, flips, repairs, first, proposals, refusals, refusals_used = walker
    geometry, tables, inverted = lattice.geometry, steering.tables, steering.inverted
    key, gain, visits = geometry.key(position), 0, 0
    spare = SEGMENT - minimum(first + wanted, SEGMENT)  # jumps, which count as used
    counts = geometry.bit_in_tile(position) + (first + spare) * JUMP + refusals_used * REFUSAL
    coins = flips << spare, repairs << spare
    while not (counts & USED_UP) and proposals < SEGMENT:
        at, home = lattice.word_of(key), geometry.is_origin(key)  # the origin is bit 0 of its tile
        before, seen = lattice.slots[at], _look_around(lattice, steering, key)
        state = before ^ inverted, counts, proposals, refusals << (counts >> 16)
        # The same call twice: given constants, the compiler leaves out the coins and the visits.
        if (flips & repairs) == ALL and not home:
            outcome = _propose(geometry, steering, directions, state, seen, 0, (ALL, ALL))
        else:
            outcome = _propose(geometry, steering, directions, state, seen, home, coins)
        tile, counts, proposals, has_left, returns = outcome
        lattice.slots[at] = after = tile ^ inverted
        gain, visits = gain + popcount(after) - popcount(before), visits + returns
        if has_left:  # that jump was counted as if it had stayed within the tile
            direction = look_up(directions, proposals - 1)
            counts -= look_up(tables, _JUMP + direction)
            counts += JUMP + look_up(geometry.tile_moves, ACROSS + direction)
            key = geometry.next_key(key, direction)
    bit, jumps, refusals_used = counts & 63, ((counts >> 8) & 0xFF) - spare, counts >> 16
    position = geometry.position_in(key, bit)
    walker = Walker(position, hops, flips, repairs, jumps, proposals, refusals, refusals_used)
    return walker, wanted - (jumps - first), gain, visits


@inline
def _propose(
    geometry: Geometry,
    steering: TileSteering,
    directions: NDArray[np.uint8],
    state: tuple[int, int, int, int],
    seen: int,
    home: int,
    coins: tuple[int, int],
) -> tuple[int, int, int, bool, int]:
    """The inner loop. Gives the tile, the counts, the proposals used, whether the agent has left,
    and the visits to `home`. `agent` and `target` each have a single bit set, or none if outside.
    """
    (tile, counts, proposals, refusals), (flips, repairs), visits = state, coins, 0
    tables = steering.tables
    agent, neighbours = 1 << (counts & 63), look_up(tables, _NEIGHBOURS + (counts & 63))
    while True:
        direction = look_up(directions, proposals)
        jump = look_up(tables, _JUMP + direction)
        target = rotate(agent & ~look_up(geometry.tile_moves, FACE + direction), jump)
        is_favoured = (tile & target) | (agent & look_up(tables, _SEEN + direction))
        risk = as_is(where(is_favoured, 0, as_is((tile & neighbours) | (agent & seen))))
        refused = as_is(risk & (refusals >> 63))
        coin = rotate(where((tile ^ steering.inverted) & agent, repairs, flips), -(counts >> 8))
        next_neighbours = as_is(look_up(tables, _NEIGHBOURS + ((counts + jump) & 63)))
        visits += where(refused, 0, agent & home)
        moved = as_is(tile ^ (agent & -(coin & 1))), target, next_neighbours, jump
        tile, agent, neighbours, jump = where(refused, (tile, agent, neighbours, 0), moved)
        drawn = as_is(refusals << 1), as_is(counts + REFUSAL)
        refusals, counts = where(risk, drawn, (refusals, counts))
        counts, proposals = counts + jump, proposals + 1
        if agent == 0 or (counts & USED_UP) or proposals == SEGMENT:
            return tile, counts, proposals, agent == 0, visits


@inline
def _look_around(lattice: Tiled, steering: TileSteering, key: Position) -> int:
    """Note the side of each tile next to the one with this key. Returns all of them in one word."""
    tables, moves, seen = steering.tables, lattice.geometry.tile_moves, 0
    for direction in range(lattice.die.faces):
        tile = lattice.tile_at(lattice.geometry.next_key(key, direction)) ^ steering.inverted
        tile = rotate(tile, -look_up(moves, ACROSS + direction))
        tables[unsigned(_SEEN + direction)] = side = tile & look_up(moves, FACE + direction)
        seen |= side
    return seen


def tile_steering_for(model: Model, geometry: Geometry) -> TileSteering:
    tables, bits, moves = np.zeros(_END, np.int64), np.arange(64), geometry.tile_moves
    for direction in range(2 * model.dim):
        step, face = moves[WITHIN + direction], moves[FACE + direction]
        is_on_face = (face >> bits) & 1
        inside = bits[is_on_face == 0]
        tables[_JUMP + direction] = JUMP + step
        tables[_NEIGHBOURS + inside] |= 1 << (inside + step)
    # Looking around does not pay for a single turn, nor where the first look nearly always settles.
    pays = model.agents == 1 and (model.bias > 0 or (model.bias < 0 and model.dim <= 3))
    applies = pays and not geometry.has_rings
    return TileSteering(applies, ALL if model.bias < 0 else 0, tables)
