"""The random numbers. What is written here defines run k of a seed, so it must never change.

Each agent of each run has a stream for each purpose. A stream is xoshiro256++ (Blackman and
Vigna). Its state is Philox4x64-10 (Salmon and others) of the counter (seed, run, agent, purpose).
Philox is a bijection, so no two streams start alike. Directions and flips are drawn for each jump,
not for each time step, so with a smaller p the agent takes the same path more slowly.
"""

import math
from bisect import bisect
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, chain, product, repeat

import numpy as np

from sim.declarations.model import RANDOM, Model

HOPS, DIRECTIONS, FLIPS, REPAIRS, BIAS, PURPOSES = range(6)
ORIGIN = 5  # the purpose of one more stream, which only agent 0 has
SPLITTING, DRIFTING, TRACING = 6, 7, 8  # those of a replica, which stands in the place of the run

_WORD = 2**64 - 1
_BITS = [tosses[::-1] for tosses in product((0, 1), repeat=8)]  # of each byte, the lowest first


class Dice:
    """All the chance in one agent's life, as endless sequences."""

    def __init__(self, model: Model, seed: int, run: int, agent: int) -> None:
        repair, purpose = (model.q, FLIPS) if model.repair is None else (model.repair, REPAIRS)
        self.hops = _coins(_words(seed, run, agent, HOPS), model.p)
        self.directions: Iterator[int] = chain.from_iterable(
            _directions(_words(seed, run, agent, DIRECTIONS), model.dim)
        )
        self.flips = _coins(_words(seed, run, agent, FLIPS), model.q)
        self.repairs = _coins(_words(seed, run, agent, purpose), repair)
        self.uniform = ((word >> 11) / 2**53 for word in _words(seed, run, agent, BIAS))


def origin_of(model: Model, seed: int, run: int) -> int:
    """The number of the memory's site on which a run starts.

    A random word, read as a fraction, picks a site. It is rejected if what remains would make the
    sites unequal (Lemire's method).
    """
    if model.origin != RANDOM:
        return int(model.origin)
    sites = math.prod(filter(None, model.rings))
    products = (word * sites for word in _words(seed, run, 0, ORIGIN))
    return next(each >> 64 for each in products if (each & _WORD) >= 2**64 % sites)


def place_in_bin(seed: int, replica: int, number: int, walks: int) -> int:
    """Which of the walks in a replica's bin is shown."""
    return (next(_words(seed, replica, number, TRACING)) * walks) >> 64


def _words(*counter: int) -> Iterator[int]:
    packed = sum(part << (64 * n) for n, part in enumerate(counter))
    philox = np.random.Philox(counter=(packed - 1) % 2**256, key=0)  # it adds 1 before it starts
    a, b, c, d = philox.random_raw(4).tolist()
    while True:
        total = (a + d) & _WORD
        yield (((total << 23) | (total >> 41)) + a) & _WORD
        c, d = c ^ a, d ^ b
        a, b, c, d = a ^ d, b ^ c, (c ^ (b << 17)) & _WORD, ((d << 45) | (d >> 19)) & _WORD


@lru_cache(maxsize=16)
def borders_of(chance: float) -> list[int]:
    """The 256 outcomes of eight tosses share out 0 to 2⁶³ by their odds. Where each one ends."""
    weights = [Fraction(chance) ** k * (1 - Fraction(chance)) ** (8 - k) for k in range(9)]
    return [int(end * 2**63) for end in accumulate(weights[sum(tosses)] for tosses in _BITS)]


def _coins(words: Iterator[int], chance: float) -> Iterator[int]:
    return (
        repeat(1) if chance == 1 else chain.from_iterable(_eight_coins(words, borders_of(chance)))
    )


def _eight_coins(words: Iterator[int], borders: list[int]) -> Iterator[tuple[int, ...]]:
    """A uniform number picks eight tosses. Its last 47 bits are drawn only if they matter."""
    for word in words:
        for shift in range(0, 64, 16):
            number = ((word >> shift) & 0xFFFF) << 47
            if borders[bisect(borders, number)] < number + 2**47:
                number += next(words) >> 17
            yield _BITS[bisect(borders, number)]


def _directions(words: Iterator[int], dim: int) -> Iterator[Iterable[int]]:
    """In 1D a word holds 64 signs, and in 2D a second word holds their axes.

    Above 2D a word, read as a fraction, gives its first 16 digits in base 2d. It is rejected if
    what remains would make them unfair (Lemire's method).
    """
    base = 2 * dim
    for word in words:
        if dim <= 2:
            yield (_bytes_of(word) + 2 * _bytes_of(next(words) if dim == 2 else 0)).to_bytes(
                64, "little"
            )
        elif ((word * base**16) & _WORD) >= 2**64 % base**16:
            yield [((word * base**n) >> 64) % base for n in range(1, 17)]


def _bytes_of(word: int) -> int:
    """The number whose byte n is bit n of the word."""
    return int.from_bytes(f"{word:064b}".encode()) & int.from_bytes(b"\1" * 64)
