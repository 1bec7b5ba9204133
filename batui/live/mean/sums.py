"""The mean of many runs: the chance that each bit is corrupted.

On a line it is kept for many times. Otherwise it is of the last step, and from 3D up, of the plane
of the first two axes through the origin.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from batui.figures.description import Floats
from batui.live.drawing.picture import Counts
from sim.declarations import SCALARS, Experiment, Model
from sim.internal import History, Integers, flat_places, flat_rings, ring_ends, unroll

TIMES = 120  # of a long line, after t = 0
# Bins: an odd multiple of 3. On a line there are three times as many. In the default plane they
# reach 8.6 standard deviations from the origin, so no stray run makes them grow.
SIDE = 1_215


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
        counts, heights = self.counts, np.ones(1, np.int64)
        if self.model.dim > 1:
            counts, heights = _in_boxes(counts, 0, y_edges, self.spans[0], y_ring)
        counts, widths = _in_boxes(counts, 1, x_edges, self.spans[1], x_ring)
        chances = counts / widths
        chances /= self.runs * heights[:, None]
        if self.model.dim > 1:
            return chances
        return _interpolated(chances, self.times, np.rint((y_edges[:-1] + y_edges[1:]) / 2))


def _in_boxes(
    counts: Counts, axis: int, edges: Floats, span: int, ring: int | None
) -> tuple[Counts, Counts]:
    """The sums over the boxes along one axis, and the number of sites along each box.

    A box holds the bins whose middles lie in it, or else the nearest bin.
    """
    low, high = (np.floor(each / span + 1).astype(int) for each in (edges[:-1], edges[1:]))
    nearest = np.floor((edges[:-1] + edges[1:]) / 2 / span + 0.5).astype(int)
    limits = np.where(high > low, (low, high), (nearest, nearest + 1))  # bin 0 has the origin
    places = limits * span - span // 2
    if ring:  # A bin at the end of a ring holds fewer sites than the others.
        first, last = ring_ends(ring)
        places = places.clip(first, last + 1)
    bins = counts.shape[axis]
    start, stop = (limits + bins // 2).clip(0, bins)
    totals = np.cumulative_sum(counts, axis=axis, include_initial=True)
    sums = totals.take(stop, axis)
    sums -= totals.take(start, axis)
    return sums, (places[1] - places[0]).clip(1)


def _interpolated(rows: Floats, times: Counts, wanted: Floats) -> Floats:
    """The rows at the `wanted` times, on straight lines between those at the `times`."""
    weights, before = np.modf(np.interp(wanted, times, np.arange(len(times))))
    earlier = before.astype(int)
    found = np.diff(rows, axis=0, append=rows[-1:])[earlier]
    found *= weights[:, None]
    found += rows[earlier]
    return found


def _times(model: Model, steps: int) -> Counts:
    """Those that a mean is kept for. On a line they are even in √t, as the damage spreads."""
    if model.dim > 1:
        return np.array([steps])
    if steps <= 2 * TIMES:
        return np.arange(steps + 1)
    times = np.rint(steps * np.linspace(0, 1, TIMES + 1) ** 2).astype(np.int64)
    if model.scrub and steps // model.scrub <= TIMES:  # so that each scrub has a sharp edge
        scrubs = np.arange(model.scrub, steps + 1, model.scrub)
        times = np.concatenate([times, scrubs - 1, scrubs])
    return np.unique(times)


class Sum:
    """Adds up runs. When one goes beyond the grid, the bins grow threefold: none is clipped.

    Runs come one by one as histories, or together as the `corrupted_sites` of its `experiment`.
    """

    def __init__(self, model: Model, steps: int) -> None:
        self.model = model
        self.steps = steps
        self.runs = 0
        self._times = _times(model, steps)
        self.experiment = Experiment(model, times=self._times.tolist(), observe=SCALARS)
        shape = (len(self._times), 3 * SIDE) if model.dim == 1 else (SIDE, SIDE)
        self._counts = np.zeros(shape, np.int64)
        self._spans = [1, 1]

    def add(self, history: History) -> None:
        left = history.where[:-1]  # the site that each turn may have changed
        gains = history.gains
        at_origin = 1 if self.model.start == "paper" else 0  # corrupted bits at t = 0
        when, cleaned = history.scrubs.T
        if self.model.dim == 1:
            x, _ = flat_places(history.sites, self.model)
            columns = self._bins(1, x)
            first, end = columns.min(), columns.max() + 1
            columns = columns - first
            changes = np.zeros((len(self._times), end - first), np.int64)  # since the row before
            rows = np.repeat(np.arange(1, len(self._times)), np.diff(self._times))  # by step
            _add_at(changes, rows[:, None], columns[left], gains.astype(np.int64))
            _add_at(changes, rows[when - 1], columns[cleaned], -1)
            changes[0, columns[0]] += at_origin
            self._counts[:, first:end] += changes.cumsum(axis=0)
        else:
            bits = np.bincount(left.ravel(), gains.ravel(), len(history.sites))
            bits -= np.bincount(cleaned, minlength=len(history.sites))
            bits[0] += at_origin
            self._add_to_plane(history.sites[bits > 0])
        self.runs += 1

    def add_sites(self, runs: int, moments: Integers, sites: Integers) -> None:
        """Add so many runs, from what `corrupted_sites` gave for them."""
        if self.model.dim == 1:
            columns = self._bins(1, unroll(sites[:, 0], self.model.size))
            _add_at(self._counts, moments, columns, 1)
        else:
            self._add_to_plane(sites)
        self.runs += runs

    def _add_to_plane(self, sites: Integers) -> None:
        if self.model.dim > 2:
            sites = sites[~sites[:, 2:].any(axis=1)]
        x, y = flat_places(sites, self.model)
        rows, columns = self._bins(0, y), self._bins(1, x)  # which may replace the counts
        _add_at(self._counts, rows, columns, 1)

    def mean(self) -> Mean:
        counts = self._counts
        for axis in (1,) if self.model.dim == 1 else (0, 1):  # without the empty margins
            used = np.flatnonzero(counts.any(axis=1 - axis))
            middle = counts.shape[axis] // 2
            half = np.abs(used - middle).max(initial=0)
            counts = counts.take(range(middle - half, middle + half + 1), axis)
        spans = self._spans[0], self._spans[1]
        return Mean(self.model, self.steps, self.runs, counts, spans, self._times)

    def _bins(self, axis: int, sites: Integers) -> Integers:
        size = self._counts.shape[axis]
        while np.abs(sites).max(initial=0) > size * self._spans[axis] // 2:
            rows = np.moveaxis(self._counts, axis, 0)
            merged = np.pad(rows.reshape(size // 3, 3, -1).sum(axis=1), ((size // 3,) * 2, (0, 0)))
            self._counts = np.ascontiguousarray(np.moveaxis(merged, 0, axis))
            self._spans[axis] *= 3
        return (sites + size * self._spans[axis] // 2) // self._spans[axis]


def _add_at(counts: Counts, rows: Integers, columns: Integers, values: Counts | int) -> None:
    """NumPy does this many times faster with one index than with two. `counts` is contiguous."""
    places = rows * counts.shape[1] + columns
    np.add.at(counts.ravel(), places.ravel(), np.ravel(values))
