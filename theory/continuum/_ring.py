"""The one-dimensional theory on a ring, which the paper does not treat.

Eqs. 25 and 39 hold on any line, in terms of the transform ĝ(x,s) of its propagator. On a ring that
is the sum over the images x + kL. Time is measured in units of t, which must be positive.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from theory._arrays import Complexes, Floats
from theory._laplace import at_unit_time
from theory.continuum._mean import deficit
from theory.continuum._scales import scaled, through_infinity


@dataclass(frozen=True)
class Ring:
    """Positions x run from 0 to half the length."""

    length: float
    diffusion: float
    coupling: float

    def magnetization(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """m(x,t), whose transform is (1 - λĝ(x)/(1 + λĝ(0)))/s."""
        return self._inverse(x, t, lambda s, here, there: (1 + here - there) / (s * (1 + here)))

    def deficit(self, x: Floats, t: Floats) -> Floats:
        """1 - m(x,t), with its digits however small it is, at any time from 0 on.

        Until a walk can have gone all the way round, it is the sum over the two ways to x.
        """
        constants = {"diffusion": self.diffusion, "coupling": self.coupling}
        early = deficit(x, t, **constants) + deficit(self.length - x, t, **constants)
        late = self._inverse(x, t, lambda s, here, there: there / (s * (1 + here)))
        return np.where(8.5 * np.sqrt(self.diffusion * t) < self.length, early, late)

    def correlation(self, x: ArrayLike, t: ArrayLike) -> Floats:
        """C(x,t), whose transform is 1/(s(1 + λĝ(0) + λĝ(x)))."""
        return self._inverse(x, t, lambda s, here, there: 1 / (s * (1 + here + there)))

    def global_magnetization(self, t: Floats) -> Floats:
        """M(t), the integral of λ m(0,t) over time. It tends to the length."""
        return self.coupling * t * self._inverse(0, t, lambda s, here, _: 1 / (s**2 * (1 + here)))

    @through_infinity
    def _inverse(
        self, x: ArrayLike, t: ArrayLike, form: Callable[[complex, Complexes, Complexes], Complexes]
    ) -> Floats:
        u, z = scaled(x, t, self.diffusion, self.coupling)
        around, _ = scaled(self.length, t, self.diffusion)
        total = np.zeros(u.shape)
        for s, weight in zip(*at_unit_time(), strict=True):
            rate = 2 * np.sqrt(s)
            height = -2 * z / (rate * np.expm1(-rate * around))
            here, there = (
                height * (np.exp(-rate * a) + np.exp(rate * (a - around))) for a in (0, u)
            )
            total += (weight * form(s, here, there)).real
        return np.asarray(np.clip(total, 0.0, 1.0))


@through_infinity
def mean_square(length: float, variance: Floats) -> Floats:
    """⟨x²⟩ the shortest way round, for a spread √variance of at least a fortieth of the length."""
    k = np.arange(1, 65)
    decay = np.exp(-2 * (np.pi * k / length) ** 2 * variance[..., None])
    return np.asarray(length**2 * (1 / 12 + decay @ ((-1.0) ** k / (np.pi * k) ** 2)))
