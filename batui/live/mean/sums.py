"""The mean of many runs: the chance that each bit is corrupted.

On a line it is kept for many times. Otherwise it is of the last step, and from 3D up, of the plane
of the first two axes through the origin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from batui.figures.description import Floats
from batui.live.drawing.picture import Counts
from sim.declarations import Model
from sim.internal import History, Integers, flat_places, flat_rings, ring_ends

TIMES = 240  # of a line, after t = 0
SIDE = 3**6  # bins; on a line there are three times as many


@dataclass(frozen=True, eq=False)
class Mean:
    """`counts` is [y, x] with the origin in the middle, or on a line [time, x]."""

    model: Model
    steps: int
    runs: int
    counts: Counts  # corrupted bits in each bin, summed over the runs
    spans: tuple[int, int]  # the sites of a bin along y and x: odd, so that the origin is central
    times: Counts

    @property
    def is_just_after_scrub(self) -> bool:
        """Whether it is of one time only, at which a scrub has just cleaned the memory."""
        period = self.model.scrub
        return self.model.dim > 1 and period is not None and self.steps % period == 0

    @cached_property
    def reach(self) -> float:
        """The distance along x within which nearly all the damage lies, in steps of a fifth."""
        along = self.counts[-1] if self.model.dim == 1 else self.counts.sum(axis=0)
        by_distance = np.bincount(np.abs(np.arange(len(along)) - len(along) // 2), along).cumsum()
        bins = np.searchsorted(by_distance, 0.997 * by_distance[-1]) + 1
        return float(1.2 ** np.ceil(np.log(max(bins * self.spans[1], 4)) / np.log(1.2)))

    def chances(self, x_edges: Floats, y_edges: Floats) -> Floats:
        """The mean over each box between the edges, which are in sites. On a line, y is time."""
        x_ring, y_ring = flat_rings(self.model)
        counts = self.counts / _sites_in_bins(self.counts.shape[1], self.spans[1], x_ring)
        if self.model.dim == 1:
            middles = (y_edges[:-1] + y_edges[1:]) / 2
            rows = counts[np.abs(self.times - middles[:, None]).argmin(axis=1)]
        else:
            counts = counts.T / _sites_in_bins(len(counts), self.spans[0], y_ring)
            rows = _box_means(counts, y_edges / self.spans[0]).T
        return _box_means(rows, x_edges / self.spans[1]) / self.runs


def _sites_in_bins(bins: int, span: int, ring: int | None) -> Counts:
    """Along one axis. A bin at the end of a ring holds fewer than the others."""
    edges = (np.arange(bins + 1) - bins // 2) * span - span // 2
    if ring:
        first, last = ring_ends(ring)
        edges = edges.clip(first, last + 1)
    return np.diff(edges).clip(1)


def _box_means(values: NDArray[np.generic], edges: Floats) -> Floats:
    """Along the last axis, whose middle bin is at 0. A box holds at least one whole bin."""
    bins = values.shape[1]
    low, high = (np.floor(each + bins // 2 + 1).astype(int) for each in (edges[:-1], edges[1:]))
    middle = np.floor((edges[:-1] + edges[1:]) / 2 + bins // 2 + 0.5).astype(int)
    low, high = np.where(high > low, (low, high), (middle, middle + 1))
    totals = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.asarray((totals[:, high.clip(0, bins)] - totals[:, low.clip(0, bins)]) / (high - low))


class Sum:
    """Adds up runs. When one goes beyond the grid, the bins grow threefold: none is clipped."""

    def __init__(self, model: Model, steps: int) -> None:
        self.model = model
        self.steps = steps
        self.runs = 0
        self._times = np.unique(np.linspace(0, steps, TIMES + 1).round().astype(np.int64))
        self._rows = np.searchsorted(self._times, np.arange(1, steps + 1))  # that a step changes
        shape = (len(self._times), 3 * SIDE) if model.dim == 1 else (SIDE, SIDE)
        self._counts = np.zeros(shape, np.int64)
        self._spans = [1, 1]

    def add(self, history: History) -> None:
        left = history.where[:-1]  # the site that each turn may have changed
        gains = history.gains
        at_origin = 1 if self.model.start == "paper" else 0  # corrupted bits at t = 0
        x, y = flat_places(history.sites, self.model)
        when, cleaned = history.scrubs.T
        if self.model.dim == 1:  # each row holds the changes since the row before
            columns = self._bins(1, x)
            np.add.at(self._counts, (self._rows[:, None], columns[left]), gains.astype(np.int64))
            np.subtract.at(self._counts, (self._rows[when - 1], columns[cleaned]), 1)
            self._counts[0, columns[0]] += at_origin
        else:
            bits = np.bincount(left.ravel(), gains.ravel(), len(x))
            bits -= np.bincount(cleaned, minlength=len(x))
            bits[0] += at_origin
            shown = (bits > 0) & ~history.sites[:, 2:].any(axis=1)
            bins = self._bins(0, y[shown]), self._bins(1, x[shown])
            np.add.at(self._counts, bins, 1)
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

    def _bins(self, axis: int, sites: Integers) -> Integers:
        size = self._counts.shape[axis]
        while np.abs(sites).max(initial=0) > size * self._spans[axis] // 2:
            rows = np.moveaxis(self._counts, axis, 0)
            merged = np.pad(rows.reshape(size // 3, 3, -1).sum(axis=1), ((size // 3,) * 2, (0, 0)))
            self._counts = np.ascontiguousarray(np.moveaxis(merged, 0, axis))
            self._spans[axis] *= 3
        return (sites + self._spans[axis] // 2) // self._spans[axis] + size // 2
