"""A lattice of any shape that stores only the tiles it has touched, in a hash table.

A position is two words, each with up to three coordinates side by side. The lowest bits of the
coordinates, six in all, pick a bit of a tile; the rest are the tile's key. In 3D:

    a = │ y ………………………… yy │ x ………………………… xx │        bit = zzyyxx
    b =                    │ z ………………………… zz │

Within `Model.max_steps` no coordinate can overflow up to 4D, nor the first one ever. In 5D and 6D
the others have 29 standard deviations of room.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import as_word, lowest, plus, popcount, shift_right, signed, times, unsigned
from sim._kernels.jit import inline, inline_methods
from sim._kernels.streams import HAND, Die, Stream, deal_directions

_HASH = as_word(0x9E3779B97F4A7C15), as_word(0xC2B2AE3D27D4EB4F)
KEY_A, KEY_B, BITS, SLOT = range(4)  # the words of a slot; an empty slot has KEY_A 0
WORD, SHIFT, MASK, ZERO = range(4)  # the columns of `Geometry.axes`
STEP, FIELD, EDGE, WRAP = 0, 2, 4, 6  # pairs of columns, for a and b, of `Geometry.moves`

Position = tuple[int, int]


class Agent(NamedTuple):
    position: Position
    corrupted: int
    visits: int


@inline_methods
class Geometry(NamedTuple):
    origin: Position
    in_tile: Position  # the bits of a position that pick a bit of its tile
    gather: Position  # multipliers that line those bits up at the top of a word
    axes: NDArray[np.int64]  # [axis, :]: where each coordinate is stored
    moves: NDArray[np.int64]  # [direction, :]
    open_axes: int  # the rest are rings

    def neighbour(self, position: Position, direction: int) -> Position:
        a, b = position
        moves, n = self.moves, unsigned(direction)
        column = STEP
        if self.open_axes < len(self.axes):
            at_edge = (a & moves[n, FIELD] == moves[n, EDGE]) & (
                b & moves[n, FIELD + 1] == moves[n, EDGE + 1]
            )
            column = WRAP if at_edge else STEP
        return plus(a, moves[n, unsigned(column)]), plus(b, moves[n, unsigned(column + 1)])

    def key(self, position: Position) -> Position:
        return position[0] & ~self.in_tile[0], position[1] & ~self.in_tile[1]

    def bit_in_tile(self, position: Position) -> int:
        a, b = position[0] & self.in_tile[0], position[1] & self.in_tile[1]
        return shift_right(times(a, self.gather[0]) | times(b, self.gather[1]), 58)

    def is_origin(self, position: Position) -> int:
        return signed((position[0] ^ self.origin[0]) | (position[1] ^ self.origin[1]) == 0)


@inline_methods
class Sparse(NamedTuple):
    geometry: Geometry
    slots: NDArray[np.int64]  # a power of two of them, probed linearly
    hash_shift: int
    used: NDArray[np.int32]  # their number, then the slots in order of first use
    die: Die
    directions: NDArray[np.uint8]  # the hand
    scratch: NDArray[np.int64]  # [4, jump]

    def begin(self, corrupted: int) -> Agent:
        for n in range(1, self.used[0] + 1):
            slot = self.used[n]
            self.slots[unsigned(slot + KEY_A)], self.slots[unsigned(slot + BITS)] = 0, 0
        self.used[0] = 0
        origin = self.geometry.origin
        if corrupted:
            self.flip(origin)
        return Agent(origin, corrupted, 0)

    def has_room(self, agent: Agent) -> bool:
        return signed(self.used[0]) + HAND + 1 < len(self.used)

    def deal(self, stream: Stream) -> tuple[Stream, tuple[int, int]]:
        return deal_directions(stream, self.die, self.directions), (0, 0)

    def walk(
        self,
        agent: Agent,
        hand: tuple[int, int],
        coins: int,
        first: int,
        n: int,
        count_visits: bool,
    ) -> Agent:
        """Make `n` jumps of the hand, from its jump `first` on."""
        position, corrupted, visits = agent
        geometry, slots, used = self.geometry, self.slots, self.used
        a, b, homes, masks = self.scratch[0], self.scratch[1], self.scratch[2], self.scratch[3]
        # Three simple loops beat one: the second is vectorised, and none runs out of registers.
        for jump in range(n):
            a[jump], b[jump] = position
            position = geometry.neighbour(position, self.directions[unsigned(first + jump)])
        for jump in range(n):
            site = a[jump], b[jump]
            visits += geometry.is_origin(site)
            masks[jump] = (coins >> first + jump & 1) << geometry.bit_in_tile(site)
            a[jump], b[jump] = key = geometry.key(site)
            homes[jump] = self.home(key)
        filled, restored = signed(used[0]), 0
        for jump in range(n):
            key = a[jump], b[jump]
            slot = _probe(slots, key, homes[jump])
            filled = _occupy(self, slot, key, filled)
            old = slots[unsigned(slot + BITS)]
            slots[unsigned(slot + BITS)] = old ^ masks[jump]
            restored += old & masks[jump] != 0
        used[0] = filled
        flipped = popcount(coins >> first & lowest(n))
        return Agent(position, corrupted + flipped - 2 * restored, visits)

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

    def flip(self, position: Position) -> None:
        self.slots[self.claim(position) + BITS] ^= 1 << self.geometry.bit_in_tile(position)

    def bit_at(self, position: Position) -> int:
        key = self.geometry.key(position)
        tile = signed(self.slots[unsigned(_probe(self.slots, key, self.home(key)) + BITS)])
        return tile >> self.geometry.bit_in_tile(position) & 1

    def bit_on_axis(self, x: int) -> int:
        return self.bit_at((self.geometry.origin[0] + x, self.geometry.origin[1]))

    def bit_under(self, agent: Agent) -> int:
        return self.bit_at(agent.position)

    def squared_distance(self, agent: Agent) -> int:
        axes, total = self.geometry.axes, 0
        for axis in range(self.geometry.open_axes):
            word = agent.position[1] if axes[axis, WORD] else agent.position[0]
            x = (word >> axes[axis, SHIFT] & axes[axis, MASK]) - axes[axis, ZERO]
            total += x * x
        return total

    def extent(self) -> tuple[int, int]:
        reach = signed(self.geometry.axes[0, ZERO]) - 1
        return -reach, reach


@inline
def _probe(slots: NDArray[np.int64], key: Position, slot: int) -> int:
    """The slot that holds a tile, or else would.

    Found and empty are one test, since the processor could not foresee which it will be.
    """
    while True:
        a, b = slots[unsigned(slot + KEY_A)], slots[unsigned(slot + KEY_B)]
        if min(unsigned(a), unsigned((a ^ key[0]) | (b ^ key[1]))) == 0:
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


@cache
def _geometry(dim: int, width: int | None, tile_bits: int) -> Geometry:
    # (word, shift, bits) of each coordinate
    fields = [(0, 0, 32), (0, 32, 32), (1, 0, 32), (1, 32, 32)]
    if dim > 4:
        fields = [(0, 0, 28), (0, 28, 18), (0, 46, 18), (1, 0, 21), (1, 21, 21), (1, 42, 21)]
    origin, in_tile, gather = [0, 0], [0, 0], [0, 0]
    axes, moves = np.zeros((dim, 4), np.int64), np.zeros((2 * dim, 8), np.int64)
    moves[:, EDGE] = 1  # no position is at this edge, since FIELD is 0
    placed = 0
    for axis, (word, shift, bits) in enumerate(fields[:dim]):
        ring = width if axis else None
        zero = 0 if ring else 1 << bits - 1
        axes[axis] = word, shift, (1 << bits) - 1, zero
        origin[word] |= zero << shift
        low_bits = (tile_bits + dim - 1 - axis) // dim
        if low_bits:
            in_tile[word] |= (1 << low_bits) - 1 << shift
            gather[word] |= 1 << 58 + placed - shift
            placed += low_bits
        for up, move in enumerate(moves[2 * axis : 2 * axis + 2]):
            move[STEP + word] = 2 * up - 1 << shift
            if ring:
                move[EDGE] = 0
                move[FIELD + word] = as_word((1 << bits) - 1 << shift)
                move[EDGE + word] = up * (ring - 1) << shift
                move[WRAP + word] = (1 - 2 * up) * (ring - 1) << shift
    a, b, c = [(as_word(one), as_word(other)) for one, other in (origin, in_tile, gather)]
    return Geometry(a, b, c, axes, moves, 1 if width else dim)


def new_sparse(dim: int, width: int | None, tiles: int, tile_bits: int = 6) -> Sparse:
    """A lattice with room for `tiles` tiles of 2^`tile_bits` sites. It stays half empty."""
    bits = (2 * (tiles + 2 * HAND) - 1).bit_length()
    return Sparse(
        _geometry(dim, width, tile_bits),
        np.zeros(SLOT * 2**bits, np.int64),
        64 - bits,
        np.zeros(2**bits // 2, np.int32),
        Die.for_dim(dim),
        np.zeros(HAND, np.uint8),
        np.zeros((4, HAND), np.int64),
    )


def used_sites(lattice: Sparse) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """For tiles of one site: their slots in order of first use, and their coordinates."""
    slots = lattice.used[1 : lattice.used[0] + 1]
    keys = lattice.slots[slots + KEY_A], lattice.slots[slots + KEY_B]
    sites = np.empty((len(slots), len(lattice.geometry.axes)), np.int32, order="F")
    for axis, (word, shift, mask, zero) in enumerate(lattice.geometry.axes):
        sites[:, axis] = (keys[word] >> shift & mask) - zero
    return slots, sites
