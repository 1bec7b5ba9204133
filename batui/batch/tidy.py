"""The CSV: one row for each measured point, with all that is needed to tell rows apart."""

import csv
import math
from typing import Any, TextIO

from batui.analysis.compared import Compared
from batui.analysis.comparison import Comparison
from batui.analysis.grid import single_values
from sim import Result
from sim.declarations import SWEEPABLE

# Released columns keep their places. A parameter that is declared later gets one at the end.
_RELEASED = (
    "observable t x mean stderr runs exact continuum z dim p q start width repair bias agents"
)
_RELEASED += " steps patch seed"
COLUMNS = tuple(dict.fromkeys([*_RELEASED.split(), *SWEEPABLE]))
_ARRAYS = ("t", "x", "mean", "stderr", "exact", "continuum", "z")


def columns(result: Result, data: Compared) -> dict[str, Any]:
    """For each column an array, one value for all rows, or None."""
    seeds = " ".join(map(str, result.seeds))
    shared = {"observable": data.observable.value, "runs": result.runs, "seed": seeds}
    return single_values(result.experiment) | shared | {n: getattr(data, n) for n in _ARRAYS}


def write(comparison: Comparison, file: TextIO, *, header: bool = True) -> None:
    """Floats are written in full, so they read back to the same bits."""
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    if header:
        writer.writeheader()
    for name in comparison.result.experiment.observe:
        shared = columns(comparison.result, comparison[name])
        arrays = {c: values.tolist() for c in _ARRAYS if (values := shared.pop(c)) is not None}
        for row in zip(*arrays.values(), strict=True):
            # Adding 0 turns -0.0 into 0.0.
            cells = {c: v + 0 for c, v in zip(arrays, row, strict=True) if math.isfinite(v)}
            writer.writerow(cells | shared)
