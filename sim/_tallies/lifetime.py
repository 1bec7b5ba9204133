"""How long the data lasted: what is tallied of it, and its mean and median."""

import math
from dataclasses import dataclass

import numpy as np

from sim._tallies.runset import BLOCKS
from sim._tallies.tally import LIFETIME_BINS, LIFETIME_SUMS, Tally, TallyTable, bins_of
from sim.declarations import Experiment, Observable, damage_bins


@dataclass(frozen=True)
class Lifetime:
    """The step at which the data is lost: its mean and median over the runs, with standard errors.

    A *survivor* is a run that still had its data at the last step. With any survivor the `mean` is
    unknown, and so NaN, and with more than half the `median` is too. `mean_at_least` and
    `median_at_least` count each survivor as lost one step after the last. They are lower bounds,
    or the very mean and median where those are known, and the errors are theirs.

    The median is the first time by which half of the runs are lost. From 10,000 on it is rounded
    down to four digits. Errors are NaN below two runs.
    """

    mean: float
    mean_at_least: float
    mean_error: float
    median: float
    median_at_least: float
    median_error: float
    runs: int
    survivors: int


def lifetime_tables(
    experiment: Experiment, first_run: int, lifetimes: TallyTable
) -> dict[str, TallyTable]:
    """The tables of `survival`, from consecutive runs. A survivor's lifetime is `steps` + 1."""
    by_block = (lifetimes[(block - first_run) % BLOCKS :: BLOCKS] for block in range(BLOCKS))
    times = np.array(experiment.times, np.int32)
    lost = [np.sort(own.astype(np.int32)).searchsorted(times, side="right") for own in by_block]
    squares = lifetimes * lifetimes  # their sum can overflow, so its halves are added up apart
    total = (int((squares >> 32).sum()) << 32) + int((squares & (2**32 - 1)).sum())
    bins = bins_of(lifetimes[lifetimes <= experiment.steps])
    return {
        Observable.SURVIVAL.value: np.array(lost, np.int64),
        LIFETIME_SUMS: np.array([[int(lifetimes.sum()), total]], object),
        LIFETIME_BINS: np.bincount(bins, minlength=1)[None],
    }


def lifetime_of(experiment: Experiment, tally: Tally) -> Lifetime:
    runs, nan = tally.runs.size, math.nan
    if not runs:
        return Lifetime(nan, nan, nan, nan, nan, nan, 0, 0)
    total, squares = tally.tables[LIFETIME_SUMS][0]
    lost_by = tally.tables[LIFETIME_BINS][0].cumsum()
    lost = int(lost_by[-1])

    def ranked(rank: float) -> int:
        """The lifetime of the run that is so far up in the sorted list, counting from 1."""
        rank = min(max(math.ceil(rank), 1), runs)
        if rank > lost:
            return experiment.steps + 1
        return int(damage_bins()[lost_by.searchsorted(rank)])

    mean, median = total / runs, float(ranked(runs / 2))
    mean_error = math.sqrt((runs * squares - total**2) / (runs - 1)) / runs if runs > 1 else nan
    # The number of runs below the true median is binomial, with a standard deviation of √n/2.
    # A span of two of those on each side is steadier than one, where lifetimes are whole numbers.
    span = ranked(runs / 2 + math.sqrt(runs)) - ranked(runs / 2 - math.sqrt(runs))
    return Lifetime(
        mean=mean if lost == runs else nan,
        mean_at_least=mean,
        mean_error=mean_error,
        median=median if median <= experiment.steps else nan,
        median_at_least=median,
        median_error=span / 4 if runs > 1 else nan,
        runs=runs,
        survivors=runs - lost,
    )
