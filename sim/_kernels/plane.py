"""The 2D lattice: a word is a tile of 8×8 sites, and 8 jumps are applied at once.

Bit 8y + x of a tile is its site (x, y). The sites left in 8 jumps always fit one 8×8 *stamp*,
which a table gives, and which lands on up to four tiles:

    ┌────────┬────────┐
    │     ┌──┼─────┐  │
    ├─────┼──┼─────┼──┤
    │     └──┼─────┘  │
    └────────┴────────┘
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import (
    ALL,
    byte_pairs,
    lowest,
    popcount,
    rotate,
    signed,
    unsigned,
)
from sim._kernels.jit import inline, inline_methods
from sim._kernels.streams import HAND, Stream, draw

_MARGIN = HAND + 16  # how far from its start a hand's stamps can touch a tile


class Agent(NamedTuple):
    x: int  # from the corner of the lattice
    y: int
    corrupted: int
    visits: int


@inline_methods
class Plane(NamedTuple):
    tiles: NDArray[np.int64]  # row by row
    side: int  # tiles in a row
    origin: int  # its x and its y
    box: NDArray[np.int64]  # least and greatest x and y at which a hand has started
    stamps: NDArray[np.int64]  # [8 axes, 8 signs], all flipping
    moves: NDArray[np.int8]  # [8 axes, 8 signs, :]: the stamp's corner and the end, from the start
    parts: NDArray[np.int64]  # [4 tiles, bit of the corner]: the sites that a stamp covers
    half_stamps: NDArray[np.int64]  # [4 coins, 4 axes, 4 signs], started from bit 0
    half_moves: NDArray[np.int8]  # [4 axes, 4 signs]: 8y + x at the end

    def begin(self, corrupted: int) -> Agent:
        left, right, top, bottom = self.box[0], self.box[1], self.box[2], self.box[3]
        for row in range(top - _MARGIN >> 3, (bottom + _MARGIN >> 3) + 1):
            for column in range(left - _MARGIN >> 3, (right + _MARGIN >> 3) + 1):
                self.tiles[unsigned(row * self.side + column)] = 0
        for n in range(4):
            self.box[n] = self.origin
        self.tiles[(self.origin >> 3) * (self.side + 1)] = corrupted
        return Agent(self.origin, self.origin, corrupted, 0)

    def has_room(self, agent: Agent) -> bool:
        return min(agent.x, agent.y) >= _MARGIN and max(agent.x, agent.y) < 8 * self.side - _MARGIN

    def deal(self, stream: Stream) -> tuple[Stream, tuple[int, int]]:
        stream, signs = draw(stream)
        stream, axes = draw(stream)
        return stream, (signs, axes)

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
        signs, axes, coins = hand[0] >> first, hand[1] >> first, coins >> first & lowest(n)
        x, y, corrupted, visits = agent
        box = self.box
        box[0], box[1] = min(box[0], x), max(box[1], x)
        box[2], box[3] = min(box[2], y), max(box[3], y)
        if count_visits:
            visits += _returns(x - self.origin, y - self.origin, signs, axes, n)
        even, odd = byte_pairs(signs, axes)
        all_flip = coins == ALL
        for _ in range(n + 15 >> 4):
            x, y, early = _walk_8(self, x, y, even & 0xFFFF, coins, all_flip)
            x, y, late = _walk_8(self, x, y, odd & 0xFFFF, coins >> 8, all_flip)
            corrupted += early + late
            even, odd, coins = even >> 16, odd >> 16, coins >> 16
        dx, dy = _displacement(signs, axes, n)  # the last piece may have run past jump n
        return Agent(agent.x + dx, agent.y + dy, corrupted, visits)

    def bit_on_axis(self, x: int) -> int:
        return _bit(self, self.origin + x, self.origin)

    def bit_under(self, agent: Agent) -> int:
        return _bit(self, agent.x, agent.y)

    def squared_distance(self, agent: Agent) -> int:
        x, y = agent.x - self.origin, agent.y - self.origin
        return x * x + y * y

    def extent(self) -> tuple[int, int]:
        return self.box[0] - HAND - self.origin, self.box[1] + HAND - self.origin


@inline
def _bit(plane: Plane, x: int, y: int) -> int:
    tile = signed(plane.tiles[unsigned((y >> 3) * plane.side + (x >> 3))])
    return tile >> 8 * (y & 7) + (x & 7) & 1


@inline
def _displacement(signs: int, axes: int, n: int) -> tuple[int, int]:
    across, down = ~axes & lowest(n), axes & lowest(n)
    return (
        2 * popcount(signs & across) - popcount(across),
        2 * popcount(signs & down) - popcount(down),
    )


@inline
def _returns(x: int, y: int, signs: int, axes: int, n: int) -> int:
    """How many of `n` jumps from (x, y) leave the origin. From distance k, the next k cannot."""
    returns, done = 0, 0
    while done + abs(x) + abs(y) < n:
        distance = abs(x) + abs(y)
        returns += distance == 0
        dx, dy = _displacement(signs >> done, axes >> done, max(distance, 1))
        x, y, done = x + dx, y + dy, done + max(distance, 1)
    return returns


@inline
def _walk_8(
    plane: Plane, x: int, y: int, jumps: int, coins: int, all_flip: bool
) -> tuple[int, int, int]:
    """Where 8 jumps end, and their gain in corrupted bits."""
    moves = plane.moves
    left, top = signed(moves[unsigned(4 * jumps)]), signed(moves[unsigned(4 * jumps + 1)])
    end_x, end_y = x + moves[unsigned(4 * jumps + 2)], y + moves[unsigned(4 * jumps + 3)]
    if all_flip:
        stamp = plane.stamps[unsigned(jumps)]
    else:
        stamp = _some_flips(plane, jumps, coins, -8 * top - left)
    return end_x, end_y, _flip(plane, x + left, y + top, stamp)


@inline
def _some_flips(plane: Plane, jumps: int, coins: int, start: int) -> int:
    """The stamp of 8 jumps from its bit `start`, flipping where their coin is heads.

    Within a stamp a jump just moves by ±1 or ±8 bits, so each half is a rotated table entry.
    """
    early, late = jumps & 0xF | jumps >> 4 & 0xF0, jumps >> 4 & 0xF | jumps >> 8 & 0xF0
    middle = start + plane.half_moves[unsigned(early)]
    stamp = rotate(plane.half_stamps[unsigned(early | (coins & 0xF) << 8)], start)
    return stamp ^ rotate(plane.half_stamps[unsigned(late | (coins & 0xF0) << 4)], middle)


@inline
def _flip(plane: Plane, x: int, y: int, stamp: int) -> int:
    """Flip a stamp's bits with its corner at (x, y). Returns the gain in corrupted bits.

    Rotating puts each bit at its place within a tile. Those that came round the side belong to the
    tile on the right, and have slipped by a row; those that came round the end, to the tile below.
    """
    corner = 8 * y + (x & 7) & 63
    left = rotate(stamp, corner)
    right = rotate(left, -8)
    tiles, parts, at = plane.tiles, plane.parts, (y >> 3) * plane.side + (x >> 3)
    restored = _toggle(tiles, at, left & parts[unsigned(corner)])
    restored |= _toggle(tiles, at + 1, right & parts[unsigned(corner + 64)])
    restored |= _toggle(tiles, at + plane.side, left & parts[unsigned(corner + 128)])
    restored |= _toggle(tiles, at + plane.side + 1, right & parts[unsigned(corner + 192)])
    return popcount(stamp) - 2 * popcount(restored)


@inline
def _toggle(tiles: NDArray[np.int64], at: int, mask: int) -> int:
    old = signed(tiles[unsigned(at)])
    tiles[unsigned(at)] = old ^ mask
    return old & mask


def _paths(jumps: int) -> tuple[NDArray[np.int8], NDArray[np.int8]]:
    """x and y before and after each jump of every path: [jump, axes above signs]."""
    index = np.arange(4**jumps, dtype=np.int32)
    x, y = np.zeros((2, jumps + 1, len(index)), np.int8)
    for n in range(jumps):
        sign, axis = 2 * (index >> n & 1) - 1, index >> jumps + n & 1
        x[n + 1], y[n + 1] = x[n] + sign * (1 - axis), y[n] + sign * axis
    return x, y


@cache
def _tables() -> tuple[NDArray[Any], ...]:
    x, y = _paths(8)
    left, top = x[:8].min(axis=0), y[:8].min(axis=0)
    stamps = np.bitwise_xor.reduce(np.int64(1) << 8 * (y[:8] - top) + x[:8] - left)
    moves = np.stack([left, top, x[8], y[8]], axis=1).ravel()
    row, column = np.divmod(np.arange(64), 8)
    below, beside = row < row[:, None], column < column[:, None]  # [corner, site]: it came round
    covered = [~below & ~beside, ~below & beside, below & ~beside, below & beside]
    parts = np.bitwise_or.reduce(np.array(covered, np.int64) << np.arange(64), axis=2).ravel()
    x, y = _paths(4)
    coins = np.arange(16)[None, :, None] >> np.arange(4)[:, None, None] & 1
    half_stamps = np.bitwise_xor.reduce(coins << (8 * y[:4, None] + x[:4, None]) % 64)
    return stamps, moves, parts, half_stamps.ravel(), 8 * y[4] + x[4]


def new_plane(reach: int) -> Plane:
    """A plane with room for the agent to go `reach` sites along either axis."""
    half = (reach + _MARGIN) // 8 + 1
    side, origin = 2 * half + 1, 8 * half
    tiles, box = np.zeros(side * side, np.int64), np.full(4, origin, np.int64)
    return Plane(tiles, side, origin, box, *_tables())
