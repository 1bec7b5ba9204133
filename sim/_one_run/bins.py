"""A run's sites, counted into the bins of a flat picture. Every picture of a run is made from this.

A picture shows the first two axes, and looks along the others. A *place* is a position along an
axis of the picture. It is the site's coordinate, except that a ring is cut open opposite the
origin, so that the damage is not cut in two:

    coordinate on a ring of 6     3   4   5   0   1   2
    place                        -3  -2  -1   0   1   2
"""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim.declarations import Model

Integers = NDArray[np.signedinteger[Any]]
Places = TypeVar("Places", int, Integers)


def ring_ends(ring: int) -> tuple[int, int]:
    """The first and the last place of a ring."""
    return -(ring // 2), (ring - 1) // 2


def unroll(coordinates: Integers, ring: int | None) -> Integers:
    """The places of these coordinates along one axis."""
    if ring is None:
        return coordinates
    _, last = ring_ends(ring)
    return np.where(coordinates > last, coordinates - ring, coordinates)


def flat_rings(model: Model) -> tuple[int | None, int | None]:
    """The lengths of the first two axes, or None where there is no end. A line is one row."""
    if model.dim == 1:
        return model.rings[0], 1
    return model.rings[0], model.rings[1]


def flat_places(sites: Integers, model: Model) -> tuple[Integers, Integers]:
    """The places along x and along y of `sites`, which is [site, axis]."""
    x = unroll(sites[:, 0], model.rings[0])
    if model.dim == 1:
        return x, np.zeros(len(sites), sites.dtype)
    return x, unroll(sites[:, 1], model.rings[1])


@dataclass(frozen=True)
class Ruler:
    """One axis of a picture: `count` bins of `span` places each, from the place `first`.

    `ring` is the length of the axis, if it is closed. No site lies beyond the ends of a ring,
    unless the ruler `goes_round`, and so carries on across them.
    """

    first: int
    count: int
    span: int = 1
    ring: int | None = None
    goes_round: bool = False

    @property
    def end(self) -> int:
        """The first place after the last bin."""
        return self.first + self.count * self.span

    @property
    def is_whole_ring(self) -> bool:
        """Whether it is as long as its ring."""
        return self.ring is not None and self.count * self.span >= self.ring

    def bin_at(self, place: Places) -> Places:
        """The bin of a place. Beyond the ruler, it is below 0, or `count` or more."""
        return (place - self.first) // self.span

    def bins_of(self, coordinates: Integers) -> Integers:
        """The same, for the sites that have these coordinates."""
        if self.goes_round and self.ring:
            return (coordinates - self.first) % self.ring // self.span
        return self.bin_at(unroll(coordinates, self.ring))

    def has(self, bins: Integers) -> NDArray[np.bool_]:
        """Which of these bins are on the ruler."""
        return (bins >= 0) & (bins < self.count)

    def middle_of(self, number: int) -> int:
        """The place in the middle of a bin."""
        return self.first + number * self.span + self.span // 2

    def is_site(self, place: int) -> bool:
        """Whether there is a site at a place."""
        if self.ring is None or self.goes_round:
            return True
        first, last = ring_ends(self.ring)
        return first <= place <= last


@dataclass(frozen=True, eq=False)
class BinCounts:
    """How many of the sites in each bin are corrupted, and how many have ever been flipped."""

    corrupted: Integers  # [row, column]
    touched: Integers  # [row, column]
    out_of_view: int  # corrupted sites that lie in no bin


class Raster:
    """Counts the sites of one run into the bins of two rulers.

    A run may have millions of sites. So a raster finds the bin of each only once, and from one
    count to the next it looks only at those whose flips have changed.
    """

    def __init__(self, across: Ruler, down: Ruler) -> None:
        self.across = across
        self.down = down
        # The bins are numbered row by row. One more, at the end, takes all that is out of view.
        self._outside = across.count * down.count
        self._bins: Integers = np.zeros(0, np.intp)  # of each site
        self._flips: Integers = np.zeros(0, np.int32)  # of each site, at the last count
        self._corrupted = np.zeros(self._outside + 1, np.int32)
        self._touched = np.zeros(self._outside + 1, np.int32)

    def count(self, sites: Integers, flips: Integers) -> BinCounts:
        """The counts for the run's `sites` and `flips` at any time. It keeps `flips`, uncopied."""
        self._find_bins(sites)
        before = self._flips
        common = min(len(before), len(flips))
        changed = np.flatnonzero(flips[:common] != before[:common])
        self._change(changed, before[changed], flips[changed])
        if len(flips) > common:  # These sites have been found since.
            self._change(slice(common, len(flips)), 0, flips[common:])
        if len(before) > common:  # These have not been found yet, at this earlier time.
            self._change(slice(common, len(before)), before[common:], 0)
        self._flips = flips
        return BinCounts(
            corrupted=self._in_rows(self._corrupted).copy(),
            touched=self._in_rows(self._touched).copy(),
            out_of_view=int(self._corrupted[self._outside]),
        )

    def total(self, sites: Integers, values: Integers) -> Integers:
        """The sum in each bin of a value for each site: [row, column]."""
        totals = np.bincount(self._find_bins(sites), values, self._outside + 1)
        return self._in_rows(totals.astype(np.int64))

    def greatest(
        self, sites: Integers, values: Integers, among: NDArray[np.bool_], default: int
    ) -> Integers:
        """The greatest value in each bin `among` some sites, and at least `default`."""
        greatest = np.full(self._outside + 1, default, values.dtype)
        np.maximum.at(greatest, self._find_bins(sites)[among], values[among])
        return self._in_rows(greatest)

    def _change(self, which: Integers | slice, old: Integers | int, new: Integers | int) -> None:
        """Count some sites with their `new` flips, in place of the `old`."""
        bins = self._bins[which]
        np.add.at(self._corrupted, bins, (new & 1) - (old & 1))
        touched = np.minimum(new, 1, dtype=np.int32) - np.minimum(old, 1, dtype=np.int32)
        np.add.at(self._touched, bins, touched)

    def _find_bins(self, sites: Integers) -> Integers:
        if len(sites) > len(self._bins):
            new = sites[len(self._bins) :]
            column = self.across.bins_of(new[:, 0])
            is_line = new.shape[1] == 1
            row = np.zeros_like(column) if is_line else self.down.bins_of(new[:, 1])
            is_in_view = self.across.has(column) & self.down.has(row)
            bins = np.where(is_in_view, row * self.across.count + column, self._outside)
            self._bins = np.concatenate([self._bins, bins])
        return self._bins[: len(sites)]

    def _in_rows(self, by_bin: Integers) -> Integers:
        return by_bin[: self._outside].reshape(self.down.count, self.across.count)
