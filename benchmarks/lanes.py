"""What the lanes gain: the same runs, eight at a time in lanes and one at a time from tables.

Run as a script with a number of rounds, it prints each case's gain as JSON.
"""

import json
import math
import sys
import time
from typing import NamedTuple

from sim import Experiment, Model


class Case(NamedTuple):
    name: str
    experiment: Experiment
    runs: int  # which take about a tenth of a second


CASES = (
    Case("1D", Experiment(Model(dim=1), steps=10**4), 40_000),
    Case("1D, all observables", Experiment(Model(dim=1), steps=10**4, observe="all"), 24_000),
    Case("1D, q = 0.3", Experiment(Model(dim=1, q=0.3), steps=10**4), 16_000),
    Case("1D, p = 0.5", Experiment(Model(dim=1, p=0.5), steps=10**4), 16_000),
    Case("1D, 100 steps", Experiment(Model(dim=1), steps=100), 200_000),
    Case("1D, 10⁶ steps", Experiment(Model(dim=1), steps=10**6), 480),
    Case("2D", Experiment(Model(dim=2), steps=10**4), 8_000),
    Case("2D, all observables", Experiment(Model(dim=2), steps=10**4, observe="all"), 8_000),
    Case("2D, q = 0.3", Experiment(Model(dim=2, q=0.3), steps=10**4), 6_400),
    Case("2D, 4 agents", Experiment(Model(dim=2, agents=4), steps=10**4), 2_000),
    Case("2D, 10⁶ steps", Experiment(Model(dim=2), steps=10**6), 80),
)


def gain(case: Case, repeats: int) -> float:
    """The speed in lanes over the speed from tables. They take turns, and the best time counts."""
    from sim._kernels.engine import Engine  # numba would add to the memory that `scaling` measures

    in_lanes = Engine(case.experiment, in_lanes=True)
    from_tables = Engine(case.experiment, in_lanes=False)
    best_seconds = {in_lanes: math.inf, from_tables: math.inf}
    for engine in in_lanes, from_tables:
        engine.tally(1, range(8))  # compiles or loads the kernel
    for _ in range(repeats):
        for engine in in_lanes, from_tables:
            began = time.process_time()
            engine.tally(1, range(case.runs))
            best_seconds[engine] = min(best_seconds[engine], time.process_time() - began)
    return best_seconds[from_tables] / best_seconds[in_lanes]


if __name__ == "__main__":
    print(json.dumps([gain(case, int(sys.argv[1])) for case in CASES]))
