"""The mean field in one dimension. Throughout, u = |x|/√(2Dt) and z = λ√(t/2D)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf, erfcx, rgamma

from theory._arrays import Floats
from theory.continuum._scales import scaled, through_infinity

_ROOT_PI = np.sqrt(np.pi)
_UNDERFLOW = 28.0  # exp(-u²) is 0 from here on


def scaled_mean(u: Floats, z: Floats) -> Floats:
    """Eq. 26, with the exponential that would overflow folded into erfcx."""
    return np.asarray(np.minimum(erf(u) + np.exp(-(u**2)) * erfcx(u + z), 1.0))


@through_infinity
def magnetization(x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """m(x,t) = erf(u) + exp(2uz + z²) erfc(u + z) (Eq. 26), for all x and t."""
    return scaled_mean(*scaled(x, t, diffusion, coupling))


@through_infinity
def deficit(x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """1 - m(x,t) = exp(-u²)(erfcx(u) - erfcx(u + z)) (Eq. 26), with all its digits in the tail."""
    u, z = scaled(x, t, diffusion, coupling)
    u = np.minimum(u, _UNDERFLOW)
    # For small z the difference cancels, so the slope of erfcx is integrated instead.
    nodes, weights = np.polynomial.legendre.leggauss(8)
    v = u[..., None] + z[..., None] * (nodes + 1) / 2
    integral = z * ((1 / _ROOT_PI - v * erfcx(v)) @ weights)
    return np.asarray(np.exp(-(u**2)) * np.where(z < 0.25, integral, erfcx(u) - erfcx(u + z)))


@through_infinity
def origin_asymptote(t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """m(0,t) ≈ √(2D/πλ²t) (Eq. 27), for t ≫ D/λ²."""
    _, z = scaled(0, t, diffusion, coupling)
    return np.asarray(1 / (_ROOT_PI * z))


@through_infinity
def near_asymptote(x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """m(x,t) ≈ m(0,t) + √(2x²/πDt) (Eq. 28), for |x| ≪ √(Dt) and t ≫ D/λ²."""
    u, z = scaled(x, t, diffusion, coupling)
    return np.asarray(erfcx(z) + 2 * u / _ROOT_PI)


@through_infinity
def diffusive_tail(x: ArrayLike, t: ArrayLike, *, diffusion: float) -> Floats:
    """1 - m(x,t) ≈ √(2Dt/πx²) exp(-x²/2Dt) (Eq. 29), for √(Dt) ≪ |x| ≪ λt."""
    u, _ = scaled(x, t, diffusion)
    return np.asarray(np.exp(-(u**2)) / (_ROOT_PI * u))


@through_infinity
def ballistic_tail(x: ArrayLike, t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """1 - m(x,t) ≈ (λt/|x|) √(2Dt/πx²) exp(-x²/2Dt) (Eq. 30), for |x| ≫ λt and √(Dt)."""
    u, z = scaled(x, t, diffusion, coupling)
    return np.asarray(z / u * diffusive_tail(x, t, diffusion=diffusion))


@through_infinity
def global_magnetization(t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """M(t) = ∫(1 - m) dx = (2D/λ)(erfcx(z) - 1 + 2z/√π) (Eq. 31), for all t.

    It is twice the number of corrupted bits.
    """
    _, z = scaled(0, t, diffusion, coupling)
    # erfcx(z) = Σ (-z)ⁿ / Γ(1 + n/2), whose first two terms cancel.
    series = np.polynomial.polynomial.polyval(-z, rgamma(2 + np.arange(30) / 2))
    closed = ((erfcx(z) - 1) / z + 2 / _ROOT_PI) / z
    return np.asarray(coupling * np.asarray(t, dtype=float) * np.where(z < 0.5, series, closed))


def global_rate(t: ArrayLike, *, diffusion: float, coupling: float) -> Floats:
    """dM/dt = λ m(0,t) (Eq. 34), for all t."""
    return np.asarray(coupling * magnetization(0, t, diffusion=diffusion, coupling=coupling))
