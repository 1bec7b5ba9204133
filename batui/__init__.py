"""Binary data corruption by a Brownian agent: simulation beside exact and continuum theory.

>>> m = simulate(dim=1, steps=100, runs=1000, seed=1)["m_origin"]
>>> m.mean.shape == m.stderr.shape == m.exact.shape == m.t.shape
True
"""

from __future__ import annotations

import runpy
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable
    from os import PathLike

    from batui.comparison import Comparison

__all__ = ["__version__", "load", "simulate"]

# Importing `sim` would import NumPy, and `batui --help` passes through here.
__version__: str = runpy.run_path(str(Path(__file__).parents[1] / "sim/_version.py"))["__version__"]


def simulate(
    *,
    dim: int = 2,
    p: float = 1.0,
    q: float = 1.0,
    start: str = "paper",
    width: int | None = None,
    repair: float | None = None,
    bias: float = 0.0,
    agents: int = 1,
    steps: float | None = None,
    observe: str | Iterable[str] = ("m_origin", "m_agent", "corrupted"),
    times: float | Iterable[float] | None = None,
    snapshots: float | Iterable[float] | None = None,
    patch: int = 21,
    wait: float | Iterable[float] | None = None,
    runs: float = 100_000,
    seed: int | None = None,
    workers: int | None = None,
) -> Comparison:
    """Run an ensemble, as `batui --batch` does, and set it beside its theory.

    The parameters are those of `sim.Model`, `sim.Experiment` and `sim.ensemble`. A bad one raises
    `sim.InputError`.
    """
    import sim
    from batui.comparison import Comparison

    model = sim.Model(
        dim=dim, p=p, q=q, start=start, width=width, repair=repair, bias=bias, agents=agents
    )
    experiment = sim.Experiment(
        model,
        steps=steps,
        observe=observe,
        times=times,
        snapshots=snapshots,
        patch=patch,
        wait=wait,
    )
    return Comparison(sim.simulate(experiment, runs=runs, seed=seed, workers=workers))


def load(path: str | PathLike[str]) -> Comparison:
    """A result file, beside its theory."""
    import sim
    from batui.comparison import Comparison

    return Comparison(sim.load(path))
