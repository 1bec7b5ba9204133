"""The exact mean of each observable that a generating function gives.

Below, G_r(y) = Σ yⁿ P(at r after n jumps). The formulas quoted are generating functions in the
number of jumps, for one agent, r = q and a clean start.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from theory import _spins
from theory._arrays import Floats, Integers, broadcast, where_known, whole
from theory._parameters import Parameters
from theory._pooling import most_visits, pooled
from theory.exact import _crowd, _memory
from theory.exact._inversion import Generating, Walk, invert, reachable


def m_origin(params: Parameters, t: ArrayLike) -> Floats:
    """The mean spin at the origin: `profile` at x = 0."""
    return profile(params, t, 0)


def m_agent(params: Parameters, t: ArrayLike) -> Floats:
    """The mean spin under the first agent: 1 / ((1 - y)(1 + 2q(G₀ - 1))).

    Several agents need a sum over the lattice, whose size limits the reach.
    """
    if params.agents == 1:
        memory, at_origin = _memory.underfoot(params, t), _memory.on_arrival(params, t)
    else:
        memory = _crowd.lattice_sums(params, t).underfoot
        others = _spins.bounded(_memory.of_site(params, t)) ** (params.agents - 1)
        at_origin = _memory.on_arrival(params, t) * others
    clean = 1 - (1 - params.equilibrium) * (1 - memory)
    return _spins.bounded(clean - (1 - params.first_spin) * at_origin)


def corrupted(params: Parameters, t: ArrayLike) -> Floats:
    """The mean number N of corrupted bits. It grows by pq·m_agent per step (Eq. 9).

    Several agents need a sum over the lattice, whose size limits the reach.
    """
    if params.agents == 1:
        loss = _memory.total_loss(params, t)
    else:
        loss = _crowd.lattice_sums(params, t).loss
    count = (1 - params.equilibrium) / 2 * loss
    if params.first_spin < 0:
        count = count + (1 - _spins.forgotten(params, _memory.of_site(params, t)))
    return np.asarray(np.maximum(count, 0.0))


def msd(params: Parameters, t: ArrayLike) -> Floats:
    """The mean squared displacement along the unbounded axes: Dt for each, at any time."""
    (t,) = broadcast(t)
    return np.asarray(params.open_axes * params.diffusion * where_known(whole(t) & (t >= 0), t))


def profile(params: Parameters, t: ArrayLike, x: ArrayLike) -> Floats:
    """The mean spin at site x of the first axis: (1 - 2qyGₓ / (1 + 2q(G₀ - 1))) / (1 - y)."""
    t, x = broadcast(t, x)
    first = np.where(x == 0, params.first_spin, 1)
    return _spins.mean_spin(params, first, _memory.of_site(params, t, x))


def correlation(params: Parameters, t: ArrayLike, x: ArrayLike) -> Floats:
    """⟨σ₀σₓ⟩ along the first axis: the `profile` with G₀ + Gₓ for both G; 1 at x = 0."""
    t, x = broadcast(t, x)
    both = _memory.of_pair(params, t, np.where(x == 0, 1, x))
    # Unless the bits relax to a non-zero spin, the single sites drop out.
    origin = site = both
    if params.equilibrium != 0:
        origin, site = _memory.of_site(params, t), _memory.of_site(params, t, x)
    product = _spins.pair_product(params, origin, site, both)
    return np.where((x == 0) & reachable(t), 1.0, product)


def autocorrelation(params: Parameters, t: ArrayLike, wait: ArrayLike) -> Floats:
    """⟨σ₀(wait) σ₀(t)⟩ = Σ_r P(at r at `wait`) m_r(t - wait), m being the clean-start profile.

    NaN for t < wait.
    """
    t, wait = broadcast(t, wait)
    early, late = _memory.of_site(params, wait), _memory.of_site(params, t)
    return _spins.two_time_product(params, early, late, _memory.since(params, t, wait))


def visits(params: Parameters, t: ArrayLike, n: ArrayLike) -> Floats:
    """The probability of n jumps out of the origin so far, by all agents together.

    For one agent and n ≥ 1 it is y F^(n-1) (1 - F) / (1 - y), where F = 1 - 1/G₀ generates the
    first return. For several, n < 2¹⁹ is within reach.
    """
    return pooled(params, partial(_visits_of_one, params), *broadcast(t, n))


def _visits_of_one(params: Parameters, t: Floats, n: Floats) -> Floats:
    def formula(walk: Walk, n: Integers) -> Generating:
        first_return = (walk.returns - 1) / walk.returns
        return first_return ** (n - 1) * (walk.y * walk.always / walk.returns)

    known = reachable(t) & whole(n)
    t = np.where(known, t, 0.0)
    possible = known & (n >= 1) & (n <= np.minimum(t, most_visits(params, t)))
    some = np.clip(invert(params, formula, t, where_known(possible, n)), 0.0, 1.0)
    none = np.exp(t * np.log1p(-params.p)) if params.p < 1 else t == 0
    return where_known(known, np.where(possible, some, np.where(n == 0, none, 0.0)))
