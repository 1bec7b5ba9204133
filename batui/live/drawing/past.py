"""The past of a line, which has a row for each of some times."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim import Run
from sim.internal import Integers, Ruler, run_at, unroll

Row = TypeVar("Row")


@dataclass(frozen=True, eq=False)
class AgentPath:
    """The time of each row, the latest first, and the places of the agents then."""

    times: Sequence[int]
    x: Integers  # [row, agent]

    @classmethod
    def of(cls, run: Run, times: Sequence[int]) -> "AgentPath":
        coordinates = run.sites[run.path[list(times)], 0]
        return cls(times, unroll(coordinates, run.model.rings[0]))

    def covers(self, across: Ruler) -> NDArray[np.bool_]:
        """Which bins hold an agent: [row, column]."""
        columns = across.bin_at(self.x)
        rows, agents = np.nonzero(across.has(columns))
        covered = np.zeros((len(self.times), across.count), bool)
        covered[rows, columns[rows, agents]] = True
        return covered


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
