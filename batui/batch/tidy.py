"""The CSV: one row for each measured point, with all that is needed to tell rows apart."""

import csv
import math
from typing import TextIO

from batui.analysis.comparison import Comparison
from sim.declarations import PARAMETERS

# Released columns keep their places. A parameter that is declared later gets one at the end.
_RELEASED = (
    "observable t x mean stderr runs exact continuum z dim p q start width repair bias agents"
)
_RELEASED += " steps patch seed"
_SINGLE_VALUED = [name for name, parameter in PARAMETERS.items() if parameter.can_sweep]
COLUMNS = tuple(dict.fromkeys([*_RELEASED.split(), *_SINGLE_VALUED]))


def write(comparison: Comparison, file: TextIO, *, header: bool = True) -> None:
    """Floats are written in full, so they read back to the same bits."""
    result = comparison.result
    experiment, model = result.experiment, result.experiment.model
    shared = {name: experiment.parameters[name] for name in _SINGLE_VALUED} | {
        "repair": model.q if model.repair is None else model.repair,
        "runs": result.runs,
        "seed": " ".join(map(str, result.seeds)),
    }
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    if header:
        writer.writeheader()
    for name in experiment.observe:
        arrays = {
            column: values.tolist()
            for column in ("t", "x", "mean", "stderr", "exact", "continuum", "z")
            if (values := getattr(comparison[name], column)) is not None
        }
        for row in zip(*arrays.values(), strict=True):
            # Adding 0 turns -0.0 into 0.0.
            cells = {c: v + 0 for c, v in zip(arrays, row, strict=True) if math.isfinite(v)}
            writer.writerow({"observable": name, **cells, **shared})
