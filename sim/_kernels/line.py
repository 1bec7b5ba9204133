"""The 1D lattice: 64 sites to a word, and 32 jumps applied at once."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import ALL, byte_pair, byte_pairs, lowest, popcount, rotate, signed, unsigned
from sim._kernels.jit import inline, inline_methods
from sim._kernels.streams import HAND, Stream, draw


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
    counts_visits: bool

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

    def walk(self, agent: Agent, hand: tuple[int, int], coins: int, first: int, n: int) -> Agent:
        """Make `n` jumps of the hand, from its jump `first` on."""
        signs, coins = hand[0] >> first & lowest(n), coins >> first & lowest(n)
        x, corrupted, visits = agent
        if self.counts_visits and abs(x - self.origin) < n:
            visits += popcount(_returns(self, x - self.origin, signs) & lowest(n))
        if coins == ALL:
            early, late = _all_flips(self, signs), _all_flips(self, signs >> 32)
        else:
            early = _some_flips(self, signs, coins)
            late = _some_flips(self, signs >> 32, coins >> 32) if n > 32 else 0
        corrupted += _flip(self.words, x - 31, early)
        if n > 32:
            corrupted += _flip(self.words, x - 63 + 2 * popcount(signs & 0xFFFFFFFF), late)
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
    """The mask of 32 jumps that all flip, centred on bit 31.

    After k steps up out of 16, the agent has moved by 2k - 16: the second mask moves by as much.
    """
    early, late = signs & 0xFFFF, signs >> 16 & 0xFFFF
    mask = signed(line.flips_of_16[unsigned(early)]) << 16
    return mask ^ signed(line.flips_of_16[unsigned(late)]) << 2 * popcount(early)


@inline
def _some_flips(line: Line, signs: int, coins: int) -> int:
    """The mask of 32 jumps that flip where their coin is heads, centred on bit 31."""
    pairs, mask = byte_pairs(signs, coins), 0
    for n in range(4):
        moved = 2 * popcount(signs & (1 << 8 * n) - 1) - 8 * n
        mask ^= signed(line.flips_of_8[byte_pair(pairs, n)]) << 24 + moved
    return mask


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


def new_line(reach: int, counts_visits: bool) -> Line:
    """A line with room for the agent to go `reach` sites either way."""
    half = reach // 64 + 3
    return Line(np.zeros(2 * half, np.int64), 64 * half, *_tables(), counts_visits)
