"""The 2D lattice: a word is a tile of 8×8 sites, 8 jumps are applied at once, a run in each lane.

Bit 8y + x of a tile is its site (x, y). The sites left in a *piece* of 8 jumps always fit one 8×8
*stamp*, which lands on up to four tiles:

    ┌────────┬────────┐
    │     ┌──┼─────┐  │
    ├─────┼──┼─────┼──┤
    │     └──┼─────┘  │
    └────────┴────────┘
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import (
    ALL,
    ONES,
    below,
    lowest,
    popcount,
    rotate,
    shift_right,
    signed,
    smaller_bytes,
    unsigned,
)
from sim._kernels.jit import inline, inline_methods
from sim._kernels.lanes import (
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
from sim._kernels.streams import HAND, Stream, draw

_MARGIN = HAND + 16  # how far from its start a hand's stamps can touch a tile
_BIAS = 8  # added to a displacement within a piece, so that its byte is never negative
# The rows of `Plane.scratch`, each with a word for every piece and lane.
_TILE, _TOP_LEFT, _TOP_RIGHT, _BOTTOM_LEFT, _BOTTOM_RIGHT, _RESTORED, _PATH, _END = range(
    0, 8 * 8 * LANES, 8 * LANES
)


class Agent(NamedTuple):
    x: Lanes  # from the corner of the lattice
    y: Lanes
    corrupted: Lanes
    visits: Lanes


@inline_methods
class Plane(NamedTuple):
    tiles: NDArray[np.int64]  # [row, column, lane], flat
    side: int  # tiles in a row
    origin: int  # its x and its y
    box: NDArray[np.int64]  # [4, lane]: least and greatest x and y at which a hand has started
    scratch: NDArray[np.int64]

    def lanes(self) -> Lanes:
        return lane_numbers()

    def begin(self, corrupted: int) -> Agent:
        zero = like(lane_numbers(), 0)
        left, right = _span(self, 0)
        top, bottom = _span(self, 1)
        for row in range(top >> 3, (bottom >> 3) + 1):
            for column in range(left >> 3, (right >> 3) + 1):
                store(self.tiles, LANES * (row * self.side + column), zero)
        origin = zero + self.origin
        for n in range(4):
            store(self.box[n], 0, origin)
        store(self.tiles, _tile(self, self.origin, self.origin), zero + corrupted)
        return Agent(origin, origin, zero + corrupted, zero)

    def has_room(self, agent: Agent) -> bool:
        room = 2 * (self.origin - _MARGIN)
        return not any_lane(below(room, agent.x - _MARGIN) | below(room, agent.y - _MARGIN))

    def deal(self, stream: Stream) -> tuple[Stream, tuple[Lanes, Lanes]]:
        stream, signs = draw(stream)
        stream, axes = draw(stream)
        return stream, (signs, axes)

    def walk(
        self,
        agent: Agent,
        hand: tuple[Lanes, Lanes],
        coins: Lanes,
        first: Lanes,
        n: Lanes,
        count_visits: bool,
    ) -> Agent:
        """Make `n` jumps of the hand, from its jump `first` on."""
        signs, axes, coins = hand[0] >> first, hand[1] >> first, coins >> first & lowest(n)
        x, y, corrupted, visits = agent
        _widen(self, 0, x)
        _widen(self, 1, y)
        if count_visits:
            visits += _returns(x - self.origin, y - self.origin, signs, axes, n)
        pieces = greatest(n) + 7 >> 3
        left, top, dx, dy = _trace(self, signs, ~axes & lowest(n), axes & lowest(n))
        for piece in range(pieces):
            x, y, byte = x - _BIAS, y - _BIAS, 8 * piece
            stamp = _stamp(self, byte, coins >> byte)
            corrupted += popcount(stamp)
            corner = x + (left >> byte & 0xFF), y + (top >> byte & 0xFF)
            _cut(self, piece, rotate(stamp, 8 * y + x - (corner[0] & ~7)), corner)
            x, y = x + (dx >> byte & 0xFF), y + (dy >> byte & 0xFF)
        _flip(self, pieces)
        for piece in range(pieces):
            corrupted -= 2 * popcount(load(self.scratch, _RESTORED + LANES * piece, x))
        return Agent(x, y, corrupted, visits)

    def corrupted(self, agent: Agent) -> Lanes:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> Lanes:
        tile = load(self.tiles, _tile(self, self.origin + x, self.origin), lane_numbers())
        return tile >> (x & 7) & 1

    def bit_under(self, agent: Agent) -> Lanes:
        tile = look_up(self.tiles, _tile(self, agent.x, agent.y) + lane_numbers())
        return tile >> 8 * (agent.y & 7) + (agent.x & 7) & 1

    def squared_distance(self, agent: Agent) -> Lanes:
        x, y = agent.x - self.origin, agent.y - self.origin
        return x * x + y * y

    def extent(self) -> tuple[int, int]:
        left, right = _span(self, 0)
        return left - self.origin, right - self.origin


@inline
def _tile(plane: Plane, x: Lanes, y: Lanes) -> Lanes:
    """Where lane 0 keeps the tile of a site."""
    return LANES * ((y >> 3) * plane.side + (x >> 3))


@inline
def _widen(plane: Plane, axis: int, x: Lanes) -> None:
    low, high = plane.box[2 * axis], plane.box[2 * axis + 1]
    store(low, 0, minimum(load(low, 0, x), x))
    store(high, 0, maximum(load(high, 0, x), x))


@inline
def _span(plane: Plane, axis: int) -> tuple[int, int]:
    """The coordinates beyond which no lane has flipped a bit."""
    low = least(load(plane.box[2 * axis], 0, lane_numbers()))
    return low - HAND, greatest(load(plane.box[2 * axis + 1], 0, lane_numbers())) + HAND


@inline
def _trace(plane: Plane, signs: Lanes, across: Lanes, down: Lanes) -> tuple[Lanes, ...]:
    """Follow all 8 pieces of a hand at once, each in its own byte and from (_BIAS, _BIAS).

    Returns the least x and y of the sites left, and x and y at the end. 8y + x - j before jump j
    goes to the scratch row _PATH.
    """
    x = y = left = top = like(signs, _BIAS * ONES)
    for j in range(8):
        store(plane.scratch, _PATH + LANES * j, 8 * y + x - j * ONES)
        left, top = smaller_bytes(left, x), smaller_bytes(top, y)
        up, along_x, along_y = signs >> j, across >> j & ONES, down >> j & ONES
        x += 2 * (up & along_x) - along_x
        y += 2 * (up & along_y) - along_y
    return left, top, x, y


@inline
def _stamp(plane: Plane, byte: int, coins: Lanes) -> Lanes:
    """The flips of a piece, at bits 8y + x modulo 64: coin j is rotated from bit j to its site."""
    stamp = like(coins, 0)
    for j in range(8):
        stamp ^= rotate(coins & 1 << j, load(plane.scratch, _PATH + LANES * j, coins) >> byte)
    return stamp


@inline
def _cut(plane: Plane, piece: int, stamp: Lanes, corner: tuple[Lanes, Lanes]) -> None:
    """Share a stamp among its four tiles, given with each bit at its place within the first.

    Bits that came round the side belong to the tile on the right, and have slipped by a row; those
    that came round the end, to the tile below.
    """
    x, y = corner
    came_round, upper = (ONES << (x & 7)) - ONES, ALL << 8 * (y & 7)
    left, right = stamp & ~came_round, rotate(stamp & came_round, -8)
    scratch, at = plane.scratch, LANES * piece
    store(scratch, _TILE + at, _tile(plane, x, y) + lane_numbers())
    store(scratch, _TOP_LEFT + at, left & upper)
    store(scratch, _TOP_RIGHT + at, right & upper)
    store(scratch, _BOTTOM_LEFT + at, left & ~upper)
    store(scratch, _BOTTOM_RIGHT + at, right & ~upper)


@inline
def _flip(plane: Plane, pieces: int) -> None:
    """Flip the parts of each stamp, and note which bits that restored. No two parts share a bit."""
    tiles, scratch, row = plane.tiles, plane.scratch, LANES * plane.side
    for n in range(LANES * pieces):
        at = scratch[_TILE + n]
        restored = _toggle(tiles, at, scratch[_TOP_LEFT + n])
        restored |= _toggle(tiles, at + LANES, scratch[_TOP_RIGHT + n])
        restored |= _toggle(tiles, at + row, scratch[_BOTTOM_LEFT + n])
        restored |= _toggle(tiles, at + row + LANES, scratch[_BOTTOM_RIGHT + n])
        scratch[_RESTORED + n] = restored


@inline
def _toggle(tiles: NDArray[np.int64], at: int, mask: int) -> int:
    old = signed(tiles[unsigned(at)])
    tiles[unsigned(at)] = old ^ mask
    return old & mask


@inline
def _returns(x: Lanes, y: Lanes, signs: Lanes, axes: Lanes, n: Lanes) -> Lanes:
    """How many of `n` jumps from (x, y) leave the origin. From distance k, the next k cannot."""
    returns = like(x, 0)
    while True:
        distance = maximum(x, 0 - x) + maximum(y, 0 - y)
        if not any_lane(distance < n):
            return returns
        returns += (distance == 0) & (n > 0)
        skip = minimum(maximum(distance, 1), HAND - 1)
        across, down = ~axes & lowest(skip), axes & lowest(skip)
        x += 2 * popcount(signs & across) - popcount(across)
        y += 2 * popcount(signs & down) - popcount(down)
        signs, axes, n = shift_right(signs, skip), shift_right(axes, skip), n - skip


def new_plane(reach: int) -> Plane:
    """A plane with room for the agents to go `reach` sites along either axis."""
    half = (reach + _MARGIN) // 8 + 1
    side, origin = 2 * half + 1, 8 * half
    box = zeros(4, LANES)
    box[:] = origin
    return Plane(zeros(side * side * LANES), side, origin, box, zeros(_END))
