"""The CSV: a line for each row, with all that is needed to tell rows apart."""

import csv
import math
from collections.abc import Sequence
from typing import Any, TextIO

from batui.analysis.comparison import ComparedResult
from batui.analysis.grid import single_values
from batui.analysis.rows import all_rows
from sim import Result
from sim.declarations import SWEEPABLE, CodeLayout, Row

# Released columns keep their places. A parameter that is declared later gets one at the end.
_RELEASED = (
    "observable t x mean stderr runs exact continuum z dim p q start width repair bias agents "
    "steps patch seed size code interleave scrub scattered least_distance"
)
COLUMNS = tuple(dict.fromkeys([*_RELEASED.split(), *SWEEPABLE]))


def own_columns(result: Result, rows: Sequence[Row]) -> dict[str, list[Any]]:
    """The cells that differ from row to row. An empty one is NaN."""
    return {
        # A lower bound has a name of its own, so that no program takes it for the value.
        "observable": [f"{row.name}_lower_bound" if row.is_bound else row.name for row in rows],
        "t": [result.experiment.steps if row.is_summary else row.t for row in rows],
        "x": [math.nan if row.x is None else row.x for row in rows],
        "mean": [row.value for row in rows],
        "stderr": [row.error for row in rows],
        "exact": [row.exact for row in rows],
        "continuum": [row.continuum for row in rows],
        "scattered": [row.scattered for row in rows],
        "z": [row.z for row in rows],
    }


def shared_cells(result: Result) -> dict[str, Any]:
    """The cells that all the rows of a result share. An empty one is None."""
    layout = CodeLayout.of(result.experiment.model)
    return single_values(result.experiment) | {
        "runs": result.runs,
        "seed": " ".join(map(str, result.seeds)),
        "least_distance": layout.least_distance if layout else None,
    }


def write(comparison: ComparedResult, file: TextIO, *, header: bool = True) -> None:
    """Floats are written in full, so they read back to the same bits."""
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    if header:
        writer.writeheader()
    shared = shared_cells(comparison.result)
    own = own_columns(comparison.result, all_rows(comparison))
    for values in zip(*own.values(), strict=True):
        writer.writerow(dict(zip(own, map(_written, values), strict=True)) | shared)


def _written(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if math.isnan(value) else value + 0.0  # adding zero turns -0.0 into 0.0
