"""Numerical inversion of Laplace transforms whose singularities lie on the negative real axis."""

import numpy as np

from theory._arrays import Complexes

_NODES = 24
_EXTENT = np.sqrt(17.0)


def parabola(latest: float) -> tuple[Complexes, Complexes]:
    """Nodes s and weights w such that f(t) = Re Σ w e^(st) f̂(s), for latest/2 ≤ t ≤ latest.

    This is the midpoint rule on the contour s = μ(1 + iu)², which wraps the negative axis. The
    lower half mirrors the upper and is left out. The step and μ balance the errors of
    discretisation and truncation, at exp(-2π·nodes/extent) = 1e-16 each. Rounding, amplified by
    e^(μt) < 100, then limits the result to about 1e-14.
    """
    step = _EXTENT / _NODES
    vertex = np.pi / (4 * step * latest)
    root = 1 + 1j * step * (np.arange(_NODES) + 0.5)
    return vertex * root**2, (2 * step * vertex / np.pi) * root


def at_unit_time() -> tuple[Complexes, Complexes]:
    """Nodes s and weights w such that f(1) = Re Σ w f̂(s)."""
    s, weights = parabola(np.sqrt(2.0))
    return s, weights * np.exp(s)
