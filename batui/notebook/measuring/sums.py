"""The mean and the error of a user's samples, from running sums."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Sums:
    """Of the samples' differences from a `shift`, and of their squares: [time, ...].

    The shift is the first sample, so a large mean costs the variance no digits. Each run is added
    in turn, so the bits do not depend on how the runs were cut into chunks. For whole numbers the
    sums are exact up to 2⁵³, and the results are then those of the built-in observables.
    """

    runs: int
    shift: Floats
    first: Floats
    second: Floats

    @classmethod
    def like(cls, sample: NDArray[Any]) -> "Sums":
        shift = np.where(np.isfinite(sample), sample, 0.0)
        return cls(0, shift, np.zeros(shift.shape), np.zeros(shift.shape))

    def plus(self, samples: NDArray[Any]) -> "Sums":
        with np.errstate(invalid="ignore", over="ignore"):
            terms = samples - self.shift
            squares = terms * terms
            terms[0] += self.first
            squares[0] += self.second
            first, second = (
                np.cumsum(each, axis=0, out=each)[-1].copy() for each in (terms, squares)
            )
        return Sums(self.runs + len(samples), self.shift, first, second)

    @property
    def mean(self) -> Floats:
        return (self.first + float(self.runs) * self.shift) / self.runs

    @property
    def stderr(self) -> Floats:
        """From n Σx² - (Σx)², which is worked out in integers where the sums are whole."""
        runs = self.runs
        if runs < 2:
            return np.full(self.first.shape, np.nan)
        sums = np.stack([self.first, self.second])
        with np.errstate(invalid="ignore", over="ignore"):
            if (sums % 1 == 0).all() and (sums[1] < 2**53).all():
                sums = sums.astype(np.int64)
                if runs * int(sums[1].max(initial=0)) >= 2**63:
                    sums = sums.astype(object)
            spread = (runs * sums[1] - sums[0] ** 2).astype(float)
            return np.sqrt(np.maximum(spread, 0) / (runs - 1)) / runs

    def at(self, times: list[int]) -> "Sums":
        """Those of some times, by their indices."""
        return Sums(self.runs, self.shift[times], self.first[times], self.second[times])
