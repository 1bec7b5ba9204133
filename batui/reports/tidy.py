"""The CSV: one row for each measured point, with all that is needed to tell rows apart."""

import csv
import math
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.analysis.grid import single_values
from batui.reports.lifetimes import lifetime_rows
from sim.declarations import SWEEPABLE, CodeLayout

# Released columns keep their places. A parameter that is declared later gets one at the end.
_RELEASED = (
    "observable t x mean stderr runs exact continuum z dim p q start width repair bias agents "
    "steps patch seed size code interleave scrub scattered least_distance"
)
COLUMNS = tuple(dict.fromkeys([*_RELEASED.split(), *SWEEPABLE]))
_ARRAYS = ("t", "x", "mean", "stderr", "exact", "continuum", "z", "scattered")

Block = dict[str, Any]  # some rows: for each column an array, one value for all of them, or None


def blocks(comparison: ComparedResult, data: ComparedEstimate | None = None) -> Iterator[Block]:
    """The rows of one estimate, or by default those of all, and then the lifetimes."""
    result, words = comparison.result, CodeLayout.of(comparison.result.experiment.model)
    shared = dict.fromkeys(_ARRAYS) | single_values(result.experiment)
    shared |= {"runs": result.runs, "seed": " ".join(map(str, result.seeds))}
    shared |= {"least_distance": words and words.least_distance}
    for each in [data] if data else map(comparison.__getitem__, result.experiment.observe):
        yield (
            shared | {"observable": each.observable.value} | {n: getattr(each, n) for n in _ARRAYS}
        )
    for row in [] if data else lifetime_rows(comparison):
        numbers = {name: getattr(row, name) for name in ("stderr", "exact", "z", "scattered")}
        numbers |= {"t": result.experiment.steps, "mean": row.value}
        yield shared | {"observable": row.name} | {n: np.array([v]) for n, v in numbers.items()}


def write(comparison: ComparedResult, file: TextIO, *, header: bool = True) -> None:
    """Floats are written in full, so they read back to the same bits."""
    writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
    if header:
        writer.writeheader()
    for shared in blocks(comparison):
        arrays = {c: values.tolist() for c in _ARRAYS if (values := shared.pop(c)) is not None}
        for row in zip(*arrays.values(), strict=True):
            # Adding 0 turns -0.0 into 0.0.
            cells = {c: v + 0 for c, v in zip(arrays, row, strict=True) if not math.isnan(v)}
            writer.writerow(cells | shared)
