"""From what a bit remembers to its mean spin.

Given the agents' paths, the bits are independent, and one that was left n times has mean spin
m* + (σ(0) - m*)(1 - a)ⁿ. The *memory* of a site is the average of (1 - a)ⁿ over one agent's paths:
the lattice form of ⟨φ⟩ (Eq. 16). The paths of K agents are independent, so their memories
multiply. The exact and the continuum theory differ only in how they find the memory.
"""

import numpy as np
from numpy.typing import ArrayLike

from theory._arrays import Floats
from theory._parameters import Parameters


def bounded(spin: ArrayLike) -> Floats:
    """The spin, with any rounding error that took it beyond ±1 removed."""
    return np.asarray(np.clip(spin, -1.0, 1.0))


def forgotten(params: Parameters, memory: Floats) -> Floats:
    """1 - memoryᴷ: how far all the agents together have moved a bit towards m*."""
    return 1 - bounded(memory) ** params.agents


def mean_spin(params: Parameters, first: ArrayLike, memory: Floats) -> Floats:
    """The mean spin of a bit whose spin was `first` at t = 0."""
    first = np.asarray(first, dtype=float)
    return bounded(first - (first - params.equilibrium) * forgotten(params, memory))


def mean_deficit(params: Parameters, first: ArrayLike, loss: Floats) -> Floats:
    """1 - `mean_spin`, from the loss, which is 1 - memory. A tiny loss keeps its digits."""
    first = np.asarray(first, dtype=float)
    if params.relaxation == 0:
        return np.asarray(1 - first + 0 * loss)
    if_small = -np.expm1(params.agents * np.log1p(-np.minimum(loss, 0.5)))
    moved = np.where(loss < 0.5, if_small, forgotten(params, 1 - loss))
    # first - m*, without the subtraction
    gap = 2 * np.where(first > 0, params.q, -params.repair_chance) / params.relaxation
    return np.asarray(np.clip(1 - first + gap * moved, 0.0, 2.0))


def pair_product(params: Parameters, origin: Floats, site: Floats, both: Floats) -> Floats:
    """⟨σ₀σₓ⟩ for x ≠ 0, from the memories of each site and the memory of the two together."""
    first, rest = params.first_spin, params.equilibrium
    return bounded(
        first
        - rest * (first - rest) * forgotten(params, origin)
        - rest * (1 - rest) * forgotten(params, site)
        - (first - rest) * (1 - rest) * forgotten(params, both)
    )


def two_time_product(params: Parameters, early: Floats, late: Floats, between: Floats) -> Floats:
    """⟨σ₀(w)σ₀(t)⟩, from the origin's memories of the intervals (0, w), (0, t) and (w, t)."""
    first, rest = params.first_spin, params.equilibrium
    drift = forgotten(params, late) - forgotten(params, early)
    return bounded(1 - (1 - rest**2) * forgotten(params, between) + rest * (first - rest) * drift)
