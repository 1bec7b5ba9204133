"""Binary data corruption by a Brownian agent: simulation beside exact and continuum theory.

    simulate   an ensemble of runs, with the built-in observables      → Result
    sweep      the same, for each combination of some parameters       → Sweep
    measure    a function of your own, on the `State` of every run     → Measurement
    load       any of these from a file or a folder
    Run        one run of a `Model`, to step through and look at

>>> from batui import simulate
>>> m = simulate(dim=1, steps=100, runs=1000, seed=1)["m_origin"]
>>> m.mean.shape == m.stderr.shape == m.exact.shape == m.t.shape
True
"""

import importlib
from typing import TYPE_CHECKING

from batui.installation import require_own_packages

require_own_packages()

from sim import InputError, Model, __version__  # noqa: E402

__all__ = ["__version__", "load", "measure", "simulate", "sweep"]
__all__ += ["Estimate", "Measurement", "Model", "Result", "Run", "State", "Sweep", "SweptEstimate"]
__all__ += ["InputError", "MeasureError"]

if TYPE_CHECKING:
    from batui.notebook import (
        Estimate,
        MeasureError,
        Measurement,
        Result,
        Run,
        State,
        Sweep,
        SweptEstimate,
        load,
        measure,
        simulate,
        sweep,
    )
else:

    def __getattr__(name: str) -> object:
        """What needs SciPy is imported on first use, since `batui --help` passes through here."""
        if name not in __all__:
            raise AttributeError(f"module 'batui' has no attribute {name!r}")
        return getattr(importlib.import_module("batui.notebook"), name)

    def __dir__() -> list[str]:
        return __all__
