"""Exact integer sums over runs. They add up to the same bits in any order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._tallies.runset import RunSet
from sim.declarations import Experiment, Observable
from sim.declarations.observables import EXACT_COUNTS, damage_bins

TallyTable = NDArray[Any]
LIFETIME_SUMS, LIFETIME_BINS = "lifetime_sums", "lifetime_bins"


class Extreme(NamedTuple):
    """A run, and its number of corrupted bits at the last step."""

    corrupted: int
    seed: int
    run: int


def squares_of(observable: Observable) -> str:
    """The name of the table that holds the sums of a count's squares."""
    return f"{observable}_squared"


@dataclass(frozen=True, eq=False)
class Tally:
    """One table per observable, by its kind:

    spin       [block, point]   int64        runs in which it was -1
    count      [block, point]   Python int   its sum; `squares_of` names the sum of its squares
    histogram  [snapshot, bin]  int64        runs in the bin: k corrupted bits, or k visits
    survival   [block, point]   int64        runs that have lost their data

    Survival has two more tables. `lifetime_sums` has one row: the sum of the lifetimes, in which a
    survivor counts as `steps` + 1, and the sum of their squares. `lifetime_bins` has one row too:
    the histogram of the lifetimes that have ended, in the bins of `damage`.

    Entries of an int64 table never exceed the number of runs, so nothing can overflow. A tally of
    no runs has no tables. Runs that end at their loss have no `least` and `most`.
    """

    runs: RunSet = field(default_factory=RunSet)
    tables: Mapping[str, TallyTable] = field(default_factory=dict)
    least: Extreme | None = None
    most: Extreme | None = None

    def __add__(self, other: "Tally") -> "Tally":
        if not (self.tables and other.tables):
            return self if self.tables else other
        extremes = [each for one in (self, other) for each in (one.least, one.most) if each]
        return Tally(
            self.runs + other.runs,
            {name: _add(self.tables[name], other.tables[name]) for name in self.tables},
            # Ties go to the lowest seed and run, so that the order of adding does not show.
            min(extremes, default=None),
            min(extremes, key=lambda one: (-one.corrupted, one.seed, one.run), default=None),
        )

    def of(self, observe: tuple[Observable, ...]) -> "Tally":
        """Without the tables of other observables."""
        kept = {*observe, *map(squares_of, observe)}
        if Observable.SURVIVAL in observe:
            kept |= {LIFETIME_SUMS, LIFETIME_BINS}
        return replace(self, tables={name: t for name, t in self.tables.items() if name in kept})

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Tally)
            and (self.runs, self.least, self.most) == (other.runs, other.least, other.most)
            and self.tables.keys() == other.tables.keys()
            and all(np.array_equal(self.tables[name], other.tables[name]) for name in self.tables)
        )


def histograms(experiment: Experiment, observable: Observable, counts: TallyTable) -> TallyTable:
    """A histogram's table, from the k of each run: [snapshot, run]."""
    assert observable.axis
    if observable is Observable.DAMAGE:
        counts = bins_of(counts)
    is_open, bins = observable.axis.open_ended, observable.axis.values(experiment, experiment.steps)
    width = int(counts.max()) + 1 if is_open else len(bins)
    return np.array([np.bincount(row, minlength=width) for row in counts], np.int64)


def bins_of(counts: TallyTable) -> TallyTable:
    """The number of each count's bin among `damage_bins`. A small count is its own."""
    bins, large = counts.copy(), counts > EXACT_COUNTS
    bins[large] = np.searchsorted(damage_bins(), counts[large], side="right") - 1
    return bins


def _add(one: TallyTable, other: TallyTable) -> TallyTable:
    """The sum of two tables. An open-ended histogram is only as wide as its last filled bin."""
    narrow, wide = sorted((one, other), key=lambda table: table.shape[1])
    total = wide.copy()
    total[:, : narrow.shape[1]] += narrow
    return total
