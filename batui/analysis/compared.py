"""An estimate beside its theories."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import ArrayLike, NDArray

from batui.text.notation import value_words
from sim import Estimate, jackknife
from sim.declarations import kind_of
from sim.internal import Lifetime, rows_of

Floats = NDArray[np.float64]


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
        point = self.where([index])
        return value_words(rows_of(point, z=point.z)[0])


@dataclass(frozen=True)
class ComparedLifetime(Lifetime):
    """A lifetime beside the exact one, and beside that under scattered errors.

    Those are NaN where they are not known, and infinite where the data lasts for ever.
    """

    exact_mean: float
    exact_median: float
    scattered_mean: float
    scattered_median: float
    z: float = field(repr=False, compare=False)  # of the mean against the exact one
    _note: str = field(default="", repr=False, compare=False)  # on the agent's start

    def __repr__(self) -> str:
        shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
        return f"{type(self).__name__}({', '.join(shown)})\n{self._note}".strip()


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


def z_scores(estimate: Estimate, exact: Floats) -> Floats:
    """Standard scores that stay sane where every run agreed, or nearly every one."""
    if estimate.runs == 0:
        return np.full(len(estimate.mean), np.nan)
    kind = kind_of(estimate.observable, estimate.is_rare)
    return kind.z(estimate.mean, estimate.stderr, estimate.runs, exact)
