"""The past of a line, which has a row for each of some times."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from sim import Run
from sim.internal import run_at

Row = TypeVar("Row")


class PastRows(Generic[Row]):
    """Makes rows from a run as it was at earlier times, and keeps them for the next frame."""

    def __init__(self, run: Run, make_row: Callable[[Run], Row]) -> None:
        self._run = run
        self._make_row = make_row
        self._rows: dict[int, Row] = {}

    def at(self, times: Iterable[int]) -> dict[int, Row]:
        """The rows, by time. Those of any other time are forgotten."""
        known = self._rows
        self._rows = {}
        then = self._run
        # Each row starts from the one before it, so the history is gone through only once.
        for t in sorted(set(times), reverse=True):
            if t in known:
                self._rows[t] = known[t]
            else:
                then = run_at(then, t)
                self._rows[t] = self._make_row(then)
        return self._rows
