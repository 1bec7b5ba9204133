"""Observables that are +1 or -1 in each run."""

from collections.abc import Mapping
from typing import Any

from sim.declarations.kinds.arrays import Floats, Ints, np
from sim.declarations.kinds.kind import (
    Kind,
    Means,
    Points,
    Tables,
    binomial_z,
    block_sums,
    mean_and_error,
    stored_run_counts,
)


class Spin(Kind):
    """Its one table, [block, point], counts the runs in which it was -1."""

    least_step = 2

    def tally(self, points: Points, first_run: int, readings: Ints) -> Tables:
        return {points.name: block_sums(first_run, (readings < 0).astype(np.int64))}

    def load(self, points: Points, stored: Mapping[str, Any], block_sizes: Ints) -> Tables:
        return {points.name: stored_run_counts(points, stored, block_sizes)}

    def estimate(self, points: Points, tables: Tables, block_sizes: Ints) -> Means:
        runs = int(block_sizes.sum())
        downs = tables[points.name].sum(axis=0)
        sums = block_sizes[:, None] - 2 * tables[points.name]
        mean, stderr = mean_and_error(sums.sum(axis=0), 4.0 * downs * (runs - downs), runs)
        return Means(points.t, points.x, mean, stderr, sums)

    def z(self, mean: Floats, stderr: Floats, runs: int, exact: Floats) -> Floats:
        return binomial_z((1 + mean) / 2, (1 + exact) / 2, runs)
