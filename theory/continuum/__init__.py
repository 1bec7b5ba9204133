"""The formulas of the paper's continuum theory, as functions of plain numbers.

The field φ = exp(-λ × the time the agent has spent at x) stands for the coarse-grained spin
(Eq. 16), and m = ⟨φ⟩. `diffusion` is D > 0, the variance per axis per unit time, and `coupling` is
λ ≥ 0. Positional arguments broadcast, and the result is a float array, NaN for t < 0. A formula is
for one dimension unless it takes `dim` or is called planar.
"""

from theory.continuum._correlations import arcsine_law, correlation, correlation_ratio
from theory.continuum._dimensions import (
    fractional_magnetization,
    planar_cumulative,
    planar_density,
    planar_global_magnetization,
    planar_magnetization,
    plateau,
)
from theory.continuum._distribution import atom, cumulative, density, moment, typical
from theory.continuum._mean import (
    ballistic_tail,
    deficit,
    diffusive_tail,
    global_magnetization,
    global_rate,
    magnetization,
    near_asymptote,
    origin_asymptote,
)

__all__ = [
    "arcsine_law",
    "atom",
    "ballistic_tail",
    "correlation",
    "correlation_ratio",
    "cumulative",
    "deficit",
    "density",
    "diffusive_tail",
    "fractional_magnetization",
    "global_magnetization",
    "global_rate",
    "magnetization",
    "moment",
    "near_asymptote",
    "origin_asymptote",
    "planar_cumulative",
    "planar_density",
    "planar_global_magnetization",
    "planar_magnetization",
    "plateau",
    "typical",
]
