"""The random numbers. What is written here defines run k of a seed, so it must never change.

Each agent of each run has its own streams: for jumping or staying, for directions, for flips, and
for the bias. A stream is xoshiro256++ (Blackman and Vigna). Its state is Philox4x64-10 (Salmon
and others) of the counter (seed, run, agent, purpose). Philox is a bijection, so no two streams
start alike.

Directions and flips are dealt 64 jumps at a time: a *hand*. They are indexed by jump, not by time,
so a smaller p walks the same path more slowly. Direction 2a + 1 is up axis a, and 2a is down it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.bits import ALL, as_word, plus, rotate, times, times_high, unsigned
from sim._kernels.jit import inline

HAND = 64
HOPS, DIRECTIONS, FLIPS, BIAS = range(4)
CERTAIN = ALL  # the digits of probability 1; no float below 1 has 64 leading ones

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


def digits_of(probability: float) -> int:
    """The first 64 binary digits of a probability: all of them, for a float above 2⁻¹¹."""
    return CERTAIN if probability == 1 else as_word(int(probability * 2**64))


@inline
def toss(stream: Stream, digits: int) -> tuple[Stream, int, int]:
    """Toss 64 coins: the stream moved on, the heads as a word, and the number of words drawn.

    Each bit position is a lane that spells a uniform number U, one binary digit per random word.
    A lane is heads if U is below the probability, which is settled at the first digit where the
    two differ. Half of the open lanes settle in each round.

        probability   0 1 0 0 1 …
        lane 0        1             tails
        lane 1        0 0           heads
        lane 2        0 1 0 1       tails

    The rounds come four at a time, so that the processor can foresee when the loop ends.
    """
    if digits == CERTAIN:
        return stream, ALL, 0
    heads, open_lanes, drawn = 0, ALL, 0
    while open_lanes != 0 and digits != 0:
        for _ in range(4):
            stream, word = draw(stream)
            digit = digits >> 63  # in every lane
            settled = open_lanes & (word ^ digit)
            heads |= settled & digit
            open_lanes ^= settled
            digits <<= 1
        drawn += 4
    return stream, heads, drawn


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
