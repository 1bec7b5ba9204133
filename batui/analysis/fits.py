"""The paper's fitted numbers, from the spin under the agent.

Each is a `Derived`, so it comes with the same fit of the exact values. That is the truth which the
error bar covers; it differs from the paper's limit by a correction that fades with time.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import erfcx

from batui.analysis.compared import ComparedEstimate, Derived, Floats, derive
from batui.analysis.comparison import ComparedResult
from sim import Model

FIRST_JUMPS = 100  # before so many jumps, the lattice is too far from the continuum to fit
CLEAR_SIGNAL = 5  # standard errors that the signal needs, in all, for a fit to be stable
_GRID = np.linspace(0, 1, 65)


def is_line(model: Model) -> bool:
    """Whether just one axis is unbounded: a line, or a strip."""
    return model.rings.count(None) == 1


def has_coupling(model: Model) -> bool:
    """Whether the paper has a formula from which to fit λ."""
    return not model.is_variant and model.p * model.q > 0 and (is_line(model) or model.dim == 2)


def exponent(comparison: ComparedResult) -> Derived | None:
    """α in m = c·t^α. Eq. 27 says -1/2 on a line."""
    m = _late_points(comparison)
    if m is None:
        return None
    log_t = np.log(m.t / m.t[0])

    def fit(means: Floats) -> float:
        def misfit(alpha: Floats) -> Floats:
            shape = np.exp(alpha * log_t)
            return shape * (shape @ means / (shape * shape).sum(axis=1))[:, None] - means

        return _best(misfit, -3.0, 1.0)

    return derive(fit, m)


def coupling(comparison: ComparedResult) -> Derived | None:
    """λ, from Eq. 26 on a line, or from the slope of Eq. 72 in a plane. The theory says 2pq."""
    model = comparison.result.experiment.model
    m = _late_points(comparison)
    if m is None or not has_coupling(model):
        return None
    diffusion = model.p / model.dim

    def on_a_line(means: Floats) -> float:
        scaled = np.sqrt(m.t / (2 * diffusion))
        return float(np.exp(_best(lambda log: erfcx(np.exp(log) * scaled) - means, -16.0, 5.0)))

    def in_a_plane(means: Floats) -> float:
        centred = np.log(m.t) - np.log(m.t).mean()
        return float(2 * np.pi * diffusion * (centred @ (1 / means)) / (centred @ centred))

    if not is_line(model) and (m.mean < CLEAR_SIGNAL * m.stderr).any():
        return None
    return derive(on_a_line if is_line(model) else in_a_plane, m)


def _late_points(comparison: ComparedResult) -> ComparedEstimate | None:
    """The points to fit; None while they are too few, or lost in the noise."""
    if comparison.result.experiment.model.size:  # on a finite lattice the decay is exponential
        return None
    m = comparison["m_agent"]
    m = m.where(m.t * comparison.result.experiment.model.p >= FIRST_JUMPS)
    if len(m.t) < 3 or m.runs < 2:
        return None
    # A spin's error is at most 1/√n, and the points are nearly independent.
    return m if m.mean.sum() * np.sqrt(m.runs / len(m.t)) > CLEAR_SIGNAL else None


def _best(misfit: Callable[[Floats], Floats], low: float, high: float) -> float:
    """The least-squares parameter, by a grid that zooms in: noise cannot lead that astray.

    The fit is on the means themselves, whose errors are alike, since logarithms of noisy small
    means would be biased. `misfit` maps a column of parameters to a row of residuals for each.
    """
    for _ in range(3):
        grid = low + (high - low) * _GRID
        squares = (misfit(grid[:, None]) ** 2).sum(axis=1)
        if not np.isfinite(squares).all():
            return np.nan
        best, step = grid[squares.argmin()], grid[1] - grid[0]
        low, high = best - step, best + step
    # The grid is now so fine that a parabola through three points has its vertex at the minimum.
    at = squares.argmin()
    left, middle, right = squares[at - 1 : at + 2] if 0 < at < len(grid) - 1 else (0, 0, 0)
    curvature = left - 2 * middle + right
    vertex = best + step * (left - right) / (2 * curvature) if curvature > 0 else best
    return round(float(vertex), 9) + 0.0  # so that rounding cannot turn an exact 0 into 3e-11 or -0
