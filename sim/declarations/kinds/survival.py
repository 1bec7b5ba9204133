"""The share of the runs that still have their data, and the lifetime that sums it up."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sim.declarations.kinds.arrays import Floats, Ints, np
from sim.declarations.kinds.bins import bins_of, rounded_bins
from sim.declarations.kinds.kind import (
    BLOCKS,
    Kind,
    Means,
    Points,
    Tables,
    binomial_z,
    by_block,
    mean_and_error,
    require_possible,
    stored_run_counts,
    stored_table,
)
from sim.declarations.kinds.row import Row
from sim.declarations.model import Model

SUMS, BINS = "lifetime_sums", "lifetime_bins"


class Survival(Kind):
    """A run has one reading: its lifetime, or `steps` + 1 for a *survivor*. The tables are:

    survival       [block, point]  the runs that have lost their data
    lifetime_sums  [1, 2]          the sum of the readings, and the sum of their squares
    lifetime_bins  [1, bin]        the lifetimes that have ended, in the `rounded_bins`
    """

    theories = ("exact", "scattered")
    subject = "lifetime"
    unit = "steps"
    in_full = "of the data, in steps"
    statistics = ("mean", "median")
    suits_log_axis = False

    def lacking(self, model: Model) -> str:
        return "" if model.code else "a code, such as secded"

    def reading_times(self, points: Points) -> Ints:
        return np.array([points.steps])

    def tally(self, points: Points, first_run: int, readings: Ints) -> Tables:
        # Short lifetimes repeat, so each block's are counted first, and the rest is done on those.
        blocks = _counted_by_block(first_run, readings[:, 0])
        lost = [
            np.append(0, runs.cumsum())[own.searchsorted(points.t, side="right")]
            for own, runs in blocks
        ]
        lifetimes, runs = (
            np.concatenate(each, dtype=np.int64) for each in zip(*blocks, strict=True)
        )
        ended = lifetimes <= points.steps
        bins = np.bincount(bins_of(lifetimes[ended]), runs[ended], minlength=1)
        return {
            points.name: np.array(lost, np.int64),
            SUMS: np.array([[int(lifetimes @ runs), _sum_of_squares(lifetimes, runs)]], object),
            BINS: bins.astype(np.int64)[None],
        }

    def load(self, points: Points, stored: Mapping[str, Any], block_sizes: Ints) -> Tables:
        runs = int(block_sizes.sum())
        lost = stored_run_counts(points, stored, block_sizes)
        sums = stored_table(stored, SUMS, 1, 2)
        bins = stored_table(stored, BINS, 1)
        total, squares = sums[0]
        require_possible(lost[:, -1].sum() <= bins.sum() <= runs, points, block_sizes)
        require_possible(total**2 <= runs * squares, points, block_sizes)
        require_possible(bins.size <= len(rounded_bins()), points, block_sizes)
        return {points.name: lost, SUMS: sums, BINS: bins.astype(np.int64)}

    def estimate(self, points: Points, tables: Tables, block_sizes: Ints) -> Means:
        runs = int(block_sizes.sum())
        kept_by_block = block_sizes[:, None] - tables[points.name]
        kept = kept_by_block.sum(axis=0)
        mean, stderr = mean_and_error(kept, kept.astype(float) * (runs - kept), runs)
        return Means(points.t, None, mean, stderr, kept_by_block)

    def z(self, mean: Floats, stderr: Floats, runs: int, exact: Floats) -> Floats:
        return binomial_z(mean, exact, runs)

    def summaries(self, points: Points, tables: Tables, runs: int) -> list[Row]:
        """The median is the first time by which half of the runs are lost."""
        if runs == 0:
            return [Row(name, None, None, math.nan, math.nan, 0) for name in self.summary_names]
        total, squares = tables[SUMS][0]
        lost_by_bin = tables[BINS][0].cumsum()
        lost = int(lost_by_bin[-1])

        def ranked(rank: float) -> int:
            """The lifetime of the run that is so far up in the sorted list, counting from 1."""
            rank = min(max(math.ceil(rank), 1), runs)
            if rank > lost:
                return points.steps + 1
            return int(rounded_bins()[lost_by_bin.searchsorted(rank)])

        mean_error = median_error = math.nan
        if runs > 1:
            mean_error = math.sqrt((runs * squares - total**2) / (runs - 1)) / runs
            # The number of runs below the true median is binomial, with a standard deviation of
            # √n/2. Where lifetimes are whole numbers, two of those on each side are steadier
            # than one.
            span = ranked(runs / 2 + math.sqrt(runs)) - ranked(runs / 2 - math.sqrt(runs))
            median_error = span / 4
        median = float(ranked(runs / 2))
        mean_name, median_name = self.summary_names
        mean_row = Row(mean_name, None, None, total / runs, mean_error, runs, runs - lost)
        median_row = Row(median_name, None, None, median, median_error, runs, runs - lost)
        return [
            mean_row._replace(is_bound=lost < runs),
            median_row._replace(is_bound=median > points.steps, is_whole=True),
        ]

    def held_to_error(self, t: Ints) -> Any:
        """All of them, since by the last time the survival is usually 0."""
        return np.full(len(t), True)

    def why_no_share(self, name: str) -> str:
        return f"that falls to 0. Use {name}=1e-3, or {self.summary_names[0]}=1%."

    def quantity(self, label: str) -> str:
        return "share of runs with data intact"

    def most_telling(self, rows: Sequence[Row], count: int) -> list[Row]:
        """Points evenly spread over the fall, and the last one unless the curve has reached 0."""
        if rows[0].runs == 0:
            return super().most_telling(rows, count)
        fallen = np.array([rows[0].value - row.value for row in rows])
        chosen = set()
        if fallen[-1] > 0:
            targets = (np.arange(count) + 0.5) / count * fallen[-1]
            chosen = {int(np.abs(fallen - target).argmin()) for target in targets}
        if rows[-1].value > 0 or not chosen:
            chosen.add(len(rows) - 1)
        return [rows[index] for index in sorted(chosen)[-count:]]


def _counted_by_block(first_run: int, lifetimes: Ints) -> list[tuple[Ints, Ints]]:
    """Each block's distinct lifetimes in rising order, and the runs of each."""
    entries = BLOCKS * (int(lifetimes.max(initial=0)) + 1)
    if entries > len(lifetimes):
        short = lifetimes.astype(np.int32)  # which sorts faster, and holds any number of steps
        return [np.unique(own, return_counts=True) for own in by_block(first_run, short)]
    # Such short lifetimes need no sorting: they fit a table [lifetime, place among the blocks].
    keys = lifetimes * BLOCKS
    keys += np.tile(np.arange(BLOCKS, dtype=np.int8), len(keys) // BLOCKS + 1)[: len(keys)]
    table = np.bincount(keys, minlength=entries).reshape(-1, BLOCKS)
    return [
        (np.flatnonzero(runs), runs[runs > 0])
        for runs in np.roll(table, first_run % BLOCKS, axis=1).T
    ]


def _sum_of_squares(lifetimes: Ints, runs: Ints) -> int:
    """It can overflow 64 bits, so the upper and the lower halves are added up apart."""
    squares = lifetimes * lifetimes
    upper = int((squares >> 32) @ runs)
    lower = int((squares & (2**32 - 1)) @ runs)
    return (upper << 32) + lower
