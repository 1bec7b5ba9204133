"""Time `batui.measure` against the engine alone, and print the table of docs/speed.md.

Both do the same runs on one thread. They take turns, and the best CPU time of each counts. The exit
code is 1 if a ratio is over its ceiling.
"""

import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np
import tables

import batui

ROUNDS = 10


def longest(state: batui.State) -> Any:
    """The longest stretch of corrupted bits on a line."""
    return np.diff(np.flatnonzero(state.spins > 0)).max() - 1


@numba.njit(nogil=True)
def longest_compiled(state: batui.State) -> int:
    best = length = 0
    for spin in state.spins:
        length = length + 1 if spin < 0 else 0
        best = max(best, length)
    return best


def count(state: batui.State) -> Any:
    return np.count_nonzero(state.spins < 0)


class Case(NamedTuple):
    name: str
    function: Callable[[batui.State], Any]
    dim: int
    runs: int
    ceiling: int | None = None
    visits: bool = False
    path: bool = False


CASES = (
    Case("1D, longest burst, NumPy", longest, 1, 20_000, ceiling=10),
    Case("1D, longest burst, numba", longest_compiled, 1, 50_000),
    Case("1D, count, NumPy", count, 1, 50_000),
    Case("2D, count, NumPy", count, 2, 5_000),
    Case("3D, count, NumPy", count, 3, 1_000),
    Case("1D, count, with visits", count, 1, 5_000, ceiling=50, visits=True),
    Case("1D, count, with path", count, 1, 5_000, ceiling=50, path=True),
)


def microseconds_a_run(case: Case) -> tuple[float, float]:
    """Of the engine, and of the measurement. The first round also compiles."""
    plan = {"dim": case.dim, "steps": 10_000, "seed": 1, "workers": 1, "progress": False}
    engine_runs = 100_000 if case.dim == 1 else case.runs  # enough to hide the cost of starting
    jobs = (
        (partial(batui.simulate, **plan), engine_runs),
        (
            partial(batui.measure, case.function, visits=case.visits, path=case.path, **plan),
            case.runs,
        ),
    )
    best = [math.inf, math.inf]
    for _ in range(ROUNDS):
        for n, (job, runs) in enumerate(jobs):
            began = time.process_time()
            job(runs=runs)
            best[n] = min(best[n], 1e6 * (time.process_time() - began) / runs)
    return best[0], best[1]


def main() -> None:
    tables.heading(
        "Your own measurement", "Engine, µs a run", "`measure`, µs a run", "Ratio", "Ceiling"
    )
    faults = []
    for case in CASES:
        engine, measured = microseconds_a_run(case)
        ratio, ceiling = measured / engine, f"{case.ceiling}×" if case.ceiling else ""
        tables.row(case.name, f"{engine:.1f}", f"{measured:.1f}", f"**{ratio:.1f}×**", ceiling)
        if case.ceiling and ratio > case.ceiling:
            faults.append(f"{case.name}: over {case.ceiling} times the engine's time.")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
