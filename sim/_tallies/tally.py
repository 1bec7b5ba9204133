"""Exact integer sums over runs. They add up to the same bits in any order."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from sim._tallies.runset import RunSet
from sim.declarations import Experiment, Observable, kind_of, points_of
from sim.declarations.kinds.arrays import Ints, TallyTable
from sim.declarations.kinds.kind import Tables


class Extreme(NamedTuple):
    """A run, and its number of corrupted bits at the last step."""

    corrupted: int
    seed: int
    run: int


@dataclass(frozen=True, eq=False)
class Tally:
    """The tables of all the observables, by name. The kind of each says what its tables hold.

    A tally of no runs has no tables. Only whole runs have a `least` and a `most`.
    """

    runs: RunSet = field(default_factory=RunSet)
    tables: Tables = field(default_factory=dict)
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

    def only(self, names: Iterable[str]) -> "Tally":
        """With just the tables of these names."""
        return replace(self, tables={name: self.tables[name] for name in names if self.tables})

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Tally)
            and (self.runs, self.least, self.most) == (other.runs, other.least, other.most)
            and self.tables.keys() == other.tables.keys()
            and all(np.array_equal(self.tables[name], other.tables[name]) for name in self.tables)
        )


def tables_of(
    experiment: Experiment, observable: Observable, first_run: int, readings: Ints
) -> Tables:
    """An observable's tables, from the readings [run, point] of consecutive runs."""
    kind = kind_of(observable, experiment.rare)
    return kind.tally(points_of(experiment, observable), first_run, readings)


def empty_tables(experiment: Experiment, observable: Observable) -> Tables:
    """An observable's tables for no runs at all."""
    points = points_of(experiment, observable)
    kind = kind_of(observable, experiment.rare)
    readings = np.zeros((0, len(kind.reading_times(points))), np.int64)
    return kind.tally(points, 0, readings)


def _add(one: TallyTable, other: TallyTable) -> TallyTable:
    """The sum of two tables. An open-ended histogram is only as wide as its last filled bin."""
    narrow, wide = sorted((one, other), key=lambda table: table.shape[1])
    total = wide.copy()
    total[:, : narrow.shape[1]] += narrow
    return total
