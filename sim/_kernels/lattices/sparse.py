"""A lattice of any shape that stores only the tiles it has touched, in a hash table."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.geometry import ZERO, Geometry, Position, geometry_of
from sim._kernels.lattices.protocols import NEVER, Agent, Segment, Walker, sum_of_squares
from sim._kernels.lattices.stays import Stays, new_stays
from sim._kernels.lattices.tile_steering import TileSteering, steer, tile_steering_for
from sim._kernels.primitives.bits import (
    as_word,
    first_set,
    plus,
    popcount,
    shift_right,
    signed,
    smaller,
    times,
    unsigned,
)
from sim._kernels.primitives.lanes import rarely, where, zeros
from sim._kernels.primitives.streams import SEGMENT, Die, Stream, draw_directions
from sim.declarations import Model

_HASH = as_word(0x9E3779B97F4A7C15), as_word(0xC2B2AE3D27D4EB4F)
KEY_A, KEY_B, BITS, SLOT = range(4)  # the words of a slot; an empty slot has KEY_A 0


@inline_methods
class Sparse(NamedTuple):
    geometry: Geometry
    slots: NDArray[np.int64]  # a power of two of them, probed linearly
    hash_shift: int
    used: NDArray[np.int32]  # how many slots are used, then those slots in order of first use
    die: Die
    directions: NDArray[np.uint8]  # [agent, jump], flat
    stays: Stays
    steering: TileSteering | None = None

    def lanes(self) -> int:
        """One run at a time: a table for each of eight would crowd the processor's cache."""
        return 0

    def can_overwrite(self) -> bool:
        return True

    def begin(self, corrupted: int) -> Agent[Position]:
        for n in range(1, self.used[0] + 1):
            slot = self.used[n]
            self.slots[unsigned(slot + KEY_A)], self.slots[unsigned(slot + BITS)] = 0, 0
        self.used[0] = 0
        origin = self.geometry.origin
        self.leave(origin, corrupted, 0)
        return Agent(origin, corrupted, 0)

    def make_room(self, position: Position) -> None:
        pass

    def has_room(self, position: Position) -> bool:
        return signed(self.used[0]) + SEGMENT + 1 < len(self.used)

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[int, int]]:
        return draw_directions(stream, self.die, self.directions, number)

    def jump(
        self, agent: Agent[Position], segment: Segment, first: int, n: int, count_visits: bool
    ) -> Agent[Position]:
        directions, flips = self.directions[segment.path[0] + first :], segment.flips >> first
        leaves, site = self.stays.follow(self.geometry, agent.position, directions, flips, n)
        ends = leaves | (1 << (n - 1))
        agent = Agent(self.geometry.key(agent.position), agent.corrupted, agent.visits)
        if segment.overwrites:
            self.stays.add_up_repairs(ends, flips, segment.overwrites >> first, n)
            agent, onward = _flip_stays(self, agent, directions, ends, True, count_visits)
        else:
            agent, onward = _flip_stays(self, agent, directions, ends, False, count_visits)
        key = where((leaves >> (n - 1)) & 1, onward, agent.position)
        return Agent(self.geometry.position_in(key, first_set(site)), agent.corrupted, agent.visits)

    def home(self, key: Position) -> int:
        """The first slot in which to look for a tile."""
        mixed = plus(times(key[0], _HASH[0]), times(key[1], _HASH[1]))
        return SLOT * shift_right(mixed, self.hash_shift)

    def claim(self, position: Position) -> int:
        """The slot of a position's tile, which is made if it is new."""
        key = self.geometry.key(position)
        slot = _probe(self.slots, key, self.home(key))
        self.used[0] = _occupy(self, slot, key, self.used[0])
        return slot

    def word_of(self, position: Position) -> int:
        """The index in `slots` of a position's tile, which is made if it is new."""
        return unsigned(self.claim(position) + BITS)

    def flip_tile(self, position: Position, flips: int) -> int:
        """Flip these bits of a position's tile. Returns the gain."""
        at = self.word_of(position)
        old = self.slots[at]
        self.slots[at] = old ^ flips
        return popcount(old ^ flips) - popcount(old)

    def neighbour(self, position: Position, direction: int) -> Position:
        return self.geometry.neighbour(position, direction)

    def steer(
        self, walker: Walker[Position], number: int, jumps: int
    ) -> tuple[Walker[Position], int, int, int]:
        return steer(self, self.steering, self.directions[SEGMENT * number :], walker, jumps)

    def is_origin(self, position: Position) -> int:
        return self.geometry.is_origin(position)

    def leave(self, position: Position, flips: int, repairs: int) -> int:
        at, bit = self.word_of(position), self.geometry.bit_in_tile(position)
        old = (self.slots[at] >> bit) & 1
        flipped = where(old, repairs, flips) & 1
        self.slots[at] ^= flipped << bit
        return (old ^ flipped) - old

    def tile_at(self, key: Position) -> int:
        return signed(self.slots[unsigned(_probe(self.slots, key, self.home(key)) + BITS)])

    def bit_at(self, position: Position) -> int:
        return (
            self.tile_at(self.geometry.key(position)) >> self.geometry.bit_in_tile(position)
        ) & 1

    def choose_origin(self, seed: int, run: int) -> None:
        pass

    def next_scrub(self, t: int) -> int:
        return NEVER

    def scrub(self, t: int) -> int:
        return 0

    def is_unreadable(self) -> bool:
        return False

    def stop(self, agent: Agent[Position]) -> Agent[Position]:
        return agent

    def corrupted(self, agent: Agent[Position]) -> int:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> int:
        origin, size = self.geometry.origin, self.geometry.size
        return self.bit_at((origin[0] + (x % size if size else x), origin[1]))

    def squared_distance(self, position: Position) -> int:
        return sum_of_squares(self, position, self.geometry.travel_axes, self.geometry.size)

    def extent(self) -> tuple[int, int]:
        reach = signed(self.geometry.axes[0, ZERO]) - 1
        return -reach, reach

    def coordinate(self, position: Position, axis: int) -> int:
        return self.geometry.field(position, axis) - self.geometry.axes[axis, ZERO]

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        """A bit's number in its tile holds the lowest bits of each coordinate, as in zzyyxx."""
        geometry = self.geometry
        for slot in self.used[1 : self.used[0] + 1]:
            key, shift = (self.slots[slot + KEY_A], self.slots[slot + KEY_B]), 0
            for axis in range(len(geometry.axes)):
                corner = geometry.field(key, axis) - geometry.axes[axis, ZERO]
                low_bits = geometry.field(geometry.in_tile, axis)
                tile, entry = self.slots[slot + BITS], at
                while tile:
                    bit = first_set(tile)
                    sites[axis, unsigned(entry)] = corner + ((bit >> shift) & low_bits)
                    tile, entry = tile ^ (1 << bit), entry + 1
                shift += popcount(low_bits)
            at += popcount(self.slots[slot + BITS])


