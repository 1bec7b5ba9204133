"""Averages over the distribution of one quantity, with their errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

import theory
from batui.analysis.compared import Floats
from batui.analysis.comparison import ComparedResult
from batui.analysis.prediction import parameters_of
from batui.figures.description import Role, Series


@dataclass(frozen=True)
class Law:
    """`values` with their `chances`, as seen in so many independent `runs`."""

    values: Floats
    chances: Floats
    runs: float

    @classmethod
    def of(cls, samples: Floats) -> "Law":
        return cls(samples, np.full(len(samples), 1 / len(samples)), len(samples))

    def mean(self, quantity: ArrayLike) -> tuple[float, float]:
        """The mean and error of a quantity that is given for each of the values."""
        each = np.asarray(quantity, float)
        mean = float(self.chances @ each)
        return mean, float(np.sqrt(self.chances @ (each - mean) ** 2 / (self.runs - 1)))

    def below(self, bounds: Floats, expected: Floats) -> tuple[Floats, Floats]:
        """P(value ≤ bound), and the error that it has if the `expected` chances are right."""
        seen = (self.values <= bounds[:, None]) @ self.chances
        return seen, np.sqrt(expected * (1 - expected) / self.runs)

    def second_moment(self) -> tuple[float, float]:
        """⟨u²⟩ / 2⟨u⟩², which is 1 for an exponential law. The error is to first order."""
        u = self.values / self.mean(self.values)[0]
        ratio = self.mean(u**2)[0] / 2
        return ratio, self.mean(u**2 / 2 - 2 * ratio * u)[1]

    def density(self, label: str, edges: Floats, group: int) -> Series:
        """A histogram, as points in the middle of their bins."""
        chance, _ = np.histogram(self.values, edges, weights=self.chances)
        width = np.diff(edges)
        error = np.sqrt(chance * (1 - chance) / self.runs)
        middle = edges[:-1] + width / 2
        return Series(label, Role.SIMULATED, middle, chance / width, error / width, group=group)


def visits(comparison: ComparedResult, t: int) -> tuple[Law, Law]:
    """The measured law of the visits at a snapshot, and the exact one for as many runs."""
    bins = comparison["visits"]
    bins = bins.where(bins.t == t)
    seen = Law(np.asarray(bins.x, float), bins.mean, bins.runs)
    parameters = parameters_of(comparison.result.experiment.model)
    assert parameters is not None
    n = np.arange(2.0 * len(seen.values) + 20)  # the exact tail goes on where no run has been
    return seen, Law(n, theory.exact.visits(parameters, t, n), bins.runs)
