"""Means with their errors, and errors of anything computed from them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim._tallies.runset import BLOCKS
from sim._tallies.tally import Tally, squares_of
from sim.declarations import Experiment, Observable

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """One observable, as flat arrays with one entry per point (t, x).

    `x` is None for a quantity of time alone. For a histogram, `x` is the bin and `mean` its
    probability. `stderr` is the sample standard error: NaN below two runs, and 0 where every run
    agreed.
    """

    observable: Observable
    t: Ints
    x: Ints | None
    mean: Floats
    stderr: Floats
    runs: int
    _block_sums: Floats | None  # [block, point]; histograms have none
    _block_sizes: Ints

    def __repr__(self) -> str:
        words = f"{self.observable} at {len(self.t):,} points, from {self.runs:,} runs"
        if self.x is None and len(self.t):
            words += f": {self.mean[-1]:.6g} ± {self.stderr[-1]:.2g} at t = {self.t[-1]:,}"
        return f"<{type(self).__name__} of {words}>"

    def where(self, keep: ArrayLike) -> Self:
        """The points that a mask or a list of indices picks: `m.where(m.t == 100)`."""
        index = np.asarray(keep)
        arrays = {
            name: value[..., index]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray) and name != "_block_sizes"
        }
        return replace(self, **arrays)  # type: ignore[arg-type]


def jackknife(function: Callable[..., ArrayLike], *estimates: Estimate) -> tuple[Floats, Floats]:
    """`function` of the estimates' means, and its standard error.

    The points of one result share their runs, so their errors cannot be added in quadrature.
    Instead each block of runs is left out in turn. A block of m runs out of n weighs n/m - 1,
    which is the usual factor when the blocks are equal. The error is NaN below two blocks.
    """
    sizes = estimates[0]._block_sizes
    sums = [estimate._block_sums for estimate in estimates if estimate._block_sums is not None]
    if len(sums) < len(estimates):
        raise ValueError("a histogram keeps no blocks of runs, so it has no jackknife")
    if any(not np.array_equal(sizes, estimate._block_sizes) for estimate in estimates):
        raise ValueError("a jackknife needs estimates from one result")
    blocks, runs = np.flatnonzero(sizes), sizes.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        value = np.asarray(function(*(estimate.mean for estimate in estimates)), float)
        if len(blocks) < 2:
            return value, np.full(value.shape, np.nan)
        without = [(s.sum(axis=0) - s[blocks]) / (runs - sizes[blocks, None]) for s in sums]
        replicas = np.array([function(*means) for means in zip(*without, strict=True)], float)
        deviations = (replicas - replicas.mean(axis=0)) ** 2
        return value, np.sqrt(np.tensordot(runs / sizes[blocks] - 1, deviations, 1) / len(blocks))


def estimate(experiment: Experiment, tally: Tally, observable: Observable) -> Estimate:
    """Turn the integer tables into means and errors. For n runs, `spread` is n Σx² - (Σx)²."""
    runs, sizes = tally.runs.size, tally.runs.block_sizes()
    block_sums = None
    if observable.is_histogram:
        t, x, totals = _bins(experiment, tally, observable)
        spread = totals * (runs - totals).astype(float)
    else:
        t, x = experiment.points(observable)
        table = tally.tables[observable] if runs else np.zeros((BLOCKS, len(t)), np.int64)
        if observable.is_spin:
            downs = table.sum(axis=0)
            table, spread = sizes[:, None] - 2 * table, 4.0 * downs * (runs - downs)
        elif observable is Observable.SURVIVAL:
            lost = table.sum(axis=0)
            table, spread = sizes[:, None] - table, 1.0 * lost * (runs - lost)
        else:
            squares = tally.tables[squares_of(observable)] if runs else table
            spread = runs * squares.sum(axis=0) - table.sum(axis=0) ** 2  # in exact integers
        totals, block_sums = table.sum(axis=0), table.astype(float)
    unknown = np.full(len(t), np.nan)
    mean = (totals / runs).astype(float) if runs > 0 else unknown
    stderr = np.sqrt(spread.astype(float) / (runs - 1)) / runs if runs > 1 else unknown
    return Estimate(observable, t, x, mean, stderr, runs, block_sums, sizes)


def _bins(experiment: Experiment, tally: Tally, observable: Observable) -> tuple[Ints, Ints, Ints]:
    """A histogram's times, bins and counts, flat, with the bins in rising order."""
    assert observable.axis
    parts = []
    for n, t in enumerate(getattr(experiment, observable.schedule)):
        bins = observable.axis.values(experiment, t)
        row = tally.tables[observable][n] if tally.runs.size else []
        if observable.axis.open_ended:
            filled = np.flatnonzero(row) if len(row) else [0]
            kept = slice(0 if observable.axis.from_zero else filled[0], filled[-1] + 1)
            bins, row = bins[kept], row[kept]
        counts = row if len(row) else np.zeros(len(bins), np.int64)
        parts.append(np.stack([np.full(len(bins), t), bins, counts])[:, np.argsort(bins)])
    times, x, totals = np.concatenate(parts, axis=1)
    return times, x, totals
