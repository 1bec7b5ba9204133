"""The 2D lattice for wide vectors: 8 jumps are applied at once, and a run is in each lane.

The plane is cut into bands 8 sites wide, each stored row after row with a byte for a row, so the
word at any byte is a square of 8×8 sites. The sites left in a *piece* of 8 jumps always fit such a
square, whose bit 8y + x is its site (x, y). It lands on up to two bands:

    │        │        │
    │     ┌──┼─────┐  │
    │     └──┼─────┘  │
    │        │        │
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.protocols import Agent, Segment
from sim._kernels.lattices.returns import returns_in_plane
from sim._kernels.primitives import bits
from sim._kernels.primitives.bits import ONES, below, lowest, popcount, rotate, unsigned
from sim._kernels.primitives.lanes import (
    LANES,
    Lanes,
    any_lane,
    greatest,
    lane_numbers,
    least,
    like,
    load,
    look_up,
    maximum,
    minimum,
    store,
    zeros,
)
from sim._kernels.primitives.streams import SEGMENT, Stream, draw_signs_and_axes
from sim.declarations import Model

_MARGIN = SEGMENT + 16  # how far from its start a segment's squares can reach
_OFFSET = 8  # added to a displacement within a piece, so that its byte is never negative
# The rows of `PlaneInLanes.scratch`, each with 8 words for every lane.
_PATH, _PLACE, _LEFT, _RIGHT, _RESTORED, _END = range(0, 6 * 8 * LANES, 8 * LANES)


Point = tuple[Lanes, Lanes]  # x and y, from the corner of the lattice


@inline_methods
class PlaneInLanes(NamedTuple):
    bands: NDArray[np.uint8]  # [x // 8, lane, y], flat
    side: int  # in sites
    origin: int  # its x and its y
    box: NDArray[np.int64]  # [4, lane]: least and greatest x and y at which a segment has started
    scratch: NDArray[np.int64]

    def lanes(self) -> Lanes:
        return lane_numbers()

    def can_overwrite(self) -> bool:
        return False

    def begin(self, corrupted: int) -> Agent[Point]:
        box = self.box
        for lane in range(LANES):
            for x in range((box[0, lane] - SEGMENT) & ~7, box[1, lane] + SEGMENT + 1, 8):
                for y in range(box[2, lane] - SEGMENT, box[3, lane] + SEGMENT + 1):
                    self.bands[unsigned(_byte(self, x, y, lane))] = 0
            self.bands[_byte(self, self.origin, self.origin, lane)] = corrupted
        zero = like(lane_numbers(), 0)
        origin = zero + self.origin
        for n in range(4):
            store(box[n], 0, origin)
        return Agent((origin, origin), zero + corrupted, zero)

    def has_room(self, position: Point) -> bool:
        (x, y), room = position, 2 * (self.origin - _MARGIN)
        return not any_lane(below(room, x - _MARGIN) | below(room, y - _MARGIN))

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[Lanes, Lanes]]:
        return draw_signs_and_axes(stream, True)

    def jump(
        self, agent: Agent[Point], segment: Segment, first: Lanes, n: Lanes, count_visits: bool
    ) -> Agent[Point]:
        path, coins, _ = segment
        signs, axes, coins = path[0] >> first, path[1] >> first, (coins >> first) & lowest(n)
        (x, y), corrupted, visits = agent
        _widen(self, 0, x)
        _widen(self, 1, y)
        if count_visits:
            visits += returns_in_plane(x - self.origin, y - self.origin, signs, axes, n, 0, 0)
        pieces = (greatest(n) + 7) >> 3
        left, top, dx, dy = _trace(self, signs, ~axes & lowest(n), axes & lowest(n))
        for piece in range(pieces):
            x, y, byte = x - _OFFSET, y - _OFFSET, 8 * piece
            corner_x, corner_y = (left >> byte) & 0xFF, (top >> byte) & 0xFF
            folded = _fold(self, byte, coins >> byte)
            corrupted += popcount(folded)
            _cut(
                self, piece, rotate(folded, 0 - 8 * corner_y - corner_x), x + corner_x, y + corner_y
            )
            x, y = x + ((dx >> byte) & 0xFF), y + ((dy >> byte) & 0xFF)
        _flip(self, pieces)
        for piece in range(pieces):
            corrupted -= 2 * popcount(load(self.scratch, _RESTORED + LANES * piece, x))
        return Agent((x, y), corrupted, visits)

    def stop(self, agent: Agent[Point]) -> Agent[Point]:
        return agent

    def corrupted(self, agent: Agent[Point]) -> Lanes:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> Lanes:
        return _bit(self, self.origin + x, self.origin)

    def bit_at(self, position: Point) -> Lanes:
        return _bit(self, position[0], position[1])

    def squared_distance(self, position: Point) -> Lanes:
        x, y = position[0] - self.origin, position[1] - self.origin
        return x * x + y * y

    def extent(self) -> tuple[int, int]:
        lanes = lane_numbers()
        left, right = least(load(self.box[0], 0, lanes)), greatest(load(self.box[1], 0, lanes))
        return left - SEGMENT - self.origin, right + SEGMENT - self.origin

    def coordinate(self, position: Point, axis: int) -> Lanes:
        return (position[1] if axis else position[0]) - self.origin

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        box = self.box
        for x in range((box[0, lane] - SEGMENT) & ~7, box[1, lane] + SEGMENT + 1, 8):
            for y in range(box[2, lane] - SEGMENT, box[3, lane] + SEGMENT + 1, 8):
                square = load(self.bands, _byte(self, x, y, lane), 0)
                while square:
                    bit = bits.first_set(square)
                    sites[0, unsigned(at)] = x + (bit & 7) - self.origin
                    sites[1, unsigned(at)] = y + (bit >> 3) - self.origin
                    square, at = square ^ (1 << bit), at + 1


@inline
def _byte(plane: PlaneInLanes, x: Lanes, y: Lanes, lane: Lanes) -> Lanes:
    return (LANES * (x >> 3) + lane) * plane.side + y


@inline
def _bit(plane: PlaneInLanes, x: Lanes, y: Lanes) -> Lanes:
    return (look_up(plane.bands, _byte(plane, x, y, lane_numbers())) >> (x & 7)) & 1


@inline
def _widen(plane: PlaneInLanes, axis: int, x: Lanes) -> None:
    low, high = plane.box[2 * axis], plane.box[2 * axis + 1]
    store(low, 0, minimum(load(low, 0, x), x))
    store(high, 0, maximum(load(high, 0, x), x))


@inline
def _trace(plane: PlaneInLanes, signs: Lanes, across: Lanes, down: Lanes) -> tuple[Lanes, ...]:
    """Follow all 8 pieces of a segment at once, each in its own byte and from (_OFFSET, _OFFSET).

    Returns the least x and y of the sites left, and x and y at the end. 8y + x - j before jump j
    goes to the scratch row _PATH.
    """
    x = y = left = top = like(signs, _OFFSET * ONES)
    for j in range(8):
        store(plane.scratch, _PATH + LANES * j, 8 * y + x - j * ONES)
        left, top = bits.smaller_bytes(left, x), bits.smaller_bytes(top, y)
        up, along_x, along_y = signs >> j, (across >> j) & ONES, (down >> j) & ONES
        x += 2 * (up & along_x) - along_x
        y += 2 * (up & along_y) - along_y
    return left, top, x, y


@inline
def _fold(plane: PlaneInLanes, byte: int, coins: Lanes) -> Lanes:
    """The flips of a piece, at bits 8y + x modulo 64: coin j is rotated from bit j to its site."""
    folded = like(coins, 0)
    for j in range(8):
        folded ^= rotate(coins & (1 << j), load(plane.scratch, _PATH + LANES * j, coins) >> byte)
    return folded


@inline
def _cut(plane: PlaneInLanes, piece: int, square: Lanes, x: Lanes, y: Lanes) -> None:
    """Share a square with its corner at (x, y) between two bands.

    Rotating moves each bit to its column. Those that come round the side belong to the band on the
    right, and have slipped by a row.
    """
    turned, came_round = rotate(square, x & 7), (ONES << (x & 7)) - ONES
    scratch, at = plane.scratch, LANES * piece
    store(scratch, _PLACE + at, _byte(plane, x, y, lane_numbers()))
    store(scratch, _LEFT + at, turned & ~came_round)
    store(scratch, _RIGHT + at, rotate(turned & came_round, -8))


@inline
def _flip(plane: PlaneInLanes, pieces: int) -> None:
    """Flip both parts of each square, and note which bits that restored: they share no column."""
    bands, scratch = plane.bands, plane.scratch
    for n in range(LANES * pieces):
        at = scratch[_PLACE + n]
        restored = _toggle(bands, at, scratch[_LEFT + n])
        restored |= _toggle(bands, at + LANES * plane.side, scratch[_RIGHT + n])
        scratch[_RESTORED + n] = restored


@inline
def _toggle(bands: NDArray[np.uint8], at: int, mask: int) -> int:
    old = load(bands, at, mask)
    store(bands, at, old ^ mask)
    return old & mask


def new_plane_in_lanes(model: Model, reach: int) -> PlaneInLanes:
    """A plane with room for the agents to go `reach` sites along either axis."""
    half = (reach + _MARGIN) // 8 + 1
    side = 16 * half + 8
    origin = 8 * half
    box = zeros(4, LANES)
    box[:] = origin
    bands = np.zeros(LANES * side * side // 8, np.uint8)
    return PlaneInLanes(bands, side, origin, box, zeros(_END))
