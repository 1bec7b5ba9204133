"""The random numbers. What is written here defines run k of a seed, so it must never change.

Each agent of each run has its own streams: for jumping or staying, for directions, for flips, for
repairs and for the bias. A stream is xoshiro256++ (Blackman and Vigna). Its state is Philox4x64-10 (Salmon
and others) of the counter (seed, run, agent, purpose). Philox is a bijection, so no two streams
start alike.

Directions and flips are dealt 64 jumps at a time: a *hand*. They are indexed by jump, not by time,
so a smaller p walks the same path more slowly. Direction 2a + 1 is up axis a, and 2a is down it.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import (
    ALL,
    as_word,
    plus,
    rotate,
    shift_right,
    signed,
    times,
    times_high,
    unsigned,
)
from sim._kernels.jit import inline

HAND = 64
HOPS, DIRECTIONS, FLIPS, REPAIRS, BIAS, PURPOSES = range(6)

Stream = tuple[int, int, int, int]

_PHILOX_MULTIPLIERS = as_word(0xD2E7470EE14C6C93), as_word(0xCA5A826395121157)
_PHILOX_KEY_STEPS = as_word(0x9E3779B97F4A7C15), as_word(0xBB67AE8584CAA73B)


@inline
def open_stream(seed: int, run: int, agent: int, purpose: int) -> Stream:
    """Ten rounds of Philox4x64 with a key of zero."""
    a, b, c, d = seed, run, agent, purpose
    m0, m1 = _PHILOX_MULTIPLIERS
    for n in range(10):
        k0, k1 = times(n, _PHILOX_KEY_STEPS[0]), times(n, _PHILOX_KEY_STEPS[1])
        a, b, c, d = (
            times_high(m1, c) ^ b ^ k0,
            times(m1, c),
            times_high(m0, a) ^ d ^ k1,
            times(m0, a),
        )
    return a, b, c, d


@inline
def draw(stream: Stream) -> tuple[Stream, int]:
    """One step of xoshiro256++: the stream moved on, and a random word."""
    a, b, c, d = stream
    word = plus(rotate(plus(a, d), 23), a)
    c ^= a
    d ^= b
    return (a ^ d, b ^ c, c ^ (b << 17), rotate(d, 45)), word


class Coin(NamedTuple):
    """A biased coin, tossed eight at a time.

    The 256 outcomes of eight tosses share out the interval from 0 to 1 by their probabilities, and
    a uniform number picks one. Its first 16 bits nearly always settle which. Only in a cell that
    holds a border are 47 more drawn, so each outcome has its probability to within 2⁻⁶³.

        outcome   │    0    │  1  │  2  │3│  4  │ …
        cell       0 0 0 0 ? 1 1 ? 2 2 ? ? 4 4 ?
    """

    certain: bool
    outcomes: NDArray[np.int16]  # [cell], or -1 where there is a border
    borders: NDArray[np.uint64]  # [outcome]: where it ends, in units of 2⁻⁶³


@lru_cache(maxsize=16)
def coin_with(chance: float) -> Coin:
    heads = Fraction(chance)
    weights = [heads**k * (1 - heads) ** (8 - k) for k in range(9)]
    ends = accumulate(weights[outcome.bit_count()] for outcome in range(256))
    borders = np.array([int(end * 2**63) for end in ends], np.uint64)
    cells = np.arange(2**16, dtype=np.uint64) << np.uint64(47)
    first, last = np.searchsorted(borders, [cells, cells + np.uint64(2**47 - 1)], side="right")
    return Coin(chance == 1, np.where(first == last, first, -1).astype(np.int16), borders)


@inline
def toss(stream: Stream, coin: Coin) -> tuple[Stream, int]:
    """Toss 64 coins: the stream moved on, and the heads as a word."""
    if coin.certain:
        return stream, ALL
    stream, early = _toss_32(stream, coin)
    stream, late = _toss_32(stream, coin)
    return stream, early | late << 32


@inline
def _toss_32(stream: Stream, coin: Coin) -> tuple[Stream, int]:
    stream, cells = draw(stream)
    heads = 0
    for n in range(4):
        heads |= signed(coin.outcomes[unsigned(cells >> 16 * n & 0xFFFF)]) << 8 * n
    if heads >= 0:  # a -1 would have spread to the sign
        return stream, heads
    heads = 0
    for n in range(4):
        cell = cells >> 16 * n & 0xFFFF
        outcome = signed(coin.outcomes[cell])
        if outcome < 0:
            stream, word = draw(stream)
            number, outcome = unsigned(cell << 47 | shift_right(word, 17)), 0
            for bit in range(7, -1, -1):  # a binary search
                outcome += signed(coin.borders[outcome + (1 << bit) - 1] <= number) << bit
        heads |= outcome << 8 * n
    return stream, heads


class Die(NamedTuple):
    """A fair die with a face for each neighbour."""

    faces: int
    unfair: int  # 2⁶⁴ mod faces¹⁶: the number of words to reject for 16 exactly fair throws

    @classmethod
    def for_dim(cls, dim: int) -> "Die":
        return cls(2 * dim, 2**64 % (2 * dim) ** 16)


@inline
def deal_directions(stream: Stream, die: Die, hand: NDArray[np.uint8]) -> Stream:
    """Write 64 directions into `hand`.

    In 1D a word holds the 64 signs. In 2D a second word holds the 64 axes. `line` and `plane` use
    those words as they are. Above 2D a word, read as a fraction, gives its first 16 digits in base
    2d, and is rejected if what remains would make them unfair (Lemire's method).
    """
    if die.faces <= 4:
        stream, signs = draw(stream)
        axes = 0
        if die.faces == 4:
            stream, axes = draw(stream)
        for n in range(HAND):
            hand[n] = (signs >> n & 1) | (axes >> n & 1) << 1
        return stream
    dealt = 0
    while dealt < HAND:
        stream, fraction = draw(stream)
        for n in range(16):
            hand[unsigned(dealt + n)] = times_high(fraction, die.faces)
            fraction = times(fraction, die.faces)
        if unsigned(fraction) >= unsigned(die.unfair):
            dealt += 16
    return stream
