"""Cut a segment of jumps on a sparse lattice into *stays*: jumps in a row from the same tile.

    tile     A A B B B A C C
    leaves   0 1 0 0 1 1 0 ?      A stay ends with the jump that leaves, or with the segment.

Each stay then needs just one look in the hash table. A *site* here is a word with one bit set, that
of the agent in its tile.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.geometry import ACROSS, FACE, WITHIN, Geometry, Position
from sim._kernels.primitives.bits import ALL, as_is, below, lowest, rotate, shift_right, unsigned
from sim._kernels.primitives.lanes import (
    LANES,
    lane_numbers,
    lanes_as_bits,
    load,
    look_up,
    store,
    where,
    zeros,
)
from sim._kernels.primitives.streams import SEGMENT


@inline_methods
class Stays(NamedTuple):
    """Room for one segment. Each array has an entry for every jump."""

    sites: NDArray[np.int64]  # where the jump starts
    positions: tuple[NDArray[np.int64], NDArray[np.int64]]  # the same in full, if there are rings
    masks: NDArray[np.int64]
    keeps: NDArray[np.int64]

    def follow(
        self,
        geometry: Geometry,
        position: Position,
        directions: NDArray[np.uint8],
        flips: int,
        n: int,
    ) -> tuple[int, int]:
        """Note the sites. Returns the jumps that leave a tile, and the site after the last jump.

        It also adds up the flips in `masks`. A stay's own flips are then the mask at its end,
        without the mask at the end of the stay before.
        """
        # The same call twice: given a constant, the compiler leaves the coins out.
        if flips == ALL:
            return _follow(self, geometry, position, directions, ALL, n)
        return _follow(self, geometry, position, directions, flips, n)

    def key_after(
        self, geometry: Geometry, key: Position, directions: NDArray[np.uint8], jump: int
    ) -> Position:
        """The key of the tile that a jump leads to, if it leaves the tile with this key."""
        if geometry.has_rings:
            a, b = self.positions
            return geometry.key((look_up(a, jump + 1), look_up(b, jump + 1)))
        return geometry.next_key(key, look_up(directions, jump))

    def add_up_repairs(self, ends: int, flips: int, overwrites: int, n: int) -> None:
        """With repair, each stay by itself: it turns its tile into (tile AND keep) XOR mask."""
        mask, keep = 0, ALL
        for jump in range(unsigned(n)):
            site = self.sites[jump]
            lost, flipped = site & -(overwrites & 1), site & -(flips & 1)
            self.masks[jump], self.keeps[jump] = mask, keep = (mask & ~lost) ^ flipped, keep & ~lost
            mask, keep = mask & ((ends & 1) - 1), keep | -(ends & 1)
            ends, flips, overwrites = ends >> 1, flips >> 1, overwrites >> 1

    def jumps_from_bit_0(self, ends: int, last: int) -> int:
        """In the stay that ends with the jump `last`. The origin is bit 0 of its tile."""
        count, jump = look_up(self.sites, last) & 1, last - 1
        while jump >= 0 and not (ends >> jump) & 1:
            count, jump = count + (look_up(self.sites, jump) & 1), jump - 1
        return count


@inline
def _follow(
    stays: Stays,
    geometry: Geometry,
    position: Position,
    directions: NDArray[np.uint8],
    flips: int,
    n: int,
) -> tuple[int, int]:
    if geometry.has_rings:
        return _follow_positions(stays, geometry, position, directions, flips, n)
    return _follow_site(stays, geometry, 1 << geometry.bit_in_tile(position), directions, flips, n)


@inline
def _follow_site(
    stays: Stays, geometry: Geometry, site: int, directions: NDArray[np.uint8], flips: int, n: int
) -> tuple[int, int]:
    """All tiles are alike, so a jump only rotates the site."""
    moves, mask, leaves = geometry.tile_moves, 0, 0
    for jump in range(unsigned(n)):
        direction = directions[jump]
        mask, flips = mask ^ (site & -(flips & 1)), flips >> 1
        stays.sites[jump], stays.masks[jump] = site, mask
        is_out = below(0, site & look_up(moves, FACE + direction))
        # Without `as_is`, the compiler would load just one of the two, and wait to know which.
        across = as_is(look_up(moves, ACROSS + direction))
        within = as_is(look_up(moves, WITHIN + direction))
        site, leaves = rotate(site, where(is_out, across, within)), rotate(leaves | is_out, -1)
    return shift_right(leaves, 64 - n), site


@inline
def _follow_positions(
    stays: Stays,
    geometry: Geometry,
    position: Position,
    directions: NDArray[np.uint8],
    flips: int,
    n: int,
) -> tuple[int, int]:
    """A ring may close in the middle of a tile. The lanes here hold consecutive jumps."""
    a, b = stays.positions
    for jump in range(unsigned(n)):
        a[jump], b[jump] = position
        position = geometry.neighbour(position, directions[jump])
    a[n], b[n] = position
    leaves, lanes = 0, lane_numbers()
    for jump in range(0, n, LANES):
        start = load(a, jump, lanes), load(b, jump, lanes)
        end = load(a, jump + 1, lanes), load(b, jump + 1, lanes)
        change = geometry.key((start[0] ^ end[0], start[1] ^ end[1]))
        leaves |= lanes_as_bits(change[0] | change[1]) << jump
        store(stays.sites, jump, 1 << geometry.bits_in_tiles(start))
    mask = 0
    for jump in range(unsigned(n)):
        mask, flips = mask ^ (stays.sites[jump] & -(flips & 1)), flips >> 1
        stays.masks[jump] = mask
    return leaves & lowest(n), 1 << geometry.bit_in_tile(position)


def new_stays() -> Stays:
    sites, a, b, masks, keeps = zeros(5, SEGMENT + LANES)
    return Stays(sites, (a, b), masks, keeps)
