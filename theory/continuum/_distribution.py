"""The distribution of φ in one dimension. Throughout, u = |x|/√(2Dt) and z = λ√(t/2D).

It has an atom at φ = 1, from the paths that never reach x, and a density on 0 < φ < 1.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf, erfc

from theory._arrays import Floats, broadcast, where_known
from theory.continuum._mean import scaled_mean
from theory.continuum._scales import scaled, through_infinity


@through_infinity
def moment(
    n: ArrayLike, x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float
) -> Floats:
    """⟨φⁿ⟩ = m(x,t; nλ) (Eq. 45), for all x and t and any real n ≥ 0."""
    n, x, t = broadcast(n, x, t)
    u, z = scaled(x, t, diffusion, coupling)
    return where_known(n >= 0, scaled_mean(u, n * z))


def atom(x: ArrayLike, t: ArrayLike, *, diffusion: float) -> Floats:
    """P(φ = 1) = erf(u), the weight of the δ-function in Eq. 49, for t > 0 and λ > 0."""
    return np.asarray(erf(scaled(x, t, diffusion)[0]))


@through_infinity
def density(
    phi: ArrayLike, x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float
) -> Floats:
    """P(φ,x,t) = exp(-(u - ln φ / 2z)²) / (√π z φ) (Eq. 49), without the `atom`, for all x and t.

    At x = 0 it is the log-normal law of Eq. 50. It is 0 outside 0 < φ ≤ 1.
    """
    phi, x, t = broadcast(phi, x, t)
    u, z = scaled(x, t, diffusion, coupling)
    log = np.log(phi)
    inside = np.exp(-((u - log / (2 * z)) ** 2) - log - np.log(np.sqrt(np.pi) * z))
    return where_known(u >= 0, np.where((phi <= 0) | (phi > 1) | (z == 0), 0.0, inside))


@through_infinity
def cumulative(
    phi: ArrayLike, x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float
) -> Floats:
    """P(φ(x,t) ≤ phi) = erfc(u - ln phi / 2z), the integral of Eq. 49, for all x and t.

    It jumps by the `atom` at phi = 1.
    """
    phi, x, t = broadcast(phi, x, t)
    u, z = scaled(x, t, diffusion, coupling)
    inside = erfc(u - np.log(phi) / (2 * z))
    return where_known(u >= 0, np.where(phi >= 1, 1.0, np.where(phi <= 0, 0.0, inside)))


@through_infinity
def typical(t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """The most likely φ at the origin, exp(-λ²t/D): the mode of Eq. 50, for all t.

    The exponent in the paper's text is a quarter of this one.
    """
    _, z = scaled(0, t, diffusion, coupling)
    return np.asarray(np.exp(-2 * z**2))
