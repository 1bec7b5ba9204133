"""Means with their errors, and errors of anything computed from them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim._experiment import Experiment, Ints
from sim._observables import Observable
from sim._runset import BLOCKS
from sim._tally import Table, Tally, squares_of

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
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
    _block_sums: Floats | None = field(repr=False)  # [block, point]; histograms have none
    _block_sizes: Ints = field(repr=False)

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
    """Turn the integer tables into means and errors."""
    runs, sizes = tally.runs.size, tally.runs.block_sizes()
    block_sums = None
    if observable.is_histogram:
        t, x, totals = _bins(experiment, tally, observable)
        spread = totals * (runs - totals).astype(float)
        return _finish(observable, t, x, totals, spread, sizes, block_sums)
    t, maybe_x = experiment.points(observable)
    empty = np.zeros((BLOCKS, len(t)), np.int64)
    table = tally.tables.get(observable, empty)
    if observable.is_spin:
        downs = table.sum(axis=0)
        table, spread = sizes[:, None] - 2 * table, 4.0 * downs * (runs - downs)
    else:
        squares = tally.tables.get(squares_of(observable), empty)
        spread = runs * squares.sum(axis=0) - table.sum(axis=0) ** 2  # in exact integers
    return _finish(observable, t, maybe_x, table.sum(axis=0), spread, sizes, table.astype(float))


def _finish(
    observable: Observable,
    t: Ints,
    x: Ints | None,
    totals: Table,
    spread: Table,
    sizes: Ints,
    block_sums: Floats | None,
) -> Estimate:
    """`spread` is n Σx² - (Σx)², for n runs."""
    runs = int(sizes.sum())
    unknown = np.full(len(t), np.nan)
    mean = (totals / runs).astype(float) if runs > 0 else unknown
    stderr = np.sqrt(spread.astype(float) / (runs - 1)) / runs if runs > 1 else unknown
    return Estimate(observable, t, x, mean, stderr, runs, block_sums, sizes)


def _bins(experiment: Experiment, tally: Tally, observable: Observable) -> tuple[Ints, Ints, Ints]:
    """A histogram's times, bins and counts, flat."""
    t, x, counts = [], [], []
    width = experiment.patch + 1 if observable is Observable.PATCH else 1
    table = tally.tables.get(observable, np.zeros((len(experiment.snapshots), width), np.int64))
    for snapshot, row in zip(experiment.snapshots, table, strict=True):
        if observable is Observable.PATCH:
            row, bins = row[::-1], np.arange(-experiment.patch, experiment.patch + 1, 2)
        else:
            row = row[: np.flatnonzero(row).max(initial=0) + 1]
            bins = np.arange(len(row))
        t.append(np.full(len(row), snapshot))
        x.append(bins)
        counts.append(row)
    return np.concatenate(t), np.concatenate(x), np.concatenate(counts)
