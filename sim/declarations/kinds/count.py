"""Observables that are a whole number, 0 or more, in each run."""

from collections.abc import Mapping
from typing import Any

from sim.declarations.kinds.arrays import Floats, Ints, np
from sim.declarations.kinds.kind import (
    ACCURACY,
    BLOCKS,
    Kind,
    Means,
    Points,
    Tables,
    block_sums,
    mean_and_error,
    require_possible,
    stored_table,
)


def squares_of(name: str) -> str:
    """The name of the table that holds the sums of a count's squares."""
    return f"{name}_squared"


class Count(Kind):
    """Its two tables, [block, point], hold its sum and the sum of its squares.

    They are of Python's integers, which cannot overflow.
    """

    def tally(self, points: Points, first_run: int, readings: Ints) -> Tables:
        counts = readings.astype(object)
        return {
            points.name: block_sums(first_run, counts),
            squares_of(points.name): block_sums(first_run, counts**2),
        }

    def load(self, points: Points, stored: Mapping[str, Any], block_sizes: Ints) -> Tables:
        sums = stored_table(stored, points.name, BLOCKS, len(points.t))
        squares = stored_table(stored, squares_of(points.name), BLOCKS, len(points.t))
        spread = block_sizes.astype(object)[:, None] * squares - sums**2
        require_possible((spread >= 0).all(), points, block_sizes)
        return {points.name: sums, squares_of(points.name): squares}

    def estimate(self, points: Points, tables: Tables, block_sizes: Ints) -> Means:
        runs = int(block_sizes.sum())
        totals = tables[points.name].sum(axis=0)
        squares = tables[squares_of(points.name)].sum(axis=0)
        mean, stderr = mean_and_error(totals, runs * squares - totals**2, runs)
        return Means(points.t, points.x, mean, stderr, tables[points.name])

    def z(self, mean: Floats, stderr: Floats, runs: int, exact: Floats) -> Floats:
        # A whole number whose mean has the fractional part f varies by at least f(1 - f).
        fraction = exact % 1
        error = np.maximum(stderr, np.sqrt(fraction * (1 - fraction) / runs))
        gap = np.where(np.isclose(mean, exact, rtol=ACCURACY, atol=ACCURACY), 0, mean - exact)
        # Where even that is nothing, one run that differed by one sets the scale.
        return gap / np.maximum(error, 1 / runs)
