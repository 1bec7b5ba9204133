"""The two scaled variables in which every one-dimensional result is written."""

import numpy as np
from numpy.typing import ArrayLike

from theory._arrays import Floats, broadcast, where_known

# The formulas pass through infinities on the way to their limits at t = 0, λ = 0 and φ = 0.
through_infinity = np.errstate(all="ignore")


def check_constants(diffusion: float, coupling: float = 0.0) -> None:
    """Refuse constants for which the theory has no meaning."""
    if not 0 < diffusion < np.inf:
        raise ValueError(f"diffusion must be positive and finite, not {diffusion!r}")
    if not 0 <= coupling < np.inf:
        raise ValueError(f"coupling must be zero or positive, and finite, not {coupling!r}")


@through_infinity
def scaled(
    x: ArrayLike, t: ArrayLike, diffusion: float, coupling: float = 0.0
) -> tuple[Floats, Floats]:
    """u = |x|/√(2Dt), the distance in diffusion lengths, and z = λ√(t/2D), the dose."""
    check_constants(diffusion, coupling)
    x, t = broadcast(x, t)
    root = np.sqrt(t) / np.sqrt(2 * diffusion)
    u = np.where(x == 0, 0.0, np.abs(x / (2 * diffusion * root)))
    return where_known(t >= 0, u), np.asarray(coupling * root)
