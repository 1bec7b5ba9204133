"""An estimate beside its two predictions, and whether it agrees with the exact one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri, xlog1py

from batui.text.notation import plain, with_error
from sim import Estimate, Observable, jackknife
from sim.internal import Lifetime

Floats = NDArray[np.float64]

ACCURACY = 1e-10  # of an exact value; smaller differences mean nothing
FALSE_ALARMS = 1e-4  # how often `agreement` may call a correct simulation wrong
FEW_RUNS = 30  # below this, a sample's own error is too rough to judge by


@dataclass(frozen=True, eq=False, repr=False)
class ComparedEstimate(Estimate):
    """An estimate with the exact lattice value, the continuum value, and z against the exact one.

    `scattered` is the survival under as many flips at independent sites. They are all NaN where
    there is no theory, or beyond its reach.
    """

    exact: Floats
    continuum: Floats
    z: Floats
    scattered: Floats

    def in_words(self, index: int) -> str:
        """0.150(7). Where every run agreed, and theory says that they must, there is no error."""
        mean, error = self.mean[index], self.stderr[index]
        return plain(mean) if error == 0 and self.z[index] == 0 else with_error(mean, error)


@dataclass(frozen=True)
class ComparedLifetime(Lifetime):
    """A lifetime beside the exact one, and beside that under scattered errors.

    Those are NaN where they are not known, and infinite where the data lasts for ever.
    """

    exact_mean: float
    exact_median: float
    scattered_mean: float
    scattered_median: float

    @property
    def z(self) -> float:
        """Of the mean against the exact one."""
        gap = self.mean - self.exact_mean
        return gap / max(self.mean_error, 1 / self.runs) if self.runs > 1 else math.nan


@dataclass(frozen=True)
class Derived:
    """One function, applied alike to the simulated means and to both theories."""

    value: Floats
    error: Floats
    exact: Floats
    continuum: Floats

    @property
    def z(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.error > 0, (self.value - self.exact) / self.error, np.nan)


def derive(function: Callable[..., ArrayLike], *inputs: ComparedEstimate) -> Derived:
    """A ratio, a difference or a fit of means, with its jackknife error."""
    value, error = jackknife(function, *inputs)
    with np.errstate(divide="ignore", invalid="ignore"):
        exact = np.asarray(function(*(each.exact for each in inputs)), float)
        continuum = np.asarray(function(*(each.continuum for each in inputs)), float)
    return Derived(value, error, exact, continuum)


class Agreement(Enum):
    NO_THEORY = "no exact value to compare with"
    TOO_FEW = "too few runs to judge"
    AGREES = "agrees with exact theory"
    DISAGREES = "DISAGREES with exact theory"


def agreement(*compared: ComparedEstimate) -> Agreement:
    """Whether the worst z-score is one that so many points would show by chance."""
    if not any(np.isfinite(each.exact).any() for each in compared):
        return Agreement.NO_THEORY
    z = np.concatenate([each.z for each in compared])
    z = z[np.isfinite(z)]
    if compared[0].runs < FEW_RUNS or not len(z):
        return Agreement.TOO_FEW
    limit, runs, worst = z_limit(len(z)), compared[0].runs, np.abs(z).max()
    if worst <= limit:
        return Agreement.AGREES
    # A count is judged by its own sample's error, which fattens the tails. These are the first
    # corrections: Student's, and that for a skewness of 3, which covers a squared distance.
    limit += limit * (limit**2 + 1) / (4 * runs) + (2 * limit**2 + 1) / (2 * np.sqrt(runs))
    return Agreement.TOO_FEW if worst <= limit else Agreement.DISAGREES


def z_limit(points: int) -> float:
    """The |z| that a correct simulation of many runs exceeds, at one of so many points, only as
    often as `FALSE_ALARMS`.
    """
    return float(-ndtri(FALSE_ALARMS / 2 / points))


def z_scores(estimate: Estimate, exact: Floats) -> Floats:
    """Standard scores that stay sane where every run agreed, or nearly every one."""
    runs, mean = estimate.runs, estimate.mean
    if runs == 0:
        return np.full(len(mean), np.nan)
    if estimate.observable.is_histogram or estimate.observable is Observable.SURVIVAL:
        return _binomial_z(mean, exact, runs)
    if estimate.observable.is_spin:
        return _binomial_z((1 + mean) / 2, (1 + exact) / 2, runs)
    # A whole number whose mean has the fractional part f varies by at least f(1 - f).
    fraction = exact % 1
    error = np.maximum(estimate.stderr, np.sqrt(fraction * (1 - fraction) / runs))
    gap = np.where(np.isclose(mean, exact, rtol=ACCURACY, atol=ACCURACY), 0, mean - exact)
    # Where even that is nothing, one run that differed by one sets the scale.
    return gap / np.maximum(error, 1 / runs)


def _binomial_z(seen: Floats, chance: Floats, runs: int) -> Floats:
    """The signed root of the deviance. The usual z for large counts, and fair to rare ones."""
    gap = np.where(np.abs(seen - chance) <= ACCURACY, 0, seen - chance)
    chance = np.clip(chance, ACCURACY, 1 - ACCURACY)
    deviance = xlog1py(seen, np.maximum((seen - chance) / chance, -1))
    deviance += xlog1py(1 - seen, np.maximum((chance - seen) / (1 - chance), -1))
    return np.sign(gap) * np.sqrt(2 * runs * np.maximum(deviance, 0))
