"""A narrow 2D strip, stored as a line: site (x, y) is bit number width × x + y.

The sites that 4 jumps leave then lie within 64 bits, so a table can give their flips as one word,
which lands on two words of the lattice. The table has a part for each y, and so closes the ring.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.halves import displacement, flips_of_halves, halves, paths_of_halves
from sim._kernels.lattices.protocols import Agent, Segment
from sim._kernels.lattices.returns import returns_in_plane
from sim._kernels.primitives.bits import (
    ALL,
    first_set,
    lowest,
    popcount,
    remainder,
    rotate,
    unsigned,
)
from sim._kernels.primitives.lanes import look_up, maximum, minimum, zeros
from sim._kernels.primitives.streams import SEGMENT, Stream, draw_signs_and_axes
from sim.declarations import Model

Point = tuple[int, int]  # x from the origin, and y from 0 to the width - 1
_MARGIN = SEGMENT + 8  # columns: how far from its start a segment's words can reach
_LOWEST, _MOVE, _NEXT = range(3)  # the entries of a half in `Strip.moves`, which has room for 4


@inline_methods
class Strip(NamedTuple):
    """A position is a `Point`.

    For each y and half, `moves` has three numbers: the lowest bit that the half leaves, the bit
    that it reaches, and 256 times the next y. Both bits are counted from the one where it starts.
    In an entry of `flips`, bit 0 stands for that lowest bit.
    """

    words: NDArray[np.int64]
    origin: int  # its bit
    width: int
    reach: int
    ends: NDArray[np.int64]  # the least and the greatest x at which a segment has ended
    moves: NDArray[np.int16]  # [y, half, :], flat
    flips: NDArray[np.int64]  # [y, 4 coins that are tails, half], flat

    def lanes(self) -> int:
        return 0

    def can_overwrite(self) -> bool:
        return False

    def begin(self, corrupted: int) -> Agent[Point]:
        for n in range(*_words_in_use(self)):
            self.words[unsigned(n)] = 0
        self.words[self.origin >> 6], self.ends[0], self.ends[1] = corrupted, 0, 0
        return Agent((0, 0), 0, 0)

    def has_room(self, position: Point) -> bool:
        return unsigned(position[0] + self.reach) <= unsigned(2 * self.reach)

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[int, int]]:
        return draw_signs_and_axes(stream, True)

    def jump(
        self, agent: Agent[Point], segment: Segment, first: int, n: int, count_visits: bool
    ) -> Agent[Point]:
        (x, y), uncounted, visits = agent
        signs, axes = segment.path[0] >> first, segment.path[1] >> first
        if count_visits:
            visits += returns_in_plane(x, y, signs, axes, n, 0, self.width)
        tails = ~((segment.flips >> first) & lowest(n))
        # The same call twice: given a constant, the compiler leaves the coins out.
        if tails:
            _flip(self, agent.position, signs, axes, tails, n)
        else:
            _flip(self, agent.position, signs, axes, 0, n)
        across, down = displacement(signs, axes, n)
        x, y = x + across, remainder(y + down + SEGMENT * self.width, self.width)
        self.ends[0], self.ends[1] = minimum(self.ends[0], x), maximum(self.ends[1], x)
        return Agent((x, y), uncounted, visits)

    def stop(self, agent: Agent[Point]) -> Agent[Point]:
        return agent

    def corrupted(self, agent: Agent[Point]) -> int:
        """The strip has so few words that counting them at each measurement beats keeping count."""
        count = 0
        for n in range(*_words_in_use(self)):
            count += popcount(look_up(self.words, n))
        return count

    def bit_on_axis(self, x: int) -> int:
        return self.bit_at((x, 0))

    def bit_at(self, position: Point) -> int:
        bit = self.origin + self.width * position[0] + position[1]
        return (look_up(self.words, bit >> 6) >> (bit & 63)) & 1

    def squared_distance(self, position: Point) -> int:
        return position[0] * position[0]

    def extent(self) -> tuple[int, int]:
        # Each site that a segment visits is at most half a segment from one of its two ends.
        return self.ends[0] - SEGMENT // 2, self.ends[1] + SEGMENT // 2

    def coordinate(self, position: Point, axis: int) -> int:
        return position[1] if axis else position[0]

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        for n in range(*_words_in_use(self)):
            word = self.words[n]
            while word:
                bit = first_set(word)
                sites[0, at], sites[1, at] = divmod(64 * n + bit - self.origin, self.width)
                word, at = word ^ (1 << bit), at + 1


@inline
def _words_in_use(strip: Strip) -> tuple[int, int]:
    low, high = strip.extent()
    first, last = strip.origin + strip.width * low, strip.origin + strip.width * (high + 1)
    return first >> 6, (last >> 6) + 1


@inline
def _flip(strip: Strip, position: Point, signs: int, axes: int, tails: int, n: int) -> None:
    """Flip the sites that `n` jumps leave, but for those with `tails`."""
    words, moves, (firsts, seconds) = strip.words, strip.moves, halves(signs, axes)
    bit, row = strip.origin + strip.width * position[0] + position[1], 256 * position[1]
    for _ in range(0, n, 8):
        for half in firsts & 0xFF, seconds & 0xFF:
            flips = look_up(strip.flips, 16 * row + ((tails & 15) << 8) + half)
            entry = 4 * (row + half)
            start = bit + look_up(moves, entry + _LOWEST)
            bit, row = bit + look_up(moves, entry + _MOVE), look_up(moves, entry + _NEXT)
            folded, at = rotate(flips, start), unsigned(start >> 6)
            here = folded & (ALL << (start & 63))
            words[at] ^= here
            words[at + unsigned(1)] ^= folded ^ here
            tails >>= 4
        firsts, seconds = firsts >> 8, seconds >> 8


@cache
def _tables(width: int) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
    x, y = paths_of_halves()
    start = np.arange(width)[:, None]
    y = (start + y[:, None]) % width  # [jump, y at the start, half]
    bits = width * x[:, None] + y - start
    least = bits[:4].min(axis=0)
    padding = np.zeros_like(least)
    moves = np.stack([least, bits[4], 256 * y[4], padding], axis=-1).astype(np.int16)
    return moves.ravel(), flips_of_halves(bits - least).swapaxes(0, 1).ravel()


def new_strip(model: Model, reach: int) -> Strip:
    """A strip with room for the agents to go `reach` sites either way."""
    width = model.width
    assert width
    half = width * (reach + 2 * _MARGIN) // 64 + 2
    return Strip(zeros(2 * half), 64 * half, width, reach, zeros(2), *_tables(width))
