"""A lattice of any shape that stores only the tiles it has touched, in a hash table."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.geometry import ZERO, Geometry, Position, geometry_of
from sim._kernels.lattices.protocols import NEVER, Agent, Segment, Walker, sum_of_squares
from sim._kernels.lattices.tile_steering import TileSteering, steer, tile_steering_for
from sim._kernels.primitives.bits import (
    ALL,
    as_word,
    first_set,
    lowest,
    plus,
    popcount,
    shift_right,
    signed,
    smaller,
    times,
    unsigned,
)
from sim._kernels.primitives.lanes import (
    LANES,
    lane_numbers,
    lanes_as_bits,
    like,
    load,
    store,
    total,
    where,
    zeros,
)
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
    scratch: tuple[NDArray[np.int64], ...]  # [jump]: the two words of its position, and two masks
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
        """Several simple loops are quicker than one that does it all: none runs out of registers,
        and only the last has a branch that the processor cannot foresee.
        """
        position = _trace(self, agent.position, segment.path[0] + first, n)
        ends, visits = _mark(self, (segment.flips >> first) & lowest(n), n, count_visits)
        if segment.overwrites:
            _compose(self, ends, segment.overwrites >> first, n)
            gain = _flip_stays(self, ends, True)
        else:
            _accumulate(self, n)
            gain = _flip_stays(self, ends, False)
        return Agent(position, agent.corrupted + gain, agent.visits + visits)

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
def _trace(lattice: Sparse, position: Position, at: int, n: int) -> Position:
    """Note the position before each jump and after the last, which is returned."""
    geometry, (a, b, _, _), directions = lattice.geometry, lattice.scratch, lattice.directions[at:]
    if not geometry.has_rings:  # the same loop twice, to test for rings only once
        for jump in range(unsigned(n)):
            a[jump], b[jump] = position
            position = geometry.onward(position, directions[jump])
    else:
        for jump in range(unsigned(n)):
            a[jump], b[jump] = position
            position = geometry.neighbour(position, directions[jump])
    a[n], b[n] = position
    return position


@inline
def _mark(lattice: Sparse, coins: int, n: int, count_visits: bool) -> tuple[int, int]:
    """Note each jump's flip within its tile. Returns the jumps that end a stay, and the visits.

    Here the lanes hold consecutive jumps of the one run.
    """
    geometry, (a, b, masks, _), lanes = lattice.geometry, lattice.scratch, lane_numbers()
    leaves, visits = 0, like(lanes, 0)
    for jump in range(0, n, LANES):
        site = load(a, jump, lanes), load(b, jump, lanes)
        key = geometry.key(site)
        onward = geometry.key((load(a, jump + 1, lanes), load(b, jump + 1, lanes)))
        leaves |= lanes_as_bits((key[0] ^ onward[0]) | (key[1] ^ onward[1])) << jump
        is_heads = ((coins >> jump) & (1 << lanes)) == (1 << lanes)
        store(masks, jump, is_heads << geometry.bits_in_tiles(site))
        if count_visits:
            visits += geometry.is_origin(site) & (jump + lanes < n)
    return (leaves & lowest(n)) | (1 << (n - 1)), total(visits)


@inline
def _accumulate(lattice: Sparse, n: int) -> None:
    """Add up the flips of the segment.

    tile   A A B B B A C C     The flips of a *stay* in a tile are then those up to its end,
    ends   0 1 0 0 1 1 0 1     without those up to the end before.
    """
    masks, flips = lattice.scratch[2], 0
    for jump in range(unsigned(n)):
        flips ^= masks[jump]
        masks[jump] = flips


@inline
def _compose(lattice: Sparse, ends: int, overwrites: int, n: int) -> None:
    """With repair, add up each stay by itself: it turns its tile into (tile AND keep) XOR mask."""
    a, b, masks, keeps = lattice.scratch
    mask, keep = 0, ALL
    for jump in range(unsigned(n)):
        lost = (overwrites & 1) << lattice.geometry.bit_in_tile((a[jump], b[jump]))
        masks[jump], keeps[jump] = mask, keep = (mask & ~lost) ^ masks[jump], keep & ~lost
        mask, keep = mask & ((ends & 1) - 1), keep | -(ends & 1)
        ends, overwrites = ends >> 1, overwrites >> 1


@inline
def _flip_stays(lattice: Sparse, ends: int, is_composed: bool) -> int:
    """Change the tile of each stay, with one look in the table. Returns the gain."""
    slots, (a, b, masks, keeps) = lattice.slots, lattice.scratch
    filled, earlier, gain = signed(lattice.used[0]), 0, 0
    while ends:
        last = unsigned(first_set(ends))
        ends &= plus(ends, -1)
        key = lattice.geometry.key((a[last], b[last]))
        slot = _probe(slots, key, lattice.home(key))
        filled = _occupy(lattice, slot, key, filled)
        old = slots[unsigned(slot + BITS)]
        new = ((old & keeps[last]) if is_composed else old ^ earlier) ^ masks[last]
        slots[unsigned(slot + BITS)] = new
        gain, earlier = gain + popcount(new) - popcount(old), masks[last]
    lattice.used[0] = filled
    return gain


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
        scratch=tuple(zeros(4, SEGMENT + LANES)),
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
