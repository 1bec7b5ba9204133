"""A 2D torus or a wide strip: the agent flips bits on a small *pad*, which knows of no ring.

Flips commute, so they can wait there until the agent stops or nears the pad's edge. Then the few
tiles that it has marked are moved to a sparse lattice, and the pad is laid under the agent again.
So the rings are closed once for each tile, and not once for each jump.

    ┌ pad ────────┐         ┌ torus ────────┐
    │     ▪ ▪     │         │▪             ▪│
    │   ▪ ▪ •     │    →    │▪ •         ▪ ▪│
    └─────────────┘         └───────────────┘

A tile is a word of 8×8 sites, whose bit 8y + x is its site (x, y). The pad has 8×8 tiles.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods, seldom
from sim._kernels.lattices.geometry import Position
from sim._kernels.lattices.halves import displacement, fold_piece, halves, tables_of_pieces
from sim._kernels.lattices.protocols import Agent, Segment
from sim._kernels.lattices.returns import returns_in_plane
from sim._kernels.lattices.sparse import Sparse, new_sparse
from sim._kernels.primitives.bits import (
    ONES,
    around,
    first_set,
    lowest,
    plus,
    rotate,
    shift_right,
    signed,
    unsigned,
)
from sim._kernels.primitives.lanes import (
    LANES,
    lane_numbers,
    lanes_as_bits,
    load,
    look_up,
    minimum,
    rarely,
    zeros,
)
from sim._kernels.primitives.streams import SEGMENT, Stream, draw_signs_and_axes
from sim.declarations import Model

# A *place* on the pad is one word, so that one addition moves it:   │ y │ x │ 8y + x + 1024 │
_X, _Y = 12, 20  # where those fields begin
_ALONG_X, _ALONG_Y, _FIRST_PLACE = (1 << _X) + 1, (1 << _Y) + 8, 1024
_OFF_PAD = (0xC0 << _X) | (0xC0 << _Y)  # bits that are set only outside 0 to 63
_TILES = 64
_MOST_NEW_TILES = 100 + SEGMENT  # between two checks: all that lie under a pad, and a segment's

Point = tuple[int, int, int]  # x and y of the pad's corner, and the agent's place on the pad


@inline_methods
class Torus(NamedTuple):
    """A position is a `Point`. Whatever is measured is read from the sparse lattice."""

    sparse: Sparse
    size: int  # 0 on a strip
    width: int
    pad: NDArray[np.int64]  # [x // 8, y // 8], flat
    pieces: NDArray[np.int64]  # see `halves`
    shares: NDArray[np.int64]  # see `_shares`

    def lanes(self) -> int:
        return 0

    def can_overwrite(self) -> bool:
        return False

    def begin(self, corrupted: int) -> Agent[Point]:
        self.sparse.begin(corrupted)
        return Agent(_under_pad(0, 0), corrupted, 0)

    def has_room(self, position: Point) -> bool:
        return signed(self.sparse.used[0]) + _MOST_NEW_TILES + 1 < len(self.sparse.used)

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[int, int]]:
        return draw_signs_and_axes(stream, True)

    def jump(
        self, agent: Agent[Point], segment: Segment, first: int, n: int, count_visits: bool
    ) -> Agent[Point]:
        position, corrupted, visits = agent
        signs, axes = segment.path[0] >> first, segment.path[1] >> first
        if count_visits:
            x, y = _site(position)
            visits += returns_in_plane(x, y, signs, axes, n, self.size, self.width)
        tails = ~((segment.flips >> first) & lowest(n))
        # The same call twice: given a constant, the compiler leaves the coins out.
        if tails:
            (left, top, place), gain = _flip(self, position, signs, axes, tails, n)
        else:
            (left, top, place), gain = _flip(self, position, signs, axes, 0, n)
        if n & 7:  # the last piece has taken the agent too far
            across, down = displacement(signs >> n, axes >> n, -n & 7)
            place -= _ALONG_X * across + _ALONG_Y * down
        return Agent((left, top, place), corrupted + gain, visits)

    def stop(self, agent: Agent[Point]) -> Agent[Point]:
        position, gain = _empty_pad(self, agent.position)
        return Agent(position, agent.corrupted + gain, agent.visits)

    def corrupted(self, agent: Agent[Point]) -> int:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> int:
        return self.sparse.bit_at(_in_sparse(self, around(x, self.size), 0))

    def bit_at(self, position: Point) -> int:
        return self.sparse.bit_at(_in_sparse(self, *_site(position)))

    def squared_distance(self, position: Point) -> int:
        return self.sparse.squared_distance(_in_sparse(self, *_site(position)))

    def extent(self) -> tuple[int, int]:
        return self.sparse.extent()

    def coordinate(self, position: Point, axis: int) -> int:
        x, y = _site(position)
        return y if axis else x

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        self.sparse.list_corrupted(lane, sites, at)


@inline
def _under_pad(x: int, y: int) -> Point:
    """Put the middle of the pad near this site, with its tiles in line with those of the torus."""
    left, top = (x - 28) & -8, (y - 28) & -8
    return left, top, _FIRST_PLACE + _ALONG_X * (x - left) + _ALONG_Y * (y - top)


@inline
def _site(position: Point) -> tuple[int, int]:
    """While the agent is on its way, this may lie beyond the end of a ring."""
    left, top, place = position
    return left + ((place >> _X) & 0xFF), top + (place >> _Y)


@inline
def _in_sparse(torus: Torus, x: int, y: int) -> Position:
    a, b = torus.sparse.geometry.origin
    return a + x + (y << 32), b


@inline
def _flip(
    torus: Torus, position: Point, signs: int, axes: int, tails: int, n: int
) -> tuple[Point, int]:
    """Flip the sites that `n` jumps leave, but for those with `tails`, and go on to the end of that
    piece. Returns the position, and the gain if the pad had to be emptied.
    """
    (left, top, place), (firsts, seconds), gain = position, halves(signs, axes), 0
    for _ in range(0, n, 8):
        # A piece stays within 8 sites of its start, so that must lie from 8 to 55.
        margin = 8 * (_ALONG_X + _ALONG_Y)
        if rarely((((place - margin) | (place + margin)) & _OFF_PAD) != 0):
            (left, top, place), more = _empty_pad(torus, (left, top, place))
            gain += more
        place, corner, folded = fold_piece(torus.pieces, place, firsts, seconds, tails)
        firsts, seconds, tails = firsts >> 8, seconds >> 8, tails >> 8
        # `folded` counts x from the edge of the pad, and a tile counts it from its own.
        tile_x = (corner >> _X) & 56
        near = rotate(folded, -tile_x)
        far = rotate(near, -8)
        tile, shares = tile_x + (corner >> (_Y + 3)), 4 * ((corner - tile_x) & 63)
        torus.pad[unsigned(tile)] ^= near & look_up(torus.shares, shares)
        torus.pad[unsigned(tile + 1)] ^= near & look_up(torus.shares, shares + 1)
        torus.pad[unsigned(tile + 8)] ^= far & look_up(torus.shares, shares + 2)
        torus.pad[unsigned(tile + 9)] ^= far & look_up(torus.shares, shares + 3)
    return (left, top, place), gain


@seldom
def _empty_pad(torus: Torus, position: Point) -> tuple[Point, int]:
    """Move the flips to the sparse lattice. Returns the position on the new pad, and the gain."""
    (left, top, _), marked, gain = position, 0, 0
    for tile in range(0, _TILES, LANES):  # here the lanes hold consecutive tiles
        marked |= lanes_as_bits(load(torus.pad, tile, lane_numbers())) << tile
    while marked:
        tile = first_set(marked)
        marked &= plus(marked, -1)
        gain += _lay(torus, look_up(torus.pad, tile), left + (tile & 56), top + 8 * (tile & 7))
        torus.pad[unsigned(tile)] = 0
    x, y = _site(position)
    return _under_pad(around(x, torus.size), around(y, torus.width)), gain


@inline
def _lay(torus: Torus, flips: int, x: int, top: int) -> int:
    """Flip a square of sites with its corner at (x, top). Returns the gain.

    It is cut into columns and then into rows, wherever a tile or a ring ends. Most need no cut.
    """
    gain = 0
    while flips:
        x = around(x, torus.size)
        columns = _uncut(x, torus.size)
        taken = flips & ((ONES << columns) - ONES)
        flips, part, y = shift_right(flips ^ taken, columns), taken << (x & 7), top
        while part:
            y = around(y, torus.width)
            rows = _uncut(y, torus.width)
            gain += torus.sparse.flip_tile(
                _in_sparse(torus, x, y), (part & lowest(8 * rows)) << (8 * (y & 7))
            )
            part, y = shift_right(shift_right(part, 8 * rows - 1), 1), y + rows
        x += columns
    return gain


@inline
def _uncut(x: int, ring: int) -> int:
    """The sites from this one to the end of its tile, or of its ring."""
    return minimum(8 - (x & 7), ring - x if ring else 8)


@cache
def _shares() -> NDArray[np.int64]:
    """The bits of each of four tiles that a square covers: [its corner's bit in the first, 4]."""
    corner, bit = np.indices([64, 64])
    share = np.where((bit & 7) < (corner & 7), 2, 0) + np.where((bit >> 3) < (corner >> 3), 1, 0)
    return np.stack([np.where(share == n, 1 << bit, 0).sum(axis=1) for n in range(4)], 1).ravel()


def new_torus(model: Model, tiles: int) -> Torus:
    """A torus or a strip with room for so many tiles."""
    size, width = model.rings
    assert width
    pieces = tables_of_pieces(_ALONG_X, _ALONG_Y)
    return Torus(new_sparse(model, tiles), size or 0, width, zeros(_TILES), pieces, _shares())
