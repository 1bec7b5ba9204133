"""The paper's continuum prediction for each lattice observable, with nothing fitted.

The functions mirror those of `theory.exact`, and take real times and sites too. They use
D = `params.diffusion` and λ = `params.coupling`. A strip counts as one-dimensional. Results are NaN
where the continuum theory says nothing, as in 2D before the cutoff t₀ = 1.624/p.

The continuum m(0,t) is the limit of the spin under the agent. The agent's first jump leaves the
origin for certain, so anything that involves the origin's own spin has a further factor
σ₀(1 - 2q). That factor is 1 in the paper's simulations, but can be negative, and is 0 at q = 1/2.

With a `size`, the endless lattice's values hold until an agent can have reached the far side. After
that there are values only for `msd`, and for the mean spins, `correlation` and `corrupted` on a
ring or a closed strip that is longer than it is wide. The spins are NaN from the first scrub on.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc, erfcx

from theory import _spins, continuum
from theory._arrays import Floats, Mask, broadcast, check_patch_size, check_span, where_known, whole
from theory._lattice import before_scrub, corrupted_at_start, distance
from theory._parameters import Parameters
from theory._pooling import pooled
from theory.continuum._dimensions import lifetime_visits, planar_dose
from theory.continuum._mean import scaled_mean
from theory.continuum._ring import Ring, mean_square
from theory.continuum._scales import scaled, through_infinity

__all__ = [
    "autocorrelation",
    "correlation",
    "corrupted",
    "damage",
    "deficit",
    "m_agent",
    "m_origin",
    "msd",
    "patch",
    "profile",
    "visits",
]


def m_origin(params: Parameters, t: ArrayLike) -> Floats:
    """σ₀(1 - 2q) m(0,t), with m as in `m_agent`."""
    return _spins.mean_spin(
        params, params.first_spin, _origin_memory(params, _spin_time(params, t))
    )


def m_agent(params: Parameters, t: ArrayLike) -> Floats:
    """m(0,t): Eq. 26 in 1D, Eq. 72 in 2D, and above that the plateau. NaN for a crowd in 2D."""
    t = _spin_time(params, t)
    if params.coupling == 0:
        return where_known(t >= 0, 1.0 if params.p > 0 else params.first_spin)
    if params.agents == 1 or params.open_axes > 2:
        memory = _field_at_origin(params, t)
    elif params.open_axes == 1:
        memory, _ = _crowd_on_line(params, _endless(params, t))
    else:
        memory = np.full(t.shape, np.nan)
    return _spins.bounded(params.equilibrium + (1 - params.equilibrium) * memory)


def corrupted(params: Parameters, t: ArrayLike) -> Floats:
    """M(t)/2, the integral of λ m(0,t)/2 (Eqs. 34 and 58). NaN for a crowd in 2D."""
    t = _spin_time(params, t)
    if params.coupling == 0:
        return where_known(t >= 0, corrupted_at_start(params))
    constants = _constants(params)
    if params.open_axes > 2:
        loss = params.agents * params.coupling * t * _field_at_origin(params, t)
    elif params.open_axes == 2:
        single = continuum.planar_global_magnetization(_endless(params, t), **constants)
        loss = where_known(params.agents == 1, single)
    elif params.agents == 1:
        loss = continuum.global_magnetization(_endless(params, t), **constants)
        if ring := _ring(params):
            loss = np.where(_feels_size(params, t), ring.global_magnetization(t), loss)
    else:
        _, loss = _crowd_on_line(params, _endless(params, t))
    return np.asarray((1 - params.equilibrium) / 2 * params.cross_section * loss)


def msd(params: Parameters, t: ArrayLike) -> Floats:
    """Dt for each axis that `width` does not close (Eqs. 13 and 14). On a ring it levels off."""
    t = _time(t)
    variance = params.diffusion * t
    if params.size is not None:
        variance = np.where(_feels_size(params, t), mean_square(params.size, variance), variance)
    return np.asarray(params.open_axes * variance)


def profile(params: Parameters, t: ArrayLike, x: ArrayLike) -> Floats:
    """m(x,t) of Eq. 26 in 1D. At x = 0 it is `m_origin`, in any dimension."""
    t, x = broadcast(_spin_time(params, t), distance(x, params.size))
    return np.where(x == 0, m_origin(params, t), _spins.mean_spin(params, 1, _field(params, t, x)))


def deficit(params: Parameters, t: ArrayLike, x: ArrayLike) -> Floats:
    """1 - `profile`. In 1D it keeps its digits down to 1e-300, and then underflows to 0."""
    t, x = broadcast(_spin_time(params, t), distance(x, params.size))
    if params.coupling == 0 or params.open_axes > 1:
        return np.asarray(1 - profile(params, t, x))
    if ring := _ring(params):
        loss = ring.deficit(x, t)
    else:
        loss = continuum.deficit(x, _endless(params, t), **_constants(params))
    at_origin = params.relaxation + (1 - params.relaxation) * loss  # the first jump is certain
    first = np.where(x == 0, params.first_spin, 1)
    return _spins.mean_deficit(params, first, np.where(x == 0, at_origin, loss))


def correlation(params: Parameters, t: ArrayLike, x: ArrayLike) -> Floats:
    """σ₀(1 - 2q) C(x,t) of Eq. 39 in 1D. NaN at x = 0, where φ² says nothing about σ² = 1."""
    t, x = broadcast(_spin_time(params, t), distance(x, params.size))
    both = site = _field(params, t, x)
    if params.coupling > 0 and params.open_axes == 1:
        both = continuum.correlation(x, _endless(params, t), **_constants(params))
        if ring := _ring(params):
            both = np.where(_feels_size(params, t), ring.correlation(x, t), both)
        both = (1 - params.relaxation) * both
    return where_known(x != 0, _spins.pair_product(params, _origin_memory(params, t), site, both))


def autocorrelation(params: Parameters, t: ArrayLike, wait: ArrayLike) -> Floats:
    """The arcsine law (2/π) arcsin √(wait/t) in 1D; NaN for t < wait."""
    away = continuum.arcsine_law(_endless(params, _spin_time(params, t)), wait)
    if params.coupling == 0:
        return where_known(away >= 0, 1.0)
    # At this order the origin has forgotten its first spin by both times.
    nothing = np.zeros(())
    product = _spins.two_time_product(params, nothing, nothing, away)
    return where_known(params.open_axes == 1, product)


def visits(params: Parameters, t: ArrayLike, n: ArrayLike) -> Floats:
    """The probability that p × (the time spent at the origin) lies between n - 1 and n.

    This is the law of -ln φ / 2q: half-normal in 1D (Eq. 50), and exponential in 2D (the power law
    of φ). Above that it is the geometric law of an endless walk, which gives the plateau.
    """
    return pooled(
        params, partial(_visits_of_one, params), *broadcast(_endless(params, _time(t)), n)
    )


def patch(params: Parameters, t: ArrayLike, total: ArrayLike, size: int = 21) -> Floats:
    """The probability that size × φ(0,t) is within 1 of `total`: Eq. 50 in 1D, a power law in 2D.

    It is for one agent and r = q. Figure 10 shows such a histogram, and the authors do not claim
    that it follows Eq. 50. A patch of fixed size never will, since its spins end as fair coins.
    """
    check_patch_size(size)
    t, total = broadcast(_endless(params, _spin_time(params, t)), total)
    known = whole(total) & (t >= 0) & (size <= (params.size or size))
    if params.coupling == 0:
        return where_known(known, total == size - 1 + params.first_spin)
    if params.agents > 1 or params.equilibrium != 0 or params.open_axes > 2:
        return np.full(t.shape, np.nan)
    edges = np.stack([total - 1, total + 1]) / size
    if params.open_axes == 1:
        low, high = continuum.cumulative(edges, 0, t, **_constants(params))
    else:
        low, high = continuum.planar_cumulative(edges, t, **_constants(params))
    return where_known(known, (high - low) * whole((size - total) / 2))


def damage(params: Parameters, t: ArrayLike, n: ArrayLike, span: ArrayLike = 1) -> Floats:
    """The probability that the number N of corrupted bits is one of the `span` counts from n on.

    This is for one agent on a line or a strip. Nearly every bit within its range R has been left
    many times, so a share (1 - m*)/2 of them is corrupted, and R/√(Dt) is the range of Brownian
    motion. Where every step flips a bit, N is even and odd by turns, and this law is so too.
    """
    t, n, span = broadcast(_endless(params, _spin_time(params, t)), n, span)
    check_span(span)
    known = whole(n) & (t >= 0)
    first = corrupted_at_start(params)
    if params.p * params.q == 0:
        return where_known(known & (params.coupling == 0), (n <= first) & (first < n + span))
    if params.agents > 1 or params.open_axes > 1:
        return np.full(t.shape, np.nan)
    low, high, half = n, n + span - 1, np.full(t.shape, 0.5)
    if params.p == 1 and params.relaxation == 2:  # each possible count stands for two
        with np.errstate(invalid="ignore"):
            low, high = low + (low + t + first) % 2, high - (high + t + first) % 2
        half = 2 * half
    unit = (1 - params.equilibrium) / 2 * params.cross_section * np.sqrt(params.diffusion * t)
    edges = np.stack([low - half, high + half]) / np.where(unit > 0, unit, np.nan)
    above_low, above_high = _range_exceeds(edges)
    return where_known(known, np.clip(above_low - above_high, 0, 1))


def _range_exceeds(r: Floats) -> Floats:
    """P(R > r) = 4 Σ (-1)^(k-1) k erfc(kr/√2), for the range R of Brownian motion in unit time.

    This is Feller's law. A range below 0.3 has a probability under 1e-21.
    """
    k = np.arange(1, 33)
    terms = erfc(np.maximum(r, 0.3)[..., None] * k / np.sqrt(2))
    return np.where(r <= 0.3, 1.0, terms @ (-4.0 * k * (-1.0) ** k))


def _time(t: ArrayLike) -> Floats:
    (t,) = broadcast(t)
    return where_known(np.isfinite(t) & (t >= 0), np.abs(t))


def _spin_time(params: Parameters, t: ArrayLike) -> Floats:
    return before_scrub(params, _time(t))


def _feels_size(params: Parameters, t: Floats) -> Mask:
    """True once the far side of the ring is within 8.5 standard deviations of the walk."""
    return np.asarray(17 * np.sqrt(params.diffusion * t) > float(params.size or np.inf))


def _endless(params: Parameters, t: Floats) -> Floats:
    """The times, with NaN where the formulas of the endless lattice no longer hold."""
    return where_known(~_feels_size(params, t), t)


def _ring(params: Parameters) -> Ring | None:
    """The ring that a finite lattice amounts to, if it is one-dimensional from afar."""
    if params.size is None or params.open_axes > 1 or (params.width or 0) >= params.size:
        return None
    return Ring(params.size, params.diffusion, params.coupling)


def _constants(params: Parameters) -> dict[str, float]:
    return {"diffusion": params.diffusion, "coupling": params.coupling}


def _field(params: Parameters, t: Floats, x: Floats) -> Floats:
    """m(x,t), which the paper has away from the origin only in 1D."""
    if params.coupling == 0:
        return where_known((t >= 0) & ~np.isnan(x), 1.0)
    field = continuum.magnetization(x, _endless(params, t), **_constants(params))
    if ring := _ring(params):
        field = np.where(_feels_size(params, t), ring.magnetization(x, t), field)
    return where_known(params.open_axes == 1, field)


def _field_at_origin(params: Parameters, t: Floats) -> Floats:
    if params.coupling == 0 or params.open_axes == 1:
        return _field(params, t, np.zeros(()))
    t = _endless(params, t)
    if params.open_axes == 2:
        return continuum.planar_magnetization(t, **_constants(params))
    return where_known(t >= 0, continuum.plateau(dim=params.dim, **_constants(params)))


def _origin_memory(params: Parameters, t: Floats) -> Floats:
    first_jump = 1 - params.relaxation if params.p > 0 else 1.0
    return first_jump * _field_at_origin(params, t)


def _crowd_on_line(params: Parameters, t: Floats) -> tuple[Floats, Floats]:
    """⟨φ⟩ under one of K agents, ∫ (-∂m/∂t) m^(K-1) dx / λ, and M(t) = ∫ (1 - mᴷ) dx."""
    nodes, weights = np.polynomial.legendre.leggauss(160)
    u, du = 4 * (nodes + 1), 4 * weights  # u = |x|/√(2Dt) from 0 to 8
    z = scaled(0, t, params.diffusion, params.coupling)[1][..., None]
    mean = scaled_mean(u, z)
    arrival = 2 * np.exp(-(u**2)) * (1 / np.sqrt(np.pi) - z * erfcx(u + z))
    length = 2 * np.sqrt(2 * params.diffusion * t)
    return (arrival * mean ** (params.agents - 1)) @ du, length * ((1 - mean**params.agents) @ du)


@through_infinity
def _visits_of_one(params: Parameters, t: Floats, n: Floats) -> Floats:
    def more_than(count: Floats) -> Floats:
        if params.open_axes == 1:
            scale = np.sqrt(2 * params.dim * params.p * t) / params.cross_section
            return erfc(count / scale)
        if params.open_axes == 2:
            return np.exp(-count / planar_dose(t, params.diffusion, params.p, None))
        return (1 - 1 / lifetime_visits(params.dim)) ** count

    known = whole(n) & (t >= 0)
    if params.p == 0:
        return where_known(known, n == 0)
    count = np.maximum(n, 1)
    some = np.where(count == 1, 1.0, more_than(count - 1)) - more_than(count)
    at_start = np.where(n == 0, 1.0, 0.0)
    later = np.where(n >= 1, some, 0.0)
    return where_known(known & ~np.isnan(some), np.where(t == 0, at_start, later))
