"""The 1D lattice: 64 sites to a word, and a table that says what a piece of a path flips.

The flips of a segment are *folded* into one word, which stands for x modulo 64. The 64 sites
that a segment leaves lie within 64 of each other, so that word can be cut and laid on two:

    folded    │ d e · · · a b c │
    lattice   │ · · · · · a b c │ d e · · · · · · │

A ring is a stretch of the line, with the origin in its middle and its *seam* at both ends. Flips
that reach the seam are laid in parts:

    ring      │ c d e · · · · · · · a b │
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.protocols import Agent, Segment
from sim._kernels.lattices.returns import returns_on_line
from sim._kernels.primitives.bits import (
    ALL,
    around,
    first_set,
    last_set,
    lowest,
    popcount,
    rotate,
    shift_right,
    unsigned,
)
from sim._kernels.primitives.lanes import look_up, maximum, minimum, zeros
from sim._kernels.primitives.streams import SEGMENT, Stream, draw_signs_and_axes
from sim.declarations import Model


@inline_methods
class Line(NamedTuple):
    """A position is x, from the end of the lattice.

    The tables hold the sites that a piece flips, where bit 15, or bit 7, is the site at which it
    starts. They do not ask for its last sign, since that only says where the next piece starts.
    """

    words: NDArray[np.int64]
    origin: int
    # The length of a ring. Where an argument is None, numba compiles only the branch for None, so a
    # line does not pay for a ring.
    size: int | None
    by_sixteen: NDArray[np.uint32]  # [15 signs], if every jump flips
    by_eight: NDArray[np.uint16]  # [7 signs, 8 coins], flat

    def lanes(self) -> int:
        return 0

    def can_overwrite(self) -> bool:
        return False

    def begin(self, corrupted: int) -> Agent[int]:
        for n in range(len(self.words)):
            self.words[n] = 0
        self.words[self.origin >> 6] = corrupted
        return Agent(self.origin, corrupted, 0)

    def has_room(self, position: int) -> bool:
        return unsigned(position - SEGMENT) <= unsigned(2 * self.origin - 3 * SEGMENT)

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[int, int]]:
        return draw_signs_and_axes(stream, False)

    def jump(
        self, agent: Agent[int], segment: Segment, first: int, n: int, count_visits: bool
    ) -> Agent[int]:
        x, corrupted, visits = agent
        signs = (segment.path[0] >> first) & lowest(n)
        end = x + 2 * popcount(signs) - n
        if segment.flips == ALL:
            # Past its `n` jumps the path runs straight down, and flips sites that must stay.
            folded = _fold(self, x, signs) ^ rotate(~lowest(n), end + 1)
        else:
            folded = _fold_some(self, x, signs, (segment.flips >> first) & lowest(n), n)
        # The first 32 sites lie within 31 of the 32nd, and the others within 31 of the 33rd.
        cut = x + popcount(signs & (2**31 - 1)) + popcount(signs & (2**32 - 1)) - 63
        if count_visits:
            visits += _returns(self, cut, x, signs, n, self.size)
        corrupted += _flip(self, cut, folded, self.size)
        return Agent(_wrapped(self, end, self.size), corrupted, visits)

    def stop(self, agent: Agent[int]) -> Agent[int]:
        return agent

    def corrupted(self, agent: Agent[int]) -> int:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> int:
        return self.bit_at(_wrapped(self, self.origin + x, self.size))

    def bit_at(self, position: int) -> int:
        return (look_up(self.words, position >> 6) >> (position & 63)) & 1

    def squared_distance(self, position: int) -> int:
        return (position - self.origin) * (position - self.origin)

    def extent(self) -> tuple[int, int]:
        low = high = self.origin
        for n in range(len(self.words)):
            if self.words[n]:
                low = minimum(low, 64 * n + first_set(self.words[n]))
                high = maximum(high, 64 * n + last_set(self.words[n]))
        # On a ring of even length, the first site is also the one just past the last.
        is_at_seam = 2 * (self.origin - low) == _or_zero(self.size) > 0
        return low - self.origin, self.origin - low if is_at_seam else high - self.origin

    def coordinate(self, position: int, axis: int) -> int:
        return position - self.origin + (_or_zero(self.size) if position < self.origin else 0)

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        for n in range(len(self.words)):
            word = self.words[n]
            while word:
                bit = first_set(word)
                sites[0, unsigned(at)] = self.coordinate(64 * n + bit, 0)
                word, at = word ^ (1 << bit), at + 1


@inline
def _or_zero(size: int | None) -> int:
    return 0 if size is None else size


@inline
def _wrapped(line: Line, x: int, size: int | None) -> int:
    """The same site, for one that may lie beyond the seam of a ring."""
    if size is None:
        return x
    first = line.origin - size // 2
    return first + around(x - first, size)


@inline
def _returns(line: Line, cut: int, x: int, signs: int, n: int, size: int | None) -> int:
    """The visits to the origin, of a segment that leaves only the 64 sites from `cut` on."""
    if size is None:
        return returns_on_line(x - line.origin, signs, n) if unsigned(line.origin - cut) < 64 else 0
    returns = 0
    for origin in range(cut + around(line.origin - cut, size), cut + 64, size):  # once in each lap
        returns += returns_on_line(x - origin, signs, n)
    return returns


@inline
def _flip(line: Line, cut: int, folded: int, size: int | None) -> int:
    """Flip the bits of a folded word, on the 64 sites from `cut` on. Returns the gain."""
    if size is None:
        return _lay(line, cut, folded)
    first = line.origin - size // 2
    if first <= cut <= first + size - 64:
        return _lay(line, cut, folded)
    flips, cut, gain = rotate(folded, -cut), _wrapped(line, cut, size), 0  # bit 0 is now site `cut`
    while flips:
        sites = minimum(first + size - cut, 64)  # before the seam
        gain += _lay(line, cut, rotate(flips & lowest(sites), cut))
        flips, cut = rotate(flips & ~lowest(sites), -sites), first
    return gain


@inline
def _lay(line: Line, cut: int, folded: int) -> int:
    """The same, where no seam is in the way."""
    at, here = unsigned(cut >> 6), folded & (ALL << (cut & 63))
    left, right = line.words[at], line.words[at + unsigned(1)]
    line.words[at], line.words[at + unsigned(1)] = left ^ here, right ^ folded ^ here
    restored = (left & here) | (right & (folded ^ here))
    return popcount(folded) - 2 * popcount(restored)


@inline
def _fold(line: Line, x: int, signs: int) -> int:
    """The flips of a segment from site `x`, if every jump flips. k ups in 16 move by 2k - 16."""
    folded = 0
    for shift in range(0, SEGMENT, 16):
        piece = shift_right(signs, shift) & 0xFFFF
        folded ^= rotate(look_up(line.by_sixteen, piece & 0x7FFF), x - 15 - shift)
        x += 2 * popcount(piece)
    return folded


@inline
def _fold_some(line: Line, x: int, signs: int, coins: int, n: int) -> int:
    """The flips of `n` jumps from site `x`, where `coins` has a 1."""
    folded = 0
    for shift in range(0, n, 8):
        piece = (signs >> shift) & 0xFF
        flips = look_up(line.by_eight, ((piece & 0x7F) << 8) | ((coins >> shift) & 0xFF))
        folded ^= rotate(flips, x - 7 - shift)
        x += 2 * popcount(piece)
    return folded


@cache
def _tables() -> tuple[NDArray[np.uint32], NDArray[np.uint16]]:
    by_sixteen = _flips(16, coins=np.array([ALL]))
    by_eight = _flips(8, coins=np.arange(2**8))
    return by_sixteen.astype(np.uint32), by_eight.astype(np.uint16)


def _flips(jumps: int, coins: NDArray[np.int64]) -> NDArray[np.int64]:
    """The sites flipped by every path of so many jumps: [signs, coins], flat."""
    signs = np.arange(2 ** (jumps - 1))[:, None]
    x = np.full_like(signs, jumps - 1)
    flips = np.zeros((len(signs), len(coins)), np.int64)
    for jump in range(jumps):
        flips ^= ((coins >> jump) & 1) << x
        x += 2 * ((signs >> jump) & 1) - 1
    return flips.ravel()


def new_line(model: Model, reach: int) -> Line:
    """A line or a ring, with room for the agents to go `reach` sites either way."""
    half = min(reach, model.size or reach) // 64 + 3
    # Flips that cross a ring's seam downwards can touch one word more.
    return Line(zeros(2 * half + 1), 64 * half, model.size, *_tables())
