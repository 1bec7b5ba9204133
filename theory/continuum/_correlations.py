"""Correlations in one dimension. Throughout, u = |x|/√(2Dt) and z = λ√(t/2D)."""

import numpy as np
from numpy.typing import ArrayLike

from theory._arrays import Floats, broadcast, where_known
from theory._laplace import at_unit_time
from theory.continuum._scales import scaled, through_infinity


@through_infinity
def correlation(x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """C(x,t) = ⟨φ(0,t) φ(x,t)⟩ (Eq. 39), for all x and t.

    It is the inverse Laplace transform, at time 1, of 1 / (√s (√s + z + z exp(-2u√s))).
    """
    u, z = scaled(x, t, diffusion, coupling)
    u = np.minimum(u, 1e3)  # the second site is long out of reach, and infinity would give NaN
    total = np.zeros(u.shape)
    for s, weight in zip(*at_unit_time(), strict=True):
        root = np.sqrt(s)
        total += (weight / (root * (root + z + z * np.exp(-2 * u * root)))).real
    return np.where(z == 0, 1.0, np.clip(total, 0.0, 1.0))


@through_infinity
def correlation_ratio(x: ArrayLike, t: ArrayLike, *, diffusion: float) -> Floats:
    """C(x,t)/m(0,t) ≈ (1 + θ₄(0, exp(-u²)))/2 (Eq. 43), for t ≫ D/λ². It rises from 1/2 to 1."""
    u, _ = scaled(x, t, diffusion)
    n, square = np.arange(1, 7), u[..., None] ** 2
    direct = 1 + 2 * ((-1.0) ** n * np.exp(-(n**2) * square)).sum(axis=-1)
    # Jacobi's transformation of the same series converges fast where that one is slow.
    dual = 2 * np.sqrt(np.pi) * np.exp(-((np.pi * (n - 0.5)) ** 2) / square).sum(axis=-1) / u
    theta = np.where(u == 0, 0.0, np.where(u < 1.5, dual, direct))
    return np.asarray((1 + theta) / 2)


def arcsine_law(t: ArrayLike, wait: ArrayLike) -> Floats:
    """⟨σ₀(wait) σ₀(t)⟩ ≈ (2/π) arcsin √(wait/t), when wait and t - wait are both ≫ D/λ².

    The paper leaves this open. It is the probability that the agent keeps away from the origin
    between the two times. NaN unless 0 ≤ wait ≤ t.
    """
    t, wait = broadcast(t, wait)
    wait = where_known((wait >= 0) & (wait <= t) & np.isfinite(wait), wait)
    return np.where(t == wait, 1.0, np.arctan2(np.sqrt(wait), np.sqrt(t - wait)) / (np.pi / 2))
