"""The walk at late times, where a generating function is known by a few dozen complex values.

The value at time t is Cauchy's integral of z^(-t-1) A(y) / (1 - (1-p)z), y = pz / (1 - (1-p)z).
With z = ±e^(-s) it is an inverse Laplace transform around each of the two cuts of A, which start
at y = ±1 and run outward along the real axis. The cost is the same for every t.

A also has poles off the real axis when q + r > 1. The nearest, of the correlation at x = 2 in 1D,
is at |y| = 1.2, so after 256 jumps they contribute less than 1e-20.
"""

from functools import cached_property

import numpy as np

from theory._arrays import Complexes, Integers
from theory._laplace import parabola
from theory.exact._spectrum import Modes, modes

_BLOCK = 32


class LateWalk:
    """The `Walk` for jumps/2 ≤ pt ≤ jumps, with pt ≥ 256. Functions have one row per node."""

    def __init__(self, dim: int, width: int | None, p: float, jumps: float) -> None:
        self._dim, self._width, self._jumps = dim, width, jumps
        s, weights = parabola(jumps / p)
        # The cut at y = -1 tells even times from odd ones, and fades as |1 - 2p|^t.
        sides = [1, -1] if (1 - p) * jumps < 50 * p else [1]
        self._side = np.repeat(sides, s.size)[:, None]
        self._s = np.tile(s, len(sides))
        # y = side / (1 + ε): ε is the distance from the end of the cut, with all its digits.
        self._epsilon = (np.expm1(self._s)[:, None] + (1 - self._side) * (1 - p)) / p
        self._weights = np.tile(weights, len(sides)) / (p * (1 + self._epsilon[:, 0]))
        self.y = self._side / (1 + self._epsilon)
        self.always = self.resolvent(Modes(np.zeros(1), np.full(1, 2.0), np.ones(1)))

    @cached_property
    def returns(self) -> Complexes:
        return self.green(np.zeros(1, dtype=np.int64))

    def green(self, x: Integers, across: tuple[int, ...] = ()) -> Complexes:
        # Each mode of the cross axes leaves a chain, whose Green function is e^(-κx) / sinh κ.
        dim = self._dim
        across = across or (0,) * (dim - 1)
        cross = modes(tuple((self._width, coordinate) for coordinate in across), self._jumps)
        half_gap = (dim * self._epsilon + (dim - 1) * self._distance(cross)) / 2
        root = np.sqrt(half_gap)
        amplitude = cross.weights / (2 * root * np.sqrt(1 + half_gap))
        total = _sum_of_exponentials(amplitude, 2 * np.arcsinh(root), x)
        return dim * (1 + self._epsilon) * self._side ** (x % 2) * total

    def resolvent(self, modes: Modes) -> Complexes:
        return (1 + self._epsilon) / (self._epsilon + self._distance(modes))

    def kernel(self, t: Integers) -> Complexes:
        times = t[:, None]
        return self._weights * self._side.T ** (times % 2) * np.exp(self._s * (times + 1))

    def samples(self, function: Complexes) -> Complexes:
        return function

    def _distance(self, modes: Modes) -> np.ndarray:
        return np.where(self._side > 0, modes.below_top, modes.above_bottom)


def _sum_of_exponentials(amplitude: Complexes, rate: Complexes, x: Integers) -> Complexes:
    """[i, j] is Σₘ amplitude[i, m] exp(-rate[i, m] x[j]), for ascending x.

    Blocks of evenly spaced x share one table of exponentials, and cost a matrix product each.
    """
    if rate.shape[1] == 1:
        return amplitude * np.exp(-rate * x)
    blocks = []
    offsets, table = np.empty(0, dtype=np.int64), np.empty(0, dtype=complex)
    for start in range(0, x.size, _BLOCK):
        block = x[start : start + _BLOCK]
        if not np.array_equal(block - block[0], offsets):
            offsets = block - block[0]
            table = _decay(rate[:, None, :] * offsets[:, None])
        blocks.append((table @ (amplitude * _decay(rate * block[0]))[:, :, None])[:, :, 0])
    return np.hstack(blocks)


def _decay(exponent: Complexes) -> Complexes:
    """e^(-exponent), or 0 once it is negligible: subnormal numbers are very slow to multiply."""
    return np.exp(-exponent, out=np.zeros_like(exponent), where=exponent.real < 100)
