"""Simulation of binary data corruption by a Brownian agent, in exact integers.

>>> experiment = Experiment(Model(dim=1), steps=100)
>>> from sim import simulate
>>> simulate(experiment, runs=1000, seed=1)["corrupted"].runs
1000
"""

import importlib
from typing import TYPE_CHECKING

from sim._version import __version__ as __version__
from sim.declarations import Experiment, InputError, Model, Observable

__all__ = ["Estimate", "Experiment", "InputError", "Model", "Observable", "Result", "Run"]
__all__ += ["ensemble", "jackknife", "load", "save", "simulate"]


if TYPE_CHECKING:
    from sim.internal import Estimate, Result, Run, ensemble, jackknife, load, save, simulate
else:

    def __getattr__(name: str) -> object:
        """What needs NumPy is imported on first use, since `batui --help` passes through here."""
        if name not in __all__:
            raise AttributeError(f"module 'sim' has no attribute {name!r}")
        return getattr(importlib.import_module("sim.internal"), name)

    def __dir__() -> list[str]:
        return __all__
