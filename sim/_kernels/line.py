"""The 1D lattice: 64 sites to a word, and 64 jumps applied at once."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import (
    ALL,
    byte_pair,
    byte_pairs,
    lowest,
    popcount,
    rotate,
    shift_right,
    signed,
    unsigned,
)
from sim._kernels.jit import inline, inline_methods
from sim._kernels.streams import HAND, Stream, draw

_HALF = 2**32 - 1


class Agent(NamedTuple):
    x: int  # the index of its bit in the lattice
    corrupted: int
    visits: int


@inline_methods
class Line(NamedTuple):
    """The tables give the bits that some jumps flip, as a mask centred on the starting site.

    jumps      → → ← →          site    -1  0  1  2  3
    sites left 0 1 2 1          mask     0  1  0  1  0      (site 1 is flipped twice)
    """

    words: NDArray[np.int64]
    origin: int
    flips_of_16: NDArray[np.uint32]  # [16 signs], all flipping; centred on bit 15
    flips_of_8: NDArray[np.uint16]  # [8 coins, 8 signs]; centred on bit 7
    returns_of_8: NDArray[np.uint8]  # [x + 8, 8 signs]: which of the jumps leave the origin

    def begin(self, corrupted: int) -> Agent:
        for n in range(len(self.words)):
            self.words[n] = 0
        self.words[self.origin >> 6] = corrupted
        return Agent(self.origin, corrupted, 0)

    def has_room(self, agent: Agent) -> bool:
        return unsigned(agent.x - HAND) < unsigned(64 * len(self.words) - 3 * HAND)

    def deal(self, stream: Stream) -> tuple[Stream, tuple[int, int]]:
        stream, signs = draw(stream)
        return stream, (signs, 0)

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
        signs, coins = hand[0] >> first & lowest(n), coins >> first & lowest(n)
        x, corrupted, visits = agent
        if count_visits and abs(x - self.origin) < n:
            visits += popcount(_returns(self, x - self.origin, signs) & lowest(n))
        # Seen from where the agent is after 32 jumps, the sites of all 64 lie within ±32.
        middle = x + 2 * popcount(signs & _HALF) - 32
        mask = _all_flips(self, signs) if coins == ALL else _some_flips(self, signs, coins, n)
        if signs & _HALF == _HALF:  # -32 does not fit: its flip came round to +32
            corrupted += _flip(self.words, x, coins & 1)
            mask &= lowest(63)
        corrupted += _flip(self.words, middle - 31, mask)
        return Agent(x + 2 * popcount(signs) - n, corrupted, visits)

    def bit_on_axis(self, x: int) -> int:
        at = self.origin + x
        return signed(self.words[unsigned(at >> 6)]) >> (at & 63) & 1

    def bit_under(self, agent: Agent) -> int:
        return self.bit_on_axis(agent.x - self.origin)

    def squared_distance(self, agent: Agent) -> int:
        return (agent.x - self.origin) * (agent.x - self.origin)

    def extent(self) -> tuple[int, int]:
        """Sites of the first axis between which `bit_on_axis` works, and outside which it is 0."""
        low, high = self.origin >> 6, self.origin >> 6
        for n in range(len(self.words)):
            if self.words[n] != 0:
                low, high = min(low, n), max(high, n)
        return 64 * low - self.origin, 64 * high + 63 - self.origin


@inline
def _all_flips(line: Line, signs: int) -> int:
    """The mask of 64 jumps that all flip, with the site after 32 of them on bit 31."""
    mask = 0
    for n in range(4):
        piece = signed(line.flips_of_16[unsigned(signs >> 16 * n & 0xFFFF)])
        mask ^= rotate(piece, _from_middle(signs, 16 * n) + 31 - 15)
    return mask


@inline
def _some_flips(line: Line, signs: int, coins: int, jumps: int) -> int:
    """The same mask, for jumps that flip only where their coin is heads."""
    pairs, mask, at = byte_pairs(signs, coins), 0, _from_middle(signs, 0) + 31 - 7
    for n in range(8):
        if 8 * n >= jumps:
            break
        mask ^= rotate(signed(line.flips_of_8[byte_pair(pairs, n)]), at)
        at += 2 * popcount(signs >> 8 * n & 0xFF) - 8
    return mask


@inline
def _from_middle(signs: int, jumps: int) -> int:
    """Where the agent is after some jumps, from where it is after 32. k ups in n move it 2k - n."""
    if jumps < 32:
        return 32 - jumps - 2 * popcount(shift_right(signs & _HALF, jumps))
    return 2 * popcount(signs >> 32 & (1 << jumps - 32) - 1) - (jumps - 32)


@inline
def _returns(line: Line, x: int, signs: int) -> int:
    """Which of 64 jumps from site `x` leave the origin."""
    returns = 0
    for n in range(8):
        byte = signs >> 8 * n & 0xFF
        row = min(unsigned(x + 8), unsigned(16))  # too far on either side: an empty row
        returns |= signed(line.returns_of_8[row, unsigned(byte)]) << 8 * n
        x += 2 * popcount(byte) - 8
    return returns


@inline
def _flip(words: NDArray[np.int64], at: int, mask: int) -> int:
    """Flip the mask's bits from bit `at` of the lattice on. Returns the gain in corrupted bits.

    Rotating puts each bit at its place within a word; those that came round go to the next word.
    """
    turned = rotate(mask, at)
    here = turned & ALL << (at & 63)
    beyond = turned ^ here
    n, next_n = unsigned(at >> 6), unsigned((at >> 6) + 1)
    old, old_next = words[n], words[next_n]
    words[n], words[next_n] = old ^ here, old_next ^ beyond
    return popcount(mask) - 2 * popcount(old & here | old_next & beyond)


@cache
def _tables() -> tuple[NDArray[np.uint32], NDArray[np.uint16], NDArray[np.uint8]]:
    index = np.arange(2**16, dtype=np.int32)
    flips_of_16, flips_of_8 = np.zeros_like(index), np.zeros_like(index)
    returns_of_8 = np.zeros((17, 256), np.int32)
    x = np.zeros_like(index)
    for n in range(16):
        flips_of_16 ^= 1 << 15 + x
        if n < 8:
            flips_of_8 ^= (index >> 8 + n & 1) << 7 + x
            returns_of_8[8 - x[:256], index[:256]] |= 1 << n
        x += 2 * (index >> n & 1) - 1
    return (
        flips_of_16.astype(np.uint32),
        flips_of_8.astype(np.uint16),
        returns_of_8.astype(np.uint8),
    )


def new_line(reach: int) -> Line:
    """A line with room for the agent to go `reach` sites either way."""
    half = reach // 64 + 3
    return Line(np.zeros(2 * half, np.int64), 64 * half, *_tables())
