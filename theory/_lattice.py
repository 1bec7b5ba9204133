"""Distances on a lattice whose axes may be rings, and the times at which its ends matter."""

import numpy as np
from numpy.typing import ArrayLike

from theory._arrays import Floats, Integers, Mask, broadcast, where_known
from theory._parameters import Parameters

Rings = tuple[int | None, ...]  # the number of sites along each axis, or None where it has no end


def distance(x: ArrayLike, ring: int | None) -> np.ndarray:
    """How far the coordinate x is from 0, the shortest way round."""
    away = np.abs(x)
    if ring is None or ring >= 2**63:
        return np.asarray(away)
    with np.errstate(invalid="ignore"):  # an infinite x becomes NaN
        away = away % np.int64(ring)
    return np.asarray(np.minimum(away, np.int64(ring) - away))


def distances(params: Parameters, sites: Integers) -> Integers:
    """The `distance` along each axis, for sites whose coordinates are in the last index."""
    return np.stack([distance(sites[..., a], ring) for a, ring in enumerate(params.rings)], axis=-1)


def corrupted_at_start(params: Parameters) -> int:
    """The number of corrupted bits at t = 0: the origin's, or none."""
    return 1 if params.start == "paper" else 0


def farthest(params: Parameters, t: ArrayLike) -> Floats:
    """A distance along one endless axis that an agent passes with a probability below 1e-16."""
    (t,) = broadcast(t)
    return np.asarray(np.minimum(t, np.floor(8.5 * np.sqrt(params.diffusion * t)) + 12))


def has_wrapped(params: Parameters, t: Floats) -> Mask:
    """True where an agent can have passed the far side of a ring of `size` sites."""
    return np.asarray(2 * farthest(params, t) > float(params.size or np.inf))


def before_scrub(params: Parameters, t: ArrayLike) -> Floats:
    """The times, with NaN from the first scrub on. The theory of the spins knows no scrub."""
    (t,) = broadcast(t)
    return t if params.scrub is None else where_known(t < params.scrub, t)
