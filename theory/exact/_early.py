"""The walk at early times, where generating functions are plain power series."""

from functools import cache, cached_property

import numpy as np

from theory._arrays import Floats, Integers
from theory.exact._series import Series
from theory.exact._spectrum import Modes

# A walk of fewer than 256 jumps on average makes this many with a probability below 1e-25.
_TERMS = 448


class EarlyWalk:
    """The `Walk` for pt < 256. An event that cannot happen gets a probability of exactly 0."""

    def __init__(self, dim: int, width: int | None, p: float) -> None:
        self._dim, self._width, self._p = dim, width, p
        self._jumps = np.arange(_TERMS)
        self.y = Series((self._jumps == 1).astype(float)[:, None])
        self.always = Series(np.ones((_TERMS, 1)))

    @cached_property
    def returns(self) -> Series:
        return self.green(np.zeros(1, dtype=np.int64))

    def green(self, x: Integers, across: tuple[int, ...] = ()) -> Series:
        across = across or (0,) * (self._dim - 1)
        elsewhere = (self._jumps == 0).astype(float)
        for axes, coordinate in enumerate(across, start=1):
            elsewhere = self._interleave(elsewhere, axes) @ self._on_ring(coordinate)
        on_line = np.zeros((_TERMS, x.size))
        near = x < _TERMS
        on_line[:, near] = _line()[:, _TERMS + x[near]]
        return Series(self._interleave(elsewhere, self._dim) @ on_line)

    def resolvent(self, modes: Modes) -> Series:
        return Series(((modes.above_bottom - modes.below_top) / 2) ** self._jumps[:, None])

    def kernel(self, t: Integers) -> Floats:
        return _binomial(t, self._p)

    def samples(self, function: Series) -> Floats:
        return function.coefficients

    def _on_ring(self, coordinate: int) -> Floats:
        """[n] is the probability that n jumps along one cross axis end at this coordinate."""
        miss = np.arange(-_TERMS, _TERMS + 1) - coordinate
        if self._width is not None and self._width <= 2 * _TERMS:
            miss %= self._width
        return _line()[:, miss == 0].sum(axis=1)

    def _interleave(self, others: Floats, axes: int) -> Floats:
        """[n, m]: m of n jumps take one of `axes` axes, and the rest arrive as `others` says."""
        return _shares(axes) * others[np.abs(np.subtract.outer(self._jumps, self._jumps))]


@cache
def _line() -> Floats:
    """[n, _TERMS + x] is the probability that n jumps along one axis end at x."""
    table = np.zeros((_TERMS, 2 * _TERMS + 1))
    table[0, _TERMS] = 1.0
    for n in range(1, _TERMS):
        table[n, 1:-1] = (table[n - 1, :-2] + table[n - 1, 2:]) / 2
    return table


@cache
def _shares(axes: int) -> Floats:
    """[n, m] is the probability that m of n jumps take a given one of the axes."""
    return _binomial(np.arange(_TERMS), 1 / axes)


def _binomial(trials: Integers, p: float) -> Floats:
    """[i, n] is the probability of n successes in trials[i] attempts.

    It grows outward from the mode by ratios of neighbours, which neither overflow nor lose digits
    to large logarithms.
    """
    n, total = np.arange(_TERMS), trials[:, None]
    if p == 1:
        return (n == total).astype(float)
    rising = n <= np.floor((total + 1) * p)
    ratio = np.maximum(total - n + 1, 0) / np.maximum(n, 1) * (p / (1 - p))
    law = np.cumprod(np.where(rising, 1.0, ratio), axis=1, dtype=np.float64)
    downward = 1 / np.where(rising, ratio, 1.0)[:, :0:-1]
    law[:, :-1] *= np.cumprod(downward, axis=1)[:, ::-1]
    return law / law.sum(axis=1, keepdims=True)
