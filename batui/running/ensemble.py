"""An ensemble that grows: what the loop needs of it, and that of the built-in observables."""

import math
from collections.abc import Generator
from contextlib import closing
from typing import Protocol

from batui.running.precision import Precision
from sim.declarations import Row, kind_of, observable_of
from sim.internal import Pool, Result, RunSet, grow, rows_of, summaries_of


class Ensemble(Protocol):
    """Runs of one seed, and whatever is kept of them."""

    @property
    def seed(self) -> int: ...

    @property
    def runs(self) -> RunSet:
        """The runs that it holds. After a merge, some may be of other seeds."""

    @property
    def can_grow(self) -> bool: ...

    def grow(self, wanted: list[range], pool: Pool, in_order: bool) -> Generator[bool, None, None]:
        """Add those of the wanted runs that it lacks. Closing the generator stops the work.

        At least twenty times a second, it yields whether runs were added. With `in_order` they
        are added in their order, and it yields at the end of each range.
        """

    def excess(self, name: str, precision: Precision) -> float:
        """The ratio of the error that a quantity has to the one that is wanted."""


class TalliedEnsemble:
    """An `Ensemble` of the built-in observables. `result` is what it has so far."""

    can_grow = True

    def __init__(self, result: Result, seed: int) -> None:
        self.result = result
        self.seed = seed

    @property
    def runs(self) -> RunSet:
        return self.result.tally.runs

    def grow(self, wanted: list[range], pool: Pool, in_order: bool) -> Generator[bool, None, None]:
        with closing(grow(self.result, self.seed, wanted, pool, in_order=in_order)) as results:
            for result in results:
                has_grown = result is not self.result
                self.result = result
                yield has_grown

    def excess(self, name: str, precision: Precision) -> float:
        rows = self._held_to_error(name)
        if not rows:  # all are unresolved
            return math.inf
        # Where every run has agreed the next may not. The error is then that of one which differs.
        kind = kind_of(observable_of(name), self.result.experiment.rare)
        least_error = kind.least_step / max(self.result.runs, 1)
        values = [row.value for row in rows]
        errors = [row.error or least_error for row in rows]
        return float(precision.excesses(values, errors).max(initial=0))

    def _held_to_error(self, name: str) -> list[Row]:
        observable = observable_of(name)
        if name != observable:
            return [row for row in summaries_of(self.result, observable) if row.name == name]
        estimate = self.result[name]
        rows = rows_of(estimate.where(observable.kind.held_to_error(estimate.t)))
        return [row for row in rows if not row.is_unresolved]
