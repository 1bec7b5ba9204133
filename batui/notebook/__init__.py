"""batui from Python. The package `batui` passes these names on, and only there are they public.

simulating, loading   the functions; `arguments` checks and explains what they take
session               progress, interrupts and the cluster, while one of them works
result, swept         what they return; `swept_arrays` has the arrays of a sweep
labelled              those, for pandas and xarray
measuring/            `measure`, and all that belongs to it
"""

from batui.notebook.loading import load
from batui.notebook.measuring.measure import measure
from batui.notebook.measuring.measurement import Measurement
from batui.notebook.result import Estimate, Result
from batui.notebook.simulating import simulate, sweep
from batui.notebook.swept import Sweep
from batui.notebook.swept_arrays import SweptEstimate
from sim.internal import MeasureError, Run, State

__all__ = ["Estimate", "MeasureError", "Measurement", "Result", "Run", "State", "Sweep"]
__all__ += ["SweptEstimate", "load", "measure", "simulate", "sweep"]
