"""The mean of many runs: the chance that each bit is corrupted.

On a line it is kept for many times. Otherwise it is of the last step, and from 3D up, of the plane
of the first two axes through the origin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from batui.figures.description import Floats
from batui.live.lattice.raster import Counts, ends, flat, rings
from sim.declarations import Model
from sim.internal import History

TIMES = 240  # of a line, after t = 0
SIDE = 3**6  # cells; on a line there are three times as many


@dataclass(frozen=True, eq=False)
class Mean:
    """`counts` is [y, x] with the origin in the middle, or on a line [time, x]."""

    model: Model
    steps: int
    runs: int
    counts: Counts  # corrupted bits in each cell, summed over the runs
    spans: tuple[int, int]  # the sites of a cell along y and x: odd, so that the origin is central
    times: Counts

    @cached_property
    def reach(self) -> float:
        """The distance along x within which nearly all the damage lies, in steps of a fifth."""
        along = self.counts[-1] if self.model.dim == 1 else self.counts.sum(axis=0)
        by_distance = np.bincount(np.abs(np.arange(len(along)) - len(along) // 2), along).cumsum()
        cells = np.searchsorted(by_distance, 0.997 * by_distance[-1]) + 1
        return float(1.2 ** np.ceil(np.log(max(cells * self.spans[1], 4)) / np.log(1.2)))

    def chances(self, x_edges: Floats, y_edges: Floats) -> Floats:
        """The mean over each box between the edges, which are in sites. On a line, y is time."""
        around, ring = rings(self.model)
        counts = self.counts / _sites_in_cells(self.counts.shape[1], self.spans[1], around)
        if self.model.dim == 1:
            middles = (y_edges[:-1] + y_edges[1:]) / 2
            rows = counts[np.abs(self.times - middles[:, None]).argmin(axis=1)]
        else:
            counts = counts.T / _sites_in_cells(len(counts), self.spans[0], ring)
            rows = _box_means(counts, y_edges / self.spans[0]).T
        return _box_means(rows, x_edges / self.spans[1]) / self.runs


def _sites_in_cells(cells: int, span: int, ring: int | None) -> Counts:
    """Along one axis. A cell at the end of a ring holds fewer than the others."""
    edges = (np.arange(cells + 1) - cells // 2) * span - span // 2
    if ring:
        edges = edges.clip(ends(ring)[0], ends(ring)[1] + 1)
    return np.diff(edges).clip(1)


def _box_means(values: NDArray[np.generic], edges: Floats) -> Floats:
    """Along the last axis, whose middle cell is at 0. A box holds at least one whole cell."""
    cells = values.shape[1]
    low, high = (np.floor(each + cells // 2 + 1).astype(int) for each in (edges[:-1], edges[1:]))
    middle = np.floor((edges[:-1] + edges[1:]) / 2 + cells // 2 + 0.5).astype(int)
    low, high = np.where(high > low, (low, high), (middle, middle + 1))
    totals = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.asarray(
        (totals[:, high.clip(0, cells)] - totals[:, low.clip(0, cells)]) / (high - low)
    )


class Sum:
    """Adds up runs. When one goes beyond the grid, the cells grow threefold: none is clipped."""

    def __init__(self, model: Model, steps: int) -> None:
        self.model, self.steps, self.runs = model, steps, 0
        self._times = np.unique(np.linspace(0, steps, TIMES + 1).round().astype(np.int64))
        self._rows = np.searchsorted(self._times, np.arange(1, steps + 1))  # that a step changes
        shape = (len(self._times), 3 * SIDE) if model.dim == 1 else (SIDE, SIDE)
        self._counts, self._spans = np.zeros(shape, np.int64), [1, 1]

    def add(self, history: History) -> None:
        left, gains, first = history.where[:-1], history.gains, int(self.model.start == "paper")
        x, y = flat(history.sites, self.model)
        when, cleaned = history.scrubs.T
        if self.model.dim == 1:  # each row holds the changes since the row before
            columns = self._cells(1, x)
            np.add.at(self._counts, (self._rows[:, None], columns[left]), gains.astype(np.int64))
            np.subtract.at(self._counts, (self._rows[when - 1], columns[cleaned]), 1)
            self._counts[0, columns[0]] += first
        else:
            bits = np.bincount(left.ravel(), gains.ravel(), len(x))
            bits -= np.bincount(cleaned, minlength=len(x))
            bits[0] += first
            shown = (bits > 0) & ~history.sites[:, 2:].any(axis=1)
            cells = self._cells(0, y[shown]), self._cells(1, x[shown])
            np.add.at(self._counts, cells, 1)
        self.runs += 1

    def mean(self) -> Mean:
        counts = self._counts
        for axis in (1,) if self.model.dim == 1 else (0, 1):  # without the empty margins
            used = np.flatnonzero(counts.any(axis=1 - axis))
            middle = counts.shape[axis] // 2
            half = np.abs(used - middle).max(initial=0)
            counts = counts.take(range(middle - half, middle + half + 1), axis)
        counts = counts.cumsum(axis=0) if self.model.dim == 1 else counts
        spans = self._spans[0], self._spans[1]
        return Mean(self.model, self.steps, self.runs, counts, spans, self._times)

    def _cells(self, axis: int, sites: NDArray[np.int32]) -> NDArray[np.int32]:
        size = self._counts.shape[axis]
        while np.abs(sites).max(initial=0) > size * self._spans[axis] // 2:
            rows = np.moveaxis(self._counts, axis, 0)
            merged = np.pad(rows.reshape(size // 3, 3, -1).sum(axis=1), ((size // 3,) * 2, (0, 0)))
            self._counts = np.ascontiguousarray(np.moveaxis(merged, 0, axis))
            self._spans[axis] *= 3
        return (sites + self._spans[axis] // 2) // self._spans[axis] + size // 2