@inline
def _flip_stays(
    lattice: Sparse,
    agent: Agent[Position],
    directions: NDArray[np.uint8],
    ends: int,
    has_repairs: bool,
    count_visits: bool,
) -> tuple[Agent[Position], Position]:
    """Change the tile of each stay, with one look in the table.

    The agent's position is just the key of its tile: the first one, and on return the last one.
    Also returns the key of the tile after that, in case the last jump leaves.
    """
    geometry, slots, stays = lattice.geometry, lattice.slots, lattice.stays
    key, corrupted, visits = agent
    onward, filled, earlier, remaining = key, signed(lattice.used[0]), 0, ends
    while remaining:
        key, last = onward, unsigned(first_set(remaining))
        remaining &= plus(remaining, -1)
        onward = stays.key_after(geometry, key, directions, signed(last))
        slot = _probe(slots, key, lattice.home(key))
        filled = _occupy(lattice, slot, key, filled)
        old = slots[unsigned(slot + BITS)]
        new = ((old & stays.keeps[last]) if has_repairs else old ^ earlier) ^ stays.masks[last]
        slots[unsigned(slot + BITS)] = new
        corrupted, earlier = corrupted + popcount(new) - popcount(old), stays.masks[last]
        if rarely(count_visits and geometry.is_origin(key) != 0):
            visits += stays.jumps_from_bit_0(ends, signed(last))
    lattice.used[0] = filled
    return Agent(key, corrupted, visits), onward


@inline
def _probe(slots: NDArray[np.int64], key: Position, slot: int) -> int:
    """The slot that holds a tile, or else would.

    Found and empty are one test, since the processor could not foresee which it will be.
    """
    while True:
        a, b = slots[unsigned(slot + KEY_A)], slots[unsigned(slot + KEY_B)]
        if smaller(a, (a ^ key[0]) | (b ^ key[1])) == 0:
            return slot
        slot = slot + SLOT if slot + SLOT < len(slots) else 0


@inline
def _occupy(lattice: Sparse, slot: int, key: Position, filled: int) -> int:
    """Write the key whether or not the slot is new, to spare a branch. Returns the slots filled."""
    slots = lattice.slots
    is_new = slots[unsigned(slot + KEY_A)] == 0
    slots[unsigned(slot + KEY_A)], slots[unsigned(slot + KEY_B)] = key
    lattice.used[unsigned(filled + 1)] = slot
    return filled + is_new


def new_sparse(model: Model, tiles: int, tile_bits: int = 6) -> Sparse:
    """A lattice with room for `tiles` tiles of 2^`tile_bits` sites. Half its slots stay empty."""
    slot_bits = (2 * (tiles + 2 * SEGMENT) - 1).bit_length()
    return Sparse(
        geometry=geometry_of(model.rings, model.travel_axes, tile_bits),
        slots=zeros(SLOT * 2**slot_bits),
        hash_shift=64 - slot_bits,
        used=np.zeros(2**slot_bits // 2, np.int32),
        die=Die.for_dim(model.dim),
        directions=np.zeros(model.agents * SEGMENT, np.uint8),
        stays=new_stays(),
    )


def new_steered_sparse(model: Model, tiles: int) -> Sparse:
    lattice = new_sparse(model, tiles)
    return lattice._replace(steering=tile_steering_for(model, lattice.geometry))


def new_sparse_for_history(model: Model, sites: int, turns: int) -> Sparse:
    """Each tile is a single site, so that its slot can stand for that site."""
    return new_sparse(model, sites, tile_bits=0)


def used_sites(lattice: Sparse) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """For tiles of one site: their slots in order of first use, and their coordinates."""
    slots = lattice.used[1 : lattice.used[0] + 1]
    keys = lattice.slots[slots + KEY_A], lattice.slots[slots + KEY_B]
    sites = np.empty((len(slots), len(lattice.geometry.axes)), np.int32, order="F")
    for axis, (word, shift, mask, zero) in enumerate(lattice.geometry.axes):
        sites[:, axis] = ((keys[word] >> shift) & mask) - zero
    return slots, sites
