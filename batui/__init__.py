"""Binary data corruption by a Brownian agent: simulation beside exact and continuum theory.

>>> m = simulate(dim=1, steps=100, runs=1000, seed=1)["m_origin"]
>>> m.mean.shape == m.stderr.shape == m.exact.shape == m.t.shape
True
"""

from __future__ import annotations

import inspect
from os import PathLike
from typing import TYPE_CHECKING, Any

from batui.installation import require_own_packages

require_own_packages()

import sim  # noqa: E402
from sim import __version__  # noqa: E402
from sim.declarations import DEFAULT_RUNS, PARAMETERS, make_experiment  # noqa: E402

if TYPE_CHECKING:
    from batui.analysis.comparison import Comparison

__all__ = ["__version__", "load", "simulate"]


def simulate(
    *, runs: float = DEFAULT_RUNS, seed: int | None = None, workers: int | None = None, **given: Any
) -> Comparison:
    """Run an ensemble, as `batui --batch` does, and set it beside its theory.

    The parameters are those of `sim.Model`, `sim.Experiment` and `sim.ensemble`. A bad one raises
    `sim.InputError`.
    """
    from batui.analysis.comparison import Comparison  # `batui --help` must not wait for SciPy

    return Comparison(sim.simulate(make_experiment(given), runs=runs, seed=seed, workers=workers))


def load(path: str | PathLike[str]) -> Comparison:
    """A result file, beside its theory."""
    from batui.analysis.comparison import Comparison

    return Comparison(sim.load(path))


# `help` and a notebook's completion show each declared parameter in the place of `given`.
*_own, _ = inspect.signature(simulate).parameters.values()
vars(simulate)["__signature__"] = inspect.Signature(
    [inspect.Parameter(p.name, _own[0].kind, default=p.default) for p in PARAMETERS.values()] + _own
)
